"""The largest type in which a song fits one page, worked out beforehand since the page runs no script."""

import math
from typing import NamedTuple

from chordtui.theory.songs.layout import lay_out
from chordtui.theory.songs.song import Line, Song

# In points: the width of A4 and the height of Letter, less their margins, and the parts above the song.
_WIDTH = 527
_HEIGHT = 715
_HEADING = 50
_ORDER = 44
_ROW_OF_SHAPES = 56
_SHAPES_ACROSS = 9
_GAP = 16
# In the size of the type, as page.css has them.
_LETTER = 0.51
_ROW = 1.2
_ROW_OF_BARS = 1.8
_SECTION = 0.7
_SECTION_NAME = 1.2


class PageType(NamedTuple):
    points: float
    columns: int


_FOR_WORDS = (
    *(PageType(points, 1) for points in (13, 12, 11)),
    *(PageType(points, 2) for points in (12, 11, 10.5, 10, 9.5, 9, 8.5)),
    *(PageType(points, 3) for points in (9, 8.5, 8)),
)
_FOR_BARS = (*(PageType(points, 1) for points in (15, 14, 13, 12, 11, 10)), PageType(10, 2), PageType(9, 2))
# A song that fits in none of them takes more pages.
_OVERLONG = PageType(10, 2)


def _height_of(line: Line, letters: int) -> float:
    if line.barred and not line.lyric:
        return _ROW_OF_BARS + (_ROW if line.remark else 0)
    rows = lay_out(line, letters)
    return 0.15 + _ROW * len([part for row in rows for part in (row.labels, row.words.strip()) if part])


def _fits(song: Song, size: PageType, room: float) -> bool:
    letters = int(((_WIDTH + _GAP) / size.columns - _GAP) / (_LETTER * size.points))
    if any(len(line.tab) > letters for line in song.lines()):
        return False
    height = sum(_height_of(line, letters) for line in song.lines())
    for section in song.sections:
        if song.has_words:
            height += _SECTION + (_SECTION_NAME if section.name else 0)
        elif section.lines:
            height += _SECTION
    # A column ends early rather than part a line from its chords or its heading.
    return (height / size.columns + _ROW * (size.columns - 1)) * size.points <= room


def page_type(song: Song, shapes: int, *, has_order: bool) -> PageType:
    room = _HEIGHT - _HEADING - _ROW_OF_SHAPES * math.ceil(shapes / _SHAPES_ACROSS) - (_ORDER if has_order else 0)
    sizes = _FOR_WORDS if song.has_words else _FOR_BARS
    overlong = PageType(10, 1) if any(line.tab for line in song.lines()) else _OVERLONG
    return next((size for size in sizes if _fits(song, size, room)), overlong)
