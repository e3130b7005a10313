"""Chord labels in the syntax of Harte et al. (2005), as logs and mir_eval write them."""

import re
from functools import lru_cache

from chordtui.theory.chords.chord import (
    DEGREE_OF_INTERVAL,
    NO_CHORD,
    QUALITIES,
    UNKNOWN,
    Chord,
    Degrees,
    ascending,
    semitones,
)
from chordtui.theory.pitch import COMMON_NAMES, pitch_class

_SUFFIXES = {
    "maj": "", "min": "m", "7": "7", "maj7": "maj7", "min7": "m7", "maj6": "6", "min6": "m6",
    "dim": "dim", "dim7": "dim7", "hdim7": "m7b5", "minmaj7": "mMaj7", "aug": "aug",
    "sus4": "sus4", "sus2": "sus2", "9": "9", "maj9": "maj9", "min9": "m9", "5": "5",
    "11": "11", "min11": "m11", "13": "13", "min13": "m13", "maj13": "maj13",
}  # fmt: skip
SHORTHANDS: dict[str, Degrees] = {name: QUALITIES[suffix] for name, suffix in _SUFFIXES.items()}
SHORTHANDS["1"] = frozenset({"1"})

# A scale degree from 1 to 13, with up to two flats or sharps.
DEGREE = r"(?:b{0,2}|[#]{1,2})(?:1[0-3]|[1-9])"
_LABEL = re.compile(
    rf"""(?P<root> [A-G] (?: b* | [#]* ) )
         (?: : (?=[^/])                                              # a colon needs something after it
             (?P<shorthand> \w* )
             (?: \( (?P<changes> \*?{DEGREE} (?: ,\*?{DEGREE} )* ) \) )?  # * leaves a degree out
         )?
         (?: / (?P<bass> {DEGREE} ) )?""",
    re.VERBOSE,
)


def parse_harte(label: str) -> Chord | None:
    """The chord, or None if `label` is not in Harte's syntax."""
    if label in ("N", "X"):
        return NO_CHORD if label == "N" else UNKNOWN
    match = _LABEL.fullmatch(label)
    if not match:
        return None
    root, shorthand, changes, bass = match.groups()
    shorthand = shorthand or ("1" if changes else "maj")
    if shorthand not in SHORTHANDS:
        return None
    listed = changes.split(",") if changes else []
    omitted = {semitones(degree[1:]) for degree in listed if degree[0] == "*"}
    degrees = {degree for degree in SHORTHANDS[shorthand] if semitones(degree) not in omitted}
    degrees |= {degree for degree in listed if degree[0] != "*"}
    return Chord(pitch_class(root), frozenset(degrees), semitones(bass or "1") % 12)


@lru_cache(maxsize=1024)
def harte_quality(degrees: Degrees) -> str:
    """The part of a label between the colon and the slash."""
    contained = (name for name, base in SHORTHANDS.items() if base - {"1"} <= degrees)
    name = max(contained, key=lambda name: len(SHORTHANDS[name]))
    changes = ascending(degrees - SHORTHANDS[name])
    if "1" not in degrees:
        changes.insert(0, "*1")
    if not changes:
        return name
    return f"{'' if name == '1' else name}({','.join(changes)})"


def harte(chord: Chord) -> str:
    """Write a chord's label, such as A:min7."""
    if not chord:
        return "N" if chord == NO_CHORD else "X"
    label = f"{COMMON_NAMES[chord.root]}:{harte_quality(chord.degrees)}"
    return f"{label}/{_bass_degree(chord)}" if chord.bass else label


def _bass_degree(chord: Chord) -> str:
    """The bass as the chord's own degree where it has one: #5 under an augmented triad."""
    own = (degree for degree in ascending(chord.degrees) if semitones(degree) == chord.bass)
    return next(own, DEGREE_OF_INTERVAL[chord.bass])
