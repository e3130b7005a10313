"""Drilling the changes between a few chords."""

from dataclasses import replace

from textual.app import ComposeResult

from chordtui.practice.events import Finished, Phase
from chordtui.practice.exercises.starting import drill_for
from chordtui.practice.plans import DrillPlan
from chordtui.session.session import Session
from chordtui.ui.actions import bindings
from chordtui.ui.practice.exercise_screen import ExerciseScreen
from chordtui.ui.practice.panels.prompt import Prompt
from chordtui.ui.practice.panels.tally import Tally
from chordtui.ui.practice.panels.targets import ChordToPlay, NextChord
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header
from chordtui.ui.widgets.panel import PanelRow


class DrillScreen(ExerciseScreen):
    NAME = "drill"
    BINDINGS = bindings(NAME)
    DEFAULT_CSS = "DrillScreen PanelRow { height: 50%; min-height: 7; }"

    def __init__(self, session: Session, state: State, plan: DrillPlan) -> None:
        super().__init__(session, state)
        self._tally = Tally(state, plan)
        self._next_chord = NextChord(state)

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield PanelRow(ChordToPlay(self.state), self._next_chord)
        yield Prompt(self.state)
        yield self._tally
        yield self.footer()

    def begin(self) -> None:
        self._tally.finished = None
        self._next_chord.display = not self._tally.plan.random
        self.run_exercise(drill_for(self.session, self._tally.plan))

    def conclude(self, finished: Finished) -> None:
        self._tally.finished = finished

    def allows(self, action: str) -> bool:
        if action == "pause":  # against the clock, only a file can wait
            return self.state.status.file is not None
        return action != "again" or self.state.exercise.phase is not Phase.READY

    def action_again(self) -> None:
        self.begin()

    def action_kind(self) -> None:
        self._tally.plan = replace(self._tally.plan, random=not self._tally.plan.random)
        self.begin()

    def action_strict(self) -> None:
        plan = self._tally.plan
        self._tally.plan = replace(plan, rule=replace(plan.rule, strict=not plan.rule.strict))
        self.begin()
