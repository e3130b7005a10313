"""A note as a tab or a score has it."""

from dataclasses import dataclass, field, replace
from enum import Enum

from chordtui.theory.pitch import MIDDLE_C

# The semitones above the open string of the harmonic at each fret.
HARMONICS = {12: 12, 7: 19, 19: 19, 5: 24, 24: 24, 4: 28, 9: 28, 16: 28, 3: 31}


class Technique(Enum):
    """How a note is reached. The value is the sign that a tab puts before its fret."""

    PLUCKED = ""
    HAMMER_ON = "h"
    PULL_OFF = "p"
    SLIDE_UP = "/"
    SLIDE_DOWN = "\\"


@dataclass(frozen=True, slots=True)
class WrittenNote:
    """One note of a bar, with its start and length in beats from the bar line. A tied one outlasts its bar.

    Its pitch is a MIDI number, and like a song's chords it sounds `Song.shift` semitones higher.
    """

    start: float
    beats: float
    pitch: int
    # An index into the open strings, where the sheet gives one. The fret is then the pitch less the string's.
    string: int | None = None
    technique: Technique = Technique.PLUCKED
    # The semitones by which it is bent up after its start.
    bend: float = 0.0
    # A ghost note or a grace note, which a player may leave out.
    is_optional: bool = False
    # For a harmonic, the fret at which its string is touched. Its pitch is still the one that sounds.
    harmonic_fret: int = 0
    # "left" or "right", where a keyboard's part tells.
    hand: str = field(default="", compare=False)

    @property
    def is_left_hand(self) -> bool:
        """Whether a pianist's left hand has it. Where the part does not tell, that has all below middle C."""
        return self.hand == "left" if self.hand else self.pitch < MIDDLE_C

    def transposed(self, by: int) -> "WrittenNote":
        """Move it by some semitones. A harmonic cannot be moved, so it becomes a plain note on any string."""
        return replace(self, pitch=self.pitch + by, string=None if self.harmonic_fret else self.string, harmonic_fret=0)
