"""The song as a chart that stands still: each section once, four bars to a line, and their order beneath."""

import math
from collections.abc import Hashable

from rich.segment import Segment

from chordtui.player.chart_rows import ChartRow
from chordtui.theory.songs.bars import BARS_TO_A_LINE
from chordtui.theory.time.timeline import clock
from chordtui.ui.lines import Line, boxed, fitted, shortened, width_of
from chordtui.ui.player.pointing import PointedPanel

# Columns: the wall, a section's name in a wide panel and in a narrow one, and a line's count.
_WALL = 2
_WIDE_MARGIN = 17
_NARROW_MARGIN = 10
_COUNT = 4
_NARROWEST_COLUMN = 68
_WIDEST_BAR = 20
_LINES_BEHIND = 2
# Seconds. A chord that reaches less far into a bar is not written in it.
_SLIVER = 0.06
_SPACE = ChartRow()


class ChartPanel(PointedPanel):
    @property
    def _rows(self) -> list[ChartRow]:
        """With an empty one between sections, if the whole song still fits."""
        rows, _ = self.view.transcription.chart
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
        return _WIDE_MARGIN if self._column_width >= _NARROWEST_COLUMN - 2 * _WALL else _NARROW_MARGIN

    @property
    def _bar_width(self) -> int:
        return min(_WIDEST_BAR, max(2, (self._column_width - self._margin - _COUNT - 1) // BARS_TO_A_LINE))

    def _shown(self) -> list[list[ChartRow]]:
        """By column. It scrolls only if it must."""
        rows = self._rows
        height = self._height
        bar = self.view.bar
        here = min((row.distance(bar), index) for index, row in enumerate(rows) if row.plays)[1]
        first = max(0, min(here - min(_LINES_BEHIND, height // 3), len(rows) - height * self._columns))
        return [rows[first + column * height :][:height] for column in range(self._columns)]

    def time_at(self, x: int, y: int) -> float:
        column, within = divmod(min(max(0, x - _WALL), self._columns * self._column_width - 1), self._column_width)
        above = [row for row in self._shown()[column][: max(1, y)] if row.plays] or self._rows[-1:]
        bars = above[-1].play_near(self.view.bar)
        across = min(max(0, (within - self._margin - 1) / self._bar_width), len(bars) - 0.01)
        start, end = self.view.transcription.ruler.bar_lines[bars[int(across)] :][:2]
        return start + (end - start) * (across % 1)

    def showing(self) -> Hashable:
        return self.view.bar, self.view.transcription, self.view.shift, self.view.capo, self.player.loop

    def _names(self, start: float, end: float, room: int) -> str:
        view = self.view
        transcription = view.transcription
        names = []
        for span in transcription.spans[transcription.span_index(start) : transcription.span_index(end) + 1]:
            first = max(start, span.start)
            last = min(end, span.end)
            if last - first > _SLIVER:
                name = view.shape(span.chord) if span.chord else "–"
                heard = transcription.dispute_at(first, last)
                names.append((first, f"{name}({view.shape(heard)})" if heard else name))
        text = ""
        for index, (time, name) in enumerate(names):
            latest = room - len(" ".join(later for _, later in names[index:]))
            text = text.ljust(min(round((time - start) / (end - start) * room), latest)) + name + " "
        return text.rstrip()

    def _bar(self, bar: int, *, is_in_doubt: bool) -> Line:
        styles = self.state.styles
        start, end = self.view.transcription.ruler.bar_lines[bar : bar + 2]
        room = max(1, self._bar_width - (3 if is_in_doubt else 2))
        style = styles.marked if bar == self.view.bar else styles.strong
        line = Segment("┃", styles.good) if self.player.is_looped(start) else Segment("│", styles.border)
        lead = Segment("▸" if bar == self.view.bar else " ", style)
        names = shortened(self._names(start, end, room), room)
        doubt = Segment("?" if is_in_doubt else "", styles.alert if bar == self.view.bar else styles.warn)
        return [line, lead, Segment(names, style), doubt, Segment(" " * (room - len(names)), style)]

    def _label(self, row: ChartRow, bars: range, *, is_top: bool) -> Line:
        styles = self.state.styles
        transcription = self.view.transcription
        if not transcription.beats:
            return [Segment(clock(transcription.ruler.bar_lines[bars.start]), styles.dim)]
        if not transcription.has_form:
            return [Segment(str(transcription.bar_number(bars.start)), styles.dim)]
        if not row.opens_section:
            return [Segment(shortened(row.name, self._margin - 1) if is_top else "", styles.dim)]
        times = f" ×{row.times}" if row.times > 1 else ""
        return [Segment(shortened(row.name, self._margin - 1 - len(times)), styles.accent), Segment(times, styles.dim)]

    def _line(self, row: ChartRow, *, is_top: bool) -> Line:
        styles = self.state.styles
        doubts = self.view.transcription.doubts
        if not row.plays:
            return fitted([], self._column_width, styles)
        bars = row.play_near(self.view.bar)
        line = fitted(self._label(row, bars, is_top=is_top), self._margin, styles)
        for place, bar in enumerate(bars):
            line += self._bar(bar, is_in_doubt=any(play[place] in doubts for play in row.plays))
        line += [Segment("│", styles.border), Segment(f" ×{row.rounds}" if row.rounds > 1 else "", styles.dim)]
        return fitted(line, self._column_width, styles)

    def _order(self, room: int) -> Line:
        """As much of it as fits around the section that is playing."""
        styles = self.state.styles
        order = self.view.transcription.chart[1] if self.view.transcription.has_form else []
        here = len([name for name, bars in order[1:] if bars.start <= self.view.bar])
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
        lines: list[Line] = [[] for _ in range(height)]
        for rows in self._shown():
            for line, row in zip(lines, rows, strict=False):
                line += self._line(row, is_top=row is rows[0])
        legend = "(the record's chord)" if self.view.transcription.pairing else "? in doubt"
        aside = [Segment(f"{legend}: d goes there", styles.dim)] if self.view.transcription.doubts else []
        title = [Segment(self.view.titled("chart"), styles.dim)]
        return boxed(lines, width, height, styles, (title, aside), (self._order(width - 6), []))
