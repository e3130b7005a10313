"""Gives the chords of a sheet their lengths, by playing or tapping through it, or a section at a time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from textual.app import ComposeResult

from chordtui.errors import ChordtuiError
from chordtui.formats.sheet.lengths import SUFFIX, Lengths, with_lengths
from chordtui.practice.editing import Draft, save_draft, with_meter, with_title
from chordtui.practice.events import ExerciseView
from chordtui.practice.exercises.measuring import Measuring
from chordtui.practice.history.renames import SongName
from chordtui.practice.plans import SongPlan
from chordtui.practice.unsaved import Autosave
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.transport import Transport
from chordtui.ui.actions import bindings
from chordtui.ui.background import submit
from chordtui.ui.practice.exercise_screen import ExerciseScreen
from chordtui.ui.practice.panels.sheet import Sheet
from chordtui.ui.state import State
from chordtui.ui.widgets.header import SongHeader

_HELP = "Play the song, or tap b on each chord. 1 to 8 give each chord of a section so many beats"


class LengthsScreen(ExerciseScreen):
    """The screen that times a sheet's chords. Until the lengths are saved, they are kept as an unsaved edit."""

    NAME = "lengths"
    BINDINGS = bindings(NAME)

    def __init__(
        self, session: Session, state: State, plan: SongPlan, draft: Draft, saved: Callable[[SongName], None]
    ) -> None:
        super().__init__(session, state)
        self._plan = replace(plan, transport=Transport(), repeat=1)
        self._draft = draft
        self._autosave = Autosave(draft)
        self._is_saved = False
        self._saved = saved
        self._sheet = Sheet(state, self._plan)
        self._measuring = Measuring(session, self._plan)
        self._shown_for: object = None

    def compose(self) -> ComposeResult:
        yield from (SongHeader(self.state, self._plan.key), self._sheet, self.footer())

    def guidance(self) -> tuple[str, str] | None:
        return _HELP, ""

    def step_aside(self) -> None:
        """Keep measuring, as the lengths so far would be lost."""

    def begin(self) -> None:
        self.runner.run(self._measuring)

    def on_mount(self) -> None:
        self._unsubscribe = self.session.subscribe(self._handle)

    def on_unmount(self) -> None:
        self._unsubscribe()
        submit(self._autosave.close)

    def _handle(self, event: Event) -> None:
        if isinstance(event, ExerciseView):
            self._show_lengths()

    def _show_lengths(self) -> None:
        if self._measuring.progress != self._shown_for:
            self._shown_for = self._measuring.progress
            lengths, bpm = self._measuring.lengths()
            places = ((cell.section, cell.line, cell.index) for cell in self._plan.timeline.cells)
            self._sheet.lengths = {number: lengths[place] for number, place in enumerate(places) if place in lengths}
            submit(partial(self._keep, lengths, bpm))

    def _text_with(self, lengths: Lengths, bpm: float | None) -> str:
        song = self._plan.original.song
        text = with_title(self._draft.text, song.title)
        if song.meter == Meter(4) and set(lengths.values()) <= {3, 6}:
            text = with_meter(text, Meter(3))
        return with_lengths(text, lengths, bpm)

    def _keep(self, lengths: Lengths, bpm: float | None) -> None:
        with suppress(ChordtuiError):  # saving tells what is wrong
            self._autosave.text = self._text_with(lengths, bpm) if lengths and not self._is_saved else None
        self._autosave.write()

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
        lengths, bpm = self._measuring.lengths()

        def save() -> SongName:
            name = save_draft(self._draft, self._text_with(lengths, bpm), suffix=SUFFIX)
            self._is_saved = True
            self._keep(lengths, bpm)
            return name

        def saved(name: SongName) -> None:
            self.leave()
            self.state.say("the lengths are in the sheet now")
            self._saved(name)

        self.attempt(save, saved)
