"""The screen for practice and drills."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from chordtui.audio.replay import Replay
from chordtui.practice.drills import CallDrill, Drill
from chordtui.practice.exercise import Exercise
from chordtui.practice.play_along import InTime, PlayAlong, Waiting
from chordtui.ui.screens import EVERYWHERE, INSTRUMENT, METRONOME, PAUSE, TEMPO, PanelScreen, key
from chordtui.ui.state import State
from chordtui.ui.widgets.chart_view import ChartView
from chordtui.ui.widgets.feedback import Feedback
from chordtui.ui.widgets.header import Header
from chordtui.ui.widgets.panel import Row
from chordtui.ui.widgets.tally import Tally
from chordtui.ui.widgets.target import Target


class ExerciseScreen(PanelScreen):
    KEYS = (PAUSE, key("n", "skip", "skip this chord", "skip"), METRONOME, *TEMPO, INSTRUMENT, *EVERYWHERE)
    BINDINGS: ClassVar[list[BindingType]] = [*KEYS]

    def __init__(self, state: State, exercise: Exercise) -> None:
        super().__init__(state)
        self._exercise = exercise

    def compose(self) -> ComposeResult:
        exercise = self._exercise
        yield Header(self.state)
        turns = (False,) if isinstance(exercise, CallDrill) else (False, True)
        yield Row(*(Target(self.state, exercise, upcoming) for upcoming in turns))
        yield Feedback(self.state, exercise)
        if isinstance(exercise, PlayAlong):
            yield ChartView(self.state, exercise)
        elif isinstance(exercise, Drill):
            yield Tally(self.state, exercise)
        yield self.footer()

    def allows(self, action: str) -> bool:
        # A chart in time cannot wait for the player, and its beat must not stop.
        usable = {
            "skip": isinstance(self._exercise, Waiting),
            "pause": isinstance(self.state.session.source, Replay),
            "metronome": not isinstance(self._exercise, InTime),
        }
        return usable.get(action, True)

    def action_skip(self) -> None:
        if isinstance(self._exercise, Waiting):
            self._exercise.skip()
