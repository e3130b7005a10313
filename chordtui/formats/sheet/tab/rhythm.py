"""The likeliest rhythm for the spacing of a bar's strokes.

A wider gap is never a shorter note, and equal gaps are equal notes. Of the rhythms that this leaves, the one is taken
that best fits the gaps and is the plainest.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from chordtui.theory.time.grid import Meter

_TICKS = 48
# The lengths that a gap may stand for, in ticks of a beat.
_LENGTHS = (3, 4, 6, 8, 12, 16, 18, 24, 32, 36, 48, 72, 96, 120, 144, 192, 240, 288)
# A gap may stand for this many times more or less than its share of the bar.
_STRETCH = 1.9
# With more sizes of gap than this, a bar was not spaced with care, and its strokes just go to the nearest steps.
_MOST_SIZES = 5
_STEPS = (48, 24, 16, 12, 8, 6, 4, 3)
# Typists give a long note less room than its length, as engravers do, or else keep to scale.
_POWERS = (1.0, 0.65)
# The weight of the last gap, which often ends in a margin or is cut short.
_LAST_GAP = 0.25
# What it costs, against squared logarithms of the gaps, to begin on a finer part of the beat, or on a third of it,
_FINER = 0.04
_TRIPLET = 0.06
# and to hold a note over a stronger place than the one where it began.
_SYNCOPATION = 0.05


class GuessedRhythm(NamedTuple):
    """The beat of each stroke, and how badly that explains their spacing."""

    cost: float
    starts: tuple[float, ...]


@cache
def _depths(meter: Meter) -> list[int]:
    """For each tick of a bar, how often the bar must be divided to reach it."""
    group = 3 if meter.is_compound else 2
    total = meter.beats * _TICKS
    steps = [(total,), (group * _TICKS,)] if meter.beats > group and meter.beats % group == 0 else [(total,)]
    levels = [*steps, (48,), (24, 16), (12, 8), (6, 4), (1,)]
    return [
        next(depth for depth, level in enumerate(levels) if any(tick % step == 0 for step in level))
        for tick in range(total)
    ]


@lru_cache(maxsize=8192)
def _awkwardness(start: int, end: int, meter: Meter) -> float:
    depths = _depths(meter)
    crossed = min(depths[start + 1 : end], default=depths[start])
    triplet = _TRIPLET if start % 3 else 0
    return _FINER * depths[start] + triplet + _SYNCOPATION * max(0, depths[start] - crossed)


def _misfit(gaps: Sequence[int], lengths: Sequence[int]) -> float:
    weights = [*[1.0] * (len(gaps) - 1), _LAST_GAP]
    misfits = []
    for power in _POWERS:
        errors = [math.log(gap) - power * math.log(length) for gap, length in zip(gaps, lengths, strict=True)]
        scale = sum(weight * error for weight, error in zip(weights, errors, strict=True)) / sum(weights)
        misfits.append(sum(weight * (error - scale) ** 2 for weight, error in zip(weights, errors, strict=True)))
    return min(misfits)


def _by_size(gaps: Sequence[int], total: int) -> Iterator[list[int]]:
    """The lengths of all but the last gap, for each way of giving every size of gap a length."""
    inner = gaps[:-1]
    sizes = sorted(set(inner))
    ways: list[tuple[tuple[int, ...], int]] = [((), 0)] if len(sizes) <= _MOST_SIZES else []
    for size in sizes:
        share = size * total / sum(gaps)
        near = [length for length in _LENGTHS if share / _STRETCH <= length <= share * _STRETCH]
        count = inner.count(size)
        ways = [
            ((*way, length), used + count * length)
            for way, used in ways
            for length in near
            if length >= max(way, default=0) and used + count * length < total
        ]
    for way, _ in ways:
        yield [way[sizes.index(gap)] for gap in inner]


def _by_place(gaps: Sequence[int], total: int) -> Iterator[list[int]]:
    """The same, with each stroke on the nearest step of some grid that leaves one for every other."""
    for step in (step for step in _STEPS if len(gaps) * step <= total):
        taken = [0]
        for index, column in enumerate(accumulate(gaps[:-1]), 1):
            nearest = round(column / sum(gaps) * total / step) * step
            taken.append(min(max(taken[-1] + step, nearest), total - (len(gaps) - index) * step))
        yield [after - before for before, after in pairwise(taken)]


@lru_cache(maxsize=4096)
def likeliest_rhythm(columns: tuple[int, ...], width: int, meter: Meter) -> GuessedRhythm:
    """Find the strokes' beats, from their columns after the bar's first beat and the columns that the bar fills."""
    opening_rest = [] if columns[:1] == (0,) else [0]
    gaps = [max(1, after - before) for before, after in pairwise([*opening_rest, *columns, width])]
    total = meter.beats * _TICKS
    rhythms = []
    for lengths in (*_by_size(gaps, total), *_by_place(gaps, total)):
        edges = [*accumulate(lengths, initial=0), total]
        cost = sum(_awkwardness(start, end, meter) for start, end in pairwise(edges))
        cost += _misfit(gaps, [*lengths, total - edges[-2]])
        rhythms.append(GuessedRhythm(cost, tuple(tick / _TICKS for tick in edges[len(opening_rest) : -1])))
    even = GuessedRhythm(len(columns), tuple(meter.beats * index / len(columns) for index in range(len(columns))))
    return min(rhythms, default=even)
