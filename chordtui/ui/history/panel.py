"""The panel that shows a chart, reading downwards, and lets the mouse select in it."""

import math
from bisect import bisect_right
from collections.abc import Hashable

from rich.segment import Segment

from chordtui.theory.time.spans import Stretch
from chordtui.ui.history.rows import HistoryRow, Layout
from chordtui.ui.history.selection import Selection
from chordtui.ui.lines import Line, boxed
from chordtui.ui.state import State
from chordtui.ui.widgets.pointing import PointedPanel

# Rows of the panel from which there is room for numerals and gaps.
_ROOMY = 12
_WALL = 2
_MOST_DRAWN_ROWS = 300
_REDRAWS_A_SECOND = 5
# The tempo that is shown is that of so many steps, where none are selected.
_STEPS_FOR_TEMPO = 8


class ChordHistory(PointedPanel):
    """The chords that were played. It follows the newest, until it is scrolled or something is selected."""

    def __init__(self, state: State, selection: Selection, title: str = "history", empty: str = "play a chord") -> None:
        super().__init__(state)
        self.selection = selection
        self.title = title
        self.empty = empty
        self._layout_used: Layout | None = None
        self._rows: list[HistoryRow] = []
        # The start of the top row, or None while the newest row is at the bottom.
        self._top_time: float | None = None
        self._row_on_line: list[HistoryRow] = []
        self._drawn_rows: dict[Hashable, list[Line]] = {}

    @property
    def _height(self) -> int:
        return max(1, self._area.height - 2)

    def _lay_out(self) -> Layout:
        """Bring the rows up to date. Those whose steps have not changed are kept."""
        chart = self.selection.chart
        state = self.state
        width = max(1, self._area.width - 2 * _WALL)
        layout = Layout(chart, width, self._area.height >= _ROOMY, state.settings.transpose, state.styles)
        rows = self._rows if layout == self._layout_used else []
        while rows and not self._still_holds(rows[-1]):
            rows.pop()
        del rows[-1:]  # it may have room for a new bar
        while row := layout.row_after(rows[-1] if rows else None):
            rows.append(row)
        self._rows = rows
        self._layout_used = layout
        return layout

    def _still_holds(self, row: HistoryRow) -> bool:
        """A chart that changes makes all its steps anew from some point on."""
        chart = self.selection.chart
        last = row.steps[-1]
        return (
            row.indexes.stop <= len(chart.steps) and chart.steps[row.indexes[-1]] is last and last.end <= chart.settled
        )

    def _lines_of(self, row: HistoryRow, layout: Layout) -> list[Line]:
        """Most rows stay as they are from frame to frame, and numerals are slow to work out."""
        selected = self.selection.steps
        looks = (row, layout, selected, layout.chart.key_at(math.inf))
        if looks not in self._drawn_rows:
            if len(self._drawn_rows) > _MOST_DRAWN_ROWS:
                self._drawn_rows.clear()
            self._drawn_rows[looks] = layout.lines(row, selected)
        return self._drawn_rows[looks]

    def _top_for(self, bottom: int, layout: Layout) -> int:
        """The first row that is shown where another is the last."""
        room = self._height
        for index in range(bottom, -1, -1):
            room -= len(self._lines_of(self._rows[index], layout))
            if room < 0:
                return min(bottom, index + 1)
        return 0

    def _row_at(self, time: float) -> int:
        return max(0, bisect_right(self._rows, time, key=lambda row: row.steps[0].start) - 1)

    def _top(self, layout: Layout) -> int:
        if self._top_time is None:
            return self._top_for(len(self._rows) - 1, layout)
        return self._row_at(self._top_time)

    def _scroll_to_row(self, top: int, layout: Layout) -> None:
        newest = self._top_for(len(self._rows) - 1, layout)
        is_held = self._rows and (top < newest or self.selection)
        self._top_time = self._rows[max(0, min(top, newest))].steps[0].middle if is_held else None

    def scroll_rows(self, rows: int) -> None:
        """Scroll by so many rows towards the newer chords, or with a negative number the older."""
        layout = self._lay_out()
        self._scroll_to_row(self._top(layout) + rows, layout)

    def show_newest(self) -> None:
        """Follow the newest chord again."""
        self._top_time = None

    def show_selection(self) -> None:
        """Scroll as little as will show the selection, or else the end of it that was last moved."""
        layout = self._lay_out()
        if not self.selection:
            return
        steps = self.selection.chart.steps
        first, last = (self._row_at(steps[self.selection.steps[at]].middle) for at in (0, -1))
        least = self._top_for(last, layout)
        top = self._top(layout)
        top = max(least, min(top, first)) if self.selection.is_at_end else min(first, max(top, least))
        self._scroll_to_row(top, layout)

    def select_stretch(self, stretch: Stretch) -> None:
        """Select the steps of some seconds, and show them."""
        if steps := self.selection.chart.within(stretch):
            self.selection.select(steps[0], steps[-1])
            self.show_selection()

    # The mouse

    def time_at(self, x: int, y: int) -> float:
        if not self._row_on_line:
            return 0.0
        # A drag past the top or the bottom goes on into the rows beyond.
        line = min(len(self._row_on_line) - 1, max(0, y - 1))
        beyond = max(-1, min(1, y - 1 - line))
        index = self._row_at(self._row_on_line[line].steps[0].middle) + beyond
        row = self._rows[min(len(self._rows) - 1, max(0, index))]
        return row.steps[min(len(row.steps), max(1, bisect_right(row.edges, x - _WALL))) - 1].middle

    def clicked(self, time: float) -> None:
        self.dragged(time, time, is_done=True)

    def double_clicked(self) -> None:
        if self.selection:
            self.selection.select_at(self.selection.steps[0])

    def dragged(self, start: float, end: float, *, is_done: bool) -> None:
        chart = self.selection.chart
        self.selection.select(chart.index_at(start), chart.index_at(end), is_at_end=end > start)
        self.show_selection()

    def wheeled(self, steps: int) -> None:
        self.scroll_rows(steps)

    # Drawing

    def showing(self) -> Hashable:
        chart = self.selection.chart
        if not chart.steps:
            return self.empty
        end = chart.steps[-1].end
        # Of the newest chord, only a list shows the length.
        length = int(end * _REDRAWS_A_SECOND) if self._rows and self._rows[-1].is_listed else 0
        latest = len(chart.steps), length, chart.key_at(end), chart.melody_at(end)
        return latest, chart.revision, self.selection.steps, self._top_time, self.title

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        chart = self.selection.chart
        layout = self._lay_out()
        selected = self.selection.steps
        lines: list[Line] = []
        self._row_on_line = []
        below = self._top(layout)
        while below < len(self._rows) and len(lines) < self._height:
            drawn = self._lines_of(self._rows[below], layout)
            lines += drawn
            self._row_on_line += [self._rows[below]] * len(drawn)
            below += 1

        stop = self._row_on_line[-1].indexes.stop if lines else 0
        tempo = chart.tempo_of(selected or range(max(0, stop - _STEPS_FOR_TEMPO), stop))
        top = [Segment(self.title, styles.dim)], [Segment(tempo, styles.text)] if tempo else []
        newer = [Segment(f"↓ {len(self._rows) - below} newer", styles.warn)] if below < len(self._rows) else []
        hint = [Segment("enter", styles.accent), Segment(" selects", styles.dim)] if lines else []
        caption = [Segment(self.selection.words, styles.accent)] if selected else hint
        return boxed(lines or [[Segment(self.empty, styles.dim)]], width, height, styles, top, (caption, newer))
