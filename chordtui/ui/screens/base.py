"""What every full screen has: a row of the actions table, live panels and a footer."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual.events import Resize
from textual.geometry import Region
from textual.screen import Screen
from textual.strip import Strip

from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, disk_trouble, printable
from chordtui.session.session import Session
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.shapes.tunings import Tuning
from chordtui.ui.actions import ACTIONS
from chordtui.ui.actions.common import Action
from chordtui.ui.background import WORKER, Result, read_off_loop, tell_if_failed
from chordtui.ui.pace import STILL, Pace
from chordtui.ui.painting import covered_regions, paint
from chordtui.ui.state import State
from chordtui.ui.widgets.footer import Footer
from chordtui.ui.widgets.panel import Panel, blank_strips

_SOUND_RATE = 48000


def next_of(current: Result, choices: Sequence[Result], step: int = 1) -> Result:
    """Return the choice so many steps after the current one, round and round."""
    if current not in choices:
        return choices[0]
    return choices[(choices.index(current) + step) % len(choices)]


def ignore(*_: object) -> None:
    """Do nothing, where a result is not needed."""


class PanelScreen(Screen[None]):
    """A full screen, which sends commands to `session` and draws from `state`.

    A subclass sets NAME, and BINDINGS to `bindings(NAME)`.
    """

    NAME: ClassVar[str]
    PACE: ClassVar[Pace] = STILL
    AUTO_FOCUS: ClassVar[str | None] = ""
    DEFAULT_CSS = "PanelScreen { overflow: hidden; }"

    def __init__(self, session: Session, state: State) -> None:
        super().__init__()
        self.session = session
        self.state = state
        self.ready = asyncio.Event()
        self._panels: list[Panel] = []
        self._covered: list[Region] = []

    @property
    def is_moving(self) -> bool:
        """Whether the screen needs every frame even while the session rests."""
        return False

    def allows(self, action: str) -> bool:
        """Say whether the action of this name can be used now. If not, it leaves the keys, footer, help and palette."""
        return True

    def attempt(self, work: Callable[[], Result], then: Callable[[Result], object] = ignore) -> None:
        """Do what the player asked for off the event loop, in the order asked. A ChordtuiError goes to the footer."""
        job = WORKER.submit(work)
        done = asyncio.wrap_future(job)
        done.add_done_callback(asyncio.Future.exception)  # so that asyncio does not tell of a failure as well

        async def finish() -> None:
            try:
                result = await asyncio.shield(done)  # a save goes on even if the screen is left
                if self.is_open:
                    then(result)
            except ChordtuiError as error:
                self.state.say(str(error))
            except OSError as error:  # to end the app would lose the playing that is in memory
                self.state.say(printable(disk_trouble(error, "the current folder")))
            except asyncio.CancelledError:
                job.add_done_callback(tell_if_failed)
                raise

        self.run_worker(finish)  # type: ignore[arg-type]

    @property
    def is_on_top(self) -> bool:
        """Whether nothing lies over this screen, not even a dialogue."""
        return self.app.screen is self

    def push(self, screen: Screen[Any], then: Callable[[Any], None] | None = None) -> None:
        """Open a screen over this one, unless a key has opened another meanwhile or left this one.

        `then` is given a dialogue's answer, and is not called if it is closed without one.
        """

        def answered(answer: object) -> None:
            if then and answer is not None:
                then(answer)

        if self.is_on_top:
            self.app.push_screen(screen, answered if then else None)

    def leave(self) -> None:
        """Go back to the screen beneath, unless a key has opened another meanwhile or left this one."""
        if self.is_on_top:
            self.app.pop_screen()

    def open_file(self, path: Path) -> None:
        """Open a recording or a sheet in the song screen, in place of whatever is open."""
        self.call_next(self.app.run_action, f"open({str(path)!r})")

    def ask(
        self,
        title: str,
        choices: Sequence[tuple[str, str, Result]],
        then: Callable[[Result], None],
        current: Result | None = None,
    ) -> None:
        """Let the user choose from a list, starting at the `current` value.

        Each choice is a name, a few words on it, and the value that `then` is given.
        """
        from chordtui.ui.screens.dialogue import ListDialogue  # the first screen starts sooner without it

        values = [value for _, _, value in choices]
        start = next((index for index, value in enumerate(values) if value == current), 0)
        dialogue = ListDialogue(title, [(name, words) for name, words, _ in choices], start)
        self.push(dialogue, lambda index: then(values[index]))

    @property
    def tuning(self) -> Tuning | None:
        """The tuning that its music is played in, which the diagrams and the tuner follow. None leaves it as it is."""
        return None

    def follow_tuning(self) -> None:
        """Give the diagrams and the tuner the tuning of the topmost screen that has one."""
        tunings = (screen.tuning for screen in reversed(self.app.screen_stack) if isinstance(screen, PanelScreen))
        self.state.use_tuning(next((tuning for tuning in tunings if tuning is not None), None))

    @property
    def is_open(self) -> bool:
        """Whether the screen has not been left. Its messages may still come after that, when its widgets are gone."""
        return self.is_attached and self in self.app.screen_stack

    @property
    def topmost(self) -> "PanelScreen":
        """The full screen that is in view, under any dialogues."""
        return next(each for each in reversed(self.app.screen_stack) if isinstance(each, PanelScreen))

    @property
    def is_covered(self) -> bool:
        """Whether another full screen lies over this one. A dialogue is none."""
        return self.topmost is not self

    def load(self, work: Callable[[], Result], show: Callable[[Result], None] = ignore, group: str = "list") -> None:
        """Read something off the event loop and show it, in place of any reading of the group that is going on."""
        self.load_each(lambda: [work()], show, group)

    def load_each(
        self, work: Callable[[], Iterable[Result]], show: Callable[[Result], None], group: str = "list"
    ) -> None:
        """Show each result of some reading as it comes, in place of any of the group that is going on."""
        read = partial(read_off_loop, work, show, lambda: self.is_open)
        # It would slow the drawing.
        self.once_drawn(partial(self.run_worker, read, group=group, exclusive=True))  # type: ignore[arg-type]

    def sound(self, make: Callable[[int], Array]) -> None:
        """Play what `make` gives at a rate, in place of any such sound that is still playing."""

        def play(samples: Array) -> None:
            if len(samples):
                self.run_worker(partial(self.session.sound.play, samples, _SOUND_RATE), group="sound", exclusive=True)  # type: ignore[arg-type]

        self.attempt(partial(make, _SOUND_RATE), play)

    def chord_maker(self, shape: Chord, shift: int, own: Shape | None = None) -> Callable[[int], Array]:
        """Return, for `sound`, a chord on the user's instrument that sounds `shift` semitones above its shape."""

        own = self.state.grip.shape(shape, own)

        def make(rate: int) -> Array:
            from chordtui.band.demonstration import shape_sound

            return shape_sound(shape, self.state.instrument, rate, self.state.settings.a4, shift=shift, own=own)

        return make

    def choose_next_shape(self, chord: Chord, sheets_own: Shape | None = None) -> None:
        """Show another shape for a chord, and remember it."""
        state = self.state
        choices = state.grip.choices(chord, sheets_own)
        if len(choices) < 2:
            state.say("there is no other shape to show")
            return
        state.grip = state.grip.with_next_shape(chord, sheets_own)
        shape = state.grip.preferred[0][2]
        # The diagram goes with the sound, which often ends when a hand leaves the strings for the key.
        frets = " ".join("x" if fret is None else str(fret) for fret in shape)
        state.say(f"shape {choices.index(shape) + 1} of {len(choices)} for {symbol(chord)}: {frets}")
        self.attempt(state.grip.keep_latest)

    def guidance(self) -> tuple[str, str] | None:
        """Return the words that say what to do now and the keys for that, if there are any."""
        return self.state.guidance

    def step_aside(self) -> None:
        """Get ready to be covered by another screen for a while."""

    def redraw_tables(self) -> None:
        """Fill Textual's own widgets again, after the size or the theme has changed."""

    def on_resize(self, event: Resize) -> None:
        self.once_drawn(self.redraw_tables)

    def once_drawn(self, work: Callable[[], object]) -> None:
        """Do something after the next drawing, unless a key has left the screen by then."""
        self.call_after_refresh(self._if_open, work)

    def _if_open(self, work: Callable[[], object]) -> None:
        if self.is_open:
            work()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.allows(action)

    @property
    def actions(self) -> tuple[Action, ...]:
        """Its row of the table of actions."""
        return ACTIONS[self.NAME]

    def usable_actions(self) -> list[Action]:
        """List the actions of this screen that can be used now."""
        return [
            action for action in self.actions if self.allows(action.name) and self.app.check_action(action.name, ())
        ]

    def footer(self) -> Footer:
        """Make the bottom line, for this screen's keys and guidance."""
        return Footer(self.state, self.usable_actions, self.guidance, self.trouble)

    def trouble(self) -> str:
        """Return the lasting message that takes the place of the keys, if there is one."""
        return self.state.notices.lasting_unplayed if self.PACE is STILL else self.state.notices.lasting

    def render_lines(self, crop: Region) -> list[Strip]:
        return blank_strips(crop.width, crop.height, self.state.styles.blank)  # its widgets cover it

    def on_mount(self) -> None:
        self._panels = list(self.query(Panel))
        self.app.theme_changed_signal.subscribe(self, lambda _: self._if_open(self.redraw_tables))
        self.ready.set()

    def tick(self, *, everything: bool) -> None:
        """Draw one frame: of every panel, or only of those that move in each frame."""
        changed = []
        for panel in self._panels:
            if (everything or panel.EVERY_FRAME) and (rows := panel.tick()):
                changed.append((panel, rows))
        covered = covered_regions(self)
        if covered != self._covered:
            self._covered = covered
            self.refresh()  # a dialogue that shrinks uncovers its own old picture of this screen
        paint(self, changed, covered)
