"""Playing a song from its sheet."""

from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult

from chordtui.band.accompanist import warm_up
from chordtui.band.notes import PARTS
from chordtui.band.style import BandStyle, style_for
from chordtui.practice.events import RUNNING, Finished, Phase, SongView
from chordtui.practice.exercises.beat.in_time import TOO_LOUD, InTime
from chordtui.practice.exercises.performance import Performance
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.exercises.starting import take_for
from chordtui.practice.plans import Mode, SongPlan
from chordtui.practice.review import Review
from chordtui.session.session import Session
from chordtui.ui.actions import bindings
from chordtui.ui.practice.panels.count_in import CountIn
from chordtui.ui.practice.panels.prompt import Prompt
from chordtui.ui.practice.panels.song_header import SongHeader
from chordtui.ui.practice.panels.strum import StrumPanel
from chordtui.ui.practice.panels.targets import ChordToPlay, NextChord
from chordtui.ui.practice.results_screen import ResultsScreen
from chordtui.ui.practice.song_screen import SongScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import PanelRow


class TakeScreen(SongScreen):
    NAME = "take"
    BINDINGS = bindings(NAME)
    # From this width the sheet has the whole height, beside the chords.
    HORIZONTAL_BREAKPOINTS: ClassVar = [(0, "-narrow"), (140, "-wide")]  # type: ignore[misc]
    DEFAULT_CSS = """
    TakeScreen #stage, TakeScreen #paper { layout: vertical; }
    TakeScreen #targets { height: 40%; min-height: 7; }
    TakeScreen CountIn, TakeScreen.-counting #paper { display: none; }
    TakeScreen.-counting CountIn { display: block; }
    TakeScreen.-wide #stage, TakeScreen.-counting #stage { layout: horizontal; }
    TakeScreen.-wide #targets, TakeScreen.-counting #targets { layout: vertical; width: 45%; height: 1fr; }
    """

    def __init__(self, session: Session, state: State, plan: SongPlan) -> None:
        super().__init__(session, state, plan)
        self._strum = StrumPanel(state)
        self._header = SongHeader(state)
        self._prompt = Prompt(state)
        self._cards = (ChordToPlay(state), NextChord(state))
        self._was_drowned = False

    def compose(self) -> ComposeResult:
        yield self._header
        with PanelRow(id="stage"):
            yield PanelRow(*self._cards, id="targets")
            yield PanelRow(self._prompt, self._strum, self._sheet, id="paper")
            yield CountIn(self.state)
        yield self.footer()

    def on_mount(self) -> None:
        if self._plan.source:
            self.session.storage.log_metadata("song", self._plan.source)
        notices = [self._plan.song.notice, self._plan.easing_words if self._plan.easy_for else ""]
        if any(notices):
            self.state.say("; ".join(filter(None, notices)))

    def make_take(self, plan: SongPlan) -> SongTake:
        return take_for(self.session, plan, at_once=self.state.status.file is not None)

    def make_performance(self, plan: SongPlan, band: BandStyle) -> SongTake:
        return Performance(self.session, plan, band)

    def invitation(self) -> str:
        """How to begin. {} stands for the first chord."""
        if self._was_drowned:
            return f"cannot hear you: {TOO_LOUD}, then press enter"
        return "strum {} or press space to start" if self._plan.mode is Mode.IN_TIME else "play {} to begin"

    def begin(self, take: SongTake | None = None) -> None:
        plan = self._plan
        self._keep_setup()
        self._sheet.plan = plan
        self._strum.display = plan.strum is not None and (plan.mode is Mode.IN_TIME or take is not None)
        self._header.song_key = plan.key
        for panel in self._cards:
            panel.use_sheet(plan.key, plan.song.shapes)
        self._prompt.key = plan.key
        self._prompt.invitation = self.invitation()
        take = take or self.make_take(plan)
        take.scores_another_pitch = False
        # The last of the speaker's sound is still on its way, and would start it again.
        take.starts_on_strum = not self._was_drowned
        self.run_exercise(take)
        if plan.band:
            self._warm_up_band()

    def _warm_up_band(self) -> None:
        rate = self.session.sound.speaker_rate
        self.load(lambda: [warm_up(rate, self.state.settings.a4)], lambda _: None, group="band")  # type: ignore[func-returns-value]

    def tick(self, *, everything: bool) -> None:
        view = self.state.exercise
        self.set_class(view.phase is Phase.COUNT_IN and self._plan.count_in > 0, "-counting")
        is_speeding_up = self._plan.speeds_up and view.phase in RUNNING
        if is_speeding_up and isinstance(view, SongView) and view.bpm and view.bpm > self._plan.bpm:
            self._plan = self._sheet.plan = self._plan.at_tempo(view.bpm)
            self.state.say(f"a clean round: {self._plan.tempo_text}")
        self._keep_setup()
        super().tick(everything=everything)

    @property
    def _take(self) -> SongTake:
        assert isinstance(self._exercise, SongTake)
        return self._exercise

    def _choose(self, plan: SongPlan) -> None:
        self._plan = plan

    def conclude(self, finished: Finished) -> None:
        if self._exercise and self.state.exercise.off_by:
            return  # the offer to follow stays on the screen, in place of a score that would mean nothing
        self._was_drowned = finished.unscored == TOO_LOUD
        was_performance = isinstance(self._exercise, Performance)
        self._abandon()
        if finished.take.score is None:
            self.state.say("your turn" if was_performance else finished.unscored)
            self.begin()
            return
        while self.app.screen is not self:  # the help may be open
            self.app.pop_screen()
        self.app.push_screen(ResultsScreen(self.session, self.state, Review(self._plan, finished), self._choose))

    def step_aside(self) -> None:
        if self._exercise and self.state.exercise.phase in RUNNING:
            self._take.toggle()
        super().step_aside()

    def allows(self, action: str) -> bool:
        view = self.state.exercise
        has_begun = view.phase is not Phase.READY
        usable = {
            "start_or_pause": has_begun or self._plan.mode is Mode.IN_TIME,
            "rewind": has_begun or self._was_drowned or self._plan.part is not None,
            "end": has_begun,
            "skip": self._plan.mode is Mode.WAIT,
            "tempo": self._plan.mode is Mode.IN_TIME or isinstance(self._exercise, Performance),
            "metronome": self._plan.mode is Mode.WAIT,
            "mute": self._plan.band is not None and self._plan.mode is Mode.IN_TIME,
            "speed_up": self._plan.mode is Mode.IN_TIME,
            "mode": not self._plan.drills_strum,
            "edit": self.has_a_sheet,
            "lengths": self.has_a_sheet and not self._plan.song.measured,
            "listen": not self.state.status.file,
            "follow_pitch": bool(view.off_by),
        }
        return usable.get(action, True) and (self._exercise is not None or action in ("back", "help", "quit"))

    def action_start_or_pause(self) -> None:
        if self.state.status.file:  # the file would run on without the take
            self.session.set_paused(not self.state.status.paused)
        else:
            self._take.toggle()

    def action_rewind(self) -> None:
        """From the top of the loop or the song. A second press leaves the loop."""
        if self._was_drowned and self.state.exercise.phase is Phase.READY:
            self._take.toggle()
            return
        in_loop = self._plan.loop and self.state.exercise.phase is not Phase.READY
        self._replan(self._plan if in_loop else self._plan.from_bar(0))

    def action_hear(self) -> None:
        view = self.state.exercise
        if view.phase in RUNNING and isinstance(self._take, InTime):
            self.action_start_or_pause()
        chord = view.now.chord or view.upcoming.chord
        self.sound(self.chord_maker(chord, self._plan.shift, self._plan.song.shapes.get(chord)))

    def action_shape(self) -> None:
        view = self.state.exercise
        chord = view.now.chord or view.upcoming.chord
        self.choose_next_shape(chord, self._plan.song.shapes.get(chord))

    def action_listen(self) -> None:
        plan = self._plan

        def perform(band: BandStyle) -> None:
            if self.is_active:
                self.begin(self.make_performance(self._plan, band))
                self._warm_up_band()

        if isinstance(self._exercise, Performance):
            self.begin()
        else:
            self.attempt(lambda: plan.band or style_for(plan.song), perform)

    def action_speed_up(self) -> None:
        plan = replace(self._plan, speeds_up=not self._plan.speeds_up)
        if plan.loop or not plan.speeds_up:
            self._plan = self._sheet.plan = plan
            self._take.set_speeding_up(plan.speeds_up)
        else:
            self._replan(plan.looping_section(self._bar))
        self.state.say("the loop speeds up after each clean round" if plan.speeds_up else "the loop keeps its tempo")

    def action_mute(self, part: str) -> None:
        self._plan = self._sheet.plan = replace(self._plan, band_parts=self._plan.band_parts ^ {part})
        self._take.set_band_parts(self._plan.band_parts)
        self.state.say(f"the band: {', '.join(part for part in PARTS if part in self._plan.band_parts) or 'nobody'}")

    def action_end(self) -> None:
        self._take.end()

    def action_skip(self) -> None:
        self._take.skip()

    def action_tempo(self, by: float) -> None:
        self._plan = self._sheet.plan = self._plan.at_tempo(self._plan.bpm + by)
        self._take.set_tempo(self._plan.bpm)

    def action_follow_pitch(self) -> None:
        self._plan = self._plan.shifted(self.state.exercise.off_by)
        self.begin()
