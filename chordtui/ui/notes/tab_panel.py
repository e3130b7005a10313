"""The song as tab. The staves stand still while the playhead crosses them, and move up a staff at a time."""

from bisect import bisect_right
from collections.abc import Hashable
from functools import lru_cache

from rich.segment import Segment

from chordtui.theory.songs.timeline import Timeline
from chordtui.ui.lines import Line
from chordtui.ui.notes.box import notes_box
from chordtui.ui.notes.cursor import Cursor, cursor_in
from chordtui.ui.notes.staff_picture import playhead_on, staff_picture
from chordtui.ui.notes.staves import NAMES_WIDTH, PlacedStaff, staves_of
from chordtui.ui.song.view import PlayerPanel
from chordtui.ui.widgets.pointing import PointedPanel

# The box's wall and its padding.
_MARGIN = 2
# With room for so many staves, the one that has just been played stays in view.
_ENOUGH_TO_LOOK_BACK = 3
# With less, it stays for so many beats, as verdicts trail the playing.
_LINGERING = 1.0


@lru_cache(maxsize=1)
def _all_staves(timeline: Timeline, width: int) -> list[PlacedStaff]:
    return staves_of(timeline, range(len(timeline.bars)), width)


def _index_of(staves: list[PlacedStaff], cursor: Cursor) -> int:
    return max(0, bisect_right(staves, cursor, key=lambda staff: Cursor(staff.bars[0].bar.index, staff.beats[0])) - 1)


class TabPanel(PlayerPanel, PointedPanel):
    """The panel with as many staves of tab as fit, from the one that is being played."""

    # The staves that were last drawn, each with its first row, and the pictures of those without the playhead.
    _shown: tuple[tuple[int, PlacedStaff], ...] = ()
    _pictures: tuple[Hashable, dict[PlacedStaff, list[Line]]] = (None, {})

    @property
    def _staves(self) -> list[PlacedStaff]:
        return _all_staves(self.player.plan.timeline, self._area.width - 2 * _MARGIN)

    def time_at(self, x: int, y: int) -> float:
        above = [staff for row, staff in self._shown if row < y] or [staff for _, staff in self._shown[:1]]
        return above[-1].time_at(x - _MARGIN - NAMES_WIDTH) if above else 0.0

    def _verdicts(self) -> Hashable:
        view = self.progress
        return self.player.plan, view.marks, view.note_marks, view.awaited, view.cell, view.phase, view.judged

    def showing(self) -> Hashable:
        if not self.display or not self._area.width or not self.player.plan.timeline.bars:
            return None
        cursor = cursor_in(self.player.plan, self.state)
        staff = self._staves[_index_of(self._staves, cursor)]
        return self._verdicts(), self.progress.round, staff, playhead_on(staff, cursor)

    def _order(self, cursor: Cursor, count: int) -> list[PlacedStaff]:
        """A loop that fits stands still. After the last staff of a longer one comes its first."""
        plan = self.player.plan
        staves = self._staves
        here = _index_of(staves, cursor)
        is_new = cursor.bar == staves[here].bars[0].bar.index and cursor.beat < staves[here].beats[0] + _LINGERING
        is_lingering = (
            count > 1 and is_new and self.player.playing and plan.mode.has_beat and bool(self.progress.judged)
        )
        top = here - 1 if count >= _ENOUGH_TO_LOOK_BACK or is_lingering else here
        if plan.loop and cursor.bar in plan.bars:
            first = _index_of(staves, Cursor(plan.bars.start, 0))
            looped = staves[first : _index_of(staves, Cursor(plan.bars[-1], float("inf"))) + 1]
            if len(looped) > count:
                return [looped[(max(top, first) - first + step) % len(looped)] for step in range(count)]
            top = first
        top = max(0, min(top, len(staves) - count))
        return staves[top : top + count]

    def _picture(self, staff: PlacedStaff, cursor: Cursor) -> list[Line]:
        plan = self.player.plan
        styles = self.state.styles
        if (playhead := playhead_on(staff, cursor)) is not None:
            return staff_picture(plan, staff, self.progress, playhead, styles)
        if self._pictures[0] != (self._verdicts(), styles):
            self._pictures = ((self._verdicts(), styles), {})
        if staff not in self._pictures[1]:
            self._pictures[1][staff] = staff_picture(plan, staff, self.progress, None, styles)
        return self._pictures[1][staff]

    def _heading(self, staff: PlacedStaff) -> Line:
        first = staff.bars[0].bar
        opens = first.index == self.player.plan.timeline.occurrences[first.cells[0].occurrence].bars.start
        return [Segment(first.section, self.state.styles.strong)] if opens and not staff.beats[0] else []

    def draw(self, width: int, height: int) -> list[Line]:
        plan = self.player.plan
        if not self.display or not self._area.width or not plan.timeline.bars:
            return []
        cursor = cursor_in(plan, self.state)
        tallest = max(staff.rows_with(len(plan.neck.strings)) for staff in self._staves)
        # The last staff can do without the rows under its strings.
        staves = self._order(cursor, max(1, (height - 3 - len(plan.neck.strings)) // tallest + 1))
        # Spare rows go between the staves, where they hold the names of the sections.
        has_headings = len(staves) * (tallest + 1) <= height - 2
        lines: list[Line] = []
        shown = []
        for staff in staves:
            shown.append((len(lines), staff))
            lines += [self._heading(staff)] if has_headings else []
            lines += self._picture(staff, cursor)
        self._shown = tuple(shown)
        return notes_box(lines, plan, self.state, width, height)
