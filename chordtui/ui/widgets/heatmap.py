"""The scrolling heatmap, with chord names and bar lines on its time axis."""

import re
from collections.abc import Hashable
from functools import lru_cache

import numpy as np
from rich.segment import Segment
from textual.events import Click
from textual.strip import Strip

from chordtui.dsp.arrays import Array
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import spell
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import note_name
from chordtui.theory.time.spans import clock, merged
from chordtui.theory.time.steps import Step
from chordtui.ui.heat_columns import COLUMN_SECONDS
from chordtui.ui.lines import Line, edge, joined
from chordtui.ui.state import VIEWS, State
from chordtui.ui.theme import HEAT_LEVELS, Styles
from chordtui.ui.widgets.panel import Panel
from chordtui.ui.widgets.piano_roll import compass, roll_levels

# A cell is one byte: 0 for nothing, then the levels as whole cells, upper halves and lower halves.
_UPPER = HEAT_LEVELS
_LOWER = 2 * HEAT_LEVELS
_BAR_LINE = 255
# The shades carry the level too, for a screen without colour.
_SHADES = "░░▒▒▓▓██"
# A byte and as many more of the same.
_RUNS = re.compile(rb"(.)\1*", re.DOTALL)
# The wall and a note's name.
_MARGIN = 5
_TABS_START = 3
# Narrower than this, the top edge may not fit and has to be measured.
_ROOMY = 40
# So many columns show what lies beyond the edge of a selection.
_BEYOND = 4


@lru_cache(maxsize=256)
def _labels(chord: Chord, key: Key | None, view: str, styles: Styles) -> Line:
    names = {note: spell(note, chord, key) for note in range(12)}
    marked = {"chroma": chord.pitch_classes, "bass": {chord.bass_class}, "chordgram": {chord.root}}[view]
    return [
        Segment(f"▸{name:2} ", styles.accent) if chord and note in marked else Segment(f" {name:2} ", styles.dim)
        for note, name in names.items()
    ]


@lru_cache(maxsize=4096)
def _run_segment(run: bytes, styles: Styles) -> Segment:
    code = run[0]
    if code == 0:
        return Segment(" " * len(run), styles.blank)
    if code == _BAR_LINE:
        return Segment("┊" * len(run), styles.border)
    half, level = divmod(code - 1, HEAT_LEVELS)
    if styles.coloured:
        glyph = "█▀▄"[half]
    elif half == 0:
        glyph = _SHADES[level]
    else:  # half blocks have no shades, so only the strong ones are drawn
        glyph = "█▀▄"[half] if level >= HEAT_LEVELS // 2 else " "
    return Segment(glyph * len(run), styles.heat[level])


def _cells(state: State, columns: range) -> Array:
    """(12, columns) cell codes, from C up."""
    chroma, bass, major, minor = np.roll(state.columns.levels(columns), state.settings.transpose, axis=1)
    if state.view == "chroma":
        return chroma
    if state.view == "bass":
        return bass
    upper_halves = np.where(major > 0, major + _UPPER, 0)
    return np.where(minor > major, minor + _LOWER, upper_halves).astype(np.uint8)


def _drawn(cells: Array, bars: list[int], styles: Styles) -> list[Line]:
    cells[:, bars] = np.where(cells[:, bars] > 0, cells[:, bars], _BAR_LINE)
    return [[_run_segment(run[0], styles) for run in _RUNS.finditer(row.tobytes())] for row in cells]


def _pitch_class_rows(state: State, columns: range, bars: list[int]) -> list[Line]:
    chord = NO_CHORD if state.notes.is_line or state.selection else state.frame.chord
    labels = _labels(state.written(chord), state.key, state.view, state.styles)
    drawn = _drawn(_cells(state, columns), bars, state.styles)
    return [[label, *row] for label, row in zip(labels, drawn, strict=True)]


def _roll_rows(state: State, columns: range, bars: list[int], rows: int) -> list[Line]:
    shown = compass(state, rows, columns.stop)
    levels = roll_levels(state, shown, rows, columns)
    lower = levels[::2]
    upper = levels[1::2]
    is_whole = (upper > 0) == (lower > 0)
    cells = np.select([is_whole, upper > 0], [np.maximum(upper, lower), upper + _UPPER], lower + _LOWER)
    drawn = _drawn(cells, bars, state.styles)
    for row, line in enumerate(drawn):
        name = next((note_name(pitch) for pitch in shown.pitches(row) if pitch % 12 == 0), "")
        line.insert(0, Segment(f" {name:3}", state.styles.dim))
    return drawn


class Heatmap(Panel):
    """The panel of pitch classes or notes over time. Its box is open on the right, where the meters close it."""

    def showing(self) -> Hashable:
        state = self.state
        columns = self._columns(self._area.width)
        chart = state.chart.revision, len(state.chart.steps)
        return columns, state.view, state.selection.stretch or state.frame.chord, state.key, chart

    def _columns(self, width: int) -> range:
        """The newest, or else those at the end of the selection that was last moved."""
        count = max(1, width - _MARGIN)
        stop = self.state.columns.count
        if stretch := self.state.selection.stretch:
            start, end = (int(time / COLUMN_SECONDS) for time in stretch)
            spare = max(_BEYOND, (count - (end - start)) // 2)
            stop = min(stop, end + spare if self.state.selection.is_at_end else start - spare + count)
        return range(stop - count, stop)

    def on_click(self, event: Click) -> None:
        start = _TABS_START
        for view in VIEWS:
            if event.y == 0 and start <= event.x < start + len(view):
                self.state.view = view
            start += len(view) + 1

    def _top_edge(self, width: int, columns: range) -> Line:
        state = self.state
        styles = state.styles
        tabs: Line = []
        for view in VIEWS:
            tabs += [Segment(view, styles.strong if view == state.view else styles.border), Segment(" ", styles.text)]
        legend = [Segment("▀ major  ▄ minor", styles.dim)] if state.view == "chordgram" else []
        if state.selection:
            shown = (clock(column * COLUMN_SECONDS) for column in (columns.start, columns.stop))
            legend = [Segment("–".join(shown), styles.accent)]
        return edge("╭─", tabs[:-1], legend, width, styles)

    def _axis(self, columns: range, bars: list[int], steps: list[Step]) -> Line:
        """The chords' names, with a heavy line under the selection."""
        state = self.state
        styles = state.styles
        start, end = (time / COLUMN_SECONDS - columns.start for time in state.selection.stretch or (0, 0))
        selected = range(int(start), int(end))
        cells = [("━", styles.accent) if at in selected else ("─", styles.border) for at in range(len(columns))]
        for at in bars:
            cells[at] = ("┷", styles.accent) if at in selected else ("┴", styles.border)
        free = len(columns)
        # From the right, as a newer name has the better claim to its place.
        for span in reversed(merged(span for step in steps for span in step.spans)):
            # The picture trails the playing by about half as much as the name does.
            column = max(0, int((span.start + state.status.engine_delay / 2) / COLUMN_SECONDS) - columns.start)
            name = ("╵" if column else "") + state.name(span.chord, span.end)
            if span.chord and column + len(name) <= free and span.end > columns.start * COLUMN_SECONDS:
                cells[column : column + len(name)] = [(letter, styles.strong) for letter in name]
                free = column
        return [Segment("╰" + "─" * (_MARGIN - 1), styles.border), *joined(cells)]

    def strip_of(self, line: Line, width: int) -> Strip:
        if width <= _ROOMY:
            return super().strip_of(line, width)
        # Its rows are built to fit, and measuring them again would cost as much as drawing them.
        return Strip([part for part in line if part.text], width)

    def draw(self, width: int, height: int) -> list[Line]:
        state = self.state
        columns = self._columns(width)
        start, end = (column * COLUMN_SECONDS for column in (columns.start, columns.stop))
        steps = state.chart.steps[state.chart.index_at(start) : state.chart.index_at(end) + 1]
        # The metronome's bar lines are known at once, and those that are found only when they have settled.
        beats = [*state.status.grid.beats(max(0, start), end), *(step.beats[0] for step in steps if step.beats)]
        downbeats = {int(beat.time / COLUMN_SECONDS) for beat in beats if beat.number == 1}
        bars = [column - columns.start for column in downbeats if column in columns]
        rows = (
            _roll_rows(state, columns, bars, max(1, height - 2))
            if state.view == "notes"
            else _pitch_class_rows(state, columns, bars)
        )
        wall = Segment("│", state.styles.border)
        body = ([wall, *row] for row in reversed(rows))
        return [self._top_edge(width, columns), *body, self._axis(columns, bars, steps)]
