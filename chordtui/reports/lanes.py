"""Lanes of chords in time, printed one above the other."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.spans import Span, clock

_LABEL_WIDTH = 11
_STAMP_WIDTH = 8
_NARROWEST = 20
# A lane wraps until an average chord has this many columns, which fits most names, but never past a screenful.
_COLUMNS_A_CHORD = 7
_MOST_ROWS = 8

# Whether a heard chord passes for the wanted one.
Agreement = Callable[[Chord, Chord], bool]


class _Column(NamedTuple):
    """The span's number keeps a chord apart from the same chord played again."""

    span_number: int
    chord: Chord


def _columns(spans: list[Span], times: list[float]) -> list[_Column]:
    columns = []
    index = 0
    for time in times:
        while index < len(spans) and spans[index].end <= time:
            index += 1
        if index < len(spans) and spans[index].start <= time:
            columns.append(_Column(index, spans[index].chord))
        else:
            columns.append(_Column(-1, NO_CHORD))
    return columns


def _name_in(width: int, chord: Chord, key: Key | None) -> str:
    name = f"│{symbol(chord, key)}"
    if len(name) <= width:
        return name.ljust(width)
    if width > 2:
        return name[: width - 1] + "…"
    return "│".ljust(width)


def _lane(label: str, columns: list[_Column], wrong: list[int], key: Key | None) -> Text:
    text = Text.assemble((label.ljust(_LABEL_WIDTH), "dim"))
    for column, run in groupby(columns):
        width = len(list(run))
        if column.chord:
            text.append(_name_in(width, column.chord, key), "bold")
        else:
            text.append("·" * width, "dim")
    for place in wrong:
        text.stylize("reverse red", _LABEL_WIDTH + place, _LABEL_WIDTH + place + 1)
    return text


def _carets(wrong: list[int]) -> str:
    marks = ["^" if place in wrong else " " for place in range(wrong[-1] + 1)]
    return " " * _LABEL_WIDTH + "".join(marks)


def print_lanes(
    out: Console,
    lanes: dict[str, list[Span]],
    key: Key | None,
    *,
    agree: Agreement | None = None,
    stamp: Callable[[float], str] = clock,
) -> None:
    """Print lanes of chords over one time axis.

    With `agree`, the first lane is the reference, and what does not agree with it is marked.
    """
    first = next(iter(lanes.values()))
    width = max(_NARROWEST, out.width - _LABEL_WIDTH - 1)
    rows = min(_MOST_ROWS, math.ceil(_COLUMNS_A_CHORD * len(first) / width))
    step = (first[-1].end - first[0].start) / (rows * width)
    for row in range(rows):
        times = [first[0].start + (row * width + column + 0.5) * step for column in range(width)]
        stamps = stamp(times[0]).ljust(width - _STAMP_WIDTH) + stamp(times[-1]).rjust(_STAMP_WIDTH)
        out.print(" " * _LABEL_WIDTH + stamps, style="dim")
        wanted = _columns(first, times)
        for label, spans in lanes.items():
            heard = _columns(spans, times)
            wrong = []
            if agree and spans is not first:
                wrong = [place for place in range(width) if not agree(wanted[place].chord, heard[place].chord)]
            out.print(_lane(label, heard, wrong, key))
            if wrong and len(lanes) == 2:  # for a screen without colour
                out.print(_carets(wrong), style="red")
        out.print()
