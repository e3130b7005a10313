"""How a verdict looks. Each has a sign of its own, so that none depends on colour."""

from rich.segment import Segment
from rich.style import Style

from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import OFF_TIME, ON_TIME, Verdict
from chordtui.practice.events import SongView
from chordtui.ui.lines import Line
from chordtui.ui.theme import Styles

SIGNS = {Grade.RIGHT: "✓", Grade.REMARK: "~", Grade.WRONG: "✗", Grade.NOT_HEARD: "?"}


def grade_style(grade: Grade, styles: Styles) -> Style:
    """Choose the style of a chord's grade."""
    if grade.passes:
        return styles.good
    return styles.bad if grade is Grade.WRONG else styles.warn


def timing_style(timing: float, styles: Styles) -> Style:
    """Choose the style of a change that came so many seconds late, or if negative early."""
    if abs(timing) <= ON_TIME:
        return styles.good
    return styles.warn if abs(timing) < OFF_TIME else styles.bad


def time_style(verdict: Verdict, styles: Styles) -> Style:
    """Choose the style of a verdict's words on time, which may tell of a slip or a hesitation."""
    if verdict.slip or verdict.is_hesitant:
        return styles.warn
    return styles.dim if verdict.timing is None else timing_style(verdict.timing, styles)


def tally(view: SongView, styles: Styles) -> Line:
    """Word the score so far, once anything has been judged."""
    return [Segment(f"{view.right} of {view.judged} right", styles.dim)] if view.judged else []
