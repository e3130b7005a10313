"""A sheet as plain text: a chart such as | C | Am | F G |, or chords over words. See docs/sheets.md."""

import re

from chordtui.errors import ChordtuiError
from chordtui.formats.raw_file import RawFile
from chordtui.formats.sheet.context import in_context
from chordtui.formats.sheet.page import rows_in_order
from chordtui.formats.sheet.reader import SheetReader
from chordtui.formats.sheet.rows import Row, RowKind, Style, check_length, clean
from chordtui.formats.sheet.style import style_of
from chordtui.theory.songs.song import Song

# Three or more degrees and nothing else between bar lines, as in | 1 | 4 | 5 | 6m | or | I | vi | IV |.
_NUMBERED_BARS = re.compile(r"^[ |:]*(?:[b#]?(?:[1-7]|[IViv]{1,3})(?:m|-|°|7|maj7|sus4?|/[1-7]){0,2}[ |:]+){3,}$")


def rows_of(source: RawFile) -> tuple[list[Row], Style]:
    check_length(len(source.text), source.name)
    lines = [clean(line) for line in source.text.split("\n")]
    style = style_of(lines)
    return in_context(rows_in_order(lines, style), style), style


def refuse_numbers(rows: list[Row], name: str) -> None:
    """A chart in degrees would otherwise be told that it has no chords, or that 1 is none."""
    if any(row.chords or row.kind is RowKind.TAB for row in rows):
        return
    for row in rows:
        counts_beats = "1 2 3" in " ".join(row.text.split())
        if _NUMBERED_BARS.match(row.text + " ") and not counts_beats:
            raise ChordtuiError(
                f"{name}, line {row.number}: Nashville numbers and Roman numerals are not read: "
                "write the chords' names, as in | G | C | D | Em |"
            )


def claims(source: RawFile) -> bool:
    return True


def read(source: RawFile) -> list[Song]:
    rows, style = rows_of(source)
    refuse_numbers(rows, source.name)
    return [SheetReader(rows, style, source.name).read()]
