"""The command palette: every action and every theme, by name."""

import asyncio
from dataclasses import replace

from textual.app import ComposeResult
from textual.content import Content
from textual.fuzzy import FuzzySearch
from textual.widgets import Input

from chordtui.errors import printable
from chordtui.ui.actions.common import PLACES, Action
from chordtui.ui.screens.dialogue import TypeOrPick
from chordtui.ui.theme import theme_files

_TITLE_WIDTH = 44
# More than any match of letters earns.
_HINT_SCORE = 1000


class PaletteDialogue(TypeOrPick[Action]):
    """A search through a screen's actions, the other screens and the themes. Its answer is the action to run."""

    def __init__(self, own: list[Action]) -> None:
        super().__init__()
        calls = [action.call for action in own]
        # A place's key may mean something else here.
        places = [replace(place, keys="") for place in PLACES if place.call not in calls]
        self._actions = [action for action in (*own, *places) if action.name != "palette"]

    def compose(self) -> ComposeResult:
        yield from self.parts("actions", "enter runs it · esc closes", Input(placeholder="Type to find an action"))

    async def on_mount(self) -> None:
        themes = await asyncio.to_thread(theme_files)
        self._actions += [Action(f"app.use_theme({name!r})", "", f"Theme: {printable(name)}") for name in themes]
        for field in self.query(Input):  # there is none if it has been closed meanwhile
            self.show(field.value)

    def show(self, typed: str) -> None:
        """Offer the actions whose titles match, after any whose word in the footer has been typed."""
        typed = typed.strip()
        found = []
        for action in self._actions:
            score, offsets = FuzzySearch().match(typed, action.title) if typed else (1, ())
            row = Content.assemble(action.title.ljust(_TITLE_WIDTH), (action.key, "bold"))
            for offset in offsets:
                row = row.stylize("underline", offset, offset + 1)
            if typed and typed.casefold() == action.hint:
                score += _HINT_SCORE
            if score:
                found.append((score, action, row))
        found.sort(key=lambda each: -each[0])
        self.offer([(row, action) for _, action, row in found], "" if found else "no action has those letters")
