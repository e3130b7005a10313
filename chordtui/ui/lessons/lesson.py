"""A row of steps, each on a screen of its own. One key goes on, and leaving a step's screen ends the lesson."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from chordtui.analysis.events import Heard
from chordtui.session.events import Event
from chordtui.ui.screens.base import PanelScreen

if TYPE_CHECKING:
    from chordtui.ui.app import ChordApp


class LessonStep(NamedTuple):
    """One step of a lesson: what to tell the player, on which screen, and when to go on."""

    words: str
    # None for the listening screen.
    screen: Callable[[], PanelScreen] | None = None
    # The hands are on the instrument, so a step that can tell when it is done goes on by itself, after a pause.
    is_done: Callable[[PanelScreen], bool] = lambda _: False
    pause: float = 1.5
    # Asked when its turn comes, as the player may have changed instrument since the lesson began.
    applies: Callable[[], bool] = lambda: True


class Lesson:
    """A row of steps that the app leads the player through. The first `go_on` begins it."""

    def __init__(self, app: "ChordApp", steps: Sequence[LessonStep], farewell: str) -> None:
        self._app = app
        self._steps = steps
        self._farewell = farewell
        self._number = 0
        self.screen = app.panel_screen
        self._done_at: float | None = None
        self._unsubscribe: Callable[[], None] = lambda: None

    def go_on(self) -> None:
        """Open the next step, or after the last one the progress screen."""
        app = self._app
        while self._number < len(self._steps) and not self._steps[self._number].applies():
            self._number += 1
        if self._number == len(self._steps):
            self.end()
            app.action_progress()
            app.state.say(self._farewell)
            return
        step = self._steps[self._number]
        self._number += 1
        self._done_at = None
        app.go_to(step.screen() if step.screen else None)
        self.screen = app.panel_screen
        if app.lesson is not self:
            if app.lesson:
                app.lesson.end()
            app.lesson = self
            self._unsubscribe = app.session.subscribe(self._handle)
        app.state.guidance = (f"{self._number} of {len(self._steps)}: {step.words}", "tab next · esc leave")

    def end(self) -> None:
        """End the lesson, and leave its screen open."""
        self._unsubscribe()
        self._app.lesson = None
        self._app.state.guidance = None

    def _handle(self, event: Event) -> None:
        if not isinstance(event, Heard):
            return
        step = self._steps[self._number - 1]
        now = event.time
        if self._app.screen_stack[-1:] != [self.screen] or not self.screen.ready.is_set():
            self._done_at = None
        elif self._done_at is None and step.is_done(self.screen):
            self._done_at = now
        elif self._done_at is not None and now >= self._done_at + step.pause:
            self.go_on()
