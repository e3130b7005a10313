"""Lines of styled text, and the few ways to arrange them. Text is never parsed as markup."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.content import Content

from chordtui.ui.theme import Styles

Line = list[Segment]
# A row that is written over letter by letter, and then `joined` into a line.
Cells = list[tuple[str, Style]]
EIGHTHS = " ▏▎▍▌▋▊▉"
UPRIGHT_EIGHTHS = " ▁▂▃▄▅▆▇█"


def width_of(line: Line) -> int:
    """Count the columns that a line takes in a terminal."""
    return cell_len("".join([segment.text for segment in line]))


def fitted(line: Line, width: int, styles: Styles) -> Line:
    """Pad or crop a line to exactly `width` columns."""
    spare = width - width_of(line)
    if spare < 0:
        return Segment.adjust_line_length(line, max(0, width))
    return [*line, Segment(" " * spare, styles.text)] if spare else line


def shortened(text: str, width: int) -> str:
    """Fit a text into `width` columns by cutting off its end. For a path or a message, use `abridged`."""
    return text if cell_len(text) <= width else set_cell_size(text, max(0, width - 1)) + "…"


def abridged(text: str, width: int) -> str:
    """Fit a text into `width` columns by cutting out of its middle.

    A path ends with its file's name and a message with its remedy, so the end keeps two thirds of the room.
    """
    if cell_len(text) <= width:
        return text
    start = set_cell_size(text, max(0, width) // 3)
    end = set_cell_size(text[::-1], max(0, width - 1 - cell_len(start)))[::-1]
    return f"{start}…{end}"


@lru_cache(maxsize=16)
def wrapped(text: str, width: int, most: int) -> tuple[str, ...]:
    """Break a message into at most so many rows, abridging one that needs more."""
    for room in range(width * most, 0, -1):
        rows = Content(abridged(text, room)).wrap(width)
        if len(rows) <= most:
            break
    return tuple(row.plain.rstrip() for row in rows if text)


def centred(line: Line, width: int, styles: Styles) -> Line:
    """Put a line in the middle of `width` columns."""
    return fitted([Segment(" " * ((width - width_of(line)) // 2), styles.text), *line], width, styles)


def spread(left: Line, right: Line, width: int, styles: Styles) -> Line:
    """Put one part at each end of `width` columns. The left one gives way."""
    return fitted(left, width - width_of(right), styles) + right


def middle(lines: Sequence[Line], height: int) -> list[Line]:
    """Put some lines in the middle of `height` rows."""
    above = max(0, height - len(lines)) // 2
    blank: Line = []
    return ([blank] * above + list(lines) + [blank] * height)[:height]


def gauge(share: float, width: int, style: Style, styles: Styles) -> Line:
    """Draw a bar of `width` cells, of which a share from 0 to 1 is lit."""
    filled = round(min(1, max(0, share)) * width)
    return [Segment("▰" * filled, style), Segment("▱" * (width - filled), styles.border)]


def ruler(words: Mapping[int, str], fill: str, width: int, styles: Styles) -> Line:
    """Draw a line of `fill` with words at their columns, leaving out any that would run into the one before."""
    line: Line = []
    end = 0
    for column, word in sorted(words.items()):
        if column >= end:
            line += [Segment(fill * (column - end), styles.border), Segment(word, styles.dim)]
            end = column + len(word)
    return [*line, Segment(fill * (width - end), styles.border)]


def _caption(line: Line, styles: Styles) -> Line:
    gap = Segment(" ", styles.text)
    return [gap, *line, gap] if line else []


def edge(corners: str, left: Line, right: Line, width: int, styles: Styles) -> Line:
    """Draw the top or bottom of a box, with a caption at either end. The right one goes if both do not fit."""
    left = _caption(left, styles)
    right = _caption(right, styles)
    if width_of(left) + width_of(right) > width - 4:
        right = []
    dash = Segment("─", styles.border)
    rule = Segment("─" * (width - 4 - width_of(left) - width_of(right)), styles.border)
    inside = fitted([dash, *left, rule, *right, dash], width - 2, styles)
    return [Segment(corners[0], styles.border), *inside, Segment(corners[1], styles.border)]


def boxed(
    lines: Sequence[Line],
    width: int,
    height: int,
    styles: Styles,
    top: tuple[Line, Line],
    bottom: tuple[Line, Line] = ([], []),
) -> list[Line]:
    """Draw a box with captions around some lines, which get width - 4 columns and height - 2 rows."""
    left = Segment("│ ", styles.border)
    right = Segment(" │", styles.border)
    body = []
    for row in range(height - 2):
        line = lines[row] if row < len(lines) else []
        body.append([left, *fitted(line, width - 4, styles), right])
    return [edge("╭╮", *top, width, styles), *body, edge("╰╯", *bottom, width, styles)]


def centred_box(
    lines: Sequence[Line],
    width: int,
    height: int,
    styles: Styles,
    top: tuple[Line, Line],
    bottom: tuple[Line, Line] = ([], []),
) -> list[Line]:
    """Draw a box with each line in the middle of its row, and all of them in the middle of its height."""
    body = [centred(line, width - 4, styles) for line in middle(lines, max(0, height - 2))]
    return boxed(body, width, height, styles, top, bottom)


def ruled_edge(words: Mapping[int, str], margin: int, width: int, styles: Styles) -> Line:
    """Draw the bottom of a box, with words under the columns of a picture that begins `margin` columns inside it."""
    rule = ruler({1 + margin + column: word for column, word in words.items()}, "─", width - 2, styles)
    return [Segment("╰", styles.border), *rule, Segment("╯", styles.border)]


def joined(cells: Cells) -> Line:
    """Make one segment of each run of cells in one style."""
    runs = (list(run) for _, run in groupby(cells, key=lambda cell: id(cell[1])))
    return [Segment("".join(text for text, _ in run), run[0][1]) for run in runs]


def write_over(cells: Cells, column: int, text: str, style: Style) -> None:
    """Put a text into a row of cells, without whatever lies beyond its ends."""
    for at, letter in enumerate(text, column):
        if 0 <= at < len(cells):
            cells[at] = (letter, style)
