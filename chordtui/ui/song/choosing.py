"""The song screen's choices: what keeps time, what is judged, what is shown, and the song's set-up."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from chordtui.band.notes import PARTS, WRITTEN
from chordtui.band.style import BandStyle, styles_for, usual_style
from chordtui.errors import ChordtuiError
from chordtui.formats.parts import ALL, LEFT, RIGHT
from chordtui.player.export import recording_of
from chordtui.player.opening import with_recording
from chordtui.practice.modes import Judging, Mode, View
from chordtui.practice.plans import SongPlan
from chordtui.practice.setups import with_part
from chordtui.theory.shapes.tunings import STANDARD, TUNINGS, Tuning, open_strings
from chordtui.theory.songs.fretting import neck_notice
from chordtui.theory.songs.retuning import tuning_for
from chordtui.theory.songs.setup import SetUp
from chordtui.theory.time.strum import NO_STRUM, PICKINGS, STRUMS, Strum
from chordtui.ui.practice.panels.strum import ARROWS
from chordtui.ui.screens.base import next_of
from chordtui.ui.song.part import ScreenPart

_TIMEKEEPERS = (
    ("The record", "at any speed and pitch", Mode.RECORD),
    ("Your own pace", "the song follows you", Mode.FOLLOW),
    ("Waiting", "until each chord or note is heard", Mode.WAIT),
    ("The click", "in time, after a count-in", Mode.IN_TIME),
)
_ABOUT_PARTS = {ALL: "every note", LEFT: "the left hand", RIGHT: "the right hand"}


def _pattern_words(strum: Strum) -> str:
    if strum.picks:
        return "picked: " + " ".join("+".join(pick) or "·" for pick in strum.picks)
    return " ".join(str(strum).translate(ARROWS))


class Choosing(ScreenPart):
    """The actions that choose how a song is played, apart from its place and its tempo."""

    # What keeps time

    def action_mode(self) -> None:
        plan = self.player.plan

        def read() -> tuple[list[BandStyle], Path | None]:
            paired = None
            with suppress(ChordtuiError):
                paired = None if self.player.record else recording_of(Path(plan.source))
            return styles_for(plan.song, self.state.say), paired

        def ask(found: tuple[list[BandStyle], Path | None]) -> None:
            styles, paired = found
            has_record = self.player.record is not None or paired is not None
            offered: list[tuple[str, str, tuple[Mode, BandStyle | None]]] = [
                *((name, words, (mode, None)) for name, words, mode in _TIMEKEEPERS[0 if has_record else 1 :]),
                *((f"The {style.name} band", style.about, (Mode.IN_TIME, style)) for style in styles),
            ]
            now = (plan.mode, plan.band if plan.mode is Mode.IN_TIME else None)
            self.screen.ask("what keeps time", offered, partial(self._keep_time, paired), now)

        self.screen.attempt(read, ask)

    def _keep_time(self, paired: Path | None, choice: tuple[Mode, BandStyle | None]) -> None:
        mode, band = choice
        if mode is Mode.RECORD and paired:
            self.screen.open_file(paired)
            return
        plan = replace(self.player.plan, mode=mode, band=band)
        if plan.judgings == [Judging.NOTES]:  # a recorded tune has no chords to wait for
            plan = replace(plan, judging=Judging.NOTES)
        if mode is Mode.IN_TIME and not plan.song.measured:
            remedy = "" if self.player.record else ": D gives them their lengths"
            self.state.say(f"it has no bar lines, so each chord gets one bar{remedy}")
        self.screen.change(plan)

    def action_hear_song(self) -> None:
        plan = self.player.plan
        if self.state.player and self.state.player.is_demonstrating:
            self.player.demonstrate(None)
        else:
            self.screen.attempt(lambda: plan.band or usual_style(plan.song), self._demonstrate)

    def _demonstrate(self, band: BandStyle) -> None:
        if self.screen.is_active:
            self.player.demonstrate(band)

    def action_mute(self, part: str) -> None:
        parts = self.player.plan.band_parts ^ {part}
        self.screen.change(replace(self.player.plan, band_parts=parts))
        self.state.say(f"the band: {', '.join(each for each in PARTS if each in parts) or 'nobody'}")

    def action_hear_notes(self) -> None:
        parts = self.player.plan.band_parts ^ {WRITTEN}
        self.screen.change(replace(self.player.plan, band_parts=parts))
        self.state.say("the notes are played to you" if WRITTEN in parts else "the notes are left to you")

    def action_next_focus(self) -> None:
        if record := self.player.record:
            self.screen.change(replace(self.player.plan, focus=next_of(self.player.plan.focus, record.focuses)))

    # What is judged

    def action_judge(self) -> None:
        """Go through the ways in which the song can be judged, and then to nothing."""
        plan = self.player.plan
        judging = next_of(plan.judging if plan.judged else None, [*plan.judgings, None])
        plan = replace(plan, judged=judging is not None, judging=judging or plan.judgings[0])
        self.screen.change(plan.in_its_view() if judging is Judging.NOTES else plan)

    def action_part(self) -> None:
        song = self.player.plan.original.song
        offered = [(name, _ABOUT_PARTS.get(name, ""), name) for name in song.parts]
        self.screen.ask("the part to play", offered, self._take_part, song.part)

    def _take_part(self, name: str) -> None:
        def take_up(plan: SongPlan) -> None:
            self.screen.take_up(plan)
            self.state.say("; ".join(filter(None, [f"your part: {name}", plan.notice])))

        self.player.step_aside(for_good=True)
        self.screen.attempt(partial(with_part, self.player.plan, name, self.state.settings), take_up)

    def action_strict(self) -> None:
        plan = self.player.plan
        self.screen.change(replace(plan, rule=replace(plan.rule, strict=not plan.rule.strict)))
        self.state.say("added notes pass again" if plan.rule.strict else "strict: just what is written")

    def action_strum(self) -> None:
        plan = self.player.plan
        own = [("the sheet's", plan.song.strum)] if plan.song.strum else []
        meter = plan.meter or plan.song.meter
        strums = dict(own + [(each.name, each.strum) for each in STRUMS + PICKINGS if each.meter == meter])
        if plan.strum and plan.strum not in strums.values():
            strums = {"yours": plan.strum} | strums
        free = [] if plan.drills_strum else [(NO_STRUM, "Strum as you like", None)]
        offered = [*free, *((name, _pattern_words(strum), strum) for name, strum in strums.items())]

        def choose(strum: Strum | None) -> None:
            now = self.player.plan
            needs_a_beat = strum and not strum.picks and not now.mode.has_beat
            self.screen.change(replace(now, mode=Mode.IN_TIME if needs_a_beat else now.mode).with_strum(strum))

        self.screen.ask("the strum, from the easiest", offered, choose, plan.strum)

    # What is shown

    def action_view(self) -> None:
        plan = self.player.plan
        record = self.player.record
        views = [View.HEATMAP, View.CHART, View.WORDS] if record else [View.CHART, View.WORDS]
        if not plan.original.bars:
            views = [View.HEATMAP]
        if plan.song.has_notes or (record and record.editor and record.notes is None):
            views.append(View.TAB)
        self.screen.change(replace(plan, view=next_of(plan.view, views)))
        if self.player.plan.view is View.TAB:
            self.show_notes()

    def show_notes(self) -> None:
        """Say what the neck has made of the notes. A record's are found first."""
        record = self.player.record

        def take_up(_: object) -> None:
            if record and self.screen.is_open:
                self.screen.change(with_recording(self.player.plan, record, record.recording, self.state.settings))
                self.state.say("these are the notes as they were heard, so some will be wrong")

        if record and record.notes is None:
            self.state.say("finding the notes")
            self.screen.attempt(record.need_notes, take_up)
        elif moved := neck_notice(self.player.plan.song):
            self.state.say(moved)

    def action_hear(self) -> None:
        view = self.state.exercise
        self.screen.play_shape(view.now.chord or view.upcoming.chord)

    def action_shape(self) -> None:
        view = self.state.exercise
        chord = view.now.chord or view.upcoming.chord
        self.screen.choose_next_shape(chord, self.player.plan.song.shapes.get(chord))

    # The set-up

    def _set_up(self, change: Callable[[SetUp], SetUp]) -> None:
        self.screen.change(replace(self.player.plan, setup=change(self.player.plan.setup)))
        if self.player.plan.shows_notes and (moved := neck_notice(self.player.plan.song)):
            self.state.say(moved)

    def action_capo(self, by: int) -> None:
        self._set_up(lambda setup: setup.with_capo(setup.capo + by))

    def action_pitch(self, by: int) -> None:
        self._set_up(lambda setup: setup.transposed(by))

    def action_reset_pitch(self) -> None:
        self._set_up(lambda setup: replace(setup, transpose=self.state.settings.transpose))

    def action_as_written(self) -> None:
        plan = self.player.plan.with_transport(speed=1.0)
        self.screen.change(plan.with_setup(transpose=self.state.settings.transpose, retuned=False))

    def action_retune(self) -> None:
        self._set_up(lambda setup: replace(setup, retuned=not setup.retuned))
        retuned = self.player.plan.setup.retuned
        self.state.say("the record is moved to concert pitch" if retuned else "the record's own tuning")

    def action_tuning(self) -> None:
        plan = self.player.plan
        settings = self.state.settings
        instrument = settings.played
        sheets = tuning_for(plan.original.song, instrument, STANDARD)
        named = (instrument.tuning_of(name) for name in TUNINGS if instrument.takes(open_strings(name)))
        choices: dict[str, tuple[str, Tuning]] = {}
        for about, tuning in (("the sheet's", sheets), ("yours", settings.own_tuning), *(("", each) for each in named)):
            # A record's sound is given, so only other intervals make a difference to its shapes.
            if tuning.strings or not tuning.detune or not self.player.record:
                words = Tuning(instrument.tuned(tuning.strings).strings, tuning.detune).words
                choices.setdefault(words, (about, tuning))
        offered = [(words, about, tuning) for words, (about, tuning) in choices.items()]
        self.screen.ask("the tuning", offered, self._take_tuning, plan.tuning)

    def _take_tuning(self, tuning: Tuning) -> None:
        self._set_up(lambda setup: setup.in_tuning(tuning))

    def action_follow_pitch(self) -> None:
        plan = self.player.plan
        self._set_up(lambda setup: setup.sounding_higher(self.state.exercise.off_by, plan.original.song.detune))

    def action_easy(self) -> None:
        plan = self.player.plan
        if plan.setup.easy_for:
            self._set_up(SetUp.as_written)
            self.state.say("it is as written again")
        else:
            self.make_easy(keeping_capo=False)

    def make_easy(self, *, keeping_capo: bool) -> None:
        """Make the chords easier, and say how."""

        def work() -> tuple[SongPlan, str]:
            plan = self.player.plan.made_easy(self.state.instrument, keeping_capo=keeping_capo)
            return plan, plan.easing_words

        def take_up(made: tuple[SongPlan, str]) -> None:
            plan, words = made
            if self.screen.is_active:
                self._set_up(lambda _: plan.setup)
                moved = neck_notice(plan.song) if plan.shows_notes else ""
                self.state.say("; ".join(filter(None, [words, moved])))

        self.screen.attempt(work, take_up)
