"""What the diagrams are drawn on, and the marks that they show."""

from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style

from chordtui.ui.lines import Line
from chordtui.ui.theme import Styles

REVERSED = Style(reverse=True)


class Mark(NamedTuple):
    """What is written on a key or a fret."""

    label: str
    style: Style


class Canvas:
    """A grid of styled characters."""

    def __init__(self, width: int, height: int, styles: Styles) -> None:
        self.cells = [[Segment(" ", styles.text)] * width for _ in range(height)]

    def write(self, row: int, column: int, text: str, style: Style) -> None:
        """Put a text in place of what is there."""
        self.cells[row][column : column + len(text)] = [Segment(character, style) for character in text]

    def lines(self) -> list[Line]:
        """Return the rows, with neighbours of one style joined."""
        return [list(Segment.simplify(row)) for row in self.cells]
