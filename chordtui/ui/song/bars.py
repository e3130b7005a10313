"""The bars behind and ahead, scrolling past the playhead: chords on their beats, over the heatmap."""

import re
from collections.abc import Hashable
from functools import lru_cache

import numpy as np
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip

from chordtui.analysis.overview import COLUMN_SECONDS
from chordtui.dsp.arrays import Array
from chordtui.theory.chords.symbols import spell
from chordtui.theory.time.spans import clock
from chordtui.ui.lines import Cells, Line, joined, write_over
from chordtui.ui.practice.panels.marks import SIGNS, grade_style, tally
from chordtui.ui.song.view import PlayerPanel
from chordtui.ui.theme import HEAT_LEVELS, Styles
from chordtui.ui.widgets.pointing import PointedPanel

# Rows that are not heatmap: the two edges, the chords and the beats.
OTHER_ROWS = 4
# The wall and the names of two notes.
_MARGIN = 7
# The playhead stands this far across, as what is coming matters more than what has passed.
_HEAD = 0.25
_FEWEST_COLUMNS_A_STEP = 4
_STEPS_IN_VIEW = 24
# Chroma under this, of 255, is overtones and noise, and stays dark.
_FAINTEST = 50
_SHADES = " ░░▒▒▓▓██"
# A cell is one byte, made of the levels of its upper and its lower half. These two stand for lines over dark cells.
_LEVELS = HEAT_LEVELS + 1
_BAR_LINE = 254
_PLAYHEAD = 255
# A byte and as many more of the same.
_RUNS = re.compile(rb"(.)\1*", re.DOTALL)


@lru_cache(maxsize=4096)
def _run_segment(run: bytes, styles: Styles) -> Segment:
    if run[0] == _BAR_LINE:
        return Segment("┊" * len(run), styles.border)
    if run[0] == _PLAYHEAD:
        return Segment("│", styles.accent)
    upper, lower = divmod(run[0], _LEVELS)
    if not upper and not lower:
        return Segment(" " * len(run), styles.blank)
    if upper == lower:
        return Segment(("█" if styles.coloured else _SHADES[upper]) * len(run), styles.heat[upper - 1])
    if not styles.coloured:  # half blocks have no shades, so only the strong ones are drawn
        strong = (upper > HEAT_LEVELS // 2, lower > HEAT_LEVELS // 2)
        glyph = {(True, True): "█", (True, False): "▀", (False, True): "▄"}.get(strong, " ")
        return Segment(glyph * len(run), styles.text)
    if not upper:
        return Segment("▄" * len(run), styles.heat[lower - 1])
    below = Style(bgcolor=styles.heat[lower - 1].color) if lower else Style()
    return Segment("▀" * len(run), styles.heat[upper - 1] + below)


class ScrollingBars(PlayerPanel, PointedPanel):
    """A record's chords over its heatmap. Time runs in beats or else seconds, so each has a column of its own."""

    @property
    def _count(self) -> int:
        return max(1, self._area.width - _MARGIN - 1)

    @property
    def _scale(self) -> int:
        return max(_FEWEST_COLUMNS_A_STEP, self._count // _STEPS_IN_VIEW)

    def _place(self, time: float) -> int:
        """In columns from the start of the file."""
        steps = self.view.recording.ruler.steps
        step = self.view.recording.ruler.step_index(time)
        return step * self._scale + int(
            max(0, time - steps[step]) / (steps[step + 1] - steps[step]) * self._scale + 1e-6
        )

    @property
    def _first(self) -> int:
        return self._place(self.view.position) - int(_HEAD * self._count)

    def _times(self, places: Array) -> Array:
        steps = self.view.recording.ruler.steps
        low = min(max(0, int(places[0]) // self._scale), len(steps) - 1)
        near = steps[low : low + len(places) // self._scale + 3]
        return np.interp(places / self._scale, low + np.arange(len(near)), near)

    def time_at(self, x: int, y: int) -> float:
        return float(self._times(np.array([self._first + x - _MARGIN + 0.5]))[0])

    def showing(self) -> Hashable:
        if not self.display or not self.player.recording:
            return None
        view = self.view
        return self._first, view.span, view.recording, view.shift, self.player.plan.loop, self.progress.judged

    def _chords(self, first: int, times: Array) -> Cells:
        view = self.view
        styles = self.state.styles
        cells = [(" ", styles.text)] * self._count
        spans = view.recording.spans
        starts = self.player.plan.original.cell_starts
        grades = {
            view.recording.span_index(starts[cell]): verdict.grade for cell, verdict in self.progress.marks.items()
        }
        for index in range(view.recording.span_index(times[0]), view.recording.span_index(times[-1]) + 1):
            span = spans[index]
            # A name whose start has scrolled away waits at the edge until the next one pushes it out.
            start = self._place(span.start) - first
            end = self._place(span.end) - first
            name = view.name(span.chord) if span.chord else ""
            if heard := view.recording.dispute_at(span.start, span.end):
                name += f"({view.name(heard)})"
            style = styles.dim if span.start < view.span.start else styles.strong
            if index in grades and span is not view.span:
                name += SIGNS[grades[index]]
                style = grade_style(grades[index], styles)
            if len(name) >= end - start > 1:
                name = name[: end - start - 1] + "…" if len(name) > end - start else name
            column = max(start, min(0, end - len(name) - 1))
            if not 0 <= column <= self._count - len(name):
                name = ""  # part of a name would read as another chord
            if span is view.span and span.chord:
                write_over(cells, start, " " * min(end - start - 1, self._count - start), styles.marked)
                write_over(cells, column, name, styles.marked)
            else:
                write_over(cells, column, name, style)
        return cells

    def _rulers(self, first: int, times: Array) -> tuple[Cells, Cells, Cells, list[int]]:
        """The top edge with the bars' numbers, the beats, the bottom edge with the times, and the bar lines."""
        view = self.view
        styles = self.state.styles
        loop = self.player.plan.loop
        recording = view.recording
        top = [
            ("━", styles.good) if self.player.plan.transport.is_looped(time) else ("─", styles.border)
            for time in times.tolist()
        ]
        bottom = [("─", styles.border)] * self._count
        beats = [(" ", styles.text)] * self._count
        for step in range(recording.ruler.step_index(times[0]), recording.ruler.step_index(times[-1]) + 1):
            write_over(beats, step * self._scale - first, "·", styles.dim)
        lines = []
        for bar in range(max(0, recording.ruler.bar_index(times[0]) - 1), recording.ruler.bar_index(times[-1]) + 2):
            time = recording.ruler.bar_lines[bar]
            column = self._place(time) - first
            is_end = bar == len(recording.ruler.bar_lines) - 1
            number = self.view.bar_number(bar)
            label = f"{number}" if recording.beats and bar in recording.played else ""
            if bar in recording.doubts:
                label += "?"
            section = recording.sections[recording.section_index(time)]
            if recording.timeline.has_form and section.bars.start == bar:
                label += f" {section.name}"[: self._place(recording.ruler.bar_lines[bar + 1]) - first - column - 5]
            write_over(top, column, "┬", styles.good if self.player.plan.transport.is_looped(time) else styles.border)
            write_over(beats, column, "‖" if is_end else "│", styles.dim)
            write_over(bottom, column, "┴", styles.border)
            if 0 <= column < self._count - len(clock(time)):
                write_over(top, column + 1, label, styles.accent if bar == view.bar else styles.dim)
                write_over(bottom, column + 1, clock(time), styles.dim)
            if 0 <= column < self._count:
                lines.append(column)
        for time, bracket in zip(loop or (), "[]", strict=False):
            write_over(top, self._place(time) - first, bracket, styles.good)
        write_over(beats, int(_HEAD * self._count), "▲", styles.accent)
        return top, beats, bottom, lines

    def _levels(self, first: int) -> Array:
        """(12, columns) from the top note down."""
        overview = self.view.recording.overview
        times = self._times(first + np.arange(self._count + 1))
        edges = np.minimum((times / COLUMN_SECONDS).astype(int), len(overview.chroma) - 1)
        sums = np.add.reduceat(overview.chroma[edges[0] : edges[-1] + 1], edges - edges[0], dtype=int)[:-1]
        means = sums / np.maximum(1, np.diff(edges))[:, None]
        means[np.diff(times) == 0] = 0  # before the start, or past the end
        levels = np.clip(np.ceil((means - _FAINTEST) / (255 - _FAINTEST) * HEAT_LEVELS), 0, HEAT_LEVELS)
        return np.roll(levels.T, self.view.shift, axis=0)[::-1].astype(np.uint8)

    def _label(self, note: int) -> Segment:
        view = self.view
        styles = self.state.styles
        chord = view.span.chord.transposed(view.shift)
        style = styles.accent if note in chord.pitch_classes else styles.dim
        return Segment(f"{spell(note, chord, view.key):>2} ", style)

    def _heatmap(self, first: int, rows: int, lines: list[int]) -> list[Line]:
        styles = self.state.styles
        levels = self._levels(first)
        # With too few rows for twelve notes, each row holds two.
        cells = levels[::2] * _LEVELS + levels[1::2] if rows < 12 else levels * (_LEVELS + 1)
        cells[:, lines] = np.where(cells[:, lines] > 0, cells[:, lines], _BAR_LINE)
        cells[:, int(_HEAD * self._count)] = _PLAYHEAD
        drawn = [[_run_segment(run[0], styles) for run in _RUNS.finditer(row.tobytes())] for row in cells]
        wall = Segment("│", styles.border)
        gap = Segment("   ", styles.text)
        result = []
        for row in range(rows):
            index = row * len(drawn) // rows
            if row and index == (row - 1) * len(drawn) // rows:
                labels = [gap, gap]
            elif rows < 12:
                labels = [self._label(10 - 2 * index), self._label(11 - 2 * index)]
            else:
                labels = [gap, self._label(11 - index)]
            result.append([wall, *labels, *drawn[index], wall])
        return result

    def strip_of(self, line: Line, width: int) -> Strip:
        if width <= _MARGIN + 1:
            return super().strip_of(line, width)
        return Strip(line, width)  # its rows are built to fit, and measuring them would cost as much as drawing them

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        first = self._first
        times = self._times(first + np.arange(self._count) + 0.5)
        top, beats, bottom, lines = self._rulers(first, times)
        for score in tally(self.progress, styles):
            start = self._count - len(score.text) - 3
            for line in lines:  # part of a time would read as part of the score
                if line + len(clock(times[-1])) >= start:
                    write_over(bottom, line + 1, "─" * self._count, styles.border)
            write_over(bottom, start, f" {score.text} ", styles.dim)

        def framed(left: str, cells: Cells, right: str) -> Line:
            return [Segment(left, styles.border), *joined(cells), Segment(right, styles.border)]

        return [
            framed("╭".ljust(_MARGIN, "─"), top, "╮"),
            framed("│".ljust(_MARGIN), self._chords(first, times), "│"),
            framed("│".ljust(_MARGIN), beats, "│"),
            *self._heatmap(first, height - OTHER_ROWS, lines),
            framed("╰".ljust(_MARGIN, "─"), bottom, "╯"),
        ]
