"""A piano's keyboard, with some keys lit."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from rich.segment import Segment
from rich.style import Style

from chordtui.theory.pitch import MAJOR_SCALE, MIDDLE_C, note_name
from chordtui.ui.diagrams.canvas import REVERSED, Canvas, Mark
from chordtui.ui.lines import Line
from chordtui.ui.theme import Styles

_KEYS = range(21, 109)
WHITE_KEYS = tuple(key for key in _KEYS if key % 12 in MAJOR_SCALE)
_BLACK_KEYS = frozenset(_KEYS) - set(WHITE_KEYS)
# From C2 to C6, where two hands mostly lie.
FEWEST_WHITE_KEYS = 29
_WIDEST_KEY = 4
# The keys are drawn wider only while this many still fit.
_ENOUGH_WHITE_KEYS = 36


def keys_within(width: int) -> tuple[tuple[int, ...], int]:
    """Choose the white keys around middle C that fit in so many columns, and the columns of each."""
    key_width = min(_WIDEST_KEY, max(1, width // _ENOUGH_WHITE_KEYS))
    count = width // key_width
    first = max(0, WHITE_KEYS.index(MIDDLE_C) - count // 2)
    return WHITE_KEYS[first : first + count], key_width


def _half_columns(whites: Sequence[int], key_width: int) -> list[int]:
    """The key at each half of a column, along the row where the black keys lie."""
    halves = [white for white in whites for _ in range(2 * key_width)]
    before = (key_width + 1) // 2
    after = min(before, key_width - 1)
    for index, above in enumerate([*whites, whites[-1] + 2]):
        gap = 2 * key_width * index
        if above - 1 in _BLACK_KEYS:
            for half in range(max(0, gap - before), min(len(halves), gap + after)):
                halves[half] = above - 1
    return halves


@lru_cache(maxsize=128)
def _ink(colour: Style, on: Style) -> Style:
    return Style(color=colour.color, bgcolor=on.color)


def _cell(left: int, right: int, next_key: int | None, marks: Mapping[int, Mark], styles: Styles) -> Segment:
    """One column, whose halves belong to the keys `left` and `right`."""

    def colour(key: int) -> Style:
        unlit = styles.black_key if key in _BLACK_KEYS else styles.white_key
        return marks[key].style if key in marks else unlit

    if left in _BLACK_KEYS:
        return Segment("█" if left == right else "▌", _ink(colour(left), colour(right)))
    if right in _BLACK_KEYS:
        return Segment("▐", _ink(colour(right), colour(left)))
    is_parted = next_key != left and next_key not in _BLACK_KEYS
    return Segment("▕" if is_parted else " ", _ink(styles.black_key, colour(left)))


def _row(halves: Sequence[int], marks: Mapping[int, Mark], styles: Styles) -> Line:
    following = [*halves[2::2], None]
    return [_cell(*keys, marks, styles) for keys in zip(halves[::2], halves[1::2], following, strict=True)]


def keyboard(
    whites: Sequence[int],
    key_width: int,
    height: int,
    marks: Mapping[int, Mark],
    styles: Styles,
    dots: Mapping[int, Mark] = {},
) -> list[Line]:
    """Draw these white keys and the black ones between them. `marks` light keys by MIDI number.

    `dots` are written on the keys that are not lit, by pitch class.
    """
    black_rows = max(1, 3 * height // 5)
    upper = _half_columns(whites, key_width)
    lower = [white for white in whites for _ in range(2 * key_width)]
    canvas = Canvas(0, 0, styles)
    for halves, rows in ((upper, black_rows), (lower, height - black_rows)):
        row = _row(halves, marks, styles)
        canvas.cells += [row.copy() for _ in range(rows)]
    for key in (key for key in set(upper) | set(whites) if key % 12 in dots and key not in marks):
        label, style = dots[key % 12]
        if key in whites:
            column = key_width * whites.index(key) + (key_width - 1) // 2
            canvas.write(height - 1, column, label, _ink(styles.black_key, styles.white_key))
        else:
            canvas.write(black_rows - 1, upper.index(key) // 2, label, _ink(style, styles.black_key))
    for key, mark in marks.items():
        label = mark.label if len(mark.label) == 1 or key_width > 2 else "●"
        if key in whites:
            column = key_width * whites.index(key) + (key_width - len(label)) // 2
            canvas.write(height - 1, column, label, mark.style + REVERSED)
        # A label would hide the colours of a narrow key's neighbours.
        elif key in upper and (key_width > 2 or not styles.coloured):
            column = min(upper.index(key) // 2, len(upper) // 2 - len(label))
            canvas.write(black_rows - 1, column, label, mark.style + REVERSED)
    return canvas.lines()


def octave_names(whites: Sequence[int], key_width: int, marks: Mapping[int, Mark]) -> dict[int, str]:
    """Give the names of the Cs by their columns, and an arrow at an end beyond which a key is lit."""
    last = key_width * len(whites) - 1
    names = {key_width * index: note_name(key) for index, key in enumerate(whites) if key % 12 == 0}
    names = {column: name for column, name in names.items() if column < last}
    if min(marks, default=MIDDLE_C) < whites[0]:
        names[0] = "◂ "
    if max(marks, default=MIDDLE_C) > whites[-1]:
        names[last] = "▸"
    return names
