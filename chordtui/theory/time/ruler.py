"""A song ruled from end to end in steps and bars."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from statistics import median

from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.spans import SAME_MOMENT, Span, Stretch

# Without a beat, the time line is ruled in seconds, and this many of them stand in for a bar.
_SECONDS_A_BAR = 5
# A first piece of time shorter than this share of a beat is no step of its own.
_SHORTEST_OPENING = 0.25
# The beats at each end whose pace is kept up beyond it.
_PACE_BEATS = 5


def _pace(times: Sequence[float]) -> float:
    return median(later - earlier for earlier, later in pairwise(times))


def _counted_on(beats: Beats, duration: float) -> list[tuple[float, int]]:
    """Each step's start and its number in its bar. The beats go on evenly through an opening or a close with none."""
    times = beats.times
    meter = beats.beats_per_bar
    opening = _pace(times[:_PACE_BEATS])
    closing = _pace(times[-_PACE_BEATS:])
    before = range(-int(times[0] / opening - _SHORTEST_OPENING), 0)
    after = range(1, int((duration - times[-1]) / closing) + 1)
    counted = [
        *((times[0] + count * opening, (beats.numbers[0] - 1 + count) % meter + 1) for count in before),
        *zip(times, beats.numbers, strict=True),
        *((times[-1] + count * closing, (min(meter, beats.numbers[-1]) - 1 + count) % meter + 1) for count in after),
    ]
    inside = [(round(time, 3), number) for time, number in counted if SAME_MOMENT < time < duration - SAME_MOMENT]
    return [(0.0, inside[0][1] - 1 or meter if inside else 1), *inside]


class Ruler:
    """The seconds of every step and bar line of a song, and then its end. A step is a beat, or else a second."""

    def __init__(self, beats: Beats, duration: float, counted: Sequence[tuple[float, int]] = ()) -> None:
        """`counted` has each step's start and number in its bar. Without it, the beats are counted on to both ends."""
        self.beats = beats
        seconds = Beats(tuple(range(_SECONDS_A_BAR)), tuple(range(1, _SECONDS_A_BAR + 1)))
        counted = counted or _counted_on(beats or seconds, duration)
        self.steps = [*(time for time, _ in counted), duration]
        self.numbers = [number for _, number in counted]
        firsts = [index for index, number in enumerate(self.numbers) if number == 1 or index == 0]
        # The steps of each bar.
        self.bars = [range(first, stop) for first, stop in pairwise([*firsts, len(counted)])]
        self.bar_lines = [*(self.steps[first] for first in firsts), duration]

    @cached_property
    def middles(self) -> list[float]:
        """The seconds halfway through each step."""
        return [(start + end) / 2 for start, end in pairwise(self.steps)]

    def step_index(self, time: float) -> int:
        """Return the index of the step that holds a time, or of the nearest."""
        return min(max(0, bisect_right(self.steps, time + SAME_MOMENT) - 1), len(self.steps) - 2)

    def bar_index(self, time: float) -> int:
        """Return the index of the bar that holds a time, or of the nearest."""
        return min(max(0, bisect_right(self.bar_lines, time + SAME_MOMENT) - 1), len(self.bars) - 1)

    def step_around(self, time: float) -> Stretch:
        """Return the start and the end of the step that holds a time."""
        index = self.step_index(time)
        return self.steps[index], self.steps[index + 1]

    def bar_around(self, time: float) -> Stretch:
        """Return the start and the end of the bar that holds a time."""
        index = self.bar_index(time)
        return self.bar_lines[index], self.bar_lines[index + 1]

    def nearest_step(self, time: float) -> float:
        """Return the seconds of the step that is nearest to a time."""
        return min(self.step_around(time), key=lambda step: abs(step - time))

    def nearest_bar(self, time: float) -> int:
        """The index of the nearest bar line, which may be the end."""
        index = self.bar_index(time)
        return min(index, index + 1, key=lambda bar: abs(self.bar_lines[bar] - time))

    def bars_between(self, start: float, end: float) -> range:
        """Return the indexes of the bars that lie at least partly between two times."""
        return range(self.bar_index(start), self.bar_index(end - 2 * SAME_MOMENT) + 1)

    def times_of(self, bars: range) -> Stretch:
        """Return the start and the end of some bars."""
        return self.bar_lines[bars.start], self.bar_lines[bars.stop]

    def chords_of(self, spans: Sequence[Span]) -> list[Chord]:
        """The chord of each step."""
        starts = [span.start for span in spans]
        return [spans[max(0, bisect_right(starts, time) - 1)].chord for time in self.middles]

    def played_bars(self, spans: Sequence[Span]) -> range:
        """Return the bars from the first with a beat or a chord to the last, without the silence around them."""
        if not self.beats:
            return range(len(self.bars))
        sounding = [span for span in spans if span.chord]
        half = 30 / self.beats.bpm
        start = min([self.beats.times[0], *(span.start + half for span in sounding[:1])])
        # A last beat alone in its bar is the one that the last chord died away on.
        end = max([self.beats.times[-2], *(span.end - half for span in sounding[-1:])])
        return range(self.bar_index(start), self.bar_index(end) + 1)
