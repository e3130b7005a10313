"""What a player tells its screen."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from chordtui.session.events import ActivityEvent

if TYPE_CHECKING:  # the listening screen starts sooner without it
    from chordtui.player.transcription import Transcription


@dataclass(frozen=True, kw_only=True)
class PlayerView(ActivityEvent):
    """The player at one moment, so that all the panels of a frame agree. Times are the file's."""

    title: str
    transcription: Transcription
    position: float
    playing: bool
    at_end: bool
    speed: float
    semitones: int
    retuned: bool
    clicking: bool
    focus: str
    is_held: bool
    counts_in: bool
    speeds_up: bool
    loop: tuple[float, float] | None
    # The start of a loop whose end is not yet marked.
    loop_start: float | None
    # The share that has been analysed, and why the rest could not be.
    progress: float
    failure: str
    # What is wrong with the file or its corrections, and why no sound is heard.
    trouble: str
    silence: str
    muted: bool

    def is_looped(self, time: float) -> bool:
        return self.loop is not None and self.loop[0] <= time < self.loop[1]
