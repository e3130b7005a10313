"""What the screens of a drill and of a sheet's lengths share: they run one exercise after another."""

from dataclasses import dataclass

from textual.message import Message

from chordtui.practice.events import Finished
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.exercises.running import Runner
from chordtui.session.session import Session
from chordtui.ui.pace import EXERCISE
from chordtui.ui.screens.live import LiveScreen
from chordtui.ui.state import State


class ExerciseScreen(LiveScreen):
    """A screen that runs one exercise after another, such as a drill."""

    PACE = EXERCISE

    @dataclass
    class Done(Message):
        """An exercise has ended."""

        exercise: Exercise
        finished: Finished

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self.runner = Runner(session, lambda *ended: self.post_message(self.Done(*ended)), state.shape_of)

    def begin(self) -> None:
        """Make an exercise, and give it to `runner`."""
        raise NotImplementedError

    def conclude(self, finished: Finished) -> None:
        """Show how the exercise went, if it has a result."""

    def on_exercise_screen_done(self, message: Done) -> None:
        """A key may have come first, and left the screen or begun another exercise."""
        if self.is_open and self.runner.exercise in (None, message.exercise):
            self.conclude(message.finished)

    def step_aside(self) -> None:
        self.runner.abandon()

    def on_mount(self) -> None:
        self.begin()

    def on_screen_resume(self) -> None:
        if self.runner.exercise is None and self.is_active:
            self.begin()

    def on_unmount(self) -> None:
        self.runner.abandon()
