"""Segment clustering: which sections are repeats of one another."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from chordtui.analysis.form.self_similarity import BarFeatures
from chordtui.dsp.arrays import Array

# Groups are joined while their sections are on average at least this alike.
_SAME_SECTION = 0.48
# What is taken off for each doubling of length, and for a difference in sound as large as the song's usual one.
_LENGTH_COST = 0.08
_SOUND_COST = 0.2
# A last chorus may go up by so many semitones.
_KEY_CHANGES = (1, 2)
_KEY_CHANGE_COST = 0.2
# A repeat may have a bar or two more at its start, but one that starts alike is likelier.
_OFFSETS = (0, 1, -1, 2, -2)
_OFFSET_COST = 0.08
# In the natural logarithm of amplitude. Smaller differences in sound say nothing.
_LEAST_SPREAD = 0.3


def best_diagonal(similarity: Array, one: range, other: range) -> tuple[float, int]:
    """Return how similar two sections are where they overlap best, and the offset of that overlap.

    The offset is the bar of `other` that lies under the first bar of `one`.
    """
    block = similarity[one.start : one.stop, other.start : other.stop]
    shorter = min(block.shape)
    choices = []
    for offset in (*_OFFSETS, len(other) - len(one)):
        cost = _OFFSET_COST if offset else 0
        choices.append((float(block.trace(offset)) / shorter - cost, offset))
    return max(choices, key=lambda choice: choice[0])


def _section_similarity(bars: BarFeatures, sections: Sequence[range]) -> Array:
    sounds = np.array([bars.levels[section].mean(axis=0) for section in sections])
    apart = np.sqrt(((sounds[:, None] - sounds) ** 2).mean(axis=2))
    alike = -_SOUND_COST * apart / max(_LEAST_SPREAD, float(np.median(apart)))
    higher = [bars.transposed_similarity(semitones) - _KEY_CHANGE_COST for semitones in _KEY_CHANGES]
    for (first, one), (second, other) in combinations(enumerate(sections), 2):
        chords = max(best_diagonal(similarity, one, other)[0] for similarity in (bars.similarity, *higher))
        alike[[first, second], [second, first]] += chords - _LENGTH_COST * abs(math.log2(len(one) / len(other)))
    return alike


def cluster_segments(bars: BarFeatures, sections: Sequence[range]) -> list[int]:
    """Label each section with the index of the first that it repeats, or its own, by average-link clustering."""
    alike = _section_similarity(bars, sections)
    groups = np.arange(len(sections))
    while True:
        firsts = np.unique(groups)
        members = np.where(groups == firsts[:, None], 1.0, 0.0)
        members /= members.sum(axis=1, keepdims=True)
        between = np.triu(members @ alike @ members.T, 1)
        kept, joined = np.unravel_index(between.argmax(), between.shape)
        if between[kept, joined] < _SAME_SECTION:
            return groups.tolist()
        groups[groups == firsts[joined]] = firsts[kept]
