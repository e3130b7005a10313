"""Folding notes into pitch classes, and matching those to chords."""

from collections.abc import Sequence

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.theory.chords.chord import Chord

# About -75 dBFS: under any playing that can be recognised, and over dither.
SILENCE = 1.8e-4
# Cosine similarities of chords lie close together, so the display raises them to this power.
CHORDGRAM_CONTRAST = 4


def folding(lowest: int, count: int) -> Array:
    """The (count, 12) matrix that sums consecutive notes into pitch classes."""
    return np.eye(12, dtype=np.float32)[(lowest + np.arange(count)) % 12]


def binary_templates(chords: Sequence[Chord]) -> Array:
    """Make a row of twelve for each chord, with 1 for each of its pitch classes."""
    return np.array([[note in chord.pitch_classes for note in range(12)] for chord in chords], np.float32)


def cosine_similarity(rows: Array, templates: Array) -> Array:
    """Compare each row with each template, as (rows, templates). A row of zeros gives zeros."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True) * np.linalg.norm(templates, axis=1)
    return rows @ templates.T / (lengths + 1e-20)


def newest_level(frames: Array, samples: int = 1024) -> Array:
    """The RMS level of the end of each frame."""
    return frames[:, -samples:].std(axis=1)
