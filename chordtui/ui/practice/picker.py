"""A screen with a line to type in over a table to choose from."""

from dataclasses import dataclass

from textual.events import Paste
from textual.message import Message
from textual.widgets import Input

from chordtui.ui.practice.panels.tables import Table
from chordtui.ui.screens.base import PanelScreen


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
    _is_read = False
    _is_awaited = False

    @property
    def table(self) -> Table:
        return self.query_one(Table)

    @property
    def typed(self) -> str:
        return self.query_one(PickerInput).value.strip()

    def on_mount(self) -> None:
        self.table.can_focus = False

    def action_move(self, rows: int) -> None:
        self.table.move_cursor(row=max(0, self.table.cursor_row + rows))

    def action_choose(self) -> None:
        raise NotImplementedError

    def on_input_submitted(self) -> None:
        """Enter comes through the input, so that it cannot overtake the letters before it."""
        if self._is_read:
            self.action_choose()
        else:
            self._is_awaited = True

    def list_is_read(self) -> None:
        self._is_read = True
        if self._is_awaited:
            self._is_awaited = False
            self.action_choose()

    def on_data_table_row_selected(self) -> None:
        self.action_choose()

    def type_in(self, text: str) -> None:
        self.query_one(PickerInput).insert_text_at_cursor(" ".join(text.split()))
