"""The full tuner."""

from functools import partial

from textual.app import ComposeResult

from chordtui.band.demonstration import string_sound
from chordtui.session.session import Session
from chordtui.theory.shapes.tunings import TUNINGS
from chordtui.ui.actions import bindings
from chordtui.ui.pace import TUNER
from chordtui.ui.screens.base import PanelScreen, next_of
from chordtui.ui.state import State
from chordtui.ui.widgets.dial import Dial
from chordtui.ui.widgets.header import Header


class TunerScreen(PanelScreen):
    """The screen with a large dial and a row for each string."""

    NAME = "tuner"
    BINDINGS = bindings(NAME)
    PACE = TUNER

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self._opened_with = state.strings.tuning

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield Dial(self.state)
        yield self.footer()

    def allows(self, action: str) -> bool:
        return action not in ("lock", "move_lock", "hear") or bool(self.state.strings.names)

    def on_unmount(self) -> None:
        self.state.strings.lock(None)  # the listening screen has no key to undo it

    @property
    def _string_in_hand(self) -> int:
        strings = self.state.strings
        return strings.latest if strings.locked is None else strings.locked

    def action_hear(self) -> None:
        self.sound(partial(string_sound, self._string_in_hand, a4=self.state.settings.a4))

    def action_lock(self) -> None:
        strings = self.state.strings
        strings.lock(strings.latest if strings.locked is None else None)

    def action_move_lock(self, step: int) -> None:
        self.state.strings.lock(next_of(self._string_in_hand, list(self.state.strings.names), step))

    def action_tuning(self, step: int) -> None:
        tunings = list(dict.fromkeys([*TUNINGS, self._opened_with]))
        self.state.choose_tuning(next_of(self.state.strings.tuning, tunings, step))

    def action_clear(self) -> None:
        self.state.strings.clear()
