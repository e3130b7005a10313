"""How much work a screen needs. The app is left open on a battery, and most of its cost is that of waking up."""

from typing import NamedTuple

from chordtui.analysis.tuning.full_tuner import FullTuner
from chordtui.analysis.tuning.tuner import Tuner


class Pace(NamedTuple):
    """How often a screen is drawn, and how promptly it needs the audio analysed."""

    frames_a_second: int
    # Audio is gathered for this many seconds and analysed in one go, which gives the same chords for less work.
    gathering: float
    # The tuner that must run for it, if any.
    tuner: type[Tuner] | None = None


LIVE = Pace(30, gathering=0.0, tuner=Tuner)
# A note that rings on is read at every other block anyway.
TUNER = Pace(30, gathering=0.07, tuner=FullTuner)
# An exercise waits 0.15 s before it believes a chord, so three blocks at a time are prompt enough.
EXERCISE = Pace(15, gathering=0.1)
# Lists and tables, where only the header moves; and any screen in silence or under a dialogue.
STILL = Pace(4, gathering=0.13)
