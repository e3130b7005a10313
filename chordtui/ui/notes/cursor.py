"""Where the player is among a song's notes, and how a note's verdict looks."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style

from chordtui.evaluation.note_verdicts import NoteGrade
from chordtui.practice.events import Phase, SongView
from chordtui.practice.modes import Mode
from chordtui.practice.plans import SongPlan
from chordtui.theory.songs.timeline import Bar
from chordtui.ui.lines import Line
from chordtui.ui.state import State
from chordtui.ui.theme import Styles

# Each has a sign of its own, so that none depends on colour.
NOTE_SIGNS = {
    NoteGrade.RIGHT: "✓",
    NoteGrade.WRONG: "✗",
    NoteGrade.MISSED: "○",
    NoteGrade.EARLY: "«",
    NoteGrade.LATE: "»",
    NoteGrade.UNJUDGED: "?",
}
_LAST_MOMENT = 1e-3


class Cursor(NamedTuple):
    """The index of a bar, and the beats into it."""

    bar: int
    beat: float


def cursor_in(plan: SongPlan, state: State) -> Cursor:
    """Find the playhead: on the note that is waited for, or else as far as the beat or the record has come."""
    view = state.song_view
    timeline = plan.timeline
    if view.awaited:
        bar, index = view.awaited[0]
        if bar < len(timeline.bars) and index < len(timeline.bars[bar].notes):
            return Cursor(bar, timeline.bars[bar].notes[index].start)
    if state.player and plan.mode is Mode.RECORD and (plan.plays_freely or view.phase is Phase.PLAYING):
        here = timeline.bars[timeline.bar_at(state.player.position)]
        share = (state.player.position - here.seconds[0]) / (here.seconds[1] - here.seconds[0])
        return Cursor(here.index, min(1 - _LAST_MOMENT, max(0, share)) * here.beats)
    cell = timeline.cells[min(view.cell, len(timeline.cells) - 1)]
    if view.beat is None:
        return Cursor(cell.bar, cell.start - timeline.bars[cell.bar].start)
    beat = state.position.beat
    is_on_it = view.phase is Phase.PLAYING and beat is not None and beat.number - 1 == view.beat
    return Cursor(cell.bar, view.beat + (state.position.into_beat if is_on_it else 0))


def bars_from(plan: SongPlan, first: int) -> Iterator[Bar]:
    """Yield the bars that are played from one on. Inside a loop they never end."""
    bars = plan.timeline.bars
    looped = plan.bars if plan.loop and first in plan.bars else range(0)
    yield from (bars[index] for index in range(first, looped.stop or len(bars)))
    while looped:
        yield from (bars[index] for index in looped)


def note_style(grade: NoteGrade, styles: Styles) -> Style:
    """Choose the style of a note that has a verdict."""
    if grade is NoteGrade.UNJUDGED:
        return styles.dim
    if grade is NoteGrade.RIGHT:
        return styles.good
    return styles.warn if grade.passes else styles.bad


def legend(view: SongView, styles: Styles) -> Line:
    """Explain those signs of a verdict that have come up, but for the tick."""
    given = {verdict.grade for verdict in view.note_marks.values()} - {NoteGrade.RIGHT}
    line: Line = []
    for grade in (grade for grade in NOTE_SIGNS if grade in given):
        line += [Segment(NOTE_SIGNS[grade], note_style(grade, styles)), Segment(f" {grade}  ", styles.dim)]
    return line
