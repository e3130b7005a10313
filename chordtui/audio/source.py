"""What the live pipeline listens to."""

from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass
from typing import Protocol

from chordtui.audio.clock import StreamClock
from chordtui.audio.devices.device import Device
from chordtui.dsp.arrays import Array


@dataclass(frozen=True, slots=True)
class Notice:
    """Something to tell the player. A lasting one stands until its topic comes again."""

    topic: str
    text: str = ""
    lasting: bool = False


class Source(Protocol):
    """What a session listens to: a microphone, a keyboard, a pipe or a file."""

    rate: int

    @property
    def paused(self) -> bool:
        """Whether its time stands still."""

    @paused.setter
    def paused(self, paused: bool) -> None: ...

    @property
    def name(self) -> str:
        """The name of the file, or of the device in use at the moment."""

    def blocks(self) -> AsyncIterator[Array | Notice]:
        """Give mono audio with no time missing: what was lost comes as silence."""

    def now(self) -> float:
        """The moment that the player is living in, in seconds of this source's audio."""

    def close(self) -> None:
        """Stop, and let go of the device or the file."""


class LiveSource(Source, Protocol):
    """A microphone or a keyboard, whose time is tied to the machine's clock."""

    clock: StreamClock

    @property
    def device(self) -> Device:
        """The device in use."""

    @property
    def is_standing_in(self) -> bool:
        """Whether that is only a stand-in for one that is missing."""

    @property
    def origin(self) -> float:
        """The time of the first sample, by `clock.now`."""


class PlayableFile(Protocol):
    """Sound that can be read from any sample: an audio file, or a MIDI file on the band's piano."""

    name: str
    rate: int

    @property
    def duration(self) -> float:
        """The length in seconds."""

    @property
    def warning(self) -> str:
        """What has been left out so far."""

    def twin(self) -> "PlayableFile":
        """Make a second reader."""

    def blocks(self, start: int = 0) -> Iterator[Array]:
        """Give the sound in mono, from that sample on."""

    def stereo_blocks(self, start: int = 0) -> Iterator[Array]:
        """Give (frames, 2) samples, from that sample on."""

    def close(self) -> None:
        """Close the file."""
