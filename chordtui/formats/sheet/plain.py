"""A sheet as plain text: a chart such as | C | Am | F G |, or chords over words. See docs/sheets.md."""

from chordtui.formats.raw_file import RawFile
from chordtui.formats.sheet.cleaning import clean
from chordtui.formats.sheet.context import in_context
from chordtui.formats.sheet.page import rows_in_order
from chordtui.formats.sheet.reader import SheetReader
from chordtui.formats.sheet.rows import Row, Style, check_length
from chordtui.formats.sheet.style import style_of
from chordtui.theory.songs.song import Song


def rows_of(source: RawFile) -> tuple[list[Row], Style]:
    check_length(len(source.text), source.name)
    lines = [clean(line) for line in source.text.split("\n")]
    style = style_of(lines)
    return in_context(rows_in_order(lines, style), style), style


def claims(source: RawFile) -> bool:
    return True


def read(source: RawFile) -> list[Song]:
    rows, style = rows_of(source)
    return [SheetReader(rows, style, source.name).read()]
