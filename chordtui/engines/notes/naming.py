"""One window of notes to a chord: weighted pitch classes, then the root, then the quality."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.chroma import binary_templates, cosine_similarity
from chordtui.theory.chords.chord import NO_CHORD, QUALITIES, Chord
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.time.spans import NoteEvent

# Extended chords and polychords that QUALITIES does not list, all on C.
_EXTENDED = ("C9(13)", "C7(13)", "C9(#11)", "Cmaj9(#11)", "Cmaj9(13)", "Cm7(11)", "C7b9(13)", "C7b9(b13)", "C7#9(b13)")
_POLYCHORDS = ("D|C", "F#|C", "D|Cm", "Db|C")
_KINDS = [Chord.of(0, name) for name in QUALITIES] + list(filter(None, map(parse_chord, _EXTENDED + _POLYCHORDS)))
_TEMPLATES = binary_templates(_KINDS)
_SIZES = _TEMPLATES.sum(axis=1)
_FIFTH = 7
# Large chords are often played without their fifth, which then costs a little of the match.
_NO_FIFTH = _TEMPLATES * np.where((np.arange(12) == _FIFTH) & (_SIZES[:, None] > 3), 0, 1)
_NO_FIFTH_COST = 0.03
# How far each kind is from a plain triad: a step for each note, and half a step for being neither major nor minor.
_COMPLEXITY = np.abs(_SIZES - 3) + np.array([0.0 if kind.triad in ("", "m") else 0.5 for kind in _KINDS])
# Row r reorders twelve weights so that pitch class r comes first.
_ROTATIONS = (np.arange(12)[:, None] + np.arange(12)) % 12
# The source's bonus for a root that is the lowest note.
_BASS_PRIORITY = 1.5
# Small, so that the root's score only tells apart kinds that fit about equally well.
_ROOT_SCORE_WEIGHT = 0.15
# Doubling a note makes it hardly more part of the chord.
_MOST_FOR_DOUBLING = 1.15
# Shares of the strongest pitch class: below the first a note is ignored, and below the second it cannot be the bass.
_FAINTEST = 0.2
_FAINTEST_BASS = 0.5
# The usual foreign basses, as in C/D and C/F. The slash name is the plainer, so it may match a little worse.
_SLASH_BASSES = (2, 5)
_SLASH_ALLOWANCE = 0.02


@dataclass(frozen=True)
class Guess:
    """The chord of one window, with how well the notes match it and how sure they are."""

    start: float
    end: float
    chord: Chord
    match: float = 1.0
    note_confidence: float = 1.0


def pitch_class_weights(notes: Sequence[NoteEvent], start: float, end: float) -> Array:
    """Confidence times duration, as a share of the window."""
    weights = np.zeros(12)
    for note in notes:
        weights[note.pitch % 12] += note.confidence * max(0, min(end, note.end) - max(start, note.start))
    return weights / (end - start)


def _root_scores(weights: Array, bass: int) -> Array:
    """The source tests the major third alone, which misplaces minor chords: either third counts here."""
    above = weights[_ROTATIONS]
    root = above[:, 0]
    third = above[:, 3:5].max(axis=1)
    scores = np.where(root > 0, 2 * root + third + above[:, _FIFTH], 0)
    scores[bass] *= _BASS_PRIORITY
    return scores / scores.max()


def _best_chord(weights: Array, bass: int, plainness: float) -> tuple[Chord, float]:
    """The chord, and how well its template matches."""
    above = weights[_ROTATIONS]
    matches = np.maximum(cosine_similarity(above, _TEMPLATES), cosine_similarity(above, _NO_FIFTH) - _NO_FIFTH_COST)
    scores = matches - plainness * _COMPLEXITY + _ROOT_SCORE_WEIGHT * _root_scores(weights, bass)[:, None]
    root, kind = divmod(int(scores.argmax()), len(_KINDS))
    return Chord(root, _KINDS[kind].degrees, (bass - root) % 12), float(matches[root, kind])


def _chord_or_slash_chord(weights: Array, bass: int, plainness: float) -> tuple[Chord, float]:
    """A plain triad over a foreign note is a slash chord, unless the four notes have a name of their own."""
    chord, match = _best_chord(weights, bass, plainness)
    upper = weights.copy()
    upper[bass] = 0
    has_own_name = chord.root == bass and chord.triad in ("", "m", "dim")
    if np.count_nonzero(upper) != 3 or has_own_name:
        return chord, match
    triad, triad_match = _best_chord(upper, int(upper.argmax()), plainness)
    slash = Chord.of(triad.root, "", bass - triad.root)
    if triad.degrees == slash.degrees and slash.bass in _SLASH_BASSES and triad_match > match - _SLASH_ALLOWANCE:
        return slash, triad_match
    return chord, match


def name_window(notes: Sequence[NoteEvent], start: float, end: float, plainness: float) -> Guess:
    """Name the chord of the notes that sound between two times."""
    notes = [note for note in notes if note.start < end and note.end > start]
    weights = pitch_class_weights(notes, start, end)
    if not weights.any():
        return Guess(start, end, NO_CHORD)
    strongest_note = max(pitch_class_weights([note], start, end).max() for note in notes)
    weights = np.minimum(weights, _MOST_FOR_DOUBLING * strongest_note)
    weights[weights < _FAINTEST * weights.max()] = 0
    if np.count_nonzero(weights) < 2:
        return Guess(start, end, NO_CHORD)
    lowest = min(note.pitch for note in notes if weights[note.pitch % 12] >= _FAINTEST_BASS * weights.max())
    chord, match = _chord_or_slash_chord(weights, lowest % 12, plainness)
    return Guess(start, end, chord, match, float(np.mean([note.confidence for note in notes])))
