"""The words with their chords, scrolling with the music."""

from bisect import bisect_right
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from rich.segment import Segment

from chordtui.player.transcription import Transcription
from chordtui.theory.songs.layout import PlacedText, lay_out
from chordtui.theory.songs.recorded import TimedLine
from chordtui.ui.lines import Line, boxed, width_of
from chordtui.ui.player.pointing import PointedPanel

_MARGIN = 2
# A singer needs a line a moment before it is due.
_EARLY_SECONDS = 0.3


class _WordsRow(NamedTuple):
    """Of the line at this index: chords, or else words, or else the name of the section that it begins."""

    line: int
    labels: tuple[PlacedText, ...] = ()
    words: str = ""
    heading: str = ""


@lru_cache(maxsize=2)
def _page(transcription: Transcription, shift: int, width: int) -> tuple[list[TimedLine], list[_WordsRow]]:
    lines = transcription.recorded_song().transposed(shift).timed_lines()
    rows = []
    for index, timed in enumerate(lines):
        if transcription.has_form and (index == 0 or timed.section != lines[index - 1].section):
            rows.append(_WordsRow(index, heading=timed.section.name))
        for row in lay_out(timed.line, width):
            if row.labels:
                rows.append(_WordsRow(index, labels=tuple(row.labels)))
            if row.words.strip():
                rows.append(_WordsRow(index, words=row.words))
    return lines, rows


class WordsPanel(PointedPanel):
    @property
    def _page(self) -> tuple[list[TimedLine], list[_WordsRow]]:
        view = self.view
        return _page(view.transcription, view.shift - view.capo, max(8, self._area.width - 4 - _MARGIN))

    @property
    def _current(self) -> int:
        lines, _ = self._page
        return max(0, bisect_right(lines, self.view.position + _EARLY_SECONDS, key=lambda timed: timed.start) - 1)

    def _shown(self) -> list[_WordsRow]:
        _, rows = self._page
        height = max(1, self._area.height - 2)
        first = bisect_right(rows, self._current - 1, key=lambda row: row.line) - height // 4
        return rows[max(0, min(first, len(rows) - height)) :][:height]

    def time_at(self, x: int, y: int) -> float:
        rows = self._shown()
        return self._page[0][rows[min(max(0, y - 1), len(rows) - 1)].line].start if rows else 0

    def showing(self) -> Hashable:
        view = self.view
        return (self._current, view.span, view.transcription, view.shift, view.capo) if self.display else None

    def _chords(self, row: _WordsRow, *, is_past: bool) -> Line:
        styles = self.state.styles
        span = self.view.span
        changes = self._page[0][row.line].changes
        line: Line = []
        for label in row.labels:
            style = styles.dim if is_past else styles.accent
            if label.index is None:
                style = styles.warn
            elif changes[label.index] == span.start:
                style = styles.marked
            line += [Segment(" " * (label.x - width_of(line)), styles.text), Segment(label.text, style)]
        return line

    def _line(self, row: _WordsRow, current: int) -> Line:
        styles = self.state.styles
        if row.heading:
            return [Segment(row.heading, styles.dim)]
        pointer = Segment("▌ " if row.line == current else " " * _MARGIN, styles.accent)
        if row.labels:
            return [pointer, *self._chords(row, is_past=row.line < current)]
        coming = styles.strong if row.line == current else styles.text
        return [pointer, Segment(row.words, styles.dim if row.line < current else coming)]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        current = self._current
        lines = [self._line(row, current) for row in self._shown()]
        return boxed(lines, width, height, styles, ([Segment(self.view.titled("words"), styles.dim)], []))
