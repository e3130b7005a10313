"""What can be plugged into a session."""

from typing import Protocol

from chordtui.dsp.arrays import Array
from chordtui.session.events import Event
from chordtui.theory.time.grid import Beat, Grid


class Activity(Protocol):
    """Something that the player does for a while, such as a take of a song. A session runs one at a time."""

    def start(self) -> None:
        """The session's time at this call is the activity's origin."""

    def hear(self, event: Event) -> None: ...

    def stop(self) -> None:
        """Called once, while the log is still open, whether the activity ran its course or not."""


class Accompaniment(Protocol):
    """Music on the metronome's beats. Its methods are called in the speaker's callback."""

    def keeps_time(self, beat: Beat) -> bool:
        """Whether the click is not needed on this beat."""

    def sound(self, grid: Grid, first: int, count: int, rate: int, speed: float) -> Array | None:
        """(count, 2) samples from number `first`, where sample 0 is time 0."""


class BeatSource(Protocol):
    """Beats on the session's clock: the metronome's, or those found in a recording that is playing."""

    @property
    def grid(self) -> Grid: ...


class Transport(Protocol):
    """A file's position, seek, loop and speed, in the file's own seconds."""

    duration: float
    speed: float
    loop: tuple[float, float | None] | None

    @property
    def position(self) -> float: ...

    def seek(self, seconds: float) -> None: ...

    def mark_loop(self) -> None:
        """Set the loop's start, then its end, then clear both."""
