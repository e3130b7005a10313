"""The tuner's scale of cents, and the trace that is drawn against it."""

import math
from collections.abc import Reversible
from itertools import groupby, islice

from rich.segment import Segment
from rich.style import Style

from chordtui.ui.lines import EIGHTHS, Line
from chordtui.ui.theme import Styles
from chordtui.ui.widgets.tuner_line import SCALE_CENTS, cents_style

# Below 1, this power makes the scale finest near its centre.
_SCALE_POWER = 0.75
_TICKS = (-50, -30, -20, -10, -5, 0, 5, 10, 20, 30, 50)
# The columns that half of the scale needs before the label of so many cents has room.
_ROOM_FOR_LABEL = {5: 34, 10: 25, 30: 25}
_BLANK_BRAILLE = 0x2800
# The bit of each dot in a braille cell, by column and row.
_BRAILLE_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))


def _place(cents: float) -> float:
    """-1 to 1 across the scale."""
    return math.copysign(min(1, abs(cents) / SCALE_CENTS) ** _SCALE_POWER, cents)


class CentsScale:
    """A scale whose lines have `2 * half + 5` columns, and all put the same cents in the same column."""

    def __init__(self, half: int, styles: Styles) -> None:
        self._half = half
        self._styles = styles

    def needle(self, cents: float) -> Line:
        """Draw the needle at so many cents."""
        half = self._half
        cell, part = divmod(round(8 * (half + _place(cents) * half)), 8)
        style = cents_style(cents, self._styles)
        # One cell wide, at any eighth of a cell: the right of one cell and the left of the next.
        body = [Segment(EIGHTHS[part], style + Style(reverse=True)), Segment(EIGHTHS[part], style)]
        if abs(cents) > SCALE_CENTS:
            body = [Segment("◀ " if cents < 0 else "▶ ", style)]
        blank = self._styles.text
        return [Segment(" " * (2 + cell), blank), *body, Segment(" " * (2 * half + 1 - cell), blank)]

    def ruler(self) -> list[Line]:
        """Draw the ticks, and under them their figures."""
        styles = self._styles
        half = self._half
        ticks = ["─"] * (2 * half + 1)
        labels = [" "] * (2 * half + 5)
        for cents in _TICKS:
            at = half + round(_place(cents) * half)
            ticks[at] = "┬" if cents else "╋"
            if half >= _ROOM_FOR_LABEL.get(abs(cents), 0):
                label = f"{cents:+d}" if cents else "0"
                start = at + 2 - len(label) // 2
                labels[start : start + len(label)] = label
        rule = [Segment("♭ ", styles.text), Segment("".join(ticks), styles.dim), Segment(" ♯", styles.text)]
        return [rule, [Segment("".join(labels), styles.dim)]]

    def string(self, cents: float | None, style: Style) -> Line:
        """Draw a bar from the centre to where a string stands."""
        wire = "  " + "─" * self._half + "┼" + "─" * self._half + "  "
        if cents is None:
            return [Segment(wire, self._styles.border)]
        cells = round(_place(round(cents)) * self._half)
        head = "●"
        if abs(cents) > SCALE_CENTS:
            head = "◀" if cents < 0 else "▶"
        bar = "┿".ljust(abs(cells), "━") + head if cells else head
        if cells < 0:
            bar = bar[::-1]
        start = 2 + self._half + min(0, cells)
        border = self._styles.border
        return [Segment(wire[:start], border), Segment(bar, style), Segment(wire[start + len(bar) :], border)]


def trace_lines(trace: Reversible[float | None], width: int, height: int, styles: Styles) -> list[Line]:
    """Draw the latest readings, the newest on the right and sharp upwards.

    `height` is odd, so one row is the middle.
    """
    cells = [[0] * width for _ in range(height)]
    for age, cents in enumerate(islice(reversed(trace), 2 * width)):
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
