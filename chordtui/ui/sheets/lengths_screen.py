"""Gives the chords of a sheet their lengths, by playing or tapping through it, or a section at a time."""

from collections.abc import Callable
from dataclasses import replace

from textual.app import ComposeResult

from chordtui.formats.sheet.lengths import SUFFIX, with_lengths
from chordtui.practice.editing import draft_of, save_draft, with_meter, with_title
from chordtui.practice.events import ExerciseView, Finished
from chordtui.practice.exercises.measuring import Measuring
from chordtui.practice.history.renames import SongName
from chordtui.practice.plans import SongPlan
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.transport import Transport
from chordtui.ui.actions import bindings
from chordtui.ui.practice.exercise_screen import ExerciseScreen
from chordtui.ui.practice.panels.sheet import Sheet
from chordtui.ui.practice.panels.song_header import SongHeader
from chordtui.ui.state import State

_HELP = "Play the song, or tap b on each chord. 1 to 8 give each chord of a section so many beats"


class LengthsScreen(ExerciseScreen):
    NAME = "lengths"
    BINDINGS = bindings(NAME)

    def __init__(self, session: Session, state: State, plan: SongPlan, saved: Callable[[SongName], None]) -> None:
        super().__init__(session, state)
        self._plan = replace(plan, transport=Transport(), repeat=1)
        self._saved = saved
        self._sheet = Sheet(state, self._plan)
        self._measuring = Measuring(session, self._plan)
        self._shown_for: object = None

    def compose(self) -> ComposeResult:
        yield from (SongHeader(self.state, self._plan.key), self._sheet, self.footer())

    def guidance(self) -> tuple[str, str] | None:
        return _HELP, ""

    def step_aside(self) -> None:
        pass

    def begin(self) -> None:
        self.runner.run(self._measuring)

    def conclude(self, finished: Finished) -> None:
        pass

    def on_mount(self) -> None:
        self._unsubscribe = self.session.subscribe(self._handle)

    def on_unmount(self) -> None:
        self._unsubscribe()

    def _handle(self, event: Event) -> None:
        if isinstance(event, ExerciseView):
            self._show_lengths()

    def _show_lengths(self) -> None:
        if self._measuring.progress != self._shown_for:
            self._shown_for = self._measuring.progress
            lengths = self._measuring.lengths()[0]
            places = ((cell.section, cell.line, cell.index) for cell in self._plan.timeline.cells)
            self._sheet.lengths = {number: lengths[place] for number, place in enumerate(places) if place in lengths}

    def action_tap(self) -> None:
        self._measuring.tap()

    def action_beats(self, beats: int) -> None:
        self._measuring.set_section(beats)
        self._show_lengths()  # in the last section the cursor has nowhere to go

    def action_again(self) -> None:
        self._measuring = Measuring(self.session, self._plan)
        self.begin()

    def allows(self, action: str) -> bool:
        return action != "save" or bool(self._sheet.lengths)

    def action_save(self) -> None:
        plan = self._plan
        lengths, bpm = self._measuring.lengths()

        def save() -> SongName:
            draft = draft_of(plan.source, plan.original.song)
            text = with_title(draft.text, plan.original.song.title)
            if plan.original.song.meter == Meter(4) and set(lengths.values()) <= {3, 6}:
                text = with_meter(text, Meter(3))
            return save_draft(draft, with_lengths(text, lengths, bpm), suffix=SUFFIX)

        def saved(name: SongName) -> None:
            if self.app.screen is self:
                self.app.pop_screen()
            self.state.say("the lengths are in the sheet now")
            self._saved(name)

        self.attempt(save, saved)
