"""The player: a recording with its chords, to be slowed, looped and put right."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.events import Resize

from chordtui.errors import ChordtuiError
from chordtui.offline.browsing import text_for
from chordtui.player.along import Choices, PlayAlong
from chordtui.player.events import PlayerView
from chordtui.player.keeping import export, export_targets, save_among_songs
from chordtui.player.place import VIEWS, Place
from chordtui.player.player import Player
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.settings import HIGHEST_CAPO
from chordtui.theory.time.timeline import clock
from chordtui.ui.actions import bindings
from chordtui.ui.background import WORKER, tell_if_failed
from chordtui.ui.pace import PLAYER
from chordtui.ui.player.bars import OTHER_ROWS, ScrollingBars
from chordtui.ui.player.cards import NextCard, NowCard
from chordtui.ui.player.chart import ChartPanel
from chordtui.ui.player.controls import Controls
from chordtui.ui.player.correcting import CorrectingScreen
from chordtui.ui.player.strip import Waveform
from chordtui.ui.player.title import Title
from chordtui.ui.player.view import Playhead, playhead_of
from chordtui.ui.player.words import WordsPanel
from chordtui.ui.screens.base import PanelScreen, next_of
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import PanelRow

# For a window of at least so many rows: the rows of the waveform and of the heatmap, which leave the rest to the
# chords, and the rows that the chords keep over a chart, which takes the rest.
_LAYOUTS = ((60, 4, 24, 13), (45, 3, 12, 12), (37, 2, 12, 8), (30, 3, 6, 8), (24, 2, 6, 7), (22, 1, 6, 7), (0, 1, 0, 3))
_COLUMNS_FOR_BOTH = 140
_COLUMNS_FOR_NEXT = 56
_NEED_BEATS = ("click", "scale_tempo", "bar_line", "meter", "move_change", "split_section")
_NEED_FORM = ("go_to_section", "name_section", "join_section")
# While it plays, its place is kept after so many seconds.
_KEPT_EVERY = 10


class PlayerScreen(CorrectingScreen):
    """It owns `player`. The session is paused under it, so that the record is not logged as the user's playing."""

    NAME = "player"
    BINDINGS = bindings(NAME)
    PACE = PLAYER
    DEFAULT_CSS = """
    PlayerScreen NowCard { width: 11fr; }
    PlayerScreen NextCard { width: 9fr; }
    PlayerScreen #beside { width: 10fr; }
    PlayerScreen #song ChartPanel, PlayerScreen #song WordsPanel { width: 1fr; }
    """

    def __init__(self, session: Session, state: State, player: Player, *, along: Choices | None = None) -> None:
        """With `along` it goes on to playing along as soon as it has the chords."""
        super().__init__(session, state)
        self._awaits_along = along is not None
        self._choices = along or Choices()
        self.player = player
        self._told_trouble = ""
        self._arranged: object = None
        self._kept_place: Place | None = None

    def compose(self) -> ComposeResult:
        self._report()
        yield Title(self.state)
        yield Waveform(self.state)
        beside = ChartPanel(self.state)
        beside.id = "beside"
        yield PanelRow(NowCard(self.state), NextCard(self.state), beside, id="cards")
        yield ScrollingBars(self.state)
        yield PanelRow(WordsPanel(self.state), ChartPanel(self.state), id="song")
        yield Controls(self.state)
        yield self.footer()

    def on_screen_resume(self) -> None:
        self.session.beat.stop()
        self.session.set_paused(True)

    def on_screen_suspend(self) -> None:
        """For another screen, such as the tuner, the record stops and the microphone is heard. A dialogue is none."""
        in_view = next(screen for screen in reversed(self.app.screen_stack) if isinstance(screen, PanelScreen))
        if in_view is not self:
            self.player.pause()
            self.session.set_paused(isinstance(in_view, PlayerScreen))

    def on_unmount(self) -> None:
        if place := self.player.place:
            WORKER.submit(self.player.keep_place, place).add_done_callback(tell_if_failed)
        self.player.close()

    def on_resize(self, event: Resize) -> None:
        self._arrange(*event.size)

    @property
    def _views(self) -> tuple[str, ...]:
        return VIEWS if self.player.transcription.sung else VIEWS[:-1]

    def _arrange(self, width: int, height: int) -> None:
        """A wide window has the chart beside the chords, or beside the words."""
        view = self.player.view_name if self.player.view_name in self._views else "chart"
        if (view, width, height) == self._arranged:
            return
        self._arranged = (view, width, height)
        waveform, heatmap, cards = next(rows for least, *rows in _LAYOUTS if height >= least)
        is_wide = width >= _COLUMNS_FOR_BOTH
        self.query_one(Waveform).styles.height = waveform + 2
        self.query_one(ScrollingBars).styles.height = heatmap + OTHER_ROWS
        self.query_one("#cards").styles.height = "1fr" if view == "notes" else cards
        self.query_one(NextCard).display = width >= _COLUMNS_FOR_NEXT
        self.query_one("#beside").display = is_wide and view == "notes"
        self.query_one(ScrollingBars).display = view == "notes"
        self.query_one("#song").display = view != "notes"
        self.query_one(WordsPanel).display = view == "words"
        self.query_one("#song ChartPanel").display = view == "chart" or (is_wide and view == "words")

    @property
    def is_moving(self) -> bool:
        return self.player.playing

    def _report(self) -> PlayerView:
        """The deck moves on by itself, so a view is asked for with each frame."""
        view = self.player.view()
        self.session.publish(view)
        return view

    @property
    def playhead(self) -> Playhead:
        return playhead_of(self._report(), self.state.transpose, self.state.capo_in_use)

    def _keep_place(self) -> None:
        place = self.player.place
        kept = self._kept_place
        if place and kept and self.player.playing and abs(place.position - kept.position) < _KEPT_EVERY:
            place = replace(place, position=kept.position)
        if place and place != kept:
            self._kept_place = place
            self.attempt(partial(self.player.keep_place, place))

    def tick(self, *, everything: bool) -> None:
        player = self.player
        player.keep_up()
        if player.capo is not None:
            self.state.capo = player.capo
        view = self._report()
        if view.trouble != self._told_trouble:
            self._told_trouble = view.trouble
            self.state.say(view.trouble)
        if view.transcription.overview and self.is_active:
            self._go_on_as_asked()
        if everything and self.ready.is_set():
            self._arrange(*self.app.size)
            self._keep_place()
        super().tick(everything=everything)

    def _go_on_as_asked(self) -> None:
        """With whatever had to wait for the chords."""
        if sheet := self.player.waiting_sheet:
            self.player.waiting_sheet = None
            self.pair(sheet)
        if self._awaits_along:
            self._awaits_along = False
            self.action_play_along()

    def allows(self, action: str) -> bool:
        transcription = self.player.transcription
        usable = {
            **dict.fromkeys(_NEED_BEATS, bool(transcription.beats)),
            **dict.fromkeys(_NEED_FORM, transcription.has_form),
            **dict.fromkeys(("capo", "easiest_capo"), self.state.capo_in_use is not None),
            "retune": transcription.cents is not None,
        }
        return usable.get(action, True)

    def action_view(self) -> None:
        self.player.view_name = next_of(self.player.view_name, self._views)
        self._arrange(*self.app.size)

    # Moving

    def action_play(self) -> None:
        self.player.toggle_playing()

    def action_step(self, direction: int) -> None:
        self.player.step(direction)

    def action_bar(self, direction: int) -> None:
        self.player.step_bar(direction)

    def action_section(self, direction: int) -> None:
        self.player.step_section(direction)

    def action_go_to_section(self) -> None:
        now = self.player.transcription
        choices = [
            (each.name, f"{clock(start)}  bar {now.bar_number(each.bars.start)}", start)
            for each, start in zip(now.sections, now.section_starts, strict=True)
        ]
        self.ask("go to", choices, self.player.seek, now.section_index(self.player.position))

    def action_next_doubt(self) -> None:
        self.attempt(self.player.to_next_doubt)

    def action_step_chord(self, direction: int) -> None:
        self.player.step_chord(direction)

    def action_seek_beat(self, time: float) -> None:
        self.player.seek_beat(time)

    def action_rewind(self) -> None:
        self.player.rewind()

    # Loops

    def action_loop(self) -> None:
        self.player.looper.toggle(self.player.position)

    def action_mark_loop(self) -> None:
        self.player.looper.mark_end(self.player.position, beat=False)

    def action_mark_beat(self) -> None:
        self.player.looper.mark_end(self.player.position, beat=True)

    def action_drag_loop(self, one: float, other: float, is_dropped: bool) -> None:
        self.player.looper.over(one, other)
        if is_dropped and not self._report().is_looped(self.player.position):
            self.player.rewind()

    def action_lengthen_loop(self, bars: int) -> None:
        self.player.lengthen_loop(bars)

    def action_count_in(self) -> None:
        self.player.toggle_count_in()
        self.state.say("each round of a loop is counted in" if self.player.looper.counts_in else "no count-in")

    def action_speed_up(self) -> None:
        self.player.toggle_speeding_up()
        self.state.say("each round goes faster, up to full speed" if self.player.speeds_up else "the speed stays")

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

    def action_next_focus(self) -> None:
        self.player.next_focus()

    def action_hold(self) -> None:
        self.player.toggle_holding()

    def action_hear(self) -> None:
        view = self.playhead
        self.hear(view.span.chord.transposed(view.shift))

    def action_retune(self) -> None:
        self.player.set_pitch(self.player.semitones, retuned=not self.player.retuned)
        self.state.say("the record is moved to concert pitch" if self.player.retuned else "the record's own tuning")

    def action_click(self) -> None:
        self.player.set_clicking(not self.player.looper.clicking)

    def _set_capo(self, fret: int) -> None:
        self.state.capo = self.player.capo = min(HIGHEST_CAPO, max(0, fret))

    def action_capo(self, by: int) -> None:
        self._set_capo(self.state.capo + by)

    def action_easiest_capo(self) -> None:
        easiest = self.player.transcription.easiest_capo(self.player.semitones, self.state.instrument)
        if not easiest and not self.state.capo:
            self.state.say("no capo makes these chords easier")
        self._set_capo(0 if self.state.capo == easiest else easiest)

    def action_play_along(self) -> None:
        from chordtui.ui.player.along_screen import AlongScreen  # the player starts sooner without the take's screens

        def work() -> tuple[PlayAlong, SongPlan]:
            if not self.session.devices.has_microphone:
                raise ChordtuiError("playing along needs a microphone: plug one in, and press p again")
            along = PlayAlong(self.player)
            # A sheet that was laid on just before may have moved the capo.
            chosen = self.state.capo if self.player.capo is None else self.player.capo
            capo = 0 if self.state.capo_in_use is None else chosen
            return along, along.plan(self.state.settings, capo, self._choices)

        self.attempt(work, lambda made: self.push(AlongScreen(self.session, self.state, *made)))

    # Keeping the result

    def action_save(self) -> None:
        self.attempt(partial(save_among_songs, self.player, self.playhead.capo), self.state.say)

    def action_export(self) -> None:
        def write(format_name: str) -> None:
            self.attempt(
                partial(export, self.player, format_name, self.playhead.capo, self.state.instrument), self.state.say
            )

        def ask(targets: dict[str, Path]) -> None:
            folder = text_for(next(iter(targets.values())).parent)
            self.ask(f"export to {folder}", [(name, path.name, name) for name, path in targets.items()], write)

        self.attempt(partial(export_targets, self.player), ask)
