"""The bottom line: the keys, which can be clicked, or whatever the player needs to be told."""

from collections.abc import Callable, Hashable

from rich.segment import Segment
from textual.events import Click
from textual.strip import Strip

from chordtui.ui.actions import keys_of
from chordtui.ui.actions.common import HELP, QUIT, Action
from chordtui.ui.lines import Line, shortened, spread, width_of, wrapped
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel

_MOST_ROWS = 3
_NARROWEST = 8


class Footer(Panel):
    """The bottom line of a screen, which grows to hold a message."""

    DEFAULT_CSS = "Footer { height: 1; }"

    def __init__(
        self,
        state: State,
        usable_actions: Callable[[], list[Action]],
        guidance: Callable[[], tuple[str, str] | None],
        trouble: Callable[[], str],
    ) -> None:
        super().__init__(state)
        self._usable_actions = usable_actions
        self._guidance = guidance
        self._trouble = trouble
        self._places: list[tuple[range, Action]] = []
        self._rows = 1

    def showing(self) -> Hashable:
        return self.state.notices.passing, self._trouble(), tuple(self._usable_actions()), self._guidance()

    def _notice_rows(self, width: int) -> tuple[str, ...]:
        notice = self.state.notices.passing or self._trouble()
        return wrapped(notice, max(_NARROWEST, width - 2), _MOST_ROWS)

    def _guidance_rows(self, width: int) -> list[Line]:
        styles = self.state.styles
        words, keys = self._guidance() or ("", "")
        right = f"{keys} " if keys else ""
        room = max(_NARROWEST, width - len(right))
        rows = zip(wrapped(words, room - 2, 2), (right, " " * len(right)), strict=False)
        return [[Segment(f" {row}".ljust(room) + end, styles.marked)] for row, end in rows]

    def tick(self) -> dict[int, Strip]:
        # A notice ends with its remedy, so the footer grows to hold all of it.
        rows = max(1, len(self._notice_rows(self._area.width)))
        rows += len(self._guidance_rows(self._area.width))
        if rows != self._rows and self._area.width:
            self._rows = rows
            self.styles.height = rows
        return super().tick()

    async def on_click(self, event: Click) -> None:
        for columns, action in self._places:
            if event.x in columns and event.y == self._rows - 1:
                await self.screen.run_action(action.call)
                return

    def _hint(self, action: Action, actions: list[Action]) -> Line:
        styles = self.state.styles
        keys = keys_of(action, actions).replace("← →", "←→").replace("↑ ↓", "↑↓")
        return [Segment(f" {keys}", styles.accent), Segment(f" {action.hint} ", styles.dim)]

    def _hints(self, chosen: list[Action], actions: list[Action], columns: range) -> Line:
        """As many as fit between the columns."""
        line: Line = []
        for action in chosen:
            hint = self._hint(action, actions)
            start = columns.start + width_of(line)
            if start + width_of(hint) <= columns.stop:
                self._places.append((range(start, start + width_of(hint)), action))
                line += hint
        return line

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        notices = self.state.notices
        actions = self._usable_actions()
        self._places = []
        last = [action for action in actions if action.call in (HELP.call, QUIT.call)]
        room = width - sum(width_of(self._hint(action, actions)) for action in last)
        earlier: list[Line] = []
        guidance = self._guidance_rows(width)[: height - 1]
        if rows := self._notice_rows(width):
            style = styles.strong if notices.passing else styles.alert
            lines = [[Segment(shortened(f" {row} ", width), style)] for row in rows]
            *earlier, left = lines[: height - len(guidance)]
        else:
            hinted = [action for action in actions if action.hint and action not in last]
            left = self._hints(hinted, actions, range(room))
        right = self._hints(last, actions, range(room, width)) if width_of(left) <= room else []
        return [*guidance, *earlier, spread(left, right, width, styles)]
