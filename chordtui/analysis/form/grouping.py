"""Tells which sections are repeats of one another."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from chordtui.analysis.form.likeness import BarSounds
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
_SLIPS = (0, 1, -1, 2, -2)
_SLIP_COST = 0.08
# In the natural logarithm of amplitude. Smaller differences in sound say nothing.
_LEAST_SPREAD = 0.3


def best_overlay(likeness: Array, one: range, other: range) -> tuple[float, int]:
    """How alike two sections are where they overlap, and which bar of `other` lies under the first of `one`."""
    block = likeness[one.start : one.stop, other.start : other.stop]
    shorter = min(block.shape)
    choices = []
    for slip in (*_SLIPS, len(other) - len(one)):
        cost = _SLIP_COST if slip else 0
        choices.append((float(block.trace(slip)) / shorter - cost, slip))
    return max(choices, key=lambda choice: choice[0])


def _section_likeness(bars: BarSounds, sections: Sequence[range]) -> Array:
    sounds = np.array([bars.levels[section].mean(axis=0) for section in sections])
    apart = np.sqrt(((sounds[:, None] - sounds) ** 2).mean(axis=2))
    alike = -_SOUND_COST * apart / max(_LEAST_SPREAD, float(np.median(apart)))
    in_keys = [bars.likeness, *(bars.likeness_above(semitones) - _KEY_CHANGE_COST for semitones in _KEY_CHANGES)]
    for (first, one), (second, other) in combinations(enumerate(sections), 2):
        chords = max(best_overlay(likeness, one, other)[0] for likeness in in_keys)
        alike[[first, second], [second, first]] += chords - _LENGTH_COST * abs(math.log2(len(one) / len(other)))
    return alike


def group_sections(bars: BarSounds, sections: Sequence[range]) -> list[int]:
    """For each section, the index of the first that it repeats, or else its own. This is average-link clustering."""
    alike = _section_likeness(bars, sections)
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
