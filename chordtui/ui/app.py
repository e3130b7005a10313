"""The app: it runs one session, and leads from screen to screen."""

import asyncio
import gc
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.worker import WorkerFailed

from chordtui.errors import printable
from chordtui.preferences import PREFERENCES
from chordtui.session.session import Session
from chordtui.theory.shapes.instruments import INSTRUMENTS
from chordtui.ui import terminal
from chordtui.ui.actions.common import PALETTE, Action
from chordtui.ui.background import get_ready
from chordtui.ui.draw_loop import DrawLoop
from chordtui.ui.grip import preferred_shapes
from chordtui.ui.pace import STILL, Pace
from chordtui.ui.pastes import filter_pastes
from chordtui.ui.screens.base import PanelScreen, next_of
from chordtui.ui.screens.listening import ListeningScreen
from chordtui.ui.state import State
from chordtui.ui.theme import Palette, Styles, load_palette, textual_theme, theme_files

if TYPE_CHECKING:
    from chordtui.band.style import BandStyle
    from chordtui.player.opening import OpenSong
    from chordtui.practice.drill_plans import DrillPlan
    from chordtui.theory.songs.timeline import Timeline
    from chordtui.ui.lessons.lesson import Lesson

# A key takes the event loop many turns, and before each a busy thread may keep the interpreter for this long.
_TURN_SECONDS = 0.0005
# Textual fails on a list that has no room for a single letter.
_NARROWEST = 16
_IMPORTS_AFTER_SECONDS = 0.2

# Opens the screen that a command asked for.
Opener = Callable[["ChordApp"], None]


class ChordApp(App[None]):
    """The terminal app over one session. It holds what all screens share, and `first` opens the first of them."""

    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False  # Textual's own fails if keys come faster than its search
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", priority=True),
        Binding(PALETTE.keys, PALETTE.call, priority=True),
    ]
    TITLE = "chordtui"

    def __init__(self, session: Session, first: Opener | None = None) -> None:
        self._coloured = not os.environ.get("NO_COLOR")
        # With NO_COLOR, this makes Textual drop its colours where it would otherwise turn them grey.
        super().__init__(ansi_color=not self._coloured)
        filter_pastes()
        self.session = session
        self._first = first
        settings = session.settings
        self._theme_name = settings.theme
        self.state = State(
            settings, session.status, self._apply_theme(self._theme_name, load_palette(self._theme_name))
        )
        self.lesson: Lesson | None = None
        self.failure: BaseException | None = None
        self.draw_loop = DrawLoop(self)
        session.subscribe(self.state.handle)
        session.subscribe(self.draw_loop.handle)
        session.pipeline.use_tuner(ListeningScreen.PACE.tuner)

    def _handle_exception(self, error: Exception) -> None:
        """Keep the first failure for the command to report, in place of Textual's traceback."""
        self.failure = self.failure or (error.error if isinstance(error, WorkerFailed) else error)
        super()._handle_exception(error)
        self._exit_renderables.clear()

    def get_default_screen(self) -> PanelScreen:
        return ListeningScreen(self.session, self.state)

    @property
    def panel_screen(self) -> PanelScreen:
        """The screen in view, under any dialogues."""
        return next(screen for screen in reversed(self.screen_stack) if isinstance(screen, PanelScreen))

    @property
    def pace(self) -> Pace:
        """How much work the screen in view needs, which is little under a dialogue."""
        if not self.screen_stack or self.screen is not self.panel_screen:
            return STILL
        return self.panel_screen.PACE

    def on_mount(self) -> None:
        self.screen_change_signal.subscribe(self, lambda _: self._follow_screen())
        if self._first:
            self._first(self)
        self.run_worker(self.draw_loop.run())
        self.call_after_refresh(self._begin)

    def _begin(self) -> None:
        # A full collection of what the imports made would hold up the audio callbacks for 50 ms.
        gc.freeze()
        gc.enable()
        terminal.defer_suspending()
        sys.setswitchinterval(_TURN_SECONDS)
        self.run_worker(self._listen())
        self.run_worker(self._recall_shapes())
        if "midi" in self.state.settings.given:
            self.run_worker(self.session.devices.remember_keyboard())
        self.set_timer(_IMPORTS_AFTER_SECONDS, partial(get_ready, self.state.settings.log_folder, self.state.say))

    async def _recall_shapes(self) -> None:
        kept = await asyncio.to_thread(preferred_shapes)
        self.state.grip = replace(self.state.grip, preferred=self.state.grip.preferred + kept)

    async def _listen(self) -> None:
        await self.panel_screen.ready.wait()  # its activity must not miss the start of a file
        await self.session.run()
        self.exit()

    def _follow_screen(self) -> None:
        if not self.screen_stack:
            return
        self.session.set_gathering(self.pace.gathering)
        # Also under a dialogue, or its needle would freeze.
        self.session.pipeline.use_tuner(self.panel_screen.PACE.tuner)
        self.panel_screen.follow_tuning()
        if self.lesson and self.lesson.screen not in self.screen_stack:
            self.lesson.end()

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.InputEvent | events.Paste) and not self.screen_stack:
            return  # it was still on its way when the app closed its screens
        if isinstance(event, events.Key | events.MouseDown | events.MouseScrollUp | events.MouseScrollDown):
            self.draw_loop.alert()
        elif isinstance(event, events.Resize):
            event.size = Size(max(_NARROWEST, event.size.width), event.size.height)
            for screen in self.screen_stack[-1:]:
                screen.refresh()  # after a suspend the terminal is blank, and Textual sees no change in its size
        await super().on_event(event)

    def _apply_theme(self, name: str, palette: Palette) -> Styles:
        theme = textual_theme(name, palette)
        self.register_theme(theme)
        self.theme = theme.name
        return Styles(palette, coloured=self._coloured)

    def action_use_theme(self, wanted: str | None) -> None:
        """Use the theme of this name, or with None the next one."""

        def read() -> tuple[str, Palette]:
            self._theme_name = wanted or next_of(self._theme_name, list(theme_files()))
            return self._theme_name, load_palette(self._theme_name)

        def show(theme: tuple[str, Palette]) -> None:
            self.state.styles = self._apply_theme(*theme)
            self.state.say(f"theme: {printable(theme[0])}")

        self.panel_screen.attempt(read, show)

    # Going from screen to screen. Each is imported when it is first wanted, for a quick start.

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("next_step", "leave_lesson") and not self.lesson:
            return False
        if action == "tuner" and self.state.hears_midi:
            return False
        return self.panel_screen.check_action(action, parameters)

    def go_to(self, screen: PanelScreen | None) -> None:
        """Leave whatever is open, so that Esc leads back to the listening screen."""
        while len(self.screen_stack) > 1:
            self.pop_screen()
        if screen:
            self.push_screen(screen)

    @property
    def _listening_screen(self) -> ListeningScreen:
        listening = self.screen_stack[0]
        assert isinstance(listening, ListeningScreen)
        return listening

    def invite_newcomer(self) -> None:
        """Have the listening screen offer the guided start, if the user is new."""
        self._listening_screen.invite_newcomer()

    def jam(self, loop: "Timeline", style: "BandStyle") -> None:
        """Go to the listening screen, and have the band go round a loop there."""
        self.go_to(None)
        self._listening_screen.action_deselect()
        self._listening_screen.jamming.begin(loop, style)

    def action_next_step(self) -> None:
        if self.lesson:
            self.lesson.go_on()

    def action_leave_lesson(self) -> None:
        if self.lesson:
            self.lesson.end()

    def action_guided_start(self) -> None:
        from chordtui.ui.lessons.guided_start import begin_guided_start

        self.state.guidance = None
        begin_guided_start(self)

    def open_song(self, song: "OpenSong") -> None:
        """Open a sheet, a recording or both in the song screen."""
        from chordtui.ui.song.screen import SongScreen

        self.go_to(SongScreen(self.session, self.state, song))

    def drill(self, plan: "DrillPlan") -> None:
        """Open a drill."""
        from chordtui.ui.practice.drill_screen import DrillScreen

        self.go_to(DrillScreen(self.session, self.state, plan))

    def action_songs(self, pasted: str = "") -> None:
        from chordtui.ui.practice.songs_screen import SongsScreen

        self.go_to(SongsScreen(self.session, self.state, pasted))

    def action_drills(self) -> None:
        from chordtui.ui.practice.drills_screen import DrillsScreen

        self.go_to(DrillsScreen(self.session, self.state))

    def action_progress(self) -> None:
        from chordtui.ui.practice.progress_screen import ProgressScreen

        self.go_to(ProgressScreen(self.session, self.state))

    def action_notebook(self) -> None:
        from chordtui.ui.practice.notebook_screen import NotebookScreen

        self.go_to(NotebookScreen(self.session, self.state))

    def action_tuner(self) -> None:
        from chordtui.ui.screens.tuner import TunerScreen

        if isinstance(self.screen, TunerScreen):
            self.pop_screen()
        elif not isinstance(self.panel_screen, TunerScreen):
            self.panel_screen.step_aside()
            self.push_screen(TunerScreen(self.session, self.state))

    def action_devices(self) -> None:
        from chordtui.ui.screens.devices import DevicesDialogue

        if not isinstance(self.screen, DevicesDialogue):
            self.push_screen(DevicesDialogue(self.session.devices, self.state))

    def action_open(self, path: str = "") -> None:
        from chordtui.ui.song.opening import open_song

        open_song(self.panel_screen, path, self.open_song)

    def action_palette(self) -> None:
        from chordtui.ui.screens.palette import PaletteDialogue

        screen = self.panel_screen

        def run(action: Action) -> None:
            screen.call_next(screen.run_action, action.call)

        screen.push(PaletteDialogue(screen.usable_actions()), run)

    def action_help(self) -> None:
        from chordtui.ui.screens.help import HelpDialogue

        self.push_screen(HelpDialogue(self.panel_screen.usable_actions(), self.state.status.log_path))

    # Settings

    def use_setting(self, name: str, value: Any) -> None:
        """Change a setting from now on, and for later sessions."""
        self.state.use_settings(replace(self.state.settings, **{name: value}))
        self.session.pipeline.set_instrument(self.state.instrument.name)
        self.panel_screen.attempt(partial(PREFERENCES.keep, **{name: value}))

    def action_instrument(self) -> None:
        offered = [(each.title.capitalize(), each.about, name) for name, each in INSTRUMENTS.items()]
        use = partial(self.use_setting, "instrument")
        self.panel_screen.ask("the instrument", offered, use, self.state.instrument.name)

    def action_hand(self) -> None:
        self.use_setting("hand", "right" if self.state.grip.left_handed else "left")
        self.state.say(f"diagrams for a {self.state.settings.hand}-handed player")
