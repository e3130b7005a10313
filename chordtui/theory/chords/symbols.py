"""Chord names as musicians write them: Am7, B♭, D/F♯."""

from functools import lru_cache

from chordtui.theory.chords.chord import (
    DEGREE_OF_INTERVAL,
    NO_CHORD,
    QUALITIES,
    UNKNOWN,
    Chord,
    Degrees,
    ascending,
    degree_number,
    semitones,
)
from chordtui.theory.chords.harte import parse_harte
from chordtui.theory.chords.symbol_grammar import parse_symbol, polychord, suffix_degrees
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import COMMON_NAMES, SHARP_NAMES, engrave, name_above, pitch_class, plain

_LONGEST_NAME = 120
_NO_CHORD_NAMES = {"n", "nc", "n.c.", "n.c", "n/c", "none", "no chord", "silence", "rest"}
_TENSIONS = {"b9", "9", "#9", "11", "#11", "b13", "13"}
# Names in common use for chords that are not among the QUALITIES, whose nearest name there would be a stranger.
_OTHER_USUAL_NAMES = (
    "maj7#5", "maj7b5", "maj9#5", "9#5", "9b5", "m7#5", "m9b5", "m11b5", "mMaj9", "7alt",
    "7sus2", "6sus2", "6sus4", "13sus4", "7b9sus4", "maj7sus2", "maj7sus4", "maj9sus4", "7(no3)", "maj7(no3)",
)  # fmt: skip
_USUAL_NAME_OF = {suffix_degrees(name): name for name in _OTHER_USUAL_NAMES}


@lru_cache(maxsize=4096)
def parse_chord(text: str) -> Chord | None:
    """A Harte label or a musician's symbol; None if it is neither."""
    text = plain(text.strip())
    if len(text) > _LONGEST_NAME:
        return None
    if text.lower() in _NO_CHORD_NAMES:
        return NO_CHORD
    if text == "?":
        return UNKNOWN
    if text.count("|") == 1:
        upper, lower = map(parse_symbol, text.split("|"))
        return polychord(upper, lower) if upper and lower else None
    chord = parse_harte(text)
    return parse_symbol(text) if chord is None else chord


@lru_cache(maxsize=1024)
def suffix(degrees: Degrees) -> str:
    """What follows the root: m7♭5, or the nearest common name with its differences in brackets."""
    if degrees in _USUAL_NAME_OF and degrees not in QUALITIES.values():
        return engrave(_USUAL_NAME_OF[degrees])
    # A note that has to be taken away reads worse than one that is added.
    name = min(QUALITIES, key=lambda name: 3 * len(QUALITIES[name] - degrees) + 2 * len(degrees - QUALITIES[name]))
    base = QUALITIES[name]
    changes = [f"no{degree}" for degree in ascending(base - degrees)]
    for degree in ascending(degrees - base):
        replaces = degree[0] in "#b" and degree.lstrip("#b") in degrees
        bare = degree in _TENSIONS and not replaces and base & {"7", "b7"}
        changes.append(degree if bare else f"add{degree}")
    return engrave(f"{name}({','.join(changes)})" if changes else name)


def _readable(name: str) -> str:
    """Outside a chord that calls for it, players find C sooner than B♯."""
    awkward = len(name) > 2 or name in ("Cb", "Fb", "E#", "B#")
    return COMMON_NAMES[pitch_class(name)] if awkward else name


def root_name(chord: Chord, key: Key | None = None) -> str:
    """The root, in ASCII, spelled to suit the key."""
    if key and (chord.root - key.tonic) % 12 in key.scale:
        return _readable(key.spell(chord.root))
    if chord.triad == "dim" or (chord.triad == "m" and chord.root in (1, 6, 8)):
        return SHARP_NAMES[chord.root] if chord.root != 10 or (key and key.sharps > 0) else "Bb"
    if key and key.spell(chord.root) in ("D#", "G#", "A#") and key.sharps < 3:
        return COMMON_NAMES[chord.root]
    if key:
        return _readable(key.spell(chord.root))
    return "Db" if chord.root == 1 else COMMON_NAMES[chord.root]


def degree_name(chord: Chord, degree: str, key: Key | None = None) -> str:
    """Spell a note by its place above the root: E♯ in C♯ major. A double sharp or flat takes its everyday name."""
    name = name_above(root_name(chord, key), degree_number(degree) - 1, semitones(degree))
    return name if len(name) <= 2 else _readable(name)


def bass_name(chord: Chord, key: Key | None = None) -> str:
    """Spell the bass, in ASCII."""
    return plain(spell(chord.bass_class, chord, key))


def spell(note: int, chord: Chord = NO_CHORD, key: Key | None = None) -> str:
    """Name a pitch class or a MIDI note, without its octave, as it is written under a chord and in a key.

    A note of the chord or its bass is spelled from the root, and any other note as the key has it.
    """
    note %= 12
    interval = (note - chord.root) % 12
    if own := [degree for degree in ascending(chord.degrees) if semitones(degree) % 12 == interval]:
        return engrave(degree_name(chord, own[0], key))
    is_in_key = key and (note - key.tonic) % 12 in key.scale
    if is_in_key or not chord or note != chord.bass_class:
        return engrave(root_name(Chord.of(note), key))
    is_raised_fourth = interval == 6 and chord.triad == ""  # C/F♯, as the chord has a fifth of its own
    return engrave(_readable(degree_name(chord, "#4" if is_raised_fourth else DEGREE_OF_INTERVAL[interval], key)))


def note_names(chord: Chord, key: Key | None = None) -> list[str]:
    """Spell a chord's notes from the root up."""
    return [engrave(degree_name(chord, degree, key)) for degree in ascending(chord.degrees)]


def _upper_triad(chord: Chord) -> Chord | None:
    """The top of a polychord: a major triad that shares no note with the triad below it."""
    above = chord.pitch_classes - chord.family.pitch_classes
    if chord.bass or len(above) != 3 or chord.degrees in QUALITIES.values():
        return None
    triads = (Chord.of(root) for root in above)
    return next((t for t in triads if t.pitch_classes == above and polychord(t, chord.family) == chord), None)


@lru_cache(maxsize=4096)
def symbol(chord: Chord, key: Key | None = None, stacked: bool = True) -> str:
    """`stacked` allows a polychord to be written as two triads, D|C."""
    if not chord:
        return "N.C." if chord == NO_CHORD else "?"
    if stacked and (upper := _upper_triad(chord)):
        return f"{symbol(upper, key)}|{symbol(chord.family, key)}"
    name = engrave(root_name(chord, key)) + suffix(chord.degrees)
    return f"{name}/{engrave(bass_name(chord, key))}" if chord.bass else name
