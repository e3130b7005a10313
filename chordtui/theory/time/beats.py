"""Beats as they were played, each at its own time."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import fmean, median

from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.spans import SAME_MOMENT, Span

# A beat whose length is within this share of the median counts towards the tempo; the rest are pauses and slips.
_TYPICAL = 0.15
# A bar's beats are spread evenly over it, so a chord that is on a found beat may lie a little before the grid's.
_EARLY_SECONDS = 0.05


@dataclass(frozen=True)
class Beats:
    """The seconds of each beat, and its number in its bar from 1. There are none, or at least two."""

    times: tuple[float, ...] = ()
    numbers: tuple[int, ...] = ()
    # The note value of a beat: 8 in 6/8.
    unit: int = 4

    @staticmethod
    def of(counted: Sequence[tuple[float, int]]) -> "Beats":
        """Make them from pairs of a time and a number in the bar."""
        return Beats(tuple(time for time, _ in counted), tuple(number for _, number in counted))

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def bpm(self) -> float:
        """The mean tempo, without the pauses and the slips."""
        lengths = [later - earlier for earlier, later in pairwise(self.times)]
        usual = sorted(lengths)[len(lengths) // 2]
        return 60 / fmean(length for length in lengths if abs(length / usual - 1) <= _TYPICAL)

    @cached_property
    def bar_starts(self) -> tuple[int, ...]:
        """The index of each bar's first beat. Beats before the first bar line make a short bar of their own."""
        return tuple(index for index, number in enumerate(self.numbers) if number == 1 or index == 0)

    @cached_property
    def beats_per_bar(self) -> int:
        """The commonest number of beats in a bar."""
        lengths = Counter(self.numbers[start - 1] for start in self.bar_starts[1:])
        return max(lengths, key=lambda length: lengths[length], default=max(self.numbers))

    @property
    def meter(self) -> Meter:
        """The meter of most bars."""
        return Meter(self.beats_per_bar, self.unit)

    @property
    def end(self) -> float:
        """When the last beat is over."""
        return self.times[-1] + median(later - earlier for earlier, later in pairwise(self.times[-5:]))

    def index_at(self, time: float) -> int:
        """Return the index of the beat in progress, or -1 before the first."""
        return bisect_right(self.times, time + SAME_MOMENT) - 1

    def nearest(self, time: float) -> int:
        """Return the index of the beat that is nearest to a time."""
        after = min(max(1, bisect_left(self.times, time)), len(self) - 1)
        return after if self.times[after] - time <= time - self.times[after - 1] else after - 1

    def grid(self) -> Grid:
        """Make a grid with a tempo for each bar. Bar 1 is the first whole one, and a short bar has its own meter."""
        tempos = []
        bar = 1 if self.numbers[0] == 1 else 0
        for first, stop in pairwise([*self.bar_starts, len(self)]):
            is_last = stop == len(self)
            seconds = (self.end if is_last else self.times[stop]) - self.times[first]
            count = max(self.beats_per_bar, self.numbers[-1]) if is_last else self.numbers[stop - 1]
            meter = Meter(count, self.unit)
            tempos.append(Tempo(self.times[first], 60 * (stop - first) / seconds, meter, bar, self.numbers[first]))
            bar += 1
        return Grid(tuple(tempos))

    def grid_under(self, spans: Sequence[Span]) -> Grid:
        """Return a grid that is counted back under any chords before the first beat. Bar 1 has the first chord."""
        if not self:
            return Grid()
        first, *rest = self.grid().tempos
        opening = next((span.start for span in spans if span.chord), first.start)
        if opening < first.start:
            first = first.from_time(opening - 60 / first.bpm)
        grid = Grid((first, *rest))
        opening_beat = grid.beat_at(max(opening, first.start) + _EARLY_SECONDS)
        bars_before = opening_beat.bar - 1 if opening_beat else 0
        return Grid(tuple(replace(tempo, bar=tempo.bar - bars_before) for tempo in grid.tempos))
