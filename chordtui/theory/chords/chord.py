"""A chord as a root, a set of scale degrees and a bass."""

from dataclasses import dataclass, replace
from functools import cache

from chordtui.theory.pitch import MAJOR_SCALE, alteration

Degrees = frozenset[str]


def _degrees(text: str) -> Degrees:
    return frozenset(text.split())


# The one table of chord qualities, keyed by the suffix that musicians write.
QUALITIES: dict[str, Degrees] = {
    "": _degrees("1 3 5"),
    "m": _degrees("1 b3 5"),
    "7": _degrees("1 3 5 b7"),
    "maj7": _degrees("1 3 5 7"),
    "m7": _degrees("1 b3 5 b7"),
    "6": _degrees("1 3 5 6"),
    "m6": _degrees("1 b3 5 6"),
    "dim": _degrees("1 b3 b5"),
    "dim7": _degrees("1 b3 b5 bb7"),
    "m7b5": _degrees("1 b3 b5 b7"),
    "mMaj7": _degrees("1 b3 5 7"),
    "aug": _degrees("1 3 #5"),
    "sus2": _degrees("1 2 5"),
    "sus4": _degrees("1 4 5"),
    "7sus4": _degrees("1 4 5 b7"),
    "add9": _degrees("1 3 5 9"),
    "9": _degrees("1 3 5 b7 9"),
    "maj9": _degrees("1 3 5 7 9"),
    "m9": _degrees("1 b3 5 b7 9"),
    "5": _degrees("1 5"),
    "m(add9)": _degrees("1 b3 5 9"),
    "6/9": _degrees("1 3 5 6 9"),
    "m6/9": _degrees("1 b3 5 6 9"),
    "9sus4": _degrees("1 4 5 b7 9"),
    "7b5": _degrees("1 3 b5 b7"),
    "7#5": _degrees("1 3 #5 b7"),
    "7b9": _degrees("1 3 5 b7 b9"),
    "7#9": _degrees("1 3 5 b7 #9"),
    "7#11": _degrees("1 3 5 b7 #11"),
    "7b13": _degrees("1 3 5 b7 b13"),
    "maj7#11": _degrees("1 3 5 7 #11"),
    "11": _degrees("1 3 5 b7 9 11"),
    "m11": _degrees("1 b3 5 b7 9 11"),
    "maj11": _degrees("1 3 5 7 9 11"),
    "13": _degrees("1 3 5 b7 9 11 13"),
    "m13": _degrees("1 b3 5 b7 9 11 13"),
    "maj13": _degrees("1 3 5 7 9 11 13"),
}
TRIADS = ("", "m", "dim", "aug", "sus4", "sus2", "5")
VOCABULARIES = ("full", "sevenths", "triads")
DEGREE_OF_INTERVAL = ("1", "b2", "2", "b3", "3", "4", "b5", "5", "b6", "6", "b7", "7")


def degree_number(degree: str) -> int:
    """Return a degree without its sharps and flats, as 7 for "b7"."""
    return int(degree.lstrip("#b"))


def semitones(degree: str) -> int:
    """How far a scale degree such as b7 or 9 lies above the root."""
    octaves, step = divmod(degree_number(degree) - 1, 7)
    return 12 * octaves + MAJOR_SCALE[step] + alteration(degree)


def ascending(degrees: Degrees) -> list[str]:
    """List degrees from the root up."""
    return sorted(degrees, key=lambda degree: (degree_number(degree), semitones(degree)))


def optional_degrees(degrees: Degrees) -> Degrees:
    """Return what players leave out: a plain fifth, what lies between the seventh and the top, and an 11th's third."""
    if len(degrees) < 4:
        return frozenset()
    top = max(map(degree_number, degrees))
    optional = {"5"} | {degree for degree in ("9", "11") if degree_number(degree) < top}
    if top == 11 and "11" in degrees:
        optional.add("3")
    return degrees & optional


@cache
def _intervals(degrees: Degrees) -> frozenset[int]:
    return frozenset(semitones(degree) % 12 for degree in degrees)


@cache
def _triad(degrees: Degrees) -> str:
    if "3" in degrees:
        return "aug" if "#5" in degrees and "5" not in degrees else ""
    if "b3" in degrees:
        return "dim" if "b5" in degrees and "5" not in degrees else "m"
    if "4" in degrees:
        return "sus4"
    return "sus2" if "2" in degrees else "5"


@cache
def _pitch_classes(root: int, degrees: Degrees) -> frozenset[int]:
    return frozenset((root + interval) % 12 for interval in _intervals(degrees))


@dataclass(frozen=True)
class Chord:
    """`root` is a pitch class and `bass` counts semitones above it. A negative root is no chord."""

    root: int
    degrees: Degrees = frozenset()
    bass: int = 0

    @staticmethod
    def of(root: int, quality: str = "", bass: int = 0) -> "Chord":
        """Make a chord of one of the `QUALITIES`, with its bass in semitones above the root."""
        return Chord(root % 12, QUALITIES[quality], bass % 12)

    def __bool__(self) -> bool:
        return self.root >= 0

    @property
    def intervals(self) -> frozenset[int]:
        """The semitones of its notes above the root."""
        return _intervals(self.degrees)

    @property
    def pitch_classes(self) -> frozenset[int]:
        """The pitch classes of its notes."""
        return _pitch_classes(self.root, self.degrees)

    @property
    def bass_class(self) -> int:
        """The pitch class of its bass note."""
        return (self.root + self.bass) % 12

    @property
    def triad(self) -> str:
        """The member of TRIADS that this chord extends."""
        return _triad(self.degrees)

    @property
    def is_dominant_seventh(self) -> bool:
        """Whether it has a major third and a minor seventh."""
        return {"3", "b7"} <= self.degrees

    @property
    def family(self) -> "Chord":
        """The plain triad in root position: C for Cmaj7/E."""
        return Chord.of(self.root, self.triad) if self else self

    def transposed(self, by: int) -> "Chord":
        """Move it by some semitones."""
        return replace(self, root=(self.root + by) % 12) if self else self

    def simplified(self, vocabulary: str) -> "Chord":
        """Reduce it to a vocabulary: "triads", "sevenths" or "full"."""
        if not self or vocabulary == "full":
            return self
        if vocabulary == "triads":
            return self.family
        return Chord(self.root, QUALITIES[self.triad] | (self.degrees & {"7", "b7", "bb7"}))


NO_CHORD = Chord(-1)
# Harte's X: references use it for a passage that has no name.
UNKNOWN = Chord(-2)
MAJOR_MINOR = tuple(Chord.of(root, quality) for quality in ("", "m") for root in range(12))
