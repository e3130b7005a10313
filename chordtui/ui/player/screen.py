"""The player: a recording with its chords, to be slowed, looped and put right."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.events import Resize

from chordtui.errors import ChordtuiError
from chordtui.offline.browsing import text_for
from chordtui.player.along import Choices, PlayAlong
from chordtui.player.editor import Editor
from chordtui.player.events import PlayerView
from chordtui.player.keeping import export, export_targets, save_among_songs
from chordtui.player.player import Player
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.settings import HIGHEST_CAPO
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.timeline import clock
from chordtui.ui.actions import bindings
from chordtui.ui.pace import PLAYER
from chordtui.ui.player.bars import OTHER_ROWS, ScrollingBars
from chordtui.ui.player.cards import NextCard, NowCard
from chordtui.ui.player.chart import ChartPanel
from chordtui.ui.player.controls import Controls
from chordtui.ui.player.dialogues import ChordDialogue
from chordtui.ui.player.strip import Waveform
from chordtui.ui.player.title import Title
from chordtui.ui.player.view import Playhead, playhead_of
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import PanelRow

# For a window of at least so many rows: the rows of the waveform and of the heatmap. The chords take the rest.
_LAYOUTS = ((60, 4, 24), (45, 3, 12), (37, 2, 12), (30, 3, 6), (24, 2, 6), (22, 1, 6), (0, 1, 0))
_COLUMNS_FOR_CHART = 140
_COLUMNS_FOR_NEXT = 56
_ALTERNATIVES = 6
_NEED_BEATS = ("click", "scale_tempo", "bar_line", "meter")


class PlayerScreen(PanelScreen):
    """It owns `player`. The session is paused under it, so that the record is not logged as the user's playing."""

    NAME = "player"
    BINDINGS = bindings(NAME)
    PACE = PLAYER
    DEFAULT_CSS = """
    PlayerScreen NowCard { width: 11fr; }
    PlayerScreen NextCard { width: 9fr; }
    PlayerScreen ChartPanel { width: 10fr; }
    """

    def __init__(self, session: Session, state: State, player: Player, *, along: Choices | None = None) -> None:
        """With `along` it goes on to playing along as soon as it has the chords."""
        super().__init__(session, state)
        self._awaits_along = along is not None
        self._choices = along or Choices()
        self.player = player
        self._told_trouble = ""

    def compose(self) -> ComposeResult:
        self._report()
        yield Title(self.state)
        yield Waveform(self.state)
        yield PanelRow(NowCard(self.state), NextCard(self.state), ChartPanel(self.state))
        yield ScrollingBars(self.state)
        yield Controls(self.state)
        yield self.footer()

    def on_screen_resume(self) -> None:
        self.session.stop_metronome()
        self.session.set_paused(True)

    def on_screen_suspend(self) -> None:
        """For another screen, such as the tuner, the record stops and the microphone is heard. A dialogue is none."""
        in_view = next(screen for screen in reversed(self.app.screen_stack) if isinstance(screen, PanelScreen))
        if in_view is not self:
            self.player.pause()
            self.session.set_paused(isinstance(in_view, PlayerScreen))

    def on_unmount(self) -> None:
        self.player.close()

    def on_resize(self, event: Resize) -> None:
        waveform, heatmap = next(rows for least, *rows in _LAYOUTS if event.size.height >= least)
        self.query_one(Waveform).styles.height = waveform + 2
        self.query_one(ScrollingBars).styles.height = heatmap + OTHER_ROWS
        self.query_one(ChartPanel).display = event.size.width >= _COLUMNS_FOR_CHART
        self.query_one(NextCard).display = event.size.width >= _COLUMNS_FOR_NEXT

    @property
    def is_moving(self) -> bool:
        return self.player.playing

    def _report(self) -> PlayerView:
        """The deck moves on by itself, so a view is asked for with each frame."""
        view = self.player.view()
        self.session.publish(view)
        return view

    @property
    def _playhead(self) -> Playhead:
        return playhead_of(self._report(), self.state.transpose, self.state.capo_in_use)

    def tick(self, *, everything: bool) -> None:
        view = self._report()
        if view.trouble != self._told_trouble:
            self._told_trouble = view.trouble
            self.state.say(view.trouble)
        if self._awaits_along and view.transcription.overview and self.is_active:
            self._awaits_along = False
            self.action_play_along()
        super().tick(everything=everything)

    def allows(self, action: str) -> bool:
        transcription = self.player.transcription
        if action in _NEED_BEATS:
            return bool(transcription.beats)
        if action == "retune":
            return transcription.cents is not None
        return action not in ("capo", "easiest_capo") or self.state.capo_in_use is not None

    # Moving

    def action_play(self) -> None:
        self.player.toggle_playing()

    def action_step(self, direction: int) -> None:
        self.player.step(direction)

    def action_bar(self, direction: int) -> None:
        self.player.step_bar(direction)

    def action_section(self, direction: int) -> None:
        self.player.step_phrase(direction)

    def action_step_chord(self, direction: int) -> None:
        self.player.step_chord(direction)

    def action_seek_beat(self, time: float) -> None:
        self.player.seek_beat(time)

    def action_rewind(self) -> None:
        self.player.rewind()

    def action_loop(self) -> None:
        self.player.toggle_loop()

    def action_mark_loop(self) -> None:
        self.player.mark_loop()

    def action_drag_loop(self, one: float, other: float, is_dropped: bool) -> None:
        self.player.loop_over(one, other)
        if is_dropped and not self._report().is_looped(self.player.position):
            self.player.rewind()

    def action_lengthen_loop(self, bars: int) -> None:
        self.player.lengthen_loop(bars)

    # The sound

    def action_tempo(self, steps: int) -> None:
        self.player.change_speed(steps)

    def action_reset_tempo(self) -> None:
        self.player.set_speed(1)

    def action_pitch(self, by: int) -> None:
        self.player.set_pitch(self.player.semitones + by, retuned=self.player.retuned)

    def action_reset_pitch(self) -> None:
        self.player.set_pitch(0, retuned=self.player.retuned)

    def action_as_recorded(self) -> None:
        self.player.set_speed(1)
        self.player.set_pitch(0, retuned=False)

    def _hear(self, written: Chord) -> None:
        capo = self._playhead.capo
        self.player.pause()
        self.sound(self.chord_maker(written.transposed(-capo), capo - self.state.transpose))

    def action_hear(self) -> None:
        view = self._playhead
        self._hear(view.span.chord.transposed(view.shift))

    def action_retune(self) -> None:
        self.player.set_pitch(self.player.semitones, retuned=not self.player.retuned)
        self.state.say("the record is moved to concert pitch" if self.player.retuned else "the record's own tuning")

    def action_click(self) -> None:
        self.player.set_clicking(not self.player.clicking)

    def action_capo(self, by: int) -> None:
        self.state.capo = min(HIGHEST_CAPO, max(0, self.state.capo + by))

    def action_easiest_capo(self) -> None:
        easiest = self.player.transcription.easiest_capo(self.player.semitones, self.state.instrument)
        if not easiest and not self.state.capo:
            self.state.say("no capo makes these chords easier")
        self.state.capo = 0 if self.state.capo == easiest else easiest

    # Corrections

    def _correct(self, change: Callable[[Editor], object], done: str) -> None:
        self.attempt(partial(self.player.correct, change), lambda _: self.state.say(done))

    def action_name_chord(self) -> None:
        if not self.player.editor:
            self.state.say(self.player.why_no_chords)
            return
        view = self._playhead
        span = view.span
        shift = view.shift

        def chosen(chord: Chord | None) -> None:
            if chord is not None:
                meant = chord.transposed(-shift)
                self._correct(lambda editor: editor.set_chord(span.start, meant), f"{view.name(meant)}: u undoes it")

        likeliest = [chord.transposed(shift) for chord in view.transcription.alternatives(span, _ALTERNATIVES)]
        title = f"in place of {view.name(span.chord)} at {clock(span.start)}"
        self.push(ChordDialogue(title, likeliest, view.key, self._hear), chosen)

    def action_split(self) -> None:
        self._correct(partial(Editor.split, time=self.player.position), "split: enter names the second part")

    def action_join(self) -> None:
        self._correct(partial(Editor.join, time=self.player.position), "joined to the chord before")

    def action_scale_tempo(self, factor: float) -> None:
        self._correct(partial(Editor.scale_tempo, factor=factor), "tempo doubled" if factor > 1 else "tempo halved")

    def action_bar_line(self) -> None:
        self._correct(partial(Editor.set_bar_line, time=self.player.position), "this beat now begins a bar")

    def action_meter(self) -> None:
        self._correct(Editor.switch_meter, "meter changed: b puts the bar line right")

    def action_undo(self) -> None:
        self._correct(Editor.undo, "undone")

    def action_play_along(self) -> None:
        from chordtui.ui.player.along_screen import AlongScreen  # the player starts sooner without the take's screens

        capo = self._playhead.capo

        def work() -> tuple[PlayAlong, SongPlan]:
            if not self.session.has_microphone:
                raise ChordtuiError("playing along needs a microphone: plug one in, and press p again")
            along = PlayAlong(self.player)
            return along, along.plan(self.state.settings, capo, self._choices)

        self.attempt(work, lambda made: self.push(AlongScreen(self.session, self.state, *made)))

    # Keeping the result

    def action_save(self) -> None:
        self.attempt(partial(save_among_songs, self.player, self._playhead.capo), self.state.say)

    def action_export(self) -> None:
        def write(format_name: str) -> None:
            self.attempt(partial(export, self.player, format_name, self._playhead.capo), self.state.say)

        def ask(targets: dict[str, Path]) -> None:
            folder = text_for(next(iter(targets.values())).parent)
            self.ask(f"export to {folder}", [(name, path.name, name) for name, path in targets.items()], write)

        self.attempt(partial(export_targets, self.player), ask)
