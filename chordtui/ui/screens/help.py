"""The help: every key of the screen in view."""

import math
from itertools import zip_longest
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from chordtui.errors import printable
from chordtui.ui.actions import keys_of
from chordtui.ui.actions.common import Action
from chordtui.ui.screens.dialogue import Dialogue

_MOST_IN_ONE_COLUMN = 12


def _column(entries: list[tuple[str, str]]) -> list[Content]:
    key_width = max(len(keys) for keys, _ in entries)
    meaning_width = max(len(meaning) for _, meaning in entries)
    return [
        Content.assemble((keys.rjust(key_width), "bold $accent"), " ", meaning.ljust(meaning_width))
        for keys, meaning in entries
    ]


def _rows(actions: list[Action]) -> list[Content]:
    meanings = {keys_of(action, actions): action.group or action.title for action in actions if action.keys}
    entries = list(meanings.items())
    if len(entries) <= _MOST_IN_ONE_COLUMN:
        return _column(entries)
    height = math.ceil(len(entries) / 2)
    pairs = zip_longest(_column(entries[:height]), _column(entries[height:]), fillvalue=Content())
    return [Content.assemble(left, "  ", right) for left, right in pairs]


class HelpDialogue(Dialogue[None]):
    """A page with the keys of some actions, and the path of the log."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark", "dismiss"), Binding("q", "app.quit")]
    DEFAULT_CSS = """
    HelpDialogue Static { width: auto; }
    HelpDialogue #log { max-width: 76; margin-top: 1; color: $text-muted; }
    """

    def __init__(self, actions: list[Action], log: Path | None) -> None:
        super().__init__()
        self._actions = actions
        self._log_path = log

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialogue") as box:
            box.border_title = "keys"
            box.border_subtitle = "esc closes"
            yield Static(Content("\n").join(_rows(self._actions)))
            if self._log_path:
                yield Static(Content(f"log: {printable(str(self._log_path))}"), id="log")
