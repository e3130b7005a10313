"""Textual's table, set up as the practice room uses it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, Literal

from rich.style import Style
from rich.text import Text
from textual.events import Click
from textual.widgets import DataTable


def cell(text: str, style: Style | None = None) -> Text:
    """Make a table's cell, which is not read as markup and takes only the colour of a style."""
    colour = Style(color=style.color) if style else ""
    return Text(text, colour, no_wrap=True, overflow="ellipsis")


def stacked(lines: Iterable[Text]) -> Text:
    """Join several cells as the lines of one."""
    return cell("\n").join(lines)


def _joined(cells: Sequence[Text], widths: list[int], gap: int) -> Text:
    fitted = [each.copy() for each in cells]
    for each, width in zip(fitted, widths, strict=True):
        each.truncate(width, overflow="ellipsis", pad=True)
    return cell(" " * gap).join(fitted)


class Table(DataTable[Text]):
    """A boxed table with fixed widths, which lists its rows only as they are scrolled to."""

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
        self._unlisted: Iterator[Sequence[Text]] = iter(())
        self._row_height = 1

    def room(self, columns: int) -> int:
        """Return the width that so many columns can share, beside their padding and a scrollbar."""
        return max(columns, self.size.width - 2 * columns * self.cell_padding - 1)

    def fill(self, columns: Sequence[tuple[str, int]], rows: Iterable[Sequence[Text]], row_height: int = 1) -> None:
        """Replace the columns and the rows, and leave the cursor where it was.

        `rows` is read only as far as the player scrolls.
        """
        place = self.cursor_coordinate
        self._unlisted = iter(())  # clearing scrolls, which would list more of the old rows
        self.clear(columns=True)
        self.show_header = any(title for title, _ in columns)
        headings = [cell(title) for title, _ in columns]
        widths = [max(1, width) for _, width in columns]
        if self.cursor_type != "cell":  # Textual draws one wide cell in a fifth of the time of five narrow ones
            join = partial(_joined, widths=widths, gap=2 * self.cell_padding)
            rows = ([join(row)] for row in rows)
            headings = [join(headings)]
            widths = [headings[0].cell_len]
        for heading, width in zip(headings, widths, strict=True):
            self.add_column(heading, width=width)
        self._unlisted = iter(rows)
        self._row_height = row_height
        self.move_cursor(row=place.row, column=place.column)

    def fill_or_say(self, columns: Sequence[tuple[str, int]], rows: Iterable[Sequence[Text]], if_empty: Text) -> None:
        """Fill the table, or if there are no rows show a message in their place."""
        self.fill(columns, rows)
        self.show_cursor = self.row_count > 0
        if not self.row_count:
            self.fill([("", self.room(1))], [[if_empty]])

    def fill_remarks(self, rows: Sequence[Sequence[Text]]) -> None:
        """Fill a table without headings, whose second column gets all the room that the others do not need."""
        widths = [max(1, *(each.cell_len for each in column)) for column in zip(*rows, strict=True)]
        if widths:
            widths[1] += self.room(len(widths)) - sum(widths)
        self.fill([("", width) for width in widths] or [("", 1)], rows)

    def _list_past(self, row: int) -> None:
        for cells in islice(self._unlisted, max(0, row + self.app.size.height - self.row_count)):
            self.add_row(*cells, height=self._row_height)

    def move_cursor(self, *, row: int | None = None, **how: Any) -> None:  # type: ignore[override]
        self._list_past(row or 0)
        super().move_cursor(row=row, **how)

    def on_click(self, event: Click) -> None:
        if event.style.meta.get("column", 0) >= len(self.columns):  # it was drawn before the latest filling
            event.prevent_default()

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        self._list_past(round(new_value) + self.size.height)
        super().watch_scroll_y(old_value, new_value)
