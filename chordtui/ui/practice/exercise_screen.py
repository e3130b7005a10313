"""What the screens of a take and of a drill share: they run one exercise after another."""

from collections.abc import Callable
from dataclasses import dataclass

from textual.message import Message

from chordtui.analysis.events import Heard
from chordtui.practice.events import Finished, Phase
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.exercises.wrong_pitch import out_of_tune_words
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.ui.pace import EXERCISE
from chordtui.ui.screens.live import LiveScreen
from chordtui.ui.state import State


class ExerciseScreen(LiveScreen):
    PACE = EXERCISE

    @dataclass
    class Done(Message):
        exercise: Exercise | None
        finished: Finished

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self._exercise: Exercise | None = None
        self._has_told_tuning = False
        self._unsubscribe: Callable[[], None] = lambda: None

    def begin(self) -> None:
        """Make an exercise, and pass it to `run_exercise`."""
        raise NotImplementedError

    def conclude(self, finished: Finished) -> None:
        """Show how the exercise went."""
        raise NotImplementedError

    def run_exercise(self, exercise: Exercise) -> None:
        self._abandon()
        # That of a screen which is being left may still run, and its end must not be taken for this one's.
        self.session.stop_activity()
        self._exercise = exercise
        self._unsubscribe = self.session.subscribe(self._handle)
        self.session.start_activity(exercise)

    def _handle(self, event: Event) -> None:
        if isinstance(event, Finished):
            self._unsubscribe()
            self.post_message(self.Done(self._exercise, event))
        elif isinstance(event, Heard) and event.frame.out_of_tune and not self._has_told_tuning:
            self._has_told_tuning = True
            self.state.say(f"{out_of_tune_words(event.frame.out_of_tune)}: t opens the tuner")

    def on_exercise_screen_done(self, message: Done) -> None:
        """A key may have come first, and left the screen or begun another exercise."""
        if self.is_open and self._exercise in (None, message.exercise):
            self.conclude(message.finished)

    def _abandon(self) -> None:
        """What was played stays in the log, but brings up no results."""
        self._unsubscribe()
        if self._exercise:
            self.session.stop_activity(self._exercise)
        self._exercise = None

    def step_aside(self) -> None:
        if self.state.exercise.phase is not Phase.PAUSED:
            self._abandon()

    def on_mount(self) -> None:
        self.begin()

    def on_screen_resume(self) -> None:
        if self._exercise is None and self.is_active:
            self.begin()

    def on_unmount(self) -> None:
        self._abandon()
