"""A drill's count and clock, and at its end the result."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.practice.events import DrillView, Finished
from chordtui.practice.history.progress import is_new_best
from chordtui.practice.history.records import Take
from chordtui.practice.plans import DrillPlan
from chordtui.theory.chords.symbols import symbol
from chordtui.ui.letters import large_figures
from chordtui.ui.lines import Line, boxed, centred, gauge, middle
from chordtui.ui.practice.panels.marks import pitch_words
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel

_GAUGE_CELLS = 30
# The caption, a blank line and the clock, inside the box's two edges.
_ROWS_BESIDE_FIGURE = 5
_LARGEST_SCALE = 4


class Tally(Panel):
    def __init__(self, state: State, plan: DrillPlan) -> None:
        super().__init__(state)
        self.plan = plan
        self.finished: Finished | None = None
        self.best: Take | None = None

    @property
    def _view(self) -> DrillView:
        view = self.state.exercise
        return view if isinstance(view, DrillView) else DrillView()

    def showing(self) -> Hashable:
        return self._view.count, self._view.seconds_left, self._view.answers, self.plan, id(self.finished)

    def _caption(self) -> Line:
        styles = self.state.styles
        if not self.plan.random:
            return [Segment("clean change" if self._view.count == 1 else "clean changes", styles.dim)]
        if self.finished and self.finished.take.score is not None:
            return [Segment(f"answers, typically in {self.finished.take.score_text}", styles.text)]
        line = []
        for chord, seconds in self._view.answers:
            if seconds is None:
                line.append(Segment(f"  {symbol(chord)} not answered  ", styles.bad))
            else:
                line.append(Segment(f"  {symbol(chord)} {seconds:.2f} s  ", styles.text))
        return line or [Segment("answers", styles.dim)]

    def _result(self, finished: Finished) -> Line:
        styles = self.state.styles
        if finished.take.score is None:
            return [Segment(finished.unscored, styles.dim)]
        if not self.best:
            return [Segment(f" {finished.take.score_text}: enter goes again ", styles.marked)]
        if is_new_best(finished.take, self.best):
            return [Segment(f" a new best, after {self.best.score_text}: enter goes again ", styles.marked)]
        return [Segment(f" your best is {self.best.score_text}: enter goes again ", styles.marked)]

    def _clock(self) -> Line:
        styles = self.state.styles
        left = self._view.seconds_left
        if self.finished:
            return self._result(self.finished)
        if left is None:
            return [Segment("the clock starts with your first chord", styles.dim)]
        return [
            *gauge(left / self.plan.seconds, _GAUGE_CELLS, styles.good, styles),
            Segment(f" {left:3d} s", styles.text),
        ]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        plan = self.plan
        scale = max(1, min(_LARGEST_SCALE, (height - _ROWS_BESIDE_FIGURE) // 3))
        figure = [[Segment(row, styles.accent)] for row in large_figures(str(self._view.count), scale)]
        lines = middle([*figure, self._caption(), [], self._clock()], max(0, height - 2))
        words = "".join(f" · {word}" for word in (*pitch_words(plan.capo, plan.detune), str(plan.rule)) if word)
        title = [
            Segment("random drill  " if plan.random else "drill  ", styles.dim),
            Segment(plan.name, styles.strong),
            Segment(words, styles.text),
        ]
        return boxed([centred(line, width - 4, styles) for line in lines], width, height, styles, (title, []))
