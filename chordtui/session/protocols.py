"""What can be plugged into a session."""

from collections.abc import Callable, Sequence
from typing import Protocol

from chordtui.analysis.quantiser import Quantiser
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp.arrays import Array
from chordtui.engines.base import Hindsight
from chordtui.session.events import Event
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.grid import Beat, Grid
from chordtui.theory.time.transport import Transport


class Activity(Protocol):
    """Something that the player does for a while, such as a take of a song. A session runs one at a time."""

    def start(self) -> None:
        """Begin, taking the session's time at this call as the origin."""

    def handle(self, event: Event) -> None:
        """Take in one of the session's events."""

    def stop(self) -> None:
        """End the activity, whether it ran its course or not. This is called once, while the log is still open."""


class Accompaniment(Protocol):
    """Music on the metronome's beats. Its methods are called in the speaker's callback."""

    def keeps_time(self, beat: Beat) -> bool:
        """Say whether the music marks this beat, so that no click is needed on it."""

    def sound(self, grid: Grid, first: int, count: int, rate: int, speed: float) -> Array | None:
        """Return (count, 2) samples from number `first`, where sample 0 is time 0."""


class BeatSource(Protocol):
    """Beats on the session's clock: the metronome's, or those found in a recording that is playing."""

    @property
    def grid(self) -> Grid:
        """The beats so far, and those to come at the present tempo."""


class LivePipeline(Protocol):
    """What turns a source's blocks into events. It calls `on_change` after a command that changes the status."""

    engine_name: str
    vocabulary: str
    quantiser: Quantiser
    # The beats that changes are put on, and the seconds by which the player hears them late. The session sets both.
    grid: Grid
    beat_lag: float
    # The sound of the latest block at the engines' rate, without the speaker's echo.
    audio: Array
    on_change: Callable[[], None]

    @property
    def delay(self) -> float:
        """The seconds by which names typically trail the playing."""

    @property
    def by_bar(self) -> bool:
        """Whether a bar of the grid gets one chord, where otherwise each beat does."""
        return self.quantiser.by_bar

    @property
    def instrument(self) -> str:
        """The instrument that is played."""

    @property
    def idle(self) -> bool:
        """Whether the input is so quiet that blocks may wait a little."""

    def feed(self, samples: Array) -> Sequence[Event]:
        """Return the events that the source's next block brings."""

    def finish(self) -> Sequence[Event]:
        """Return the events that were still waiting for later blocks."""

    def hindsight(self) -> Hindsight | None:
        """Return a new Hindsight for the engine's frames, if it has one."""

    def find_strokes(self, wanted: bool) -> None:
        """Start or stop reporting strokes."""

    def set_by_bar(self, by_bar: bool) -> None:
        """Give one chord to each bar of the grid, or else to each beat."""
        self.quantiser.by_bar = by_bar
        self.on_change()

    def set_vocabulary(self, vocabulary: str) -> None:
        """Choose how detailed the chords' names are."""
        self.vocabulary = vocabulary
        self.on_change()

    def set_instrument(self, instrument: str) -> None:
        """Tell the engine which instrument is played."""

    def expect_key(self, key: Key | None) -> None:
        """Tell the engine the song's key, at concert pitch. It decides between chords of the same notes."""

    def use_tuner(self, kind: type[Tuner] | None) -> None:
        """Run a tuner of this kind, or none."""

    async def switch_engine(self, name: str) -> None:
        """Load another engine and go on with it. After a ChordtuiError the old one is still in use, under its name."""


class ReplayedFile(Protocol):
    """A replayed file's position, loop and speed, in its own seconds. It calls `on_change` when the loop changes."""

    duration: float
    transport: Transport
    on_change: Callable[[], None]

    @property
    def position(self) -> float:
        """The place in the file that is being heard."""

    def seek(self, seconds: float) -> None:
        """Go on from this place in the file."""

    def mark_loop(self) -> None:
        """Set the loop's start, then its end, then clear both."""
