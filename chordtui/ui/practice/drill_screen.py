"""Drilling the changes between a few chords."""

from dataclasses import replace
from functools import partial

from textual.app import ComposeResult

from chordtui.practice.drill_plans import DrillPlan
from chordtui.practice.events import Finished, Phase
from chordtui.practice.exercises.starting import drill_for
from chordtui.practice.history.progress import best_before
from chordtui.practice.history.records import Take
from chordtui.session.session import Session
from chordtui.theory.shapes.tunings import Tuning
from chordtui.ui.actions import bindings
from chordtui.ui.practice.exercise_screen import ExerciseScreen
from chordtui.ui.practice.panels.prompt import Prompt
from chordtui.ui.practice.panels.tally import Tally
from chordtui.ui.practice.panels.targets import ChordToPlay, NextChord
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header
from chordtui.ui.widgets.panel import PanelRow


class DrillScreen(ExerciseScreen):
    """The screen of one drill: the chord to play, the next one, and the count against the clock."""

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

    @property
    def tuning(self) -> Tuning:
        return self._tally.plan.tuning

    def begin(self) -> None:
        plan = self._tally.plan
        self._tally.finished = None
        self._next_chord.display = plan.kind in ("changes", "keys")
        self.runner.run(drill_for(self.session, plan))
        self._show_best(Take(conditions=replace(plan.conditions, start=self.session.time)), None)

    def conclude(self, finished: Finished) -> None:
        self._show_best(finished.take, finished)

    def _show_best(self, take: Take, finished: Finished | None) -> None:
        def show(best: Take | None) -> None:
            self._tally.best = best
            self._tally.finished = finished if self.state.exercise.phase is Phase.FINISHED else None

        log = self.state.status.log_path
        self.load(partial(best_before, take, self.state.settings.log_folder, log), show)

    def allows(self, action: str) -> bool:
        if action == "play":  # against the clock, only a file can wait
            return self.state.status.file is not None
        if action == "mode":
            return self._tally.plan.kind != "clean"
        return action != "again" or self.state.exercise.phase is not Phase.READY

    def action_hear(self) -> None:
        plan = self._tally.plan
        self.sound(self.chord_maker(self.state.exercise.now.chord, plan.capo + plan.tuning.detune))

    def action_shape(self) -> None:
        self.choose_next_shape(self.state.exercise.now.chord)

    def action_again(self) -> None:
        self.begin()

    def action_mode(self) -> None:
        self._tally.plan = replace(self._tally.plan, random=not self._tally.plan.random)
        self.begin()

    def action_strict(self) -> None:
        plan = self._tally.plan
        self._tally.plan = replace(plan, rule=replace(plan.rule, strict=not plan.rule.strict))
        self.begin()
