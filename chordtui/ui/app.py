"""The app: it runs one session, keeps the screens drawn, and turns the common keys into the session's commands."""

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

from chordtui.analysis.events import Heard
from chordtui.audio import clock
from chordtui.engines.registry import ENGINES
from chordtui.errors import ChordtuiError, printable
from chordtui.preferences import PREFERENCES
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.settings import INSTRUMENTS
from chordtui.theory.chords.chord import VOCABULARIES
from chordtui.ui import terminal
from chordtui.ui.actions.common import PALETTE, Action
from chordtui.ui.background import get_ready
from chordtui.ui.grip import preferred_shapes
from chordtui.ui.pace import LIVE, STILL, Pace
from chordtui.ui.pastes import filter_pastes
from chordtui.ui.screens.base import PanelScreen, next_of
from chordtui.ui.screens.listening import ListeningScreen
from chordtui.ui.state import FRAMES_A_COLUMN, State
from chordtui.ui.theme import Palette, Styles, load_palette, textual_theme, theme_files

if TYPE_CHECKING:
    from chordtui.player.along import Choices
    from chordtui.player.player import Player
    from chordtui.practice.plans import DrillPlan, SongPlan
    from chordtui.ui.lessons.lesson import Lesson

# Between the heatmap's columns only the meters move. Should audio stop coming, everything is still drawn this often.
_MOST_LIGHT_FRAMES = 3
# In silence and in a pause the battery matters more than smoothness. A sound or a key ends that at once.
_ALERT_SECONDS = 0.5
# A key takes the event loop many turns, and before each a busy thread may keep the interpreter for this long.
_TURN_SECONDS = 0.0005
# Textual fails on a list that has no room for a single letter.
_NARROWEST = 16
_IMPORTS_AFTER_SECONDS = 0.2

# Opens the screen that a command asked for.
Opener = Callable[["ChordApp"], None]


class ChordApp(App[None]):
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
        self._engine_asked_for = settings.engine
        self.state = State(
            settings, session.status, self._apply_theme(self._theme_name, load_palette(self._theme_name))
        )
        self.lesson: Lesson | None = None
        self.failure: BaseException | None = None
        self._showing: object = None
        self._light_frames = 0
        self._stirred = asyncio.Event()
        self._alert_until = 0.0
        session.subscribe(self._handle)
        session.pipeline.use_tuner(LIVE.tuner)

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

    def on_mount(self) -> None:
        if self._first:
            self._first(self)
        self.run_worker(self._draw())
        self.call_after_refresh(self._begin)

    def _begin(self) -> None:
        # A full collection of what the imports made would hold up the audio callbacks for 50 ms.
        gc.freeze()
        gc.enable()
        terminal.defer_suspending()
        sys.setswitchinterval(_TURN_SECONDS)
        self.run_worker(self._listen())
        self.run_worker(self._recall_shapes())
        self.set_timer(_IMPORTS_AFTER_SECONDS, partial(get_ready, self.state.settings.log_folder))

    async def _recall_shapes(self) -> None:
        kept = await asyncio.to_thread(preferred_shapes)
        self.state.grip = replace(self.state.grip, preferred=self.state.grip.preferred + kept)

    async def _listen(self) -> None:
        await self.panel_screen.ready.wait()  # its activity must not miss the start of a file
        await self.session.run()
        self.exit()

    # Drawing

    def _handle(self, event: Event) -> None:
        new_name = isinstance(event, Heard) and event.frame.chord != self.state.frame.chord
        was_resting = self.state.is_resting
        self.state.handle(event)
        if was_resting and not self.state.is_resting:
            self._stirred.set()
        if new_name and self.is_running:
            asyncio.get_running_loop().call_soon(self.tick)  # it does not wait for the next frame

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.MouseDown | events.MouseScrollUp | events.MouseScrollDown):
            self._alert_until = clock.now() + _ALERT_SECONDS
            self._stirred.set()
        elif isinstance(event, events.Resize):
            event.size = Size(max(_NARROWEST, event.size.width), event.size.height)
            for screen in self.screen_stack[-1:]:
                screen.refresh()  # after a suspend the terminal is blank, and Textual sees no change in its size
        await super().on_event(event)

    @property
    def _is_alert(self) -> bool:
        """Just after a key or a click."""
        return clock.now() < self._alert_until

    def _can_draw_slowly(self) -> bool:
        if self._is_alert:
            return False
        if self._pace() is STILL:
            return True
        return self.state.is_resting and not self.panel_screen.is_moving

    def _pace(self) -> Pace:
        if not self.screen_stack or self.screen is not self.panel_screen:
            return STILL
        return self.panel_screen.PACE

    def _attend(self, pace: Pace) -> None:
        """The tuner goes on under a dialogue, or its needle would freeze there."""
        tuner = self.panel_screen.PACE.tuner if self.screen_stack else LIVE.tuner
        self.session.pipeline.use_tuner(tuner)
        self.session.set_gathering(pace.gathering)

    async def _draw(self) -> None:
        while True:
            pace = self._pace()
            self._attend(pace)
            if self.screen_stack and self._can_draw_slowly():
                self._stirred.clear()
                timer = asyncio.get_running_loop().call_later(1 / STILL.frames_a_second, self._stirred.set)
                await self._stirred.wait()
                timer.cancel()
                self.session.report_position()
                self.tick()
            else:
                frames_a_second = LIVE.frames_a_second if pace is STILL or self._is_alert else pace.frames_a_second
                await asyncio.sleep(-clock.now() % (1 / frames_a_second))
                self._next_frame()

    def _next_frame(self) -> None:
        self.session.report_position()
        # In step with the heatmap's columns, which then scroll evenly, and with the beat.
        showing = (self.state.frames // FRAMES_A_COLUMN, self.state.position.beat)
        if showing == self._showing and self._light_frames < _MOST_LIGHT_FRAMES and not self._is_alert:
            self._light_frames += 1
        else:
            self._light_frames = 0
        self._showing = showing
        self.tick(everything=self._light_frames == 0)

    def tick(self, *, everything: bool = True) -> None:
        # Frames for a stalled terminal would pile up in Textual until they blocked the listening.
        if not self.screen_stack or not (self.is_headless or terminal.is_reading()):
            return
        if self.lesson:
            self.lesson.tick()
        if everything or self.screen is self.panel_screen:
            self.panel_screen.tick(everything=everything)

    def _apply_theme(self, name: str, palette: Palette) -> Styles:
        theme = textual_theme(name, palette)
        self.register_theme(theme)
        self.theme = theme.name
        return Styles(palette, coloured=self._coloured)

    def action_use_theme(self, wanted: str | None) -> None:
        """With None it is the next one."""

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
        return self.panel_screen.check_action(action, parameters)

    def go_to(self, screen: PanelScreen | None) -> None:
        """Leave whatever is open, so that Esc leads back to the listening screen."""
        while len(self.screen_stack) > 1:
            self.pop_screen()
        if screen:
            self.push_screen(screen)

    def invite_newcomer(self) -> None:
        listening = self.screen_stack[0]
        assert isinstance(listening, ListeningScreen)
        listening.invite_newcomer()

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

    def practise(self, plan: "SongPlan") -> None:
        from chordtui.ui.practice.take_screen import TakeScreen

        self.go_to(TakeScreen(self.session, self.state, plan))

    def drill(self, plan: "DrillPlan") -> None:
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

    def action_tuner(self) -> None:
        from chordtui.ui.screens.tuner import TunerScreen

        if not isinstance(self.panel_screen, TunerScreen):
            self.panel_screen.step_aside()
            self.push_screen(TunerScreen(self.session, self.state))

    def action_devices(self) -> None:
        from chordtui.ui.screens.devices import DevicesDialogue

        if not isinstance(self.screen, DevicesDialogue):
            self.push_screen(DevicesDialogue(self.session.devices, self.state))

    def action_open_recording(self, path: str = "") -> None:
        from chordtui.ui.player.opening import open_recording

        open_recording(self.panel_screen, path, self.open_player)

    def open_player(self, player: "Player", *, along: "Choices | None" = None) -> None:
        from chordtui.ui.player.screen import PlayerScreen

        self.go_to(PlayerScreen(self.session, self.state, player, along=along))

    def action_palette(self) -> None:
        from chordtui.ui.screens.palette import PaletteDialogue

        screen = self.panel_screen

        def run(action: Action | None) -> None:
            if action:
                screen.call_next(screen.run_action, action.call)

        if self.screen is screen:
            self.push_screen(PaletteDialogue(screen.usable_actions()), run)

    def action_help(self) -> None:
        from chordtui.ui.screens.help import HelpDialogue

        self.push_screen(HelpDialogue(self.panel_screen.usable_actions(), self.state.status.log_path))

    # Commands to the session

    def action_pause(self) -> None:
        self.session.set_paused(not self.state.status.paused)

    def action_record(self) -> None:
        self.session.set_recording(not self.state.status.recording)
        self.state.say("recording" if self.state.status.recording else "recording stopped")

    def action_metronome(self) -> None:
        if self.state.status.metronome_on:
            self.session.beat.stop()
        else:
            self.session.beat.start()

    def _say_tempo(self) -> None:
        status = self.state.status
        self.state.say(f"♩ {status.bpm:g}" if status.metronome_on else f"♩ {status.bpm:g}: m starts the metronome")

    def action_change_tempo(self, by: float) -> None:
        self.session.beat.change_tempo(by)
        self._say_tempo()

    def action_tap(self) -> None:
        self.session.beat.tap()
        self._say_tempo()

    def action_chord_per_bar(self) -> None:
        self.session.pipeline.set_by_bar(not self.state.status.by_bar)
        self.state.say(f"with the metronome, one chord to a {'bar' if self.state.status.by_bar else 'beat'}")

    def action_vocabulary(self) -> None:
        self.session.pipeline.set_vocabulary(next_of(self.state.status.vocabulary, VOCABULARIES))
        self.state.say(f"names: {self.state.status.vocabulary}")

    def action_next_engine(self) -> None:
        # From the one last asked for, or an engine that cannot be loaded would bar the way to those after it.
        name = self._engine_asked_for = next_of(self._engine_asked_for, list(ENGINES))

        async def switch() -> None:
            try:
                await self.session.pipeline.switch_engine(name)
            except ChordtuiError as error:
                self.state.say(str(error))
            else:
                self.state.say(f"engine: {name}")

        self.state.say(f"loading the {name} engine")
        self.run_worker(switch, group="engine", exclusive=True)  # type: ignore[arg-type]

    def use_setting(self, name: str, value: Any) -> None:
        """From now on, and in later sessions."""
        self.state.use_settings(replace(self.state.settings, **{name: value}))
        self.session.pipeline.set_instrument(self.state.instrument)
        self.panel_screen.attempt(partial(PREFERENCES.keep, **{name: value}))

    def action_instrument(self) -> None:
        self.use_setting("instrument", next_of(self.state.instrument, INSTRUMENTS))
        self.state.say(f"instrument: {self.state.instrument}")

    def action_hand(self) -> None:
        self.use_setting("hand", "right" if self.state.grip.left_handed else "left")
        self.state.say(f"diagrams for a {self.state.settings.hand}-handed player")
