"""The stretch of a chart that is selected, and the ways to change it."""

from itertools import pairwise

from chordtui.reports.console import counted
from chordtui.theory.harmony.repeats import repeats
from chordtui.theory.time.spans import Stretch, clock
from chordtui.theory.time.steps import phrase_around
from chordtui.ui.history.chart import Chart

# A briefer line of single notes is only a fill.
_LEAST_TUNE_SECONDS = 3.0


class Selection:
    """The selected steps of a chart, kept as seconds so that they stay the same music while it settles."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self._seconds: Stretch | None = None
        # Whether its end is what was last moved, and so what must be in view.
        self.is_at_end = False

    def __bool__(self) -> bool:
        return bool(self.steps)

    @property
    def steps(self) -> range:
        """The indexes of the selected steps."""
        return self.chart.within(self._seconds) if self._seconds else range(0)

    @property
    def stretch(self) -> Stretch | None:
        """The seconds from the start of the first selected step to the end of the last."""
        steps = self.steps
        return (self.chart.steps[steps[0]].start, self.chart.steps[steps[-1]].end) if steps else None

    @property
    def words(self) -> str:
        """What is selected, such as "4 bars from 02:14"."""
        steps = [self.chart.steps[index] for index in self.steps]
        bars = [step for step in steps if step.beats]
        seconds = f"{steps[-1].end - steps[0].start:.0f} s"
        size = counted(len(bars), "bar") if 2 * len(bars) > len(steps) else seconds
        return f"{size} from {clock(steps[0].start)}"

    def clear(self) -> None:
        """Select nothing."""
        self._seconds = None

    def select(self, first: int, last: int, *, is_at_end: bool = False) -> None:
        """Select from one step to another, in either order and as far as there are steps."""
        steps = self.chart.steps
        if steps:
            first, last = sorted(min(len(steps) - 1, max(0, index)) for index in (first, last))
            self._seconds = (steps[first].start, steps[last].end)
            self.is_at_end = is_at_end

    def move_start(self, by: int) -> None:
        """Begin so many steps later. A single step moves as a whole."""
        first = self.steps[0] + by
        self.select(first, max(first, self.steps[-1]))

    def move_end(self, by: int) -> None:
        """End so many steps later. A single step moves as a whole."""
        last = self.steps[-1] + by
        self.select(min(last, self.steps[0]), last, is_at_end=True)

    def _rounds(self, phrase: range) -> list[range]:
        found = repeats(self.chart.steps[phrase.start : phrase.stop])
        return [self.chart.within(stretch) for repeat in found for stretch in repeat.rounds]

    def _things_around(self, index: int) -> list[range]:
        """The playing from pause to pause, parted into its rounds and what lies between them."""
        phrase = phrase_around(self.chart.steps, index)
        edges = {edge for each in (phrase, *self._rounds(phrase)) for edge in (each.start, each.stop)}
        return [range(start, stop) for start, stop in pairwise(sorted(edges))]

    def select_at(self, index: int) -> None:
        """Select the round that holds a step, or else what was played around it."""
        thing = next(thing for thing in self._things_around(index) if index in thing)
        self.select(thing[0], thing[-1])

    def select_last(self) -> None:
        """Select the last whole round or the tune that the playing ends in, and else all since the last pause."""
        if not self.chart.steps:
            return
        phrase = phrase_around(self.chart.steps, len(self.chart.steps) - 1)
        chosen = phrase
        last = self.chart.steps[-1]
        if not last.spans and last.end - last.start >= _LEAST_TUNE_SECONDS:
            chosen = phrase[-1:]
        elif rounds := self._rounds(phrase):
            after = [step for step in self.chart.steps[rounds[-1].stop :] if step.end <= self.chart.settled]
            # A round that is under way, or an ending, is no new idea.
            chosen = rounds[-1] if len(after) <= max(len(rounds[-1]), 2) else range(rounds[-1].stop, phrase.stop)
        self.select(chosen[0], chosen[-1])

    def widen(self) -> None:
        """Select all from pause to pause, or if that is selected already, its last round."""
        phrase = phrase_around(self.chart.steps, self.steps[0])
        rounds = self._rounds(phrase) if self.steps == phrase else []
        chosen = rounds[-1] if rounds else phrase
        self.select(chosen[0], chosen[-1])

    def select_neighbour(self, direction: int) -> None:
        """Select the round or the phrase before the selection, or with 1 the one after it."""
        index = self.steps[-1] + 1 if direction > 0 else self.steps[0] - 1
        if 0 <= index < len(self.chart.steps):
            self.select_at(index)
