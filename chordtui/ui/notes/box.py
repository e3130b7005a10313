"""The box around a song's notes, with the words on its edges."""

from rich.segment import Segment

from chordtui.practice.plans import SongPlan
from chordtui.ui.lines import Line, boxed, shortened, width_of
from chordtui.ui.notes.cursor import legend
from chordtui.ui.practice.panels.marks import tally
from chordtui.ui.practice.panels.plan_words import plan_words
from chordtui.ui.state import State
from chordtui.ui.theme import Styles

_GUESSED = "≈ rhythm guessed"
# Columns of an edge that its corners and the gaps around its words take.
_EDGES = 9
_LEAST_FOR_TITLE = 14


def _top(plan: SongPlan, state: State, width: int) -> tuple[Line, Line]:
    styles = state.styles
    bar = plan.timeline.bars[min(state.song_view.bar, len(plan.timeline.bars) - 1)]
    guessed = [Segment(_GUESSED, styles.warn)] if bar.rhythm_is_guessed else []
    room = width - _EDGES - width_of(guessed)
    words = (f" · {bar.section}" if bar.section else "") + plan_words(plan, state.instrument)
    words = shortened(words, room - min(_LEAST_FOR_TITLE, len(plan.song.title)))
    title = Segment(shortened(plan.song.title, room - len(words)), styles.strong)
    return [title, Segment(words, styles.text)], guessed


def loop_prompt(plan: SongPlan, styles: Styles) -> Line:
    """Say how to end a loop whose start has been marked."""
    return [Segment(f"the loop begins here: go to its last {plan.unit}, and press L", styles.warn)]


def _bottom(plan: SongPlan, state: State, width: int) -> tuple[Line, Line]:
    styles = state.styles
    view = state.song_view
    if plan.transport.mark:
        return loop_prompt(plan, styles), []
    place = f"{plan.unit} {view.bar + 1} of {len(plan.timeline.bars)}"
    left = [Segment(f"{place}, round {view.round + 1}" if view.round else place, styles.dim)]
    right = legend(view, styles) + tally(view, styles)
    return left, right if width_of(left + right) <= width - _EDGES else tally(view, styles)


def notes_box(lines: list[Line], plan: SongPlan, state: State, width: int, height: int) -> list[Line]:
    """Box some lines under the song's name and any mark of a guessed rhythm, and over the place and the score."""
    return boxed(lines, width, height, state.styles, _top(plan, state, width), _bottom(plan, state, width))
