"""What the live pipeline listens to."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Protocol

from chordtui.dsp.arrays import Array


@dataclass(frozen=True, slots=True)
class Notice:
    """Something to tell the player. A lasting one stands until its topic comes again."""

    topic: str
    text: str = ""
    lasting: bool = False


class Source(Protocol):
    rate: int

    @property
    def paused(self) -> bool: ...

    @paused.setter
    def paused(self, paused: bool) -> None: ...

    @property
    def name(self) -> str:
        """Of the file, or of the device in use at the moment."""

    def blocks(self) -> AsyncIterator[Array | Notice]:
        """Mono audio with no time missing: what was lost comes as silence."""

    def now(self) -> float:
        """The moment that the player is living in, in seconds of this source's audio."""

    def close(self) -> None: ...
