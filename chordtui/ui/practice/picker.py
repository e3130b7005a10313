"""A screen with a line to type in over a table to choose from."""

from dataclasses import dataclass
from typing import ClassVar

from textual.events import Paste
from textual.message import Message
from textual.widgets import Input

from chordtui.errors import printable
from chordtui.session.session import Session
from chordtui.ui.practice.panels.tables import Table
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State


class PickerInput(Input):
    """An Input keeps only the first line of a paste, so this one hands the paste to its screen."""

    DEFAULT_CSS = "PickerInput, PickerInput:focus { height: 3; padding: 0 1; border: round $accent; }"

    @dataclass
    class Pasted(Message):
        text: str

    def on_paste(self, event: Paste) -> None:
        event.prevent_default()
        event.stop()
        self.post_message(self.Pasted(event.text))


class PickerScreen(PanelScreen):
    """The typing keeps the focus, and the arrows move in the table."""

    AUTO_FOCUS = "PickerInput"
    TABLE_TITLE: ClassVar[str] = ""
    PLACEHOLDER: ClassVar[str]

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self.field = PickerInput(placeholder=self.PLACEHOLDER)
        self.table = Table(self.TABLE_TITLE, focusable=False)
        self._is_awaited = False

    @property
    def typed(self) -> str:
        return self.field.value.strip()

    @property
    def can_choose(self) -> bool:
        """False while the list is still being read, and what Enter means is not yet in it."""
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
        if self._is_awaited and self.can_choose:
            self._is_awaited = False
            self.action_choose()

    def on_data_table_row_selected(self) -> None:
        self.action_choose()

    def type_in(self, text: str) -> None:
        self.field.insert_text_at_cursor(printable(" ".join(text.split())))
