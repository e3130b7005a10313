"""The largest type in which a song fits its pages, worked out beforehand since the page runs no script."""

import math
import textwrap
from typing import NamedTuple

from chordtui.formats.page.rows import BarRow
from chordtui.theory.songs.layout import lay_out
from chordtui.theory.songs.song import Line, Song

# In points: the width of A4 and the height of Letter, less their margins, and the parts above the song.
_WIDTH = 527
_HEIGHT = 715
# A page ends early rather than part a section.
_FURTHER_PAGE = 660
_HEADING = 42
_ROW_OF_ORDER = 13
_AROUND_THE_ORDER = 20
_LETTERS_OF_ORDER = 112
_ROW_OF_SHAPES = 56
_SHAPES_ACROSS = 9
_GAP = 16
# In the size of the type, as page.css has them.
_LETTER = 0.51
_ROW = 1.2
_ROW_OF_BARS = 1.7
_SMALL_LETTER = 0.39
_ROW_OF_WORDS = 0.9
_MARGINS_OF_BARS = 9.7
_PICKUP_LETTERS = 15
_BETWEEN_LINES = 0.15
_SECTION = 0.7
_SECTION_NAME = 1.2


class PageType(NamedTuple):
    """The size of the type, and the columns and pages that the song is to fill."""

    points: float
    columns: int = 1
    pages: int = 1


# In each, the last is for a song that fits in none of the others.
_FOR_WORDS = (
    *(PageType(points) for points in (13, 12, 11)),
    *(PageType(points, 2) for points in (12, 11, 10.5, 10, 9.5, 9, 8.5)),
    *(PageType(points, 3) for points in (9, 8.5, 8)),
    PageType(10, 2),
)
_FOR_BARS = (
    *(PageType(points) for points in (15, 14, 13, 12, 11, 10)),
    PageType(10, 2),
    PageType(9, 2),
    PageType(10, 2),
)
# A band reads from a stand, so it gets a second page rather than small type.
_FOR_BARS_WITH_WORDS = (*(PageType(points) for points in (14, 13, 12, 11, 10.5)), PageType(12, pages=2), PageType(11))


def _rows_of_words(row: BarRow, width: float) -> int:
    letters = max(1, int(((width - _MARGINS_OF_BARS) / row.across - _LETTER) / _SMALL_LETTER))
    in_bars = (len(textwrap.wrap(" ".join(bar.words).strip(), letters)) for bar in row.bars)
    return max(len(textwrap.wrap(row.pickup, _PICKUP_LETTERS)), *in_bars)


def _height_of(item: BarRow | Line, width: float) -> float:
    """Both the width and the height are in the size of the type."""
    if isinstance(item, BarRow):
        return _ROW_OF_BARS + _ROW_OF_WORDS * _rows_of_words(item, width) + (_ROW if item.remark else 0)
    if max(map(len, item.tab.split("\n"))) * _LETTER > width:
        return math.inf
    rows = lay_out(item, int(width / _LETTER))
    return _BETWEEN_LINES + _ROW * len([part for row in rows for part in (row.labels, row.words.strip()) if part])


def _fits(song: Song, items: list[BarRow | Line], size: PageType, room: float) -> bool:
    width = ((_WIDTH + _GAP) / size.columns - _GAP) / size.points
    height = sum(_height_of(item, width) for item in items)
    for section in song.sections:
        if section.lines or song.has_words:
            has_own_row = section.name and song.has_words and not (song.measured and section.lines)
            height += _SECTION + (_SECTION_NAME if has_own_row else 0)
    # A column ends early rather than part a line from its chords or its heading.
    height = height / size.columns + _ROW * (size.columns - 1)
    return height * size.points <= room + _FURTHER_PAGE * (size.pages - 1)


def page_type(song: Song, items: list[BarRow | Line], shapes: int, order: str) -> PageType:
    """Choose the type for a song's rows and lines, under so many diagrams and the order of its sections."""
    room = _HEIGHT - _HEADING - _ROW_OF_SHAPES * math.ceil(shapes / _SHAPES_ACROSS)
    if order:
        room -= _AROUND_THE_ORDER + _ROW_OF_ORDER * math.ceil(len(order) / _LETTERS_OF_ORDER)
    with_words = _FOR_BARS_WITH_WORDS if song.measured else _FOR_WORDS
    sizes = with_words if song.has_words else _FOR_BARS
    overlong = PageType(10) if any(line.tab for line in song.lines()) else sizes[-1]
    return next((size for size in sizes[:-1] if _fits(song, items, size, room)), overlong)
