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
# Scales of the root and of what follows it, from the largest; 0 is ordinary text.
_SIZES = ((3, 3), (3, 2), (2, 2), (2, 1), (1, 1), (2, 0), (1, 0))


def _dots(text: str, font: dict[str, Array], scale: int, height: int) -> list[Array]:
    glyphs = [np.pad(font[letter], ((0, 0), (0, 1))).repeat(scale, 0).repeat(scale, 1) for letter in text]
    return [np.pad(glyph, ((height - len(glyph), 0), (0, 0))) for glyph in glyphs]


def _half_blocks(image: Array) -> list[str]:
    return ["".join(" ▀▄█"[cell] for cell in row) for row in image[::2] + 2 * image[1::2]]


def large_figures(text: str, scale: int) -> list[str]:
    """Return rows that spell some figures, in the small font, enlarged by `scale`."""
    return _half_blocks(np.hstack(_dots(text, _SMALL, scale, _SUFFIX_DOTS * scale))[:, :-scale])


def _spelt(root: str, suffix: str, root_scale: int, suffix_scale: int) -> list[str]:
    height = _ROOT_DOTS * root_scale
    dots = _dots(root, _LARGE, root_scale, height)
    if suffix and suffix_scale:
        dots += _dots(suffix, _SMALL, suffix_scale, height)
        return _half_blocks(np.hstack(dots)[:, :-suffix_scale])
    rows = _half_blocks(np.hstack(dots)[:, :-root_scale])
    if suffix:
        rows[-1] += f" {suffix}"
    return [row.ljust(len(rows[-1])) for row in rows]


@lru_cache(maxsize=512)
def large(name: str, width: int, height: int) -> tuple[str, ...]:
    """Return rows of equal length that spell a chord or a note as large as it fits."""
    parts = _NAME.fullmatch(name)
    if not parts:
        return (name,)
    root, suffix = parts.groups()
    has_glyphs = set(suffix) <= set(_SMALL)
    for root_scale, suffix_scale in _SIZES:
        if _ROOT_DOTS * root_scale <= 2 * height and (has_glyphs or not suffix_scale):
            rows = _spelt(root, suffix, root_scale, suffix_scale)
            if len(rows[0]) <= width:
                return tuple(rows)
    return (name,)
