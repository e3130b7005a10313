"""The full tuner: the string, a needle, a trace and the row of strings."""

import math
from collections.abc import Hashable
from itertools import groupby, islice

from rich.segment import Segment
from rich.style import Style
from textual.events import Click
from textual.strip import Strip

from chordtui.analysis.strings import IN_TUNE_CENTS
from chordtui.theory.pitch import engrave
from chordtui.ui.letters import large
from chordtui.ui.lines import EIGHTHS, Line, boxed, centred, middle, width_of
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel
from chordtui.ui.widgets.tuner_line import SCALE_CENTS, cents_style

_BLANK_BRAILLE = 0x2800
# The bit of each dot in a braille cell, by column and row.
_BRAILLE_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))
# Below 1, this power makes the scale finest near its centre.
_SCALE_POWER = 0.75
_TICKS = (-50, -30, -20, -10, -5, 0, 5, 10, 20, 30, 50)
# A scale whose half is narrower than this has room for only these labels.
_ROOMY_HALF = 25
_MAIN_TICKS = (-50, -20, 0, 20, 50)
# The share of the way to a new reading that the needle moves in one frame.
_GLIDE = 0.45
_ROWS_FOR_TALL_NAME = 28
# The box, the verdict, the scale, the strings and the gaps between them.
_OTHER_ROWS = 12
_MOST_TRACE_ROWS = 7
# Semitones are counted only when the count is right to within this.
_NEARLY_WHOLE_CENTS = 25
_VERDICT_WIDTH = 26
_STRING_GAP = "  "


def _place(cents: float) -> float:
    """-1 to 1 across the scale."""
    return math.copysign(min(1, abs(cents) / SCALE_CENTS) ** _SCALE_POWER, cents)


def _advice(cents: float) -> str:
    if abs(cents) <= IN_TUNE_CENTS:
        return "✓ in tune"
    direction = "▲ tune up" if cents < 0 else "▼ tune down"
    semitones = round(abs(cents) / 100)
    if not semitones or abs(abs(cents) - 100 * semitones) > _NEARLY_WHOLE_CENTS:
        return direction
    return f"{direction} a semitone" if semitones == 1 else f"{direction} {semitones} semitones"


class Dial(Panel):
    EVERY_FRAME = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._needle = 0.0
        self._note = 0
        self._strings_row = 0
        self._string_columns: dict[int, range] = {}

    def tick(self) -> dict[int, Strip]:
        reading = self.state.strings.reading
        if reading and reading.note == self._note:
            self._needle += _GLIDE * (reading.cents - self._needle)
        elif reading:
            self._needle = reading.cents
            self._note = reading.note
        return super().tick()

    def showing(self) -> Hashable:
        strings = self.state.strings
        trace = tuple(strings.trace) if any(strings.trace) else None
        return strings, strings.reading, strings.locked, frozenset(strings.in_tune), round(self._needle, 1), trace

    def on_click(self, event: Click) -> None:
        strings = self.state.strings
        for note, columns in self._string_columns.items():
            if event.y == self._strings_row and event.x in columns and note in strings.names:
                strings.lock(None if note == strings.locked else note)

    def _written(self, note: int) -> str:
        return engrave(self.state.strings.name_of(note))

    def _large_name(self, width: int, height: int) -> list[Line]:
        strings = self.state.strings
        styles = self.state.styles
        if strings.reading:
            name = self._written(strings.reading.note)
            style = cents_style(strings.reading.cents, styles)
        else:
            name = "–" if strings.locked is None else self._written(strings.locked)
            style = styles.border
        return middle([[Segment(row, style)] for row in large(name, width, height)], height)

    def _verdict(self) -> Line:
        styles = self.state.styles
        strings = self.state.strings
        reading = strings.reading
        if not reading:
            what = "one note" if strings.locked is None else f"the {self._written(strings.locked)} string"
            return [Segment(f"play {what}", styles.dim)]
        return [
            Segment(f"{reading.hz:7.2f} Hz  {reading.cents:+7.1f} ¢   ", styles.strong),
            Segment(_advice(reading.cents).ljust(_VERDICT_WIDTH), cents_style(reading.cents, styles)),
        ]

    def _needle_row(self, half: int) -> Line:
        styles = self.state.styles
        if not self.state.strings.reading:
            return []
        cell, part = divmod(round(8 * (half + _place(self._needle) * half)), 8)
        style = cents_style(self._needle, styles)
        # One cell wide, at any eighth of a cell: the right of one cell and the left of the next.
        body = [Segment(EIGHTHS[part], style + Style(reverse=True)), Segment(EIGHTHS[part], style)]
        if abs(self._needle) > SCALE_CENTS:
            body = [Segment("◀ " if self._needle < 0 else "▶ ", style)]
        return [Segment(" " * (1 + cell), styles.text), *body, Segment(" " * (2 * half - cell), styles.text)]

    def _scale(self, width: int) -> list[Line]:
        styles = self.state.styles
        half = (width - 7) // 2
        ticks = ["─"] * (2 * half + 1)
        labels = [" "] * (2 * half + 5)
        for cents in _TICKS:
            at = half + round(_place(cents) * half)
            ticks[at] = "┬" if cents else "╋"
            if half >= _ROOMY_HALF or cents in _MAIN_TICKS:
                label = f"{cents:+d}" if cents else "0"
                start = at + 2 - len(label) // 2
                labels[start : start + len(label)] = label
        rule = [Segment("♭ ", styles.text), Segment("".join(ticks), styles.dim), Segment(" ♯", styles.text)]
        needle = self._needle_row(half)
        return [needle, needle, rule, [Segment("".join(labels), styles.dim)]]

    def _trace(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        cells = [[0] * width for _ in range(height)]
        for age, cents in enumerate(islice(reversed(self.state.strings.trace), 2 * width)):
            if cents is not None:
                x = 2 * width - 1 - age
                y = min(4 * height - 1, int((1 - _place(cents)) * 2 * height))
                cells[y // 4][x // 2] |= _BRAILLE_DOTS[x % 2][y % 4]
        lines = []
        for y, row in enumerate(cells):
            line = []
            for has_dots, run in groupby(row, bool):
                if has_dots:
                    line.append(Segment("".join(chr(_BLANK_BRAILLE + dots) for dots in run), styles.accent))
                else:
                    line.append(Segment(("┄" if y == height // 2 else " ") * len(list(run)), styles.border))
            lines.append(line)
        return lines

    def _string(self, note: int) -> Segment:
        styles = self.state.styles
        strings = self.state.strings
        done = note in strings.in_tune
        style = styles.good if done else styles.text
        if note == strings.nearest:
            style = styles.marked
        text = f"{'✓' if done else '·'} {self._written(note)}"
        return Segment(f"[{text}]" if note == strings.locked else f" {text} ", style)

    def _strings(self, width: int) -> Line:
        """It also notes where each string is, for a click."""
        segments = {note: self._string(note) for note in self.state.strings.names}
        line: Line = []
        for segment in segments.values():
            line += [segment, Segment(_STRING_GAP, self.state.styles.text)]
        start = (width - width_of(line[:-1])) // 2
        self._string_columns = {}
        for note, segment in segments.items():
            self._string_columns[note] = range(start, start + segment.cell_length)
            start += segment.cell_length + len(_STRING_GAP)
        return line[:-1]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        strings = self.state.strings
        inner = max(9, width - 4)
        name_rows = 10 if height >= _ROWS_FOR_TALL_NAME else 5
        trace_rows = min(_MOST_TRACE_ROWS, height - name_rows - _OTHER_ROWS)
        # An odd number of rows, so that one is the middle.
        trace = self._trace(inner - 6, (trace_rows - 1) | 1) if trace_rows > 0 else []
        lines = [*self._large_name(inner, name_rows), [], self._verdict(), [], *self._scale(inner), *trace, []]
        lines.append(self._strings(width))
        self._strings_row = max(0, height - 2 - len(lines)) // 2 + len(lines)
        title = [Segment("tuner  ", styles.dim), Segment(strings.tuning, styles.strong)]
        if strings.locked is not None:
            title.append(Segment(f"  locked on {self._written(strings.locked)}", styles.accent))
        reference = [Segment(f"A4 = {self.state.settings.a4:g} Hz", styles.dim)]
        body = [centred(line, inner, styles) for line in middle(lines, max(0, height - 2))]
        return boxed(body, width, height, styles, (title, reference))
