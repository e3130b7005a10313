"""Large letters, drawn with half blocks."""

import re
from functools import lru_cache

import numpy as np

from chordtui.dsp.arrays import Array

_ROOTS = """
A         B         C         D         E         F         G         ♯     ♭     –
..####..  #######.  .######.  ######..  ########  ########  .######.  .#.#. #...  ........
.######.  ########  ########  #######.  ########  ########  ########  ##### #...  ........
##....##  ##....##  ##....##  ##...###  ##......  ##......  ##....##  .#.#. ###.  ........
##....##  ##....##  ##......  ##....##  ##......  ##......  ##......  ##### #..#  ........
##....##  #######.  ##......  ##....##  ######..  ######..  ##..####  .#.#. #.#.  ########
########  #######.  ##......  ##....##  ######..  ######..  ##..####  ..... ##..  ########
########  ##....##  ##......  ##....##  ##......  ##......  ##....##  ..... ....  ........
##....##  ##....##  ##....##  ##...###  ##......  ##......  ##....##  ..... ....  ........
##....##  ########  ########  #######.  ########  ##......  ########  ..... ....  ........
##....##  #######.  .######.  ######..  ########  ##......  .######.  ..... ....  ........
"""
_SUFFIXES = """
m     a    j   d    i s    u    g    M     /   ♯     ♭    0    1   2    3    4    5    6    7    8    9
..... .... ..# ...# # .... .... .... #...# ..# .#.#. #... .##. .#. ###. ###. #..# #### .##. #### .##. .##.
..... .... ... ...# . .... .... .### ##.## ..# ##### #... #..# ##. ...# ...# #..# #... #... ...# #..# #..#
####. .### ..# .### # .### #..# #..# #.#.# .#. .#.#. ###. #..# .#. ..#. .##. #..# ###. ###. ..#. .##. #..#
#.#.# #..# ..# #..# # ##.. #..# .### #...# .#. ##### #..# #..# .#. .#.. ...# #### ...# #..# .#.. #..# .###
#.#.# #..# ..# #..# # ..## #..# ...# #...# #.. .#.#. #.#. #..# .#. #... ...# ...# ...# #..# .#.. #..# ...#
#.#.# .### ##. .### # ###. .### ###. #...# #.. ..... ##.. .##. ### #### ###. ...# ###. .##. .#.. .##. .##.
"""
_BASS_LETTERS = """
A    B    C    D    E    F    G
.##. ###. .### ###. #### #### .###
#..# #..# #... #..# #... #... #...
#..# ###. #... #..# ###. ###. #.##
#### #..# #... #..# #... #... #..#
#..# #..# #... #..# #... #... #..#
#..# ###. .### ###. #### #... .###
"""
_PERCENT = """
%
##...#
##..#.
...#..
..#...
.#..##
#...##
"""


def _font(table: str) -> dict[str, Array]:
    names, *rows = (line.split() for line in table.strip().split("\n"))
    return {name: np.array([[dot == "#" for dot in row[i]] for row in rows]) for i, name in enumerate(names)}


_LARGE = _font(_ROOTS)
_SMALL = _font(_SUFFIXES) | _font(_BASS_LETTERS) | _font(_PERCENT)
# Each row of text is two dots high.
_ROOT_DOTS = 10
_SUFFIX_DOTS = 6
# A root with its accidental, or the dash for no chord; then the rest.
_NAME = re.compile(r"([A-G–][♯♭]?)(.*)")
# Scales of the root and of what follows it, from the largest. A room takes the first at which this name fits.
_SIZES = ((3, 2), (2, 1), (1, 1))
_USUAL_NAME = ("F♯", "m7")
# Where a suffix that is too long may go on in ordinary text.
_BREAKS = re.compile(r"^|(?=/[A-G]|\(|[♭♯]\d|sus)|$")


def _dots(text: str, font: dict[str, Array], scale: int, height: int) -> list[Array]:
    glyphs = [np.pad(font[letter], ((0, 0), (0, 1))).repeat(scale, 0).repeat(scale, 1) for letter in text]
    return [np.pad(glyph, ((height - len(glyph), 0), (0, 0))) for glyph in glyphs]


def _half_blocks(image: Array) -> list[str]:
    return ["".join(" ▀▄█"[cell] for cell in row) for row in image[::2] + 2 * image[1::2]]


def large_figures(text: str, scale: int) -> list[str]:
    """Return rows that spell some figures, in the small font, enlarged by `scale`."""
    return _half_blocks(np.hstack(_dots(text, _SMALL, scale, _SUFFIX_DOTS * scale))[:, :-scale])


def _spelt(root: str, suffix: str, size: tuple[int, int], rest: str = "") -> list[str]:
    """`rest` follows in ordinary text. Beside a tall root there is room for its accidental above the suffix."""
    root_scale, scale = size
    height = _ROOT_DOTS * root_scale
    letters = root if root_scale == scale else root[0]
    left = np.hstack(_dots(letters, _LARGE, root_scale, height))
    lower = np.hstack([left, *_dots(suffix, _SMALL, scale, height)])
    sign = _dots(root.removeprefix(letters), _SMALL, scale, _SUFFIX_DOTS * scale)
    upper = np.hstack([left, *(np.pad(dots, ((0, height - len(dots)), (0, 0))) for dots in sign)])
    image = np.zeros((height, max(lower.shape[1], upper.shape[1])), bool)
    image[:, : lower.shape[1]] |= lower
    image[:, : upper.shape[1]] |= upper
    rows = _half_blocks(image)
    rows[-1] = rows[-1][: lower.shape[1]] + rest
    rows = [row.rstrip() for row in rows]
    return [row.ljust(max(map(len, rows))) for row in rows]


@lru_cache(maxsize=512)
def large(name: str, width: int, height: int) -> tuple[str, ...]:
    """Return rows of equal length that spell a chord or a note, at the one size that all names have in this room."""
    parts = _NAME.fullmatch(name)
    sizes = [size for size in _SIZES if _ROOT_DOTS * size[0] <= 2 * height]
    if not parts or not sizes:
        return (name,)
    size = next((size for size in sizes if len(_spelt(*_USUAL_NAME, size)[0]) <= width), sizes[-1])
    root, suffix = parts.groups()
    for end in reversed([each.start() for each in _BREAKS.finditer(suffix)]):
        if set(suffix[:end]) <= set(_SMALL):
            rows = _spelt(root, suffix[:end], size, rest=suffix[end:])
            if len(rows[0]) <= width:
                return tuple(rows)
    return (name,)
