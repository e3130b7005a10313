"""One window of notes to a chord: weighted pitch classes, then the root, then the quality."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.chroma import binary_templates, cosine_similarity
from chordtui.theory.chord import NO_CHORD, QUALITIES, Chord
from chordtui.theory.symbols import parse_chord
from chordtui.theory.timeline import NoteEvent

_BEYOND_THE_TABLE = (
    "9(13)",
    "7(13)",
    "9(#11)",
    "maj9(#11)",
    "maj9(13)",
    "m7(11)",
    "7b9(13)",
    "7b9(b13)",
    "7#9(b13)",
)
_POLYCHORDS = ("D|C", "F#|C", "D|Cm", "Db|C")
_SHAPES = [Chord.of(0, name) for name in QUALITIES] + [
    chord for name in (*(f"C{s}" for s in _BEYOND_THE_TABLE), *_POLYCHORDS) if (chord := parse_chord(name))
]
_TEMPLATES = binary_templates(_SHAPES)
# Large chords are often played without their fifth.
_NO_FIFTH = _TEMPLATES * np.where((np.arange(12) == 7) & (_TEMPLATES.sum(axis=1, keepdims=True) > 3), 0, 1)
_ROTATIONS = (np.arange(12)[:, None] + np.arange(12)) % 12
_BASS_PRIORITY = 1.5
_FAINTEST = 0.2


@dataclass(frozen=True)
class Guess:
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
    scores = (2 * above[:, 0] + above[:, 3:5].max(axis=1) + above[:, 7]) * (above[:, 0] > 0)
    scores[bass] *= _BASS_PRIORITY
    return scores / scores.max()


def _best_chord(weights: Array, bass: int, plainness: float) -> tuple[Chord, float]:
    above = weights[_ROTATIONS]
    matches = np.maximum(cosine_similarity(above, _TEMPLATES), cosine_similarity(above, _NO_FIFTH) - 0.03)
    sizes = _TEMPLATES.sum(axis=1)
    unusual = np.array([shape.triad not in ("", "m") for shape in _SHAPES])
    # Qualities that fit about equally well are told apart by the root's score.
    scores = matches - plainness * (np.abs(sizes - 3) + 0.5 * unusual) + 0.15 * _root_scores(weights, bass)[:, None]
    root, shape = np.unravel_index(scores.argmax(), scores.shape)
    return Chord(int(root), _SHAPES[shape].degrees, (bass - int(root)) % 12), float(matches[root, shape])


def name_window(notes: Sequence[NoteEvent], start: float, end: float, plainness: float) -> Guess:
    notes = [note for note in notes if note.start < end and note.end > start]
    weights = pitch_class_weights(notes, start, end)
    if not weights.any():
        return Guess(start, end, NO_CHORD)
    # Doubling a note makes it no more part of the chord.
    weights = np.minimum(weights, 1.15 * max(pitch_class_weights([note], start, end).max() for note in notes))
    weights[weights < _FAINTEST * weights.max()] = 0
    if np.count_nonzero(weights) < 2:
        return Guess(start, end, NO_CHORD)
    bass = min(note.pitch for note in notes if weights[note.pitch % 12] >= 0.5 * weights.max()) % 12
    chord, match = _best_chord(weights, bass, plainness)
    # A plain triad over a foreign note is a slash chord, unless the four notes have a name of their own.
    upper = weights * (np.arange(12) != bass)
    if np.count_nonzero(upper) == 3 and (chord.root != bass or chord.triad not in ("", "m", "dim")):
        triad, triad_match = _best_chord(upper, int(upper.argmax()), plainness)
        if triad.degrees == QUALITIES[""] and (bass - triad.root) % 12 in (2, 5) and triad_match > match - 0.02:
            chord, match = Chord.of(triad.root, "", bass - triad.root), triad_match
    return Guess(start, end, chord, match, float(np.mean([note.confidence for note in notes])))
