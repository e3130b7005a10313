"""A past session as a chart, in which a stretch can be selected and used."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from textual.app import ComposeResult

from chordtui.errors import ChordtuiError
from chordtui.player.ideas.idea import Idea, idea_in_log
from chordtui.practice.history.past_sessions import read_past_damage
from chordtui.session.session import Session
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import Stretch
from chordtui.ui.actions import bindings
from chordtui.ui.history.chart import Chart
from chordtui.ui.history.panel import ChordHistory
from chordtui.ui.history.selecting import SelectingScreen
from chordtui.ui.history.selection import Selection
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header


class SessionChartScreen(SelectingScreen):
    """The chart of the log at `path`, under a title. It opens at its start, or with a stretch selected."""

    NAME = "session"
    BINDINGS = bindings("selecting") + bindings(NAME)

    def __init__(
        self, session: Session, state: State, path: Path, stretch: Stretch | None = None, title: str = ""
    ) -> None:
        super().__init__(session, state, ChordHistory(state, Selection(Chart()), title or path.stem, "reading the log"))
        self.path = path
        self.played = Annotation([])
        self._stretch = stretch

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield self.history
        yield self.footer()

    def on_mount(self) -> None:
        def read() -> tuple[Annotation, Chart, str]:
            try:
                played, damage = read_past_damage(self.path)
            except ChordtuiError:
                self.history.empty = "the log cannot be read: esc goes back"
                raise
            return played, Chart.of(played), damage

        self.once_drawn(lambda: self.attempt(read, lambda found: self._show(*found)))

    def _show(self, played: Annotation, chart: Chart, damage: str) -> None:
        if damage:
            self.state.say(damage)
        self.played = played
        self.selection.chart = chart
        self.history.empty = "no chord was played"
        self.history.scroll_rows(-len(chart.steps))
        if self._stretch:
            self.history.select_stretch(self._stretch)

    def idea_at(self, stretch: Stretch) -> Callable[[], Idea]:
        return partial(idea_in_log, self.path, self.played, stretch)

    def action_select(self) -> None:
        """Select what is at the top of the panel, as a finished session has no newest playing to follow."""
        if self.selection.chart.steps:
            self.selection.select_at(self.selection.chart.index_at(self.history.time_at(0, 1)))
            self.history.show_selection()
