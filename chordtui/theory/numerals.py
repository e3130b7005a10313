"""Roman numerals, with the chromatic chords of a harmony textbook."""

from functools import lru_cache
from typing import NamedTuple

from chordtui.theory.chord import NO_CHORD, Chord
from chordtui.theory.key import LETTER_STEPS, Key
from chordtui.theory.pitch import accidentals, engrave

_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII")
# Semitones above the tonic; the bass is the flat sixth.
_AUGMENTED_SIXTHS = {
    frozenset({8, 0, 6}): "It+6",
    frozenset({8, 0, 2, 6}): "Fr+6",
    frozenset({8, 0, 3, 6}): "Ger+6",
}


class Numeral(NamedTuple):
    text: str
    # Empty for a diatonic chord.
    function: str = ""


def _figures(chord: Chord) -> str:
    position = {3: 1, 4: 1, 6: 2, 7: 2, 8: 2, 9: 3, 10: 3, 11: 3}.get(chord.bass, 0)
    position *= chord.bass in chord.intervals
    if not chord.degrees & {"7", "b7", "bb7"}:
        added = "".join(f"add{degree}" for degree in ("6", "9") if degree in chord.degrees)
        return ("", "6", "64", "")[position] + added
    highest = next((degree for degree in ("13", "11", "9") if degree in chord.degrees), "7")
    return "M" * ("7" in chord.degrees) + (highest, "65", "43", "42")[position]


def _dressed(roman: str, chord: Chord) -> str:
    sign = {"dim": "ø" if "b7" in chord.degrees else "°", "aug": "+", "5": "5"}.get(chord.triad, "")
    suspension = chord.triad if chord.triad.startswith("sus") else ""
    return (roman.lower() if chord.triad in ("m", "dim") else roman) + sign + _figures(chord) + suspension


def _on_its_degree(chord: Chord, key: Key) -> str:
    step = (chord.root - key.tonic) % 12
    raised = chord.triad == "dim" and step not in key.scale and step - 1 in key.scale
    degree = key.scale.index(step - 1) if raised else LETTER_STEPS[step]
    leading_tone = key.minor and step == 11 and chord.triad == "dim"
    sign = "" if leading_tone else engrave(accidentals(step - key.scale[degree]))
    return sign + _dressed(_ROMAN[degree], chord)


def _target(root: int, key: Key) -> str | None:
    """The numeral of the diatonic triad on `root`, if it can be a passing tonic."""
    triads = [chord for chord in (Chord.of(root), Chord.of(root, "m")) if key.holds(chord)]
    return _on_its_degree(triads[0], key) if triads and root % 12 != key.tonic else None


@lru_cache(maxsize=4096)
def numeral(chord: Chord, key: Key, following: Chord = NO_CHORD) -> Numeral:
    """`following` settles the chords that only their resolution tells apart."""
    if not chord:
        return Numeral("")
    if key.holds(chord):
        return Numeral(_on_its_degree(chord, key))
    step = (chord.root - key.tonic) % 12
    steps = frozenset((note - key.tonic) % 12 for note in chord.pitch_classes)
    to_dominant = following and (following.bass_class - key.tonic) % 12 == 7
    if steps in _AUGMENTED_SIXTHS and (chord.bass_class - key.tonic) % 12 == 8 and (to_dominant or not following):
        return Numeral(_AUGMENTED_SIXTHS[steps], "augmented sixth")
    dominant = chord.triad in ("", "aug") and "7" not in chord.degrees
    if step == 1 and chord.triad == "" and "b7" not in chord.degrees:
        return Numeral("N" + _figures(chord), "Neapolitan")
    borrowed = Key(key.tonic, not key.minor).holds(chord)
    resolves = following and following.root == (chord.root + 5) % 12
    # A blues has sevenths on I and IV that lead nowhere.
    to_plain_fourth = resolves and "b7" not in following.degrees
    if dominant and not key.minor and "b7" in chord.degrees and step in (0, 5) and not (step == 0 and to_plain_fourth):
        return Numeral(_on_its_degree(chord, key), "blues seventh")
    if dominant and (target := _target(chord.root + 5, key)) and (resolves or not borrowed):
        return Numeral(f"{_dressed('V', chord)}/{target}", "secondary dominant")
    if chord.triad == "dim" and (target := _target(chord.root + 1, key)):
        return Numeral(f"{_dressed('VII', chord)}/{target}", "secondary leading tone")
    return Numeral(_on_its_degree(chord, key), "borrowed" if borrowed else "chromatic")
