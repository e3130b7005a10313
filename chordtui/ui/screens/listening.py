"""The first screen: the chord, its history, the heatmap and a line of tuner."""

from functools import partial

from textual.app import ComposeResult
from textual.events import Paste, Resize

from chordtui.engines.registry import ENGINES
from chordtui.errors import ChordtuiError
from chordtui.preferences import PREFERENCES
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD, VOCABULARIES, Chord
from chordtui.ui.actions import bindings
from chordtui.ui.pace import LIVE
from chordtui.ui.screens.base import next_of
from chordtui.ui.screens.live import LiveScreen
from chordtui.ui.state import VIEWS, State
from chordtui.ui.widgets.chord_history import ChordHistory
from chordtui.ui.widgets.header import Header
from chordtui.ui.widgets.heatmap import Heatmap
from chordtui.ui.widgets.meters import Meters
from chordtui.ui.widgets.now import Now
from chordtui.ui.widgets.panel import PanelRow
from chordtui.ui.widgets.tuner_line import TunerLine

# In a small window the chord comes first, and these are the sizes at which the others find room.
_ROWS_FOR_HEATMAP = 20
_COLUMNS_FOR_HISTORY = 64
# What the heatmap leaves to the rest of the screen before it gives each note a second row.
_ROWS_BESIDE_HEATMAP = 17
_INVITATION = ("New here? Press n for a guided start of about ten minutes", "")


class ListeningScreen(LiveScreen):
    """The screen for playing freely, which lies under all the others."""

    NAME = "listening"
    BINDINGS = bindings(NAME)
    PACE = LIVE
    DEFAULT_CSS = """
    ListeningScreen Now { width: 3fr; }
    ListeningScreen ChordHistory { width: 2fr; min-width: 35; max-width: 64; }
    """

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self._tuner_line = TunerLine(state)
        # Whether to offer the guided start, which is for as long as nothing else has been opened.
        self.is_inviting = False
        self._engine_asked_for = state.status.engine

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield PanelRow(Now(self.state), ChordHistory(self.state))
        yield PanelRow(Heatmap(self.state), Meters(self.state), id="heatmap")
        yield self._tuner_line
        yield self.footer()

    def on_resize(self, event: Resize) -> None:
        rows_a_note = max(1, (event.size.height - _ROWS_BESIDE_HEATMAP) // 12)
        heatmap = self.query_one("#heatmap")
        heatmap.display = event.size.height >= _ROWS_FOR_HEATMAP
        heatmap.styles.height = 2 + 12 * rows_a_note
        self.query_one(ChordHistory).display = event.size.width >= _COLUMNS_FOR_HISTORY

    async def on_paste(self, event: Paste) -> None:
        await self.run_action(f"app.songs({event.text!r})")

    def allows(self, action: str) -> bool:
        return action not in ("seek", "loop") or self.state.status.file is not None

    def guidance(self) -> tuple[str, str] | None:
        return super().guidance() or (_INVITATION if self.is_inviting else None)

    def tick(self, *, everything: bool) -> None:
        has_room = self.guidance() is None  # in a small window that row would cost the chord its large letters
        if self._tuner_line.display != has_room:
            self._tuner_line.display = has_room
        super().tick(everything=everything)

    def invite_newcomer(self) -> None:
        """Offer the guided start to a user who has neither taken it nor practised."""

        def is_newcomer() -> bool:
            from chordtui.practice.history.past_sessions import log_files

            return not PREFERENCES.recall().get("guided") and not any(
                log.takes for log in log_files(self.state.settings.log_folder)
            )

        self.load(lambda: [is_newcomer()], partial(setattr, self, "is_inviting"))

    def on_screen_suspend(self) -> None:
        self.is_inviting = False

    def action_shape(self) -> None:
        self.choose_next_shape(self.state.written(self._last_chord()).transposed(-(self.state.capo_in_use or 0)))

    def _last_chord(self) -> Chord:
        played = (change.chord for change in reversed(self.state.changes) if change.chord)
        return self.state.frame.chord or next(played, NO_CHORD)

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
            try:
                await self.session.pipeline.switch_engine(name)
            except ChordtuiError as error:
                self.state.say(str(error))
            else:
                self.state.say(f"engine: {name}")

        self.state.say(f"loading the {name} engine")
        self.run_worker(switch, group="engine", exclusive=True)  # type: ignore[arg-type]

    def action_scroll(self, rows: int) -> None:
        self.query_one(ChordHistory).scroll_rows(rows)

    def action_newest(self) -> None:
        self.query_one(ChordHistory).show_newest()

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
