"""A drill's count and clock, and at its end the result."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.practice.drill_plans import DrillPlan
from chordtui.practice.events import DrillView, Finished
from chordtui.practice.history.progress import is_new_best, next_target
from chordtui.practice.history.records import KINDS, Take
from chordtui.theory.chords.symbols import symbol
from chordtui.ui.letters import large_figures
from chordtui.ui.lines import Line, centred_box, gauge, width_of
from chordtui.ui.practice.panels.plan_words import pitch_words
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel

_GAUGE_CELLS = 30
# The caption, the changes' times and the clock, inside the box's two edges.
_ROWS_BESIDE_FIGURE = 5
_LARGEST_SCALE = 4


class Tally(Panel):
    """The panel with a drill's count in large figures, its clock and its result."""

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
        view = self._view
        return (
            view.count,
            view.misses,
            view.seconds_left,
            view.answers,
            view.place,
            view.directions,
            self.plan,
            id(self.finished),
            id(self.best),
        )

    def _caption(self) -> Line:
        styles = self.state.styles
        view = self._view
        if self.plan.kind not in ("calls", "keys"):
            attempt = "clean chord" if self.state.instrument.is_keyboard else "clean strum"
            what = attempt if self.plan.kind == "clean" else "clean change"
            misses = [Segment(f"  ✗ {view.misses} missed", styles.bad)] if view.misses else []
            return [Segment(what if view.count == 1 else f"{what}s", styles.dim), *misses]
        if self.finished and self.finished.take.score is not None:
            return [Segment(f"answers, typically in {self.finished.take.score_text}", styles.text)]
        if view.place:
            return [Segment(view.place, styles.strong)]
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

    def _directions(self, width: int) -> Line:
        """The slowest first."""
        styles = self.state.styles
        line: Line = []
        for direction in self._view.directions:
            part = Segment(f"  {direction.words}  ", styles.text if line else styles.strong)
            if width_of([*line, part]) <= width:
                line.append(part)
        return line

    def _goals(self) -> Line:
        """The best before this drill, and what to aim for."""
        take = self.finished.take if self.finished and self.finished.take.score is not None else self.best
        if take is None:
            return []
        best = "" if self.finished else f"best {take.score_text} · "
        return [Segment(f"{best}next target {next_target(take, self.best).score_text}", self.state.styles.dim)]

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
        lines = [*figure, self._caption(), self._directions(width - 4), self._clock()]
        pitch = pitch_words(plan.capo, plan.tuning, self.state.instrument)
        words = "".join(f" · {word}" for word in (*pitch, str(plan.rule)) if word)
        title = [
            Segment(f"{KINDS[plan.kind].title}  ", styles.dim),
            Segment(plan.name, styles.strong),
            Segment(words, styles.text),
        ]
        return centred_box(lines, width, height, styles, (title, []), ([], self._goals()))
