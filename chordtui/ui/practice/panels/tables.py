"""Textual's table, set up as the practice room uses it."""

from collections.abc import Iterable, Sequence
from typing import Literal

from rich.style import Style
from rich.text import Text
from textual.widgets import DataTable


def cell(text: str, style: Style | None = None) -> Text:
    """Text that is not read as markup. It takes a style's colour, and leaves the background to the table."""
    colour = Style(color=style.color) if style else ""
    return Text(text, colour, no_wrap=True, overflow="ellipsis")


def stacked(lines: Iterable[Text]) -> Text:
    """Several cells as the lines of one."""
    return cell("\n").join(lines)


class Table(DataTable[Text]):
    DEFAULT_CSS = "Table { height: 1fr; max-height: 100%; overflow-x: hidden; }"

    def __init__(
        self,
        title: str,
        *,
        cursor: Literal["row", "cell", "none"] = "row",
        id: str | None = None,
        focusable: bool = True,
    ) -> None:
        super().__init__(cursor_type=cursor, cursor_background_priority="css", classes="box", id=id)
        self.border_title = Text(title)
        self.can_focus = focusable

    def room(self, columns: int) -> int:
        """The width that so many columns can share, beside their padding and a scrollbar."""
        return max(columns, self.size.width - 2 * columns * self.cell_padding - 1)

    def fill(self, columns: Sequence[tuple[str, int]], rows: Iterable[Sequence[Text]], row_height: int = 1) -> None:
        """The cursor stays where it was."""
        place = self.cursor_coordinate
        self.clear(columns=True)
        self.show_header = any(title for title, _ in columns)
        for title, width in columns:
            self.add_column(cell(title), width=max(1, width))
        for row in rows:
            self.add_row(*row, height=row_height)
        self.move_cursor(row=place.row, column=place.column)
