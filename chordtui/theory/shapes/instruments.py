"""The instruments, as one table: their strings, how chords lie on them, and the words for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from chordtui.theory.shapes.hand import USUAL_REACH
from chordtui.theory.shapes.tunings import RETUNING, STANDARD, Tuning, open_strings


class Voicing(Enum):
    """How an instrument holds a chord."""

    # The lowest note is the chord's bass, and strings under it are left out.
    FROM_THE_BASS = auto()
    # Every string sounds, whichever note is lowest.
    ALL_STRINGS = auto()
    # The bass note, its fifth and its octave, one after another.
    BOX = auto()
    KEYS = auto()
    NONE = auto()


@dataclass(frozen=True)
class Instrument:
    """An instrument in one tuning. `INSTRUMENTS` has each in its usual one, and `tuned` gives it another."""

    name: str
    # What a beginner would know it by.
    about: str
    voicing: Voicing
    # The name of its usual tuning, as the tuner has it.
    tuning: str
    # The open strings as MIDI notes, from the one nearest the chin. Empty if it has no neck.
    strings: tuple[int, ...] = ()
    # The frets that a hand covers without moving.
    reach: int = USUAL_REACH
    # Above this fret a capo leaves the neck cramped and the sound thin. 0 if it takes no capo.
    highest_capo: int = 0
    # Whether the first string is a short one, which is never pressed.
    has_drone: bool = False
    # Whether it goes down with the guitar, where a sheet says "half a step down".
    follows_guitar: bool = False
    # The band's sound that is most like it.
    voice: str = "guitar"
    # Semitones from the guitar's first chords, Em and D, up to its own.
    first_chords: int = 0

    @property
    def title(self) -> str:
        """Its name as a sentence has it."""
        return self.name.replace("-", " ")

    @property
    def is_keyboard(self) -> bool:
        """Whether it has keys, and so no strum, capo or tuning."""
        return self.voicing is Voicing.KEYS

    @property
    def has_diagrams(self) -> bool:
        """Whether chords are drawn for it."""
        return self.voicing is not Voicing.NONE

    @property
    def usual(self) -> "Instrument":
        """The same instrument in its usual tuning."""
        return INSTRUMENTS[self.name]

    @property
    def or_guitar(self) -> "Instrument":
        """The one that a capo is chosen for: a guitar stands in for no instrument."""
        return self if self.has_diagrams else GUITAR

    @property
    def is_retuned(self) -> bool:
        """Whether its strings are other than its usual ones."""
        return self.strings != self.usual.strings

    def takes(self, strings: Sequence[int]) -> bool:
        """Tell whether these open strings are a tuning of this instrument. The first may be an octave lower."""
        usual = self.usual.strings
        if not usual or len(strings) != len(usual):
            return False
        if any(other.strings == tuple(strings) for other in INSTRUMENTS.values()):
            return tuple(strings) == usual
        first, *others = (note - own for note, own in zip(strings, usual, strict=True))
        return all(shift in RETUNING for shift in others) and (first in RETUNING or first + 12 in RETUNING)

    def extra_strings(self, strings: Sequence[int]) -> tuple[int, ...]:
        """Find the lowest string of a seven-string guitar or a five-string bass, which chords are held without."""
        has_one_more = self.follows_guitar and self.takes(strings[1:]) and strings[0] < strings[1]
        return (strings[0],) if has_one_more else ()

    def tuned(self, strings: Sequence[int]) -> "Instrument":
        """Give it a song's strings, which are a guitar's usual ones if empty. Another instrument's change nothing."""
        own = tuple(strings[len(self.extra_strings(strings)) :]) or GUITAR.strings
        return replace(self, strings=own) if self.takes(own) else self

    def tuning_of(self, name: str) -> Tuning:
        """Read the `tuning` setting as a tuning of this instrument, or as the usual one if it is another's."""
        strings = open_strings(name)
        return Tuning.of(strings) if self.takes(strings) else STANDARD


def _fretted(name: str, about: str, voicing: Voicing = Voicing.ALL_STRINGS) -> Instrument:
    return Instrument(name, about, voicing, name, open_strings(name))


GUITAR = replace(_fretted("guitar", "six strings", Voicing.FROM_THE_BASS), highest_capo=7, follows_guitar=True)
PIANO = Instrument("piano", "or any keyboard", Voicing.KEYS, "chromatic", voice="piano", first_chords=5)
_TABLE = (
    GUITAR,
    replace(_fretted("ukulele", "four strings"), highest_capo=4, voice="ukulele", first_chords=5),
    PIANO,
    replace(_fretted("bass", "four thick strings", Voicing.BOX), follows_guitar=True, voice="bass"),
    replace(_fretted("baritone-ukulele", "the large one, tuned D G B E"), highest_capo=5),
    replace(_fretted("mandolin", "four pairs of strings"), reach=7, voice="ukulele"),
    replace(_fretted("banjo", "five strings, in open G"), highest_capo=5, has_drone=True, first_chords=5),
    Instrument("none", "no diagrams", Voicing.NONE, "guitar", follows_guitar=True, voice="piano"),
)
INSTRUMENTS = {instrument.name: instrument for instrument in _TABLE}


def instrument_with(strings: Sequence[int]) -> Instrument | None:
    """Find the first instrument that can be tuned to some open strings, and tune it so."""
    return next((each.tuned(strings) for each in INSTRUMENTS.values() if each.takes(strings)), None)


def instrument_in(name: str, tuning: str = "") -> Instrument:
    """Find the instrument for the settings `instrument` and `tuning`."""
    instrument = INSTRUMENTS[name]
    return instrument.tuned(instrument.tuning_of(tuning).strings)
