"""Roman numerals, with the chromatic chords of a harmony textbook.

An inversion names the note in the bass, as in V/3rd. The textbook's figure V6 would be read as a sixth chord by anyone
who learnt from chord sheets.
"""

from functools import lru_cache
from typing import NamedTuple

from chordtui.theory.chords.chord import DEGREE_OF_INTERVAL, NO_CHORD, Chord, degree_number, semitones
from chordtui.theory.harmony.key import LETTER_STEPS, Key
from chordtui.theory.pitch import accidentals, engrave

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII")
_ORDINAL_ENDINGS = {"2": "nd", "3": "rd"}

# Semitones above the tonic.
_TONIC = 0
_FLAT_SECOND = 1
_SUBDOMINANT = 5
_DOMINANT = 7
_FLAT_SIXTH = 8
_LEADING_TONE = 11
_AUGMENTED_SIXTHS = {
    frozenset({8, 0, 6}): "It+6",
    frozenset({8, 0, 2, 6}): "Fr+6",
    frozenset({8, 0, 3, 6}): "Ger+6",
}


class Numeral(NamedTuple):
    text: str
    # Empty for a diatonic chord.
    function: str = ""


def _step(pitch_class: int, key: Key) -> int:
    return (pitch_class - key.tonic) % 12


def _extension(chord: Chord) -> str:
    if not chord.degrees & {"7", "b7", "bb7"}:
        return "".join(f"add{degree}" for degree in ("6", "9") if degree in chord.degrees)
    highest = next((degree for degree in ("13", "11", "9") if degree in chord.degrees), "7")
    return f"M{highest}" if "7" in chord.degrees else highest


def _inversion(chord: Chord) -> str:
    """A note of the chord is its 3rd or 7th, whether major or minor. Any other bass keeps its accidental."""
    if not chord.bass:
        return ""
    own = [degree_number(degree) for degree in chord.degrees if semitones(degree) % 12 == chord.bass]
    degree = str(min(own)) if own else DEGREE_OF_INTERVAL[chord.bass]
    return f"/{engrave(degree)}{_ORDINAL_ENDINGS.get(degree.lstrip('b'), 'th')}"


def _with_quality(roman: str, chord: Chord) -> str:
    extension = _extension(chord)
    match chord.triad:
        case "m":
            return roman.lower() + extension
        case "dim":
            return roman.lower() + ("ø" if "b7" in chord.degrees else "°") + extension
        case "aug":
            return f"{roman}+{extension}"
        case "5":
            return f"{roman}5{extension}"
        case _:
            return roman + extension + chord.triad


def _on_its_degree(chord: Chord, key: Key) -> str:
    step = _step(chord.root, key)
    raised = chord.triad == "dim" and step not in key.scale and step - 1 in key.scale
    degree = key.scale.index(step - 1) if raised else LETTER_STEPS[step]
    leading_tone = key.minor and step == _LEADING_TONE and chord.triad == "dim"
    sign = "" if leading_tone else engrave(accidentals(step - key.scale[degree]))
    return sign + _with_quality(_ROMAN[degree], chord) + _inversion(chord)


def _target(root: int, key: Key) -> str | None:
    """The numeral of the diatonic triad on `root`, if it can be a passing tonic."""
    triads = [chord for chord in (Chord.of(root), Chord.of(root, "m")) if key.holds(chord)]
    return _on_its_degree(triads[0], key) if triads and root % 12 != key.tonic else None


def _applied(roman: str, chord: Chord, target: str) -> str:
    return f"{_with_quality(roman, chord)}/{target}{_inversion(chord)}"


def _leads_to(chord: Chord, following: Chord, interval: int) -> bool:
    return bool(following) and following.root == (chord.root + interval) % 12


def _is_borrowed(chord: Chord, key: Key) -> bool:
    return Key(key.tonic, not key.minor).holds(chord)


def _augmented_sixth(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    """The same notes going to a seventh chord are heard as jazz, and named a tritone substitution."""
    steps = frozenset(_step(note, key) for note in chord.pitch_classes)
    if steps not in _AUGMENTED_SIXTHS or _step(chord.bass_class, key) != _FLAT_SIXTH:
        return None
    if following and _step(following.bass_class, key) != _DOMINANT:
        return None
    if "b7" in following.degrees and _leads_to(chord, following, -1):
        return None
    return Numeral(_AUGMENTED_SIXTHS[steps], "augmented sixth")


def _neapolitan(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    if _step(chord.root, key) == _FLAT_SECOND and chord.triad == "" and "b7" not in chord.degrees:
        return Numeral(f"N{_extension(chord)}{_inversion(chord)}", "Neapolitan")
    return None


def _tritone_substitution(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    """A dominant seventh that falls a semitone. On the flat second it is one even before it has fallen."""
    if not chord.is_dominant_seventh:
        return None
    falls = _leads_to(chord, following, -1)
    if _step(chord.root, key) == _FLAT_SECOND and (falls or not following):
        return Numeral(_with_quality("subV", chord) + _inversion(chord), "tritone substitution")
    if falls and (target := _target(following.root, key)):
        return Numeral(_applied("subV", chord, target), "tritone substitution")
    return None


def _blues_seventh(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    """A blues has sevenths on I and IV that lead nowhere."""
    step = _step(chord.root, key)
    if key.minor or not chord.is_dominant_seventh or step not in (_TONIC, _SUBDOMINANT):
        return None
    if step == _TONIC and _leads_to(chord, following, 5) and "b7" not in following.degrees:
        return None
    return Numeral(_on_its_degree(chord, key), "blues seventh")


def _secondary_dominant(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    if chord.triad not in ("", "aug") or "7" in chord.degrees:
        return None
    target = _target(chord.root + 5, key)
    if target and (_leads_to(chord, following, 5) or not _is_borrowed(chord, key)):
        return Numeral(_applied("V", chord, target), "secondary dominant")
    return None


def _secondary_leading_tone(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    if chord.triad == "dim" and (target := _target(chord.root + 1, key)):
        return Numeral(_applied("VII", chord, target), "secondary leading tone")
    return None


# The first reading that fits is taken.
_READINGS = (
    _augmented_sixth,
    _neapolitan,
    _tritone_substitution,
    _blues_seventh,
    _secondary_dominant,
    _secondary_leading_tone,
)


@lru_cache(maxsize=4096)
def numeral(chord: Chord, key: Key, following: Chord = NO_CHORD) -> Numeral:
    """`following` settles the chords that only their resolution tells apart."""
    if not chord:
        return Numeral("")
    if key.holds(chord):
        return Numeral(_on_its_degree(chord, key))
    for reading in _READINGS:
        if found := reading(chord, key, following):
            return found
    return Numeral(_on_its_degree(chord, key), "borrowed" if _is_borrowed(chord, key) else "chromatic")
