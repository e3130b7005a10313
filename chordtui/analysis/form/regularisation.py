"""Boundary regularisation: repeats are cut alike, so that the chart has the shortest description length."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from chordtui.analysis.form.self_similarity import BarFeatures

# Two sections of one length are written as one if they are so alike.
_SAME = 0.78
# In bars of the chart: what a section costs beside its own bars, and what a change to the boundaries must save.
_SECTION_COST = 4.0
_LEAST_SAVED = 1.5
_MOVES = (-1, 1, -2, 2)
_SHORTEST_SECONDS = 5.0
# The search grows with the cube of the sections, and no song has more.
_MOST_SECTIONS = 24


class _Charts:
    """A segmentation is given by its edges, from 0 to the number of bars."""

    def __init__(self, bars: BarFeatures) -> None:
        self._bars = bars
        self._are_alike = cache(self._compare)

    def _compare(self, one: int, other: int, length: int) -> bool:
        return self._bars.similarity[one : one + length, other : other + length].trace() >= _SAME * length

    def _round_of(self, start: int, stop: int) -> int:
        """A section that is the same bars twice is written with a count."""
        half, odd = divmod(stop - start, 2)
        is_double = half >= 4 and not odd and self._are_alike(start, start + half, half)
        return self._round_of(start, start + half) if is_double else stop - start

    def length(self, edges: Sequence[int]) -> float:
        written: list[tuple[int, int]] = []
        for start, stop in pairwise(edges):
            size = self._round_of(start, stop)
            if not any(size == other and self._are_alike(first, start, size) for first, other in written):
                written.append((start, size))
        return sum(size for _, size in written) + _SECTION_COST * len(edges)

    def _is_long_enough(self, start: int, stop: int) -> bool:
        return stop - start > 1 and self._bars.lines[stop] - self._bars.lines[start] >= _SHORTEST_SECONDS

    def near(self, edges: list[int]) -> Iterator[list[int]]:
        """The segmentations with one boundary moved, or one more where a section is as long as another."""
        lengths = sorted({stop - start for start, stop in pairwise(edges)})
        for index, (start, stop) in enumerate(pairwise(edges)):
            places = [place for length in lengths for place in (start + length, stop - length) if start < place < stop]
            for place in places:
                if self._is_long_enough(start, place) and self._is_long_enough(place, stop):
                    yield [*edges[: index + 1], place, *edges[index + 1 :]]
            for place in (start + move for move in _MOVES if index and edges[index - 1] < start + move < stop):
                if self._is_long_enough(edges[index - 1], place) and self._is_long_enough(place, stop):
                    yield [*edges[:index], place, *edges[index + 1 :]]


def regularise_boundaries(bars: BarFeatures, sections: Sequence[range]) -> list[range]:
    """Move and add boundaries, one at a time, for as long as that makes the chart shorter."""
    charts = _Charts(bars)
    edges = [0, *(section.stop for section in sections)]
    while len(edges) <= _MOST_SECTIONS:
        shorter = min(charts.near(edges), key=charts.length, default=edges)
        if charts.length(edges) - charts.length(shorter) < _LEAST_SAVED:
            break
        edges = shorter
    return [range(start, stop) for start, stop in pairwise(edges)]
