"""The name that a player would give to some notes that are held together."""

from collections.abc import Collection
from functools import lru_cache

from chordtui.theory.chords.chord import NO_CHORD, QUALITIES, Chord, Degrees, optional_degrees
from chordtui.theory.chords.symbol_grammar import suffix_degrees

# Every kind of chord that notes can be named as. Where several fit, the first is taken.
_SUFFIXES = (
    "", "m", "5", "7", "m7", "maj7", "sus4", "sus2", "dim", "m7b5", "dim7", "6", "m6", "aug", "mMaj7", "7sus4",
    "add9", "m(add9)", "9", "m9", "maj9", "6/9", "m6/9", "mMaj9", "9sus4", "13sus4", "7b9", "7#9", "7#5", "7#11",
    "7b13", "13", "m11", "m13", "maj7#11", "maj13", "maj7#5", "9#5", "9#11", "maj9#11", "7alt", "7(b9,b13)", "7(b9,13)",
    "9(#11,13)",
)  # fmt: skip
_KINDS = tuple(filter(None, map(suffix_degrees, _SUFFIXES)))
# These go over any bass, as in F/G.
_UPPER_TRIADS = tuple(Chord.of(root, quality) for root in range(12) for quality in ("", "m"))
_THIRDS = {"3", "b3"}
# With more degrees than this, some root can be found for nearly any handful of notes.
_LARGEST_INVERSION = 5


def _needed(degrees: Degrees) -> frozenset[int]:
    return Chord(0, degrees - optional_degrees(degrees)).intervals


@lru_cache(maxsize=4096)
def _kind(intervals: frozenset[int]) -> Degrees | None:
    return next((kind for kind in _KINDS if _needed(kind) <= intervals <= Chord(0, kind).intervals), None)


def _on_root(root: int, notes: frozenset[int], bass: int) -> Chord:
    kind = _kind(frozenset((note - root) % 12 for note in notes))
    return Chord(root, kind, (bass - root) % 12) if kind else NO_CHORD


def _slash_chord(pitches: Collection[int]) -> Chord:
    """Find a triad over a bass that it lacks, which the left hand may double at the octave."""
    bass = min(pitches)
    above = sorted(set(pitches) - {bass})
    if above[0] == bass + 12:
        del above[0]
    upper = {pitch % 12 for pitch in above}
    triad = next((each for each in _UPPER_TRIADS if each.pitch_classes == upper), NO_CHORD)
    return Chord(triad.root, triad.degrees, (bass - triad.root) % 12) if triad else NO_CHORD


def chord_of_notes(pitches: Collection[int], heard: Chord = NO_CHORD) -> Chord:
    """Name some MIDI notes in full, as in G7♭9 or F/G, or return NO_CHORD if they make no chord with a name.

    `heard` is a recogniser's name for them, if there is one. It decides between chords that have the same notes, such
    as C6 and Am7/C, and its root is tried before any other but the bass.
    """
    notes = frozenset(pitch % 12 for pitch in pitches)
    if len(notes) < 2:
        return NO_CHORD
    bass = min(pitches) % 12
    on_bass = _on_root(bass, notes, bass)
    # C/A is Am7, but F/G is plainer than G9sus4 without its fifth.
    if not on_bass.degrees & _THIRDS and (slash := _slash_chord(pitches)):
        return slash
    if heard.pitch_classes == notes and heard.degrees in QUALITIES.values():
        return Chord(heard.root, heard.degrees, (bass - heard.root) % 12)
    inversions = (_on_root(root, notes, bass) for root in notes)
    usual = (chord for chord in inversions if chord and len(chord.degrees) <= _LARGEST_INVERSION)
    plainest = min(usual, key=lambda chord: (_KINDS.index(chord.degrees), chord.bass), default=NO_CHORD)
    return on_bass or (_on_root(heard.root, notes, bass) if heard else NO_CHORD) or plainest
