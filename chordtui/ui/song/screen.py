"""The song screen: a sheet, a recording or both, with a choice of what keeps time, what is judged and what is shown."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from textual.app import ComposeResult
from textual.events import Key, Paste
from textual.message import Message

from chordtui.band.accompanist import warm_up
from chordtui.player.events import PlayerView
from chordtui.player.opening import OpenSong, remember_file
from chordtui.player.player import Player
from chordtui.practice.events import Finished
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.plans import SongPlan
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.theory.chords.chord import Chord
from chordtui.theory.shapes.tunings import Tuning, letters_of, open_strings
from chordtui.theory.time.spans import clock
from chordtui.ui.actions import ACTIONS, bindings
from chordtui.ui.actions.common import Action
from chordtui.ui.background import submit
from chordtui.ui.pace import EXERCISE
from chordtui.ui.practice.results_screen import ResultsScreen
from chordtui.ui.screens.base import ignore
from chordtui.ui.screens.live import LiveScreen
from chordtui.ui.song.choosing import Choosing
from chordtui.ui.song.conditions import is_usable
from chordtui.ui.song.correcting import Correcting
from chordtui.ui.song.filing import Filing
from chordtui.ui.song.moving import Moving
from chordtui.ui.song.sheet_dialogue import pasted_sheet
from chordtui.ui.song.stage import Stage
from chordtui.ui.state import State

# Seconds between looks at what the song has done by itself. A record's loop and its analysis cannot wait long.
_RECORD_LOOK_SECONDS = 0.1
_SHEET_LOOK_SECONDS = 2.0
_NAMES = {table: {action.name for action in ACTIONS[table]} for table in ("song", "correcting")}
_CORRECTING = ("Correcting: each change is saved at once", "")


def _retuning_words(state: State) -> str:
    """Ask for the song's tuning, if the player's own is another."""
    if state.strings.tuning == state.settings.tuning:
        return ""
    return f"tune to {letters_of(open_strings(state.strings.tuning))}: t opens the tuner, G keeps your tuning"


def _greeting(plan: SongPlan, state: State) -> str:
    """What to say of a song that has just been opened."""
    if plan.setup.is_of_a_record:
        start = "the loop" if plan.loop else "the start"
        return f"back at {clock(plan.transport.position)}: enter goes to {start}" if plan.transport.position else ""
    place = f"back at {plan.part_name}: enter goes to the start" if plan.part_name else ""
    notices = [_retuning_words(state), plan.notice, plan.easing_words if plan.setup.easy_for else "", place]
    return "; ".join(filter(None, notices))


class SongScreen(LiveScreen):
    """The screen of one open song. Its actions lie in its parts, and its panels on a `Stage`."""

    NAME = "song"
    BINDINGS = bindings("correcting") + bindings(NAME)
    PACE = EXERCISE

    @dataclass
    class TakeEnded(Message):
        """A take has ended by itself or by a key."""

        take: Exercise
        finished: Finished

    def __init__(self, session: Session, state: State, song: OpenSong) -> None:
        super().__init__(session, state)
        self.player = Player(
            session, song.plan, song.record, lambda *ended: self.post_message(self.TakeEnded(*ended)), state.shape_of
        )
        self._correcting = Correcting(self)
        self._stage = Stage(state, song.plan)
        self._choosing = Choosing(self)
        self._filing = Filing(self)
        self._filing.waiting_sheet = song.sheet
        self._awaits_easy = song.easy
        self._is_band_ready = False
        self._unsubscribe: Callable[[], None] = lambda: None
        for part in (Moving(self), self._choosing, self._filing, self._correcting):
            for name in (name for name in dir(part) if name.startswith("action_")):
                setattr(self, name, getattr(part, name))

    def compose(self) -> ComposeResult:
        self.state.player = self.player.view()
        yield self._stage
        yield self.footer()

    # Coming and going

    def on_mount(self) -> None:
        plan = self.player.plan
        record = self.player.record
        self._unsubscribe = self.session.subscribe(self._handle)
        self.follow_tuning()
        self.player.begin()
        self.player.keep_up()
        self.set_interval(_RECORD_LOOK_SECONDS if record else _SHEET_LOOK_SECONDS, self._keep_up)
        self.attempt(partial(remember_file, plan.source))
        if record and record.analysis.ident is None:
            self.once_drawn(record.analysis.start)  # it would slow the drawing
            record.play_from(record.position)
        if not record and plan.source:
            self.session.storage.log_metadata("song", plan.source)
        if greeting := _greeting(plan, self.state):
            self.state.say(greeting)

    def on_screen_resume(self) -> None:
        if self.is_active and not self.player.take:
            self.player.begin()

    def on_screen_suspend(self) -> None:
        """For another screen, such as the tuner, the record stops and the microphone is heard. A dialogue is none."""
        in_view = self.topmost
        if in_view is not self and self.player.record and self.player.plan.plays_freely:
            self.player.step_aside()
            self.session.set_paused(isinstance(in_view, SongScreen) and in_view.player.plan.plays_freely)

    def on_unmount(self) -> None:
        self._unsubscribe()
        if save := self.player.unsaved(is_closing=True):
            submit(save)
        self.player.close()

    def step_aside(self) -> None:
        self.player.step_aside()

    def on_key(self, event: Key) -> None:
        if event.key == "escape":  # a message may name keys that are about to go
            self.state.say("")

    def on_paste(self, event: Paste) -> None:
        if self.player.record:
            self._filing.take_sheet(partial(pasted_sheet, event.text))
        else:
            self.call_next(self.run_action, f"app.songs({event.text!r})")

    # What the player does by itself

    def _handle(self, event: Event) -> None:
        if isinstance(event, PlayerView) and event.plan is self.player.plan:
            self.follow_tuning()
            self._stage.follow(event)
            if event.plan.setup.instrument != self.state.settings.instrument and event.plan.song.has_notes:
                self.call_next(self._follow_instrument)
            if (event.plan.is_accompanied or event.is_demonstrating) and not self._is_band_ready:
                self._is_band_ready = True
                load_band = partial(warm_up, self.session.sound.speaker_rate, self.state.settings.a4)
                self.load(load_band, group="band")

    def _follow_instrument(self) -> None:
        if self.player.plan.setup.instrument != self.state.settings.instrument:
            self.change(self.player.plan.with_setup(instrument=self.state.settings.instrument))

    def _keep_up(self) -> None:
        record = self.player.record
        if self.is_active:
            self.player.keep_up()
        if self.is_active and record and self.player.plan.original is not record.unanalysed.timeline:
            self._go_on_as_asked()
        self._save_changes()

    def _go_on_as_asked(self) -> None:
        """With whatever had to wait for the chords."""
        sheet = self._filing.waiting_sheet
        make_easy = partial(self._choosing.make_easy, keeping_capo="capo" in self.state.settings.given)
        if sheet:
            self._filing.pair(sheet, make_easy if self._awaits_easy else ignore)
        elif self._awaits_easy:
            make_easy()
        self._filing.waiting_sheet = None
        self._awaits_easy = False

    def on_song_screen_take_ended(self, message: TakeEnded) -> None:
        """A key may have come first, and left the screen or begun another take."""
        if not self.is_open or self.player.take not in (None, message.take):
            return
        if review := self.player.conclude(message.finished):
            while not self.is_on_top:  # the help may be open
                self.app.pop_screen()
            self.app.push_screen(ResultsScreen(self.session, self.state, review, self.take_up))

    # For its parts

    @property
    def is_moving(self) -> bool:
        return self.player.playing and self.player.record is not None

    @property
    def tuning(self) -> Tuning:
        tuning = self.player.plan.tuning
        if not self.player.record:
            return tuning
        # A record's `detune` is for a transposing instrument, and asks nobody to retune.
        return Tuning(tuning.strings, 0 if tuning.strings else self.state.settings.own_tuning.detune)

    @property
    def is_correcting(self) -> bool:
        """Whether the keys are those for correcting."""
        return self._correcting.interrupted is not None

    @property
    def is_judging(self) -> bool:
        """Whether a take is running that has a score to lose."""
        return self.player.take is not None and self.player.playing and self.player.plan.judged

    def command(self, command: Callable[[Any], None], argument: object) -> None:
        """Give the player a command, say why if it refuses, and store what has changed."""
        with self.state.saying_errors():
            command(argument)
        self._save_changes()

    def _save_changes(self) -> None:
        if save := self.player.unsaved():
            self.attempt(save)

    def change(self, plan: SongPlan) -> None:
        """Go on with another plan."""
        self.command(self.player.change, plan)

    def take_up(self, plan: SongPlan) -> None:
        """Use a plan for the next take, which is made ready as soon as the screen is in view."""
        self.player.plan = plan
        if self.is_active:
            self.player.begin()

    def toggle_metronome(self) -> None:
        """Start or stop the metronome, as company for a take that has no beat of its own."""
        super().action_metronome()

    def play_shape(self, shape: Chord) -> None:
        """Pause the music, and sound a chord as the player holds it."""
        plan = self.player.plan
        if self.player.playing and plan.mode.has_beat:
            self.player.toggle()
        self.sound(self.chord_maker(shape, plan.setup.shift, plan.song.shapes.get(shape)))

    # The keys

    @property
    def actions(self) -> tuple[Action, ...]:
        actions = ACTIONS["correcting" if self.is_correcting else "song"]
        if not self.player.playing:
            return actions
        return tuple(replace(action, hint="pause") if action.call == "play" else action for action in actions)

    def allows(self, action: str) -> bool:
        here, other = ("correcting", "song") if self.is_correcting else ("song", "correcting")
        return (action in _NAMES[here] or action not in _NAMES[other]) and is_usable(action, self.player, self.state)

    def guidance(self) -> tuple[str, str] | None:
        return _CORRECTING if self.is_correcting else super().guidance()
