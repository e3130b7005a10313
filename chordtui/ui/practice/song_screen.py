"""The keys that change what is to be played of a song, and how. Each change starts it afresh."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from chordtui.band.style import NO_BAND, BandStyle, styles_for
from chordtui.formats.registry import read_song
from chordtui.practice.editing import Draft, draft_of
from chordtui.practice.events import RUNNING, Phase, SongView
from chordtui.practice.history.renames import SongName
from chordtui.practice.plans import Mode, SongPlan, plan_song
from chordtui.practice.setups import as_set_up, keep_setup
from chordtui.session.session import Session
from chordtui.theory.time.strum import NO_STRUM, STRUMS, Strum
from chordtui.ui.practice.exercise_screen import ExerciseScreen
from chordtui.ui.practice.panels.sheet import Sheet
from chordtui.ui.practice.panels.strum import ARROWS
from chordtui.ui.screens.base import next_of
from chordtui.ui.sheets.editor_screen import EditorScreen
from chordtui.ui.sheets.lengths_screen import LengthsScreen
from chordtui.ui.state import State


class SongScreen(ExerciseScreen):
    def __init__(self, session: Session, state: State, plan: SongPlan) -> None:
        super().__init__(session, state)
        self._plan = plan
        self._sheet = Sheet(state, plan)
        # As it was when its set-up was last kept.
        self._kept = plan

    def _keep_setup(self) -> None:
        if self._plan is not self._kept and self.has_a_sheet:
            self.attempt(partial(keep_setup, self._plan, self._kept))
            self._kept = self._plan

    @property
    def has_a_sheet(self) -> bool:
        return bool(self._plan.source)

    @property
    def _bar(self) -> int:
        view = self.state.exercise
        return view.bar if isinstance(view, SongView) else 0

    def _replan(self, plan: SongPlan) -> None:
        if not plan.has_chords:
            self.state.say("there is no chord to play there")
            return
        view = self.state.exercise
        if isinstance(view, SongView) and view.judged and view.phase is not Phase.FINISHED:
            self.state.say(f"starting afresh, after {view.right} of {view.judged} right")
        self._plan = plan
        self.begin()

    def _adjust(self, plan: SongPlan) -> None:
        if plan != self._plan:
            self._replan(plan)

    def action_easy(self) -> None:
        def take_up(plan: SongPlan) -> None:
            if self.is_active:
                self._replan(plan)
                self.state.say(plan.easing_words if plan.easy_for else "it is as written again")

        plan = self._plan
        self.attempt(plan.as_written if plan.easy_for else partial(plan.made_easy, self.state.instrument), take_up)

    def action_band(self) -> None:
        def choose(band: BandStyle | None) -> None:
            self._replan(replace(self._plan, band=band, mode=Mode.IN_TIME if band else self._plan.mode))

        def ask(styles: list[BandStyle]) -> None:
            choices = [(NO_BAND, "Only the click", None), *((style.name, style.about, style) for style in styles)]
            names = [name for name, _, _ in choices]
            current = self._plan.band.name if self._plan.band else styles[0].name
            self.ask("the band", choices, choose, names.index(current) if current in names else 0)

        self.attempt(partial(styles_for, self._plan.song, self.state.say), ask)

    def action_strum(self) -> None:
        plan = self._plan
        own = [("the sheet's", plan.song.strum)] if plan.song.strum else []
        strums = dict(
            own + [(each.name, each.strum) for each in STRUMS if each.meter == (plan.meter or plan.song.meter)]
        )
        if plan.strum and plan.strum not in strums.values():
            strums = {"yours": plan.strum} | strums
        choices = [(name, " ".join(str(strum).translate(ARROWS)), strum) for name, strum in strums.items()]
        free = [] if plan.drills_strum else [(NO_STRUM, "Strum as you like", None)]

        def choose(strum: Strum | None) -> None:
            self._replan(replace(self._plan, strum=strum, mode=Mode.IN_TIME if strum else self._plan.mode))

        offered = [*free, *choices]
        self.ask("the strum, from the easiest", offered, choose, [each[2] for each in offered].index(plan.strum))

    def action_capo(self, by: int) -> None:
        self._adjust(self._plan.with_capo(self._plan.capo + by))

    def action_pitch(self, by: int) -> None:
        self._adjust(self._plan.transposed(by))

    def action_mode(self) -> None:
        self._replan(replace(self._plan, mode=Mode(next_of(self._plan.mode, list(Mode)))))
        if self._plan.mode is Mode.IN_TIME and not self._plan.song.measured:
            self.state.say("this sheet has no bar lines, so each chord gets one bar: d gives them their lengths")

    def action_strict(self) -> None:
        self._replan(replace(self._plan, rule=replace(self._plan.rule, strict=not self._plan.rule.strict)))
        self.state.say("strict: just what is written" if self._plan.rule.strict else "added notes pass again")

    def on_sheet_bar_chosen(self, message: Sheet.BarChosen) -> None:
        if (
            self.is_active and self.state.exercise.phase not in RUNNING
        ):  # a click to focus the window must not end a take
            self._replan(self._plan.from_bar(message.bar))

    def action_bar(self, by: int) -> None:
        self._replan(self._plan.from_bar(self._bar + by))

    def action_section(self, by: int) -> None:
        self._replan(self._plan.from_section(self._bar, by))

    def action_loop(self) -> None:
        self._replan(self._plan.from_bar(0) if self._plan.loop else self._plan.looping_section(self._bar))

    def action_mark_loop(self) -> None:
        start = self._sheet.loop_start
        self._sheet.loop_start = self._bar if start is None else None
        if start is not None:
            self._replan(self._plan.looping(start, self._bar))

    def action_lengthen_loop(self, by: int) -> None:
        bars = self._plan.bars
        if self._plan.loop:
            self._adjust(self._plan.looping(bars[0], max(bars[0], bars[-1] + by)))
        else:
            self._replan(self._plan.looping(self._bar, self._bar))

    def _reopen(self, name: SongName) -> None:
        """After its sheet has changed. A song that has gained bar lines can now be played in time."""

        def read() -> SongPlan:
            settings = self.state.settings
            plan = as_set_up(plan_song(read_song(Path(name.source)), name.source, settings), settings)
            plan = replace(plan, rule=before.rule)
            return replace(plan, mode=Mode.IN_TIME) if plan.song.measured > before.song.measured else plan

        def take_up(plan: SongPlan) -> None:
            self._kept = self._plan = plan
            if self.is_active:
                self.begin()

        before = self._plan
        self.attempt(read, take_up)

    def action_edit(self) -> None:
        def edit(draft: Draft) -> None:
            if self.app.screen is self:
                self._abandon()
                self.push(EditorScreen(self.session, self.state, draft, self._reopen))

        self.attempt(partial(draft_of, self._plan.source, self._plan.original), edit)

    def action_lengths(self) -> None:
        self._abandon()
        self.push(LengthsScreen(self.session, self.state, self._plan, self._reopen))
