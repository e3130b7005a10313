"""A sheet as plain text: a chart such as | C | Am | F G |, or chords over words. See docs/sheets.md."""

from contextlib import suppress
from dataclasses import replace

from chordtui.formats.raw_file import RawFile
from chordtui.formats.sheet.builder import NoChords
from chordtui.formats.sheet.cleaning import clean
from chordtui.formats.sheet.context import in_context
from chordtui.formats.sheet.page import rows_in_order
from chordtui.formats.sheet.reader import SheetReader
from chordtui.formats.sheet.rows import Row, Style, check_length
from chordtui.formats.sheet.style import style_of
from chordtui.formats.sheet.tab.versions import versions_in
from chordtui.theory.songs.song import Song


def _classified(source: RawFile) -> tuple[list[Row], Style]:
    check_length(len(source.text), source.name)
    lines = [clean(line) for line in source.text.split("\n")]
    style = style_of(lines)
    return rows_in_order(lines, style), style


def rows_of(source: RawFile) -> tuple[list[Row], Style]:
    """Sort a file's lines into rows, and find the style of the whole."""
    rows, style = _classified(source)
    return in_context(rows, style), style


def claims(source: RawFile) -> bool:
    """Claim any file, as plain text is the last resort."""
    return True


def read(source: RawFile) -> list[Song]:
    """Read the song, or one for each person's tab of a piece."""
    rows, style = _classified(source)
    versions = (in_context(each, style) for each in versions_in(rows))
    first, *others = (SheetReader(each, style, source.name, source.part) for each in versions)
    songs = [first.read()]
    for reader in others:
        with suppress(NoChords):
            songs.append(replace(reader.read(), title=f"{songs[0].title} ({len(songs) + 1})".strip()))
    return songs
