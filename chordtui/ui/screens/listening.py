"""The first screen: the chord, its history, the instrument, the heatmap and a line of tuner."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.events import Paste, Resize

from chordtui.engines.registry import ENGINES
from chordtui.preferences import PREFERENCES
from chordtui.session.session import Session
from chordtui.theory.chords.chord import VOCABULARIES
from chordtui.theory.time.spans import Stretch
from chordtui.ui.actions import bindings
from chordtui.ui.history.panel import ChordHistory
from chordtui.ui.history.selecting import SelectingScreen
from chordtui.ui.ideas.jam_panel import JamPanel
from chordtui.ui.ideas.jamming import Jamming
from chordtui.ui.pace import LIVE
from chordtui.ui.screens.base import next_of
from chordtui.ui.state import VIEWS, State
from chordtui.ui.widgets.header import Header
from chordtui.ui.widgets.heatmap import Heatmap
from chordtui.ui.widgets.instrument import InstrumentPanel
from chordtui.ui.widgets.meters import Meters
from chordtui.ui.widgets.now import Now
from chordtui.ui.widgets.panel import PanelRow
from chordtui.ui.widgets.tuner_line import TunerLine

if TYPE_CHECKING:
    from chordtui.player.ideas.idea import Idea

# In a small window the chord comes first, and these are the sizes at which the others find room.
_ROWS_FOR_HEATMAP = 20
_COLUMNS_FOR_HISTORY = 64
_COLUMNS_FOR_TALL_HISTORY = 100
_LEAST_HISTORY = 35
_HISTORY_BESIDE_KEYS = 26
_MOST_HISTORY = 64
_HEATMAP_ROWS = 14
# The header, the tuner and the footer.
_LINES = 3
_LEAST_NOW_ROWS = 7
# The letters are larger in this many rows, and no larger in more.
_ROOMY_NOW_ROWS = 12
# One who has played chords for longer than this, in all, is no longer new.
_NEW_FOR_SECONDS = 300
_INVITATION = ("New here? Press n for a guided start of about ten minutes", "")


class ListeningScreen(SelectingScreen):
    """The screen for playing freely, which lies under all the others."""

    NAME = "listening"
    BINDINGS = bindings("selecting") + bindings(NAME)
    PACE = LIVE
    DEFAULT_CSS = """
    ListeningScreen #playing { layout: grid; grid-size: 2; }
    ListeningScreen InstrumentPanel { column-span: 2; }
    ListeningScreen .wide InstrumentPanel { column-span: 1; }
    ListeningScreen .wide ChordHistory { row-span: 2; }
    """

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state, ChordHistory(state, state.selection))
        self._now = Now(state)
        self._instrument = InstrumentPanel(state)
        self._playing = PanelRow(self._now, self.history, self._instrument, id="playing")
        self._heatmap = PanelRow(Heatmap(state), Meters(state))
        self._tuner_line = TunerLine(state)
        self._jam_panel = JamPanel(state)
        self.jamming = Jamming(self)
        self._arranged_for: Hashable = None
        # Whether to offer the guided start, which is for as long as nothing has been opened or selected.
        self.is_inviting = False
        self._engine_asked_for = state.status.engine

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield self._jam_panel
        yield self._playing
        yield self._heatmap
        yield self._tuner_line
        yield self.footer()

    def on_resize(self, event: Resize) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """Share out the window: the chord first, then the heatmap, and all that is left to the music."""
        state = self.state
        width, height = self.app.size
        needed = self._instrument.least_height
        is_jamming = state.jam.loop is not None
        if (width, height, state.instrument, needed, state.view, is_jamming) == self._arranged_for:
            return
        self._arranged_for = (width, height, state.instrument, needed, state.view, is_jamming)

        self._jam_panel.display = is_jamming
        rows = height - _LINES - _HEATMAP_ROWS - (JamPanel.HEIGHT if is_jamming else 0)
        roll_rows = max(0, rows - _ROOMY_NOW_ROWS - needed) * 2 // 3 if state.view == "notes" else 0
        rows -= roll_rows
        self._heatmap.display = height >= _ROWS_FOR_HEATMAP
        if is_jamming and rows < _LEAST_NOW_ROWS + needed:  # a soloist needs the scale more
            self._heatmap.display = False
            rows += _HEATMAP_ROWS
        self._heatmap.styles.height = _HEATMAP_ROWS + roll_rows

        has_instrument = state.instrument.has_diagrams and rows >= _LEAST_NOW_ROWS + needed
        self._instrument.display = has_instrument
        self._now.has_picture = not has_instrument
        now_rows = _LEAST_NOW_ROWS if rows < _ROOMY_NOW_ROWS + needed else max(_ROOMY_NOW_ROWS, rows * 2 // 5)
        playing = self._playing
        playing.set_class(has_instrument and width >= _COLUMNS_FOR_TALL_HISTORY, "wide")
        playing.styles.grid_rows = f"1fr {max(needed, rows - now_rows)}" if has_instrument else "1fr"

        has_history = width >= _COLUMNS_FOR_HISTORY
        self.history.display = has_history
        playing.styles.grid_size_columns = 2 if has_history else 1
        least = _HISTORY_BESIDE_KEYS if state.instrument.is_keyboard and not has_instrument else _LEAST_HISTORY
        playing.styles.grid_columns = f"1fr {min(_MOST_HISTORY, max(least, width * 2 // 5))}"

    async def on_paste(self, event: Paste) -> None:
        await self.run_action(f"app.songs({event.text!r})")

    def allows(self, action: str) -> bool:
        if action == "next_engine":
            return not self.state.hears_midi
        if action == "select":
            return not self.state.guidance
        if action == "keyboard_sound":
            return self.session.devices.has_keyboard
        if action in ("seek", "loop"):
            return self.state.status.file is not None
        if action in ("jam", "mode", "mute") and self.state.jam.loop:
            return True
        return action not in ("mode", "mute") and super().allows(action)

    def guidance(self) -> tuple[str, str] | None:
        return super().guidance() or (_INVITATION if self.is_inviting else None)

    def tick(self, *, everything: bool) -> None:
        if self.selection or self.state.jam.loop:
            self.is_inviting = False
        if self.selection and self.state.guidance:  # a lesson needs Esc for itself
            self.action_deselect()
        # In a small window that row would cost the chord its large letters, and keys need no tuning.
        has_room = self.guidance() is None and not self.state.hears_midi
        if self._tuner_line.display != has_room:
            self._tuner_line.display = has_room
        if everything:
            self._arrange()
            self.state.chart.catch_up(self.state.position.time)
        super().tick(everything=everything)

    def invite_newcomer(self) -> None:
        """Offer the guided start to a user who has not taken it, practised or played for long."""

        def is_newcomer() -> bool:
            from chordtui.practice.history.past_sessions import log_files

            logs = log_files(self.state.settings.log_folder)
            has_played = any(log.takes for log in logs) or sum(log.seconds_played for log in logs) > _NEW_FOR_SECONDS
            return not PREFERENCES.recall().get("guided") and not has_played

        self.load(is_newcomer, partial(setattr, self, "is_inviting"))

    def on_screen_suspend(self) -> None:
        self.is_inviting = False
        if self.is_covered:
            self.jamming.stop()

    def idea_at(self, stretch: Stretch) -> "Callable[[], Idea]":
        from chordtui.player.ideas.idea import idea_just_played, with_recorded_sound

        idea = idea_just_played(self.session, stretch)  # at once, as the session goes on
        return partial(with_recorded_sound, idea, self.session.storage.recording_path, stretch)

    def action_jam(self) -> None:
        if self.state.jam.loop:
            self.jamming.stop()
        else:
            super().action_jam()

    def action_mode(self) -> None:
        self.jamming.choose_style()

    def action_mute(self, part: str) -> None:
        self.jamming.mute(part)

    def action_shape(self) -> None:
        state = self.state
        if self._now.shows_shape:
            self.choose_next_shape(state.shape_for(state.last_chord))
        elif state.last_chord:
            state.say(f"how {state.name(state.last_chord)} is usually held: j shows another shape")
        else:
            state.say("play a chord, and j shows how it is usually held")
        self._now.asked = state.last_chord

    def action_keyboard_sound(self) -> None:
        sounds = self.session.devices.toggle_keyboard_sound()
        self.state.say("the band's piano sounds your keys" if sounds else "the band's piano is off")

    def action_view(self) -> None:
        self.state.view = next_of(self.state.view, VIEWS)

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
            with self.state.saying_errors():
                await self.session.pipeline.switch_engine(name)
                self.state.say(f"engine: {name}")

        self.state.say(f"loading the {name} engine")
        self.run_worker(switch, group="engine", exclusive=True)  # type: ignore[arg-type]

    def action_newest(self) -> None:
        self.action_deselect()

    def action_deselect(self) -> None:
        super().action_deselect()
        self.history.show_newest()

    def action_seek(self, seconds: float) -> None:
        if replay := self.session.replay:
            replay.seek(replay.position + seconds)

    def action_loop(self) -> None:
        if self.session.replay:
            self.session.replay.mark_loop()
        file = self.state.status.file
        if not file or not (file.transport.loop or file.transport.mark):
            self.state.say("loop off")
        elif file.transport.mark:
            self.state.say("A is set: press l at B")
        else:
            self.state.say("looping")
