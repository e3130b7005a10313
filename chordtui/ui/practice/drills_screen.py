"""Choosing a drill: type its chords, or take one that is suggested."""

from functools import partial

from chordtui.errors import ChordtuiError
from chordtui.practice.drill_plans import drill_chords, plan_drill, plan_strumming, plan_typed_drill
from chordtui.practice.history.suggestions import Suggestion, suggest_drills
from chordtui.session.session import Session
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.progression import parse_progression
from chordtui.ui.actions import bindings
from chordtui.ui.practice.panels.tables import cell
from chordtui.ui.practice.picker import PickerScreen
from chordtui.ui.practice.starting import start
from chordtui.ui.screens.base import next_of
from chordtui.ui.state import State

_CHORDS_WIDTH = 18
_BEST_WIDTH = 11
_TITLES = {
    "changes": "drills: changes in a minute",
    "calls": "random drills: answer each call",
    "strumming": "strumming drills: keep a pattern going",
}


class DrillsScreen(PickerScreen):
    """The screen on which a drill's chords are typed, or chosen from suggestions."""

    NAME = "drills"
    BINDINGS = bindings(NAME)
    PLACEHOLDER = "Type chords such as G C D, or numerals such as ii V I, or choose below"

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self._kind = "changes"
        self._suggestions: list[Suggestion] = []

    def reload(self) -> None:
        self.load(lambda: suggest_drills(self.state.settings, kind=self._kind), self._show)

    def _show(self, suggestions: list[Suggestion]) -> None:
        self._suggestions = suggestions
        self.redraw_tables()
        self.list_has_grown()

    @property
    def can_choose(self) -> bool:
        return bool(self.typed or self._suggestions)

    def redraw_tables(self) -> None:
        styles = self.state.styles
        self.table.border_title = _TITLES[self._kind]
        self.table.show_cursor = not self.typed
        rows = [
            [
                cell(" ".join(map(symbol, each.chords)), styles.accent),
                cell(each.reason),
                cell(each.best.score_text if each.best else "", styles.good),
            ]
            for each in self._suggestions
        ]
        reason_width = self.table.room(3) - _CHORDS_WIDTH - _BEST_WIDTH
        self.table.fill([("chords", _CHORDS_WIDTH), ("why", reason_width), ("best", _BEST_WIDTH)], rows)

    def on_input_changed(self) -> None:
        self.table.show_cursor = not self.typed

    def action_kind(self) -> None:
        kinds = [kind for kind in _TITLES if kind != "strumming" or not self.state.instrument.is_keyboard]
        self._kind = next_of(self._kind, kinds)
        self.reload()

    def action_choose(self) -> None:
        try:
            if parse_progression(self.typed):
                start(self, plan_typed_drill([self.typed], self.state.settings, random=self._kind == "calls"))
                return
            if self.typed or not self._suggestions:
                chords = drill_chords([self.typed])
            else:
                chords = self._suggestions[self.table.cursor_row].chords
        except ChordtuiError as error:
            self.state.say(str(error))
            return
        if self._kind == "strumming":
            self.attempt(partial(plan_strumming, chords, self.state.settings), partial(start, self))
        else:
            start(self, plan_drill(chords, self.state.settings, random=self._kind == "calls"))
