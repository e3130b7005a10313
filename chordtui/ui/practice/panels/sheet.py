"""The song being played, with its words, a cursor and each chord's verdict. It scrolls by itself."""

from collections.abc import Hashable

from rich.cells import cell_len
from rich.segment import Segment
from textual.events import MouseScrollDown, MouseScrollUp

from chordtui.practice.events import Phase
from chordtui.practice.plans import SongPlan
from chordtui.theory.songs.timeline import Timeline
from chordtui.ui.lines import Line, boxed, shortened
from chordtui.ui.notes.box import loop_prompt, notes_box
from chordtui.ui.notes.cursor import cursor_in
from chordtui.ui.notes.staff_picture import playhead_on, staff_picture
from chordtui.ui.notes.staves import NAMES_WIDTH, PlacedStaff
from chordtui.ui.practice.panels.marks import SIGNS, grade_style, tally
from chordtui.ui.practice.panels.plan_words import plan_words
from chordtui.ui.practice.panels.sheet_layout import MARK_ROOM, Piece, Role, SheetLayout, lay_out_sheet
from chordtui.ui.state import State
from chordtui.ui.widgets.pointing import PointedPanel

# The box's wall and its padding.
_MARGIN = 2
# The cursor stays this far down the page: there is more to read ahead than behind.
_SHARE_BEHIND = 0.3
_LEAST_ROWS_BEHIND = 2
_WHEEL_ROWS = 2


class Sheet(PointedPanel):
    """A song's words under its chords, or without words a grid of its bars. If it `has_staves`, riffs are live tab."""

    EVERY_FRAME = True

    def __init__(self, state: State, plan: SongPlan, *, has_staves: bool = False) -> None:
        super().__init__(state)
        self._has_staves = has_staves
        self.plan = plan
        # By cell, the beats that a chord is being given, which are shown in place of a mark.
        self.lengths: dict[int, float] = {}
        self._layout = SheetLayout()
        self._laid_out: tuple[Timeline, int] | None = None
        self._top = 0
        # Rows that the wheel has turned since the cursor last moved.
        self._turned = 0
        self._turned_at = 0

    def showing(self) -> Hashable:
        view = self.state.song_view
        marks = tuple(verdict.grade for verdict in view.marks.values())
        progress = (view.phase, view.cell, view.beat, view.round, view.judged, marks)
        notes = (view.note_marks, view.awaited, self._playhead())
        return (self.plan, self._turned, progress, notes, self.lengths) if self.display else None  # type: ignore[return-value]

    def _playhead(self) -> tuple[PlacedStaff, int | None] | None:
        if not self._layout.staves:
            return None
        cursor = cursor_in(self.plan, self.state)
        staff = next((staff for staff in self._layout.staves if staff.holds(*cursor)), None)
        return (staff, playhead_on(staff, cursor)) if staff else None

    def time_at(self, x: int, y: int) -> float:
        row = self._top + y - 1
        for staff, rows in self._layout.staves.items():
            if row in rows:
                return staff.time_at(x - _MARGIN - NAMES_WIDTH)
        # The words and the beats lie under their chords, and a heading over them.
        for pieces in [*self._layout.rows[max(0, row - 1) : row + 1][::-1], *self._layout.rows[max(0, row) :]]:
            if chords := [piece for piece in pieces if piece.cells]:
                before = [piece for piece in chords if piece.x <= x - _MARGIN] or chords[:1]
                return max(0.0, self.plan.original.cell_starts[before[-1].cells[0]])
        return max(0.0, self.plan.original.cell_starts[self.state.song_view.cell])

    def on_mouse_scroll_down(self, event: MouseScrollDown) -> None:
        event.prevent_default()
        self._turned += _WHEEL_ROWS

    def on_mouse_scroll_up(self, event: MouseScrollUp) -> None:
        event.prevent_default()
        self._turned -= _WHEEL_ROWS

    def _chord(self, piece: Piece) -> Line:
        styles = self.state.styles
        view = self.state.song_view
        if view.cell in piece.cells and view.phase is not Phase.FINISHED:
            return [Segment(piece.text, styles.marked), Segment(" " * MARK_ROOM, styles.text)]
        for cell in piece.cells[:1]:
            if cell in self.lengths:
                return [
                    Segment(piece.text, styles.accent),
                    Segment(f"{self.lengths[cell]:2g}"[:MARK_ROOM], styles.good),
                ]
        verdicts = [view.marks[cell] for cell in piece.cells if cell in view.marks]
        if verdicts:
            grade = verdicts[-1].grade
            return [Segment(f"{piece.text} {SIGNS[grade]}", grade_style(grade, styles))]
        bars = self.plan.bars
        is_asked = any(self.plan.original.cells[cell].bar in bars for cell in piece.cells)
        return [Segment(piece.text, styles.accent if is_asked else styles.dim)]

    def _piece(self, piece: Piece) -> Line:
        styles = self.state.styles
        view = self.state.song_view
        if piece.role is Role.CHORD:
            return self._chord(piece)
        if piece.role is Role.BEAT and piece.beat == (view.bar, view.beat):
            return [Segment("▲", styles.accent)]
        plain = {Role.HEADING: styles.strong, Role.WORDS: styles.text, Role.ASIDE: styles.dim}
        return [Segment(piece.text, plain.get(piece.role, styles.border))]

    def _row(self, pieces: list[Piece]) -> Line:
        line: Line = []
        x = 0
        for piece in pieces:
            parts = [Segment(" " * (piece.x - x), self.state.styles.text), *self._piece(piece)]
            line += parts
            x += sum(cell_len(part.text) for part in parts)
        return line

    def _scroll_to_cursor(self, height: int) -> None:
        cell = self.state.song_view.cell
        if cell != self._turned_at:
            self._turned = 0
            self._turned_at = cell
        rows = self._layout.rows
        top = self._layout.row_of.get(cell, 0) - max(_LEAST_ROWS_BEHIND, int(_SHARE_BEHIND * height))
        if playhead := self._playhead():  # the next staff must be in view too
            own = self._layout.staves[playhead[0]]
            top = own.start - max(0, min(int(_SHARE_BEHIND * height), height - 2 * len(own)))
            staves = self._layout.staves.items()
            looped = [rows for staff, rows in staves if self.plan.loop and staff.bars[0].bar.index in self.plan.bars]
            if own in looped and looped[-1].stop - looped[0].start <= height:  # so a loop that fits stands still
                top = looped[0].start
        last_top = max(0, len(rows) - height)
        top = max(0, min(top, last_top))
        self._top = max(0, min(top + self._turned, last_top))
        self._turned = self._top - top
        # Words or beats without the chords above them would only puzzle.
        is_lower_half = self._top > 0 and any(piece.cells for piece in rows[self._top - 1])
        if is_lower_half and not any(piece.cells for piece in rows[self._top]):
            self._top += 1

    def _add_staves(self, lines: list[Line]) -> None:
        playhead = self._playhead()
        for staff, rows in self._layout.staves.items():
            if rows.stop > self._top and rows.start < self._top + len(lines):
                column = playhead[1] if playhead and playhead[0] is staff else None
                picture = staff_picture(self.plan, staff, self.state.song_view, column, self.state.styles)
                for row, line in enumerate(picture, rows.start - self._top):
                    if 0 <= row < len(lines):
                        lines[row] = line

    def _captions(self) -> tuple[Line, Line]:
        styles = self.state.styles
        view = self.state.song_view
        place = f"bar {view.bar + 1} of {len(self.plan.timeline.bars)}" if self.plan.song.measured else ""
        if view.round:
            place = f"{place}, round {view.round + 1}".removeprefix(", ")
        if self.plan.transport.mark:
            return loop_prompt(self.plan, styles), []
        return [Segment(place, styles.dim)] if place else [], tally(view, styles)

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        inner = max(1, width - 2 * _MARGIN)
        timeline = self.plan.timeline
        if not self._laid_out or self._laid_out[1] != inner or self._laid_out[0] is not timeline:
            has_staves = self._has_staves and not self.state.instrument.is_keyboard
            self._layout = lay_out_sheet(timeline, inner, len(self.plan.neck.strings) if has_staves else 0)
            self._laid_out = (timeline, inner)
        self._scroll_to_cursor(max(1, height - 2))
        lines = [self._row(pieces) for pieces in self._layout.rows[self._top : self._top + height - 2]]
        self._add_staves(lines)
        if self._playhead():
            return notes_box(lines, self.plan, self.state, width, height)
        words = plan_words(self.plan, self.state.instrument)
        title = [
            Segment(shortened(self.plan.song.title, inner - len(words) - 2), styles.strong),
            Segment(words, styles.text),
        ]
        return boxed(lines, width, height, styles, (title, []), self._captions())
