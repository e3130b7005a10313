"""The song screen's actions on files: editing a sheet, pairing one with a record, saving and exporting."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from chordtui.formats.registry import read_song
from chordtui.player.editor import AnotherSong, Editor
from chordtui.player.export import export, export_targets, pair_with, save_among_songs
from chordtui.practice.editing import Draft, draft_of, unchanged_draft_of
from chordtui.practice.history.renames import SongName
from chordtui.practice.modes import Mode, View
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.practice.setups import as_set_up
from chordtui.theory.songs.song import Song
from chordtui.ui.exporting import offer_exports
from chordtui.ui.screens.base import ignore
from chordtui.ui.sheets.editor_screen import EditorScreen
from chordtui.ui.sheets.lengths_screen import LengthsScreen
from chordtui.ui.song.part import ScreenPart
from chordtui.ui.song.sheet_dialogue import SheetDialogue, SheetSource


class Filing(ScreenPart):
    """The actions that read or write a song's files."""

    # One that has been given, and is to be laid on the record when that has been analysed.
    waiting_sheet: Song | None = None

    # A sheet by itself

    def _reopen(self, name: SongName) -> None:
        """After its sheet has changed. A song that has gained bar lines can now be played in time."""
        before = self.player.plan

        def read() -> SongPlan:
            settings = self.state.settings
            plan = as_set_up(plan_song(read_song(Path(name.source)), name.source, settings), settings)
            plan = replace(plan, rule=before.rule, judged=before.judged, view=before.view)
            return replace(plan, mode=Mode.IN_TIME) if plan.song.measured > before.song.measured else plan

        self.screen.attempt(read, self.screen.take_up)

    def action_edit(self) -> None:
        def edit(draft: Draft) -> None:
            if self.screen.is_on_top:
                self.player.step_aside(for_good=True)
                self.screen.push(EditorScreen(self.screen.session, self.state, draft, self._reopen))

        plan = self.player.plan
        self.screen.attempt(partial(draft_of, plan.source, plan.original.song), edit)

    def action_lengths(self) -> None:
        def measure(draft: Draft) -> None:
            if self.screen.is_on_top:
                self.player.step_aside(for_good=True)
                self.screen.push(LengthsScreen(self.screen.session, self.state, plan, draft, self._reopen))

        plan = self.player.plan
        self.screen.attempt(partial(unchanged_draft_of, plan.source, plan.original.song), measure)

    # A sheet on a record

    def action_sheet(self) -> None:
        self.screen.push(SheetDialogue(self.state.settings, has_sheet=self.player.plan.is_a_pair), self.take_sheet)

    def take_sheet(self, source: SheetSource) -> None:
        """Read a sheet and lay it on the record. A source that gives None takes the sheet off."""
        record = self.player.record

        def taken_off(_: object) -> None:
            self.player.keep_up()
            self.state.say("the sheet is off, and its song stays among yours")

        def read(sheet: Song | None) -> None:
            if record and not sheet:
                self.screen.attempt(partial(record.correct, partial(Editor.keep_sheet, sheet=None)), taken_off)
            elif record and sheet and record.editor:
                self.pair(sheet)
            else:
                self.waiting_sheet = sheet
                self.state.say("the sheet goes on when the chords have been found")

        if record:
            self.screen.attempt(source, read)

    def pair(self, sheet: Song, then: Callable[[], object] = ignore, *, anyway: bool = False) -> None:
        """Lay a sheet on the analysed record, asking first if it seems to be another song's."""
        record = self.player.record
        assert record
        settings = self.state.settings

        def work() -> tuple[int, str] | None:
            try:
                return pair_with(record, sheet, settings, anyway=anyway)
            except AnotherSong:
                return None

        def decided(is_wanted: bool) -> None:
            if is_wanted:
                self.pair(sheet, then, anyway=True)

        def done(paired: tuple[int, str] | None) -> None:
            if not paired:
                choices = [("Leave it", "its chords do not follow the record's", False), ("Use it anyway", "", True)]
                self.screen.ask("this seems to be the sheet of another song", choices, decided)
                return
            capo, remark = paired
            self.player.keep_up()
            plan = self.player.plan.with_setup(capo=capo, easy_for=None, eased_by=0)
            self.screen.change(replace(plan, view=View.WORDS if record.recording.sung else View.CHART))
            self.state.say(remark)
            then()

        self.screen.attempt(work, done)

    # Keeping the result

    def action_save(self) -> None:
        if record := self.player.record:
            self.screen.attempt(partial(save_among_songs, record, self.player.plan.setup), self.state.say)

    def action_export(self) -> None:
        plan = self.player.plan
        record = self.player.record

        write = partial(export, plan, record, settings=self.state.settings)
        offer_exports(self.screen, partial(export_targets, plan, record), write)
