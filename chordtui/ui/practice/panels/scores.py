"""The scores of a finished take, in large figures."""

from collections.abc import Hashable

from rich.segment import Segment
from rich.style import Style

from chordtui.evaluation.note_verdicts import note_score
from chordtui.evaluation.verdicts import chord_score
from chordtui.practice.history.progress import is_new_best
from chordtui.practice.history.records import Take
from chordtui.practice.review import Review
from chordtui.ui.letters import large_figures
from chordtui.ui.lines import Line, boxed, centred, middle, shortened
from chordtui.ui.practice.panels.plan_words import plan_words
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel

# Scores from the first are shown as good, and under the second as poor.
_GOOD = 0.85
_FAIR = 0.6
_ROWS_FOR_DOUBLE = 9
_COLUMNS_FOR_DOUBLE = 130


class Scores(Panel):
    """The panel with a take's scores beside the best so far."""

    def __init__(self, state: State, review: Review) -> None:
        super().__init__(state)
        self._review = review
        # The best before this take, once the logs have been read.
        self._best: Take | None = None

    def show_best(self, best: Take | None) -> None:
        """Add the best take before this one, once the logs have been read."""
        self._best = best

    def showing(self) -> Hashable:
        return id(self._best)

    def _style(self, score: float) -> Style:
        styles = self.state.styles
        if score >= _GOOD:
            return styles.good
        return styles.warn if score >= _FAIR else styles.bad

    def _chords(self) -> tuple[float, str]:
        take = self._review.take
        if take.complete:
            return take.score or 0.0, f"{'chords' if take.notes is None else 'in all'} {take.score_text}"
        played = [verdict for verdict in take.verdicts if verdict.was_tried]
        right = len([verdict for verdict in played if verdict.grade.passes])
        return chord_score(played), f"{right} of {len(played)} {'played' if take.notes is None else 'chords'}"

    def _scores(self) -> list[tuple[float, str]]:
        """Each with its caption."""
        take = self._review.take
        scores = [self._chords()] if take.verdicts or take.notes is None else []
        if take.notes is not None and take.complete:
            scores.append((take.notes, f"notes {take.notes:.0%}"))
        elif take.notes is not None:
            scores.append((note_score(take.note_verdicts) or 0.0, "notes played"))
        if self._review.plan.drills_strum and not self._review.plan.picking:
            scores = []
        for name, score in (("rhythm", take.rhythm), ("timing", take.timing)):
            if score is not None:
                scores.append((score, f"{name} {score:.0%}"))
        return scores or [(0.0, "no strum to score")]

    def _figures(self) -> list[tuple[float, Style, str]]:
        take = self._review.take
        best = self._best
        figures = [(score, self._style(score), caption) for score, caption in self._scores()]
        if best and best.score is not None and take.complete:
            caption = "best before" if is_new_best(take, best) else "best"
            figures.append((best.score, self.state.styles.border, f"{caption} {best.score_text}"))
        return figures

    def _news(self) -> tuple[Line, Line]:
        styles = self.state.styles
        review = self._review
        left: Line = []
        if review.take.complete and is_new_best(review.take, self._best):
            left = [Segment(" a new best ", styles.marked)]
        elif not review.take.complete:
            sections = ", ".join(f"{name} {score:.0%}" for name, score in review.take.sections.items())
            left = [Segment(sections or "a part of the song", styles.dim)]
        if faster := review.faster():
            return left, [Segment(f"a clean run: f tries {faster.tempo_text}", styles.good)]
        if review.take.timing is not None:
            return left, [Segment(review.take.timing_habit, styles.text)]
        return left, []

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        figures = self._figures()
        scale = 2 if height >= _ROWS_FOR_DOUBLE and width >= _COLUMNS_FOR_DOUBLE else 1
        room = (width - 4) // len(figures)
        lines: list[Line] = [[] for _ in range(3 * scale + 1)]
        for score, style, caption in figures:
            rows = [Segment(row, style) for row in large_figures(f"{score:.0%}", scale)]
            rows.append(Segment(caption, styles.text))
            for line, row in zip(lines, rows, strict=True):
                line += centred([row], room, styles)
        plan = self._review.plan
        # If the tempo was changed on the way, the score is kept under the slowest.
        words = plan_words(plan.at_tempo(self._review.take.bpm or plan.bpm), self.state.instrument)
        name = shortened(self._review.take.conditions.name, width - len(words) - 6)
        title = [Segment(name, styles.strong), Segment(words, styles.text)]
        return boxed(middle(lines, max(0, height - 2)), width, height, styles, (title, []), self._news())
