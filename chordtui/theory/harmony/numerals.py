"""Roman numerals, with the chromatic chords of a harmony textbook.

An inversion has the textbook's small figures, as in V⁶ and V⁴₂/V. Figures of full size name the chord's own notes, as
on a chord sheet, so V⁶ is not mistaken for Vadd6.
"""

from functools import lru_cache
from typing import NamedTuple

from chordtui.theory.chords.chord import NO_CHORD, QUALITIES, Chord, ascending, degree_number, semitones
from chordtui.theory.harmony.key import LETTER_STEPS, Key
from chordtui.theory.pitch import accidentals, engrave

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII")
# By the degree of the chord that is in the bass.
_TRIAD_FIGURES = {3: "⁶", 5: "⁶₄"}
_SEVENTH_FIGURES = {3: "⁶₅", 5: "⁴₃", 7: "⁴₂"}
_SEVENTHS = {"7", "b7", "bb7"}
_ALTERATIONS = {"b5", "b9", "#9", "#11", "b13"}
_TRIAD_SIGNS = {"dim": "°", "aug": "+", "5": "5"}
# What a textbook may call a chord that a sheet writes as a sixth chord or over a foreign bass.
_STACKS_OF_THIRDS = ("7", "maj7", "m7", "m7b5", "dim7", "mMaj7", "9sus4")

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
    """A Roman numeral, with the function of a chromatic chord."""

    text: str
    # Empty for a diatonic chord.
    function: str = ""


def _step(pitch_class: int, key: Key) -> int:
    return (pitch_class - key.tonic) % 12


def _as_stacked(chord: Chord) -> Chord:
    """Return the seventh chord that a slash chord amounts to: Am7/G for C6/G, C7/B♭ for C/B♭, and G9sus4 for F/G."""
    has_figure = _bass_degree(chord) in _SEVENTH_FIGURES and "6" not in chord.degrees
    if not chord.bass or has_figure:
        return chord
    notes = chord.pitch_classes | {chord.bass_class}
    for quality in _STACKS_OF_THIRDS:
        for root in (chord.root, chord.bass_class, chord.root + 9):
            stacked = Chord.of(root, quality, chord.bass_class - root)
            fifth = {(root + 7) % 12} if quality == "9sus4" else set()
            if stacked.pitch_classes == notes | fifth and not (fifth and stacked.bass):
                return stacked
    return chord


def _bass_degree(chord: Chord) -> int | None:
    return min((degree_number(each) for each in chord.degrees if semitones(each) % 12 == chord.bass), default=None)


def _figures(chord: Chord) -> str:
    """Empty in root position, and for a bass that no figure describes."""
    if chord.triad in ("sus2", "sus4", "5"):
        return ""
    figures = _SEVENTH_FIGURES if chord.degrees & _SEVENTHS else _TRIAD_FIGURES
    return figures.get(_bass_degree(chord) or 1, "")


def _extension(chord: Chord, is_small: bool) -> str:
    """All that follows the numeral and its sign, as far as any suspension."""
    figures = _figures(chord)
    if not chord.degrees & _SEVENTHS:
        added = "/".join(degree for degree in ("6", "9") if degree in chord.degrees)
        if not added:
            return figures
        added = added if added == "6/9" else f"add{added}"
        return f"{figures}({added})" if figures or is_small else added
    major = "M" if "7" in chord.degrees else ""
    highest = next((degree for degree in ("13", "11", "9") if degree in chord.degrees), "7")
    altered = engrave("".join(ascending((chord.degrees - QUALITIES[chord.triad]) & _ALTERATIONS)))
    if not figures:
        return major + highest + altered
    above_seventh = highest.removeprefix("7") + altered
    return f"{major}{figures}({above_seventh})" if above_seventh else major + figures


def _with_quality(roman: str, chord: Chord) -> str:
    is_small = chord.triad in ("m", "dim")
    sign = "ø" if chord.triad == "dim" and "b7" in chord.degrees else _TRIAD_SIGNS.get(chord.triad, "")
    suspension = chord.triad if chord.triad.startswith("sus") else ""
    return (roman.lower() if is_small else roman) + sign + _extension(chord, is_small) + suspension


def _over_bass(chord: Chord, key: Key) -> str:
    """A bass that has no figure is a degree of the key after a slash, as in V/1 for a tonic pedal."""
    if not chord.bass or _figures(chord):
        return ""
    step = _step(chord.bass_class, key)
    degree = LETTER_STEPS[step]
    return f"/{engrave(accidentals(step - key.scale[degree]))}{degree + 1}"


def _on_its_degree(chord: Chord, key: Key) -> str:
    step = _step(chord.root, key)
    raised = chord.triad == "dim" and step not in key.scale and step - 1 in key.scale
    degree = key.scale.index(step - 1) if raised else LETTER_STEPS[step]
    leading_tone = key.minor and step == _LEADING_TONE and chord.triad == "dim"
    sign = "" if leading_tone else engrave(accidentals(step - key.scale[degree]))
    return sign + _with_quality(_ROMAN[degree], chord) + _over_bass(chord, key)


def _target(root: int, key: Key) -> str | None:
    """The numeral of the diatonic triad on `root`, if it can be a passing tonic."""
    triads = [chord for chord in (Chord.of(root), Chord.of(root, "m")) if key.holds(chord)]
    return _on_its_degree(triads[0], key) if triads and root % 12 != key.tonic else None


def _applied(roman: str, chord: Chord, target: str) -> str:
    return f"{_with_quality(roman, chord)}/{target}"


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
        return Numeral(_with_quality("N", chord), "Neapolitan")
    return None


def _tritone_substitution(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    """A dominant seventh that falls a semitone. On the flat second it is one even before it has fallen."""
    if not chord.is_dominant_seventh:
        return None
    falls = _leads_to(chord, following, -1)
    if _step(chord.root, key) == _FLAT_SECOND and (falls or not following):
        return Numeral(_with_quality("subV", chord), "tritone substitution")
    if falls and (target := _target(following.root, key)):
        return Numeral(_applied("subV", chord, target), "tritone substitution")
    return None


def _blues_seventh(chord: Chord, key: Key, following: Chord) -> Numeral | None:
    """A blues has sevenths on I and IV that lead nowhere."""
    step = _step(chord.root, key)
    if key.minor or not chord.is_dominant_seventh or step not in (_TONIC, _SUBDOMINANT):
        return None
    resolves = _leads_to(chord, following, 5) and "b7" not in following.degrees
    if step == _TONIC and (resolves or chord.bass):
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
    chord = _as_stacked(chord)
    if key.holds(chord):
        return Numeral(_on_its_degree(chord, key))
    for reading in _READINGS:
        if found := reading(chord, key, following):
            # A second slash could not be read.
            return found._replace(text=_on_its_degree(chord, key)) if _over_bass(chord, key) else found
    return Numeral(_on_its_degree(chord, key), "borrowed" if _is_borrowed(chord, key) else "chromatic")
