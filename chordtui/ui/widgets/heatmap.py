"""The scrolling heatmap, with chord names and bar lines on its time axis."""

import re
from collections.abc import Hashable
from functools import lru_cache
from itertools import islice

import numpy as np
from rich.segment import Segment
from textual.events import Click
from textual.strip import Strip

from chordtui.dsp.arrays import Array
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import spell
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import note_name
from chordtui.ui.lines import Line, edge
from chordtui.ui.state import COLUMN_SECONDS, COLUMN_SIZE, FRAMES_A_COLUMN, VIEWS, State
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
# Values under the first are overtones and noise, and stay dark. The brightest level begins near the second.
_FAINTEST = 0.13
_BRIGHTEST = 0.88
# The wall and a note's name.
_MARGIN = 5
_TABS_START = 3
# Narrower than this, the top edge may not fit and has to be measured.
_ROOMY = 40


def _levels(values: Array) -> Array:
    scaled = (values - _FAINTEST) / (_BRIGHTEST - _FAINTEST)
    return np.clip(scaled * HEAT_LEVELS + 1, 0, HEAT_LEVELS).astype(np.uint8)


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


def _cells(state: State, count: int) -> Array:
    """(12, count) cell codes, from C up."""
    values = np.zeros((count, COLUMN_SIZE))
    if recent := list(islice(reversed(state.columns), count)):
        values[-len(recent) :] = recent[::-1]
    chroma, bass, major, minor = np.roll(_levels(values.T).reshape(4, 12, count), state.settings.transpose, axis=1)
    if state.view == "chroma":
        return chroma
    if state.view == "bass":
        return bass
    upper_halves = np.where(major > 0, major + _UPPER, 0)
    return np.where(minor > major, minor + _LOWER, upper_halves).astype(np.uint8)


def _drawn(cells: Array, bars: list[int], styles: Styles) -> list[Line]:
    cells[:, bars] = np.where(cells[:, bars] > 0, cells[:, bars], _BAR_LINE)
    return [[_run_segment(run[0], styles) for run in _RUNS.finditer(row.tobytes())] for row in cells]


def _pitch_class_rows(state: State, count: int, bars: list[int]) -> list[Line]:
    chord = NO_CHORD if state.notes.is_line else state.frame.chord
    labels = _labels(state.written(chord), state.key, state.view, state.styles)
    drawn = _drawn(_cells(state, count), bars, state.styles)
    return [[label, *row] for label, row in zip(labels, drawn, strict=True)]


def _roll_rows(state: State, count: int, bars: list[int], rows: int) -> list[Line]:
    shown = compass(state, rows)
    levels = roll_levels(state, shown, rows, count)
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
        return state.frames // FRAMES_A_COLUMN, state.view, state.frame.chord, state.key

    def on_click(self, event: Click) -> None:
        start = _TABS_START
        for view in VIEWS:
            if event.y == 0 and start <= event.x < start + len(view):
                self.state.view = view
            start += len(view) + 1

    def _top_edge(self, width: int) -> Line:
        state = self.state
        styles = state.styles
        tabs: Line = []
        for view in VIEWS:
            tabs += [Segment(view, styles.strong if view == state.view else styles.border), Segment(" ", styles.text)]
        legend = [Segment("▀ major  ▄ minor", styles.dim)] if state.view == "chordgram" else []
        return edge("╭─", tabs[:-1], legend, width, styles)

    def _axis(self, first: int, count: int, bars: list[int]) -> Line:
        """Built from the right, as a newer name has the better claim to its place."""
        state = self.state
        styles = state.styles
        marks = "".join(["┴" if column in bars else "─" for column in range(count)])
        parts: Line = []
        end = count
        for index in reversed(range(len(state.changes))):
            change = state.changes[index]
            # The picture trails the playing by about half as much as the name does.
            column = max(0, int((change.start + state.status.engine_delay / 2) / COLUMN_SECONDS) - first)
            name = f"╵{state.name(change.chord)}" if column else state.name(change.chord)
            if column + len(name) <= end and state.is_a_chord(index):
                parts += [Segment(marks[column + len(name) : end], styles.border), Segment(name, styles.strong)]
                end = column
            if not column:
                break
        parts.append(Segment("╰" + "─" * (_MARGIN - 1) + marks[:end], styles.border))
        return parts[::-1]

    def strip_of(self, line: Line, width: int) -> Strip:
        if width <= _ROOMY:
            return super().strip_of(line, width)
        # Its rows are built to fit, and measuring them again would cost as much as drawing them.
        return Strip([part for part in line if part.text], width)

    def draw(self, width: int, height: int) -> list[Line]:
        state = self.state
        count = max(1, width - _MARGIN)
        first = state.frames // FRAMES_A_COLUMN - count
        beats = state.status.grid.beats(max(0, first * COLUMN_SECONDS), (first + count) * COLUMN_SECONDS)
        bars = [min(count - 1, int(beat.time / COLUMN_SECONDS) - first) for beat in beats if beat.number == 1]
        rows = (
            _roll_rows(state, count, bars, max(1, height - 2))
            if state.view == "notes"
            else _pitch_class_rows(state, count, bars)
        )
        wall = Segment("│", state.styles.border)
        return [self._top_edge(width), *([wall, *row] for row in reversed(rows)), self._axis(first, count, bars)]
