"""A screen with a line to type in over a table to choose from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.events import Paste
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input

from chordtui.errors import printable
from chordtui.session.session import Session
from chordtui.ui.practice.panels.tables import Table
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header

Item = TypeVar("Item")


class PickerInput(Input):
    """A line to type in that hands a paste to its screen, as Textual's own keeps only the first line."""

    DEFAULT_CSS = "PickerInput, PickerInput:focus { height: 3; padding: 0 1; border: round $accent; }"

    @dataclass
    class Pasted(Message):
        """A message with the whole text of a paste."""

        text: str

    def on_paste(self, event: Paste) -> None:
        event.prevent_default()
        event.stop()
        self.post_message(self.Pasted(event.text))


class PickerScreen(PanelScreen):
    """A screen with a line to type in, a table to choose from and, in a wide window, any preview.

    The typing keeps the focus, and the arrows move in the table.
    """

    AUTO_FOCUS = "PickerInput"
    TABLE_TITLE: ClassVar[str] = ""
    PLACEHOLDER: ClassVar[str]
    HORIZONTAL_BREAKPOINTS: ClassVar = [(0, "-narrow"), (130, "-wide")]  # type: ignore[misc]
    DEFAULT_CSS = """
    PickerScreen Horizontal { height: 1fr; }
    PickerScreen Table { width: 3fr; }
    PickerScreen .preview { width: 2fr; height: 1fr; display: none; }
    PickerScreen.-wide .preview { display: block; }
    """

    def __init__(self, session: Session, state: State, preview: Widget | None = None) -> None:
        super().__init__(session, state)
        self._previews = [preview.add_class("preview")] if preview else []
        self.field = PickerInput(placeholder=self.PLACEHOLDER)
        self.table = Table(self.TABLE_TITLE, focusable=False)
        self._is_awaited = False

    def compose(self) -> ComposeResult:
        yield from (Header(self.state), self.field, Horizontal(self.table, *self._previews), self.footer())

    def reload(self) -> None:
        """Read the list again, and show it."""
        raise NotImplementedError

    def say_and_reload(self, words: str) -> None:
        """Tell of a change to the list, and show it."""
        self.state.say(words)
        self.reload()

    def on_screen_resume(self) -> None:
        self.reload()

    def chosen_from(self, listed: Sequence[Item]) -> Item | None:
        """Return the item under the cursor, given those of all the rows."""
        return listed[self.table.cursor_row] if self.table.cursor_row < len(listed) else None

    @property
    def typed(self) -> str:
        """The text in the line, without spaces at its ends."""
        return self.field.value.strip()

    @property
    def can_choose(self) -> bool:
        """Whether enough of the list has been read to tell what Enter means."""
        raise NotImplementedError

    def action_move(self, rows: int) -> None:
        self.table.move_cursor(row=max(0, self.table.cursor_row + rows))

    def action_choose(self) -> None:
        raise NotImplementedError

    def on_input_submitted(self) -> None:
        """Enter comes through the input, so that it cannot overtake the letters before it."""
        self._is_awaited = True
        self.list_has_grown()

    def list_has_grown(self) -> None:
        """Act on an Enter that came too early, if the list can now answer it."""
        if self._is_awaited and self.can_choose:
            self._is_awaited = False
            self.action_choose()

    def on_data_table_row_selected(self) -> None:
        self.action_choose()

    def on_picker_input_pasted(self, message: PickerInput.Pasted) -> None:
        self.take_paste(message.text)

    def take_paste(self, text: str) -> None:
        """Act on a paste, which here is typed in."""
        self.type_in(text)

    def type_in(self, text: str) -> None:
        """Put a text in at the cursor, as one line."""
        self.field.insert_text_at_cursor(printable(" ".join(text.split())))
