"""The song as a chart that stands still: each section once, four bars to a line, and their order beneath."""

import math
from collections.abc import Hashable, Set

from rich.segment import Segment

from chordtui.player.chart_rows import ChartRow, chart_rows
from chordtui.theory.pitch import engrave
from chordtui.theory.songs.bars import BARS_TO_A_LINE
from chordtui.theory.songs.timeline import Bar, Cell, Timeline
from chordtui.theory.time.spans import clock
from chordtui.ui.lines import Line, boxed, fitted, shortened, width_of
from chordtui.ui.practice.panels.marks import SIGNS, grade_style, tally
from chordtui.ui.song.view import PlayerPanel
from chordtui.ui.widgets.pointing import PointedPanel

# Columns: the wall, a section's name in a wide panel and in a narrow one, a bar's number or time, and a line's count.
_WALL = 2
_WIDE_MARGIN = 17
_NARROW_MARGIN = 10
_NUMBER_MARGIN = 8
_COUNT = 4
_NARROWEST_COLUMN = 68
_WIDEST_BAR = 20
_LINES_BEHIND = 2
# Columns of the top edge that its corners and the gaps around its words take.
_EDGES = 14
_SPACE = ChartRow()


class ChartPanel(PlayerPanel, PointedPanel):
    """The song's chart, with the bar that is playing and any verdicts."""

    @property
    def _timeline(self) -> Timeline:
        return self.player.plan.timeline

    @property
    def _rows(self) -> list[ChartRow]:
        """With an empty one between sections, if the whole song still fits."""
        rows = chart_rows(self._timeline)
        spaced = [each for row in rows for each in ((_SPACE, row) if row.opens_section else (row,))]
        spaced = spaced[1:] if spaced[0] is _SPACE else spaced
        return spaced if len(spaced) <= self._height * self._most_columns else rows

    @property
    def _most_columns(self) -> int:
        return max(1, self._area.width // _NARROWEST_COLUMN)

    @property
    def _height(self) -> int:
        return max(1, self._area.height - 2)

    @property
    def _columns(self) -> int:
        """As many as the song needs and the window holds."""
        return min(math.ceil(len(self._rows) / self._height), self._most_columns)

    @property
    def _column_width(self) -> int:
        return max(1, (self._area.width - 2 * _WALL) // self._columns)

    @property
    def _margin(self) -> int:
        """A bar's number or time needs less room than a section's name."""
        if not self._timeline.has_form:
            return _NUMBER_MARGIN
        return _WIDE_MARGIN if self._column_width >= _NARROWEST_COLUMN - 2 * _WALL else _NARROW_MARGIN

    @property
    def _bar_width(self) -> int:
        return min(_WIDEST_BAR, max(2, (self._column_width - self._margin - _COUNT - 1) // BARS_TO_A_LINE))

    def _shown(self) -> list[list[ChartRow]]:
        """By column. It scrolls only if it must."""
        rows = self._rows
        height = self._height
        here = min((row.distance(self.progress.bar), index) for index, row in enumerate(rows) if row.plays)[1]
        first = max(0, min(here - min(_LINES_BEHIND, height // 3), len(rows) - height * self._columns))
        return [rows[first + column * height :][:height] for column in range(self._columns)]

    def time_at(self, x: int, y: int) -> float:
        if not self._timeline.bars:
            return 0.0
        column, within = divmod(min(max(0, x - _WALL), self._columns * self._column_width - 1), self._column_width)
        above = [row for row in self._shown()[column][: max(1, y)] if row.plays] or self._rows[-1:]
        bars = above[-1].play_near(self.progress.bar)
        across = min(max(0, (within - self._margin - 1) / self._bar_width), len(bars) - 0.01)
        start, end = self._timeline.bars[bars[int(across)]].seconds
        return max(0.0, start + (end - start) * (across % 1))

    def showing(self) -> Hashable:
        view = self.progress
        return (view.bar, view.marks, self._timeline, self.player.plan.loop) if self.display else None  # type: ignore[return-value]

    def _cell_name(self, cell: Cell) -> str:
        name = engrave(cell.name) if cell.chord else "–"
        recording = self.player.recording
        if recording and recording.disputes:
            bar = self._timeline.bars[cell.bar]
            start = self._timeline.cell_starts[cell.place]
            end = bar.seconds[1] if cell is bar.cells[-1] else self._timeline.cell_starts[cell.place + 1]
            if heard := recording.dispute_at(start, end):
                name += f"({self.view.name(heard)})"
        verdict = self.progress.marks.get(cell.place)
        return name + SIGNS[verdict.grade] if verdict else name

    def _names(self, bar: Bar, room: int) -> str:
        names = list(map(self._cell_name, bar.cells))
        text = ""
        for index, cell in enumerate(bar.cells):
            latest = room - len(" ".join(names[index:]))
            text = text.ljust(min(round((cell.start - bar.start) / bar.beats * room), latest)) + names[index] + " "
        return text.rstrip()

    def _bar(self, bar: Bar, *, is_in_doubt: bool) -> Line:
        styles = self.state.styles
        is_now = bar.index == self.progress.bar
        is_looped = self.player.plan.loop is not None and bar.index in self.player.plan.bars
        room = max(1, self._bar_width - (3 if is_in_doubt else 2))
        grades = [self.progress.marks[cell.place].grade for cell in bar.cells if cell.place in self.progress.marks]
        style = grade_style(min(grades, key=lambda grade: grade.passes), styles) if grades else styles.strong
        style = styles.marked if is_now else style
        line = Segment("┃", styles.good) if is_looped else Segment("│", styles.border)
        names = shortened(self._names(bar, room), room)
        doubt = Segment("?" if is_in_doubt else "", styles.alert if is_now else styles.warn)
        padding = Segment(" " * (room - len(names)), style)
        return [line, Segment("▸" if is_now else " ", style), Segment(names, style), doubt, padding]

    def _label(self, row: ChartRow, bars: range, *, is_top: bool) -> Line:
        styles = self.state.styles
        timeline = self._timeline
        if not timeline.has_form:
            start = timeline.bars[bars.start].seconds[0]
            return [Segment(str(bars.start + 1) if timeline.ruler.beats else clock(start), styles.dim)]
        if not row.opens_section:
            return [Segment(shortened(row.name, self._margin - 1) if is_top else "", styles.dim)]
        times = f" ×{row.times}" if row.times > 1 else ""
        return [Segment(shortened(row.name, self._margin - 1 - len(times)), styles.accent), Segment(times, styles.dim)]

    def _line(self, row: ChartRow, doubts: Set[int], *, is_top: bool) -> Line:
        styles = self.state.styles
        if not row.plays:
            return fitted([], self._column_width, styles)
        bars = row.play_near(self.progress.bar)
        line = fitted(self._label(row, bars, is_top=is_top), self._margin, styles)
        for place, bar in enumerate(bars):
            line += self._bar(self._timeline.bars[bar], is_in_doubt=any(play[place] in doubts for play in row.plays))
        line += [Segment("│", styles.border), Segment(f" ×{row.rounds}" if row.rounds > 1 else "", styles.dim)]
        return fitted(line, self._column_width, styles)

    def _order(self, room: int) -> Line:
        """As much of it as fits around the section that is playing."""
        styles = self.state.styles
        named = [each for each in self._timeline.occurrences if each.bars and each.name]
        order = [(each.name, each.bars) for each in named if self._timeline.has_form]
        here = len([name for name, bars in order[1:] if bars.start <= self.progress.bar])
        names = [Segment(name, styles.accent if at == here else styles.dim) for at, (name, _) in enumerate(order)]
        first = 0
        while width_of(names) + 3 * (len(names) - 1) > room and len(names) > 1:
            if here - first > (len(names) - 1) // 3:
                first += 1
                names = names[1:]
            else:
                names = names[:-1]
        return [part for name in names for part in (Segment(" › ", styles.border), name)][1:]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        recording = self.player.recording
        doubts = {bar - recording.played.start for bar in recording.doubts} if recording and recording.beats else set()
        lines: list[Line] = [[] for _ in range(height)]
        for rows in self._shown() if self._timeline.bars else ():
            for line, row in zip(lines, rows, strict=False):
                line += self._line(row, doubts, is_top=row is rows[0])
        plan = self.player.plan
        legend = "the record's chord in brackets" if plan.is_a_pair else "? in doubt"
        aside = [Segment(f"{legend}: C corrects", styles.dim)] if doubts else []
        title = [Segment(f"chart, as shapes for capo {plan.setup.capo}" if plan.setup.capo else "chart", styles.dim)]
        if not plan.plays_freely:  # where the top line does not name the song
            room = width - width_of(title + aside) - _EDGES
            title += [Segment(f" · {shortened(plan.song.title, room)}", styles.strong)] if room > 0 else []
        score = tally(self.progress, styles)
        order = self._order(width - 6 - (width_of(score) + 4 if score else 0))
        return boxed(lines, width, height, styles, (title, aside), (order, score))
