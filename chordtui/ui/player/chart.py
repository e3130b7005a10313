"""The song as a chart that stands still, four bars to a line, for a window with room for it."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.theory.time.timeline import clock
from chordtui.ui.lines import Line, boxed, shortened
from chordtui.ui.player.pointing import PointedPanel

_BARS_A_LINE = 4
# The wall and a line's first bar number or time.
_MARGIN = 7
_LINES_BEHIND = 2


class ChartPanel(PointedPanel):
    @property
    def _bar_width(self) -> int:
        return max(2, (self._area.width - _MARGIN - 3) // _BARS_A_LINE)

    @property
    def _first_bar(self) -> int:
        """The first phrase begins a line, so the bars before it may leave the top line short."""
        transcription = self.view.transcription
        line_start = self.view.bar - (self.view.bar - transcription.first_phrase) % _BARS_A_LINE
        first = min(self.view.bar, 1 - transcription.bar_number(0))
        top = first - (first - transcription.first_phrase) % _BARS_A_LINE
        return max(top, line_start - _LINES_BEHIND * _BARS_A_LINE)

    def time_at(self, x: int, y: int) -> float:
        lines = self.view.transcription.bar_lines
        across = min(max(0, (x - _MARGIN - 1) / self._bar_width), _BARS_A_LINE - 0.01)
        bar = min(max(0, self._first_bar + max(0, y - 1) * _BARS_A_LINE + int(across)), len(lines) - 2)
        return lines[bar] + (lines[bar + 1] - lines[bar]) * (across % 1)

    def showing(self) -> Hashable:
        return self.view.bar, self.view.transcription, self.view.shift, self.player.loop

    def _bar(self, bar: int) -> Line:
        view = self.view
        styles = self.state.styles
        room = self._bar_width - 1
        transcription = view.transcription
        if not 0 <= bar < len(transcription.bar_lines) - 1:
            return [Segment(" " * self._bar_width, styles.text)]
        start, end = transcription.bar_lines[bar : bar + 2]
        text = ""
        for span in transcription.spans[transcription.span_index(start) : transcription.span_index(end) + 1]:
            if span.start < end - 0.01 and (span.chord or text):
                column = round(max(0, span.start - start) / (end - start) * room)
                name = view.name(span.chord) if span.chord else "–"
                text = text.ljust(min(column, room - len(name))) + name + " "
        style = styles.dim if bar < view.bar else styles.strong
        if bar == view.bar:
            style = styles.marked
        line = Segment("┃", styles.good) if self.player.is_looped(start) else Segment("│", styles.border)
        return [line, Segment(shortened(text.rstrip(), room).ljust(room), style)]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        transcription = self.view.transcription
        rows = []
        firsts = range(self._first_bar, len(transcription.bar_lines) - 1, _BARS_A_LINE)
        for first in firsts[: height - 2]:
            number = transcription.bar_number(first)
            label = str(number) if number > 0 else ""
            if not transcription.beats:
                label = clock(transcription.bar_lines[first])[-5:]
            row = [Segment(f"{label:>4} "[: _MARGIN - 2], styles.dim)]
            for bar in range(first, first + _BARS_A_LINE):
                row += self._bar(bar)
            rows.append(row)
        return boxed(rows, width, height, styles, ([Segment("chart", styles.dim)], []))
