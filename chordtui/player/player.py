"""One open song, whether a sheet, a record or both. It carries out a plan, and a screen draws from its views."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import cast

from chordtui.audio.source import Notice
from chordtui.band.notes import ALL_PARTS
from chordtui.band.style import BandStyle
from chordtui.errors import ChordtuiError
from chordtui.player.events import PlayerView, RecordView
from chordtui.player.free_play import view_at
from chordtui.player.opening import check_playable, with_recording
from chordtui.player.pacer import RecordPacer
from chordtui.player.record import Record
from chordtui.practice.events import RUNNING, Finished, Phase, RoundPlayed, SongView
from chordtui.practice.exercises.beat.in_time import TOO_LOUD
from chordtui.practice.exercises.coach import ShapeChoice, sheets_shape
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.exercises.running import Runner
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.exercises.starting import take_for
from chordtui.practice.modes import Judging, Mode
from chordtui.practice.plans import SongPlan
from chordtui.practice.review import Review
from chordtui.practice.setups import changes_to_keep, keep_setup
from chordtui.session.events import Event, Position
from chordtui.session.session import Session

# While it plays, its place is kept after so many seconds.
_KEPT_EVERY = 10


def _needs_new_take(before: SongPlan, plan: SongPlan) -> bool:
    """Whether two plans differ in more than what a running take can follow."""
    was = before.transport
    plan = plan.with_transport(speed=was.speed, speeds_up=was.speeds_up, mark=was.mark)
    plan = replace(plan, band_parts=before.band_parts, clicking=before.clicking, focus=before.focus, view=before.view)
    return plan != before


class Player:
    """An open song. While the record plays freely the microphone rests; in every other way the song is a take.

    `on_finished` is told of each take that ends, in the middle of an event, and should then see to `conclude`.
    """

    def __init__(
        self,
        session: Session,
        plan: SongPlan,
        record: Record | None,
        on_finished: Callable[[Exercise, Finished], object],
        choose_shape: ShapeChoice = sheets_shape,
    ) -> None:
        self.plan = plan
        self.record = record
        self._session = session
        self._runner = Runner(session, on_finished, choose_shape)
        self._recording = record.unanalysed if record else None
        # The band that is playing the song to the user, if one is.
        self._demonstration: BandStyle | None = None
        self._was_drowned = False
        self._progress = SongView()
        self._kept = plan
        self._unsubscribe: Callable[[], None] = lambda: None

    @property
    def take(self) -> SongTake | None:
        """The take that is running or ready."""
        return cast("SongTake | None", self._runner.exercise)

    @property
    def playing(self) -> bool:
        """Whether the song's time is running."""
        if self.record and self.plan.plays_freely:
            return self.record.playing
        return self.take is not None and self._progress.phase in RUNNING

    @property
    def position(self) -> float:
        """The place in the song, in the seconds of its timeline."""
        progress = self._progress
        is_on_record = self.plan.mode is Mode.RECORD and self.take is not None and progress.phase is Phase.PLAYING
        if self.record and (self.plan.plays_freely or is_on_record):
            return self.record.position
        if not self.take or progress.phase is Phase.FINISHED:
            return self.plan.transport.position
        timeline = self.plan.original
        if progress.beat is None:
            return max(0.0, timeline.cell_starts[progress.cell])
        bar = timeline.bars[progress.bar]
        beats = (self.plan.meter or bar.meter).beats
        return max(0.0, bar.seconds[0] + (bar.seconds[1] - bar.seconds[0]) * progress.beat / beats)

    @property
    def here(self) -> SongPlan:
        """The plan, from the place that has been reached."""
        return self.plan.with_transport(position=self.position)

    def view(self) -> PlayerView:
        """Return its state at this moment, for a screen to draw."""
        return PlayerView(
            plan=self.plan,
            position=self.position,
            playing=self.playing,
            is_demonstrating=self._demonstration is not None,
            was_drowned=self._was_drowned,
            recording=self._recording,
            record=self.record.view() if self.record else RecordView(),
        )

    # Commands

    def begin(self) -> None:
        """Make ready to play from the start of the plan. A record that plays freely goes on as it is."""
        self._unsubscribe()
        self._unsubscribe = self._session.subscribe(self._handle)
        self._runner.abandon()
        plan = self._as_played()
        if self.record and plan.plays_freely:
            self._session.beat.stop()
            self._session.set_paused(True)  # or the record would be logged as the user's playing
            self._play_freely(self.record, plan)
        else:
            if self.record:
                self.record.deck.pause()
                self._session.set_paused(False)
            pacer = RecordPacer(self._session, self.record, plan) if self.record and plan.mode is Mode.RECORD else None
            take = take_for(self._session, plan, pacer, at_once=self._session.replay is not None and not self.record)
            take.scores_another_pitch = False
            # The last of the speaker's sound is still on its way, and would start it again.
            take.starts_on_strum = not self._was_drowned
            self._runner.run(take)
        self._report()

    def change(self, plan: SongPlan) -> None:
        """Go on with another plan. A take that is judged starts afresh, unless only its tempo or its sound differs.

        It raises a ChordtuiError, and changes nothing, if the plan cannot be played.
        """
        before = self.plan
        if self.record and before.plays_freely and plan.plays_freely:
            if plan.judged and self.record.editor:
                check_playable(plan, self.record)
            self._play_freely(self.record, plan)
        elif not _needs_new_take(before, plan):
            self.plan = plan
            if self.take:
                self.take.adjust(self._as_played())
        elif before.judged and plan.judged and (plan.mode, plan.loop) == (before.mode, before.loop):
            self.restart(plan)
        else:
            is_at_end = self.record is not None and before.plays_freely and self.record.deck.at_end
            self.restart(plan.with_transport(position=0.0 if is_at_end else self.position))
        self._report()

    def restart(self, plan: SongPlan) -> None:
        """Start afresh at a plan's position. Music that nobody is judged against goes on playing from there."""
        check_playable(plan, self.record, has_microphone=self._session.devices.has_input)
        progress = self._progress
        if self.take and progress.judged and progress.phase is not Phase.FINISHED:
            self._say(f"starting afresh, after {progress.right} of {progress.judged} right")
        goes_on = self.playing and not plan.judged
        self.plan = plan
        self._demonstration = None
        self.begin()
        if self.record and plan.plays_freely:
            self.record.deck.seek(plan.transport.position)
            if goes_on:
                self.record.play_from(plan.transport.position)
        elif goes_on:
            self.toggle()
        self._report()

    def seek(self, time: float) -> None:
        """Go to a place. A take begins on a bar line and leaves its loop, where a record's loop waits for it."""
        if self.record and self.plan.plays_freely:
            self.record.deck.seek(time)
            self._report()
        else:
            self.restart(self.plan.with_transport(position=time, loop=None))

    def toggle(self) -> None:
        """Start, pause or go on."""
        record = self.record
        if self._session.replay and not record:  # the file would run on without the take
            self._session.set_paused(not self._session.status.paused)
        elif self.take:
            self.take.toggle()
        elif record and record.playing:
            record.deck.pause()
        elif record:
            beginning = self.plan.loop[0] if self.plan.loop else 0.0
            record.play_from(beginning if record.deck.at_end else record.position)

    def demonstrate(self, band: BandStyle | None) -> None:
        """Have a whole band play the song to the user, or with None stop that."""
        self._demonstration = band
        self.begin()
        if band:
            self.toggle()

    def step_aside(self, *, for_good: bool = False) -> None:
        """Pause for another screen. A take that has not begun is dropped, so that no strum there can start it."""
        if self.playing and self.take:
            self.take.toggle()
        if for_good or self._progress.phase is not Phase.PAUSED:
            self._runner.abandon()
        if self.record:
            self.record.deck.pause()
        if not self.take:
            self._unsubscribe()

    def conclude(self, finished: Finished) -> Review | None:
        """Review a take that has ended. Where there is no score to show, make ready for the next one."""
        if self.take and self._progress.off_by:
            return None  # the offer to follow stays on the screen, in place of a score that would mean nothing
        self._was_drowned = finished.unscored == TOO_LOUD
        self._runner.abandon()
        if finished.take.score is not None:
            return Review(self.plan, finished)
        if self._demonstration:
            self._say("your turn")
        elif self.plan.judged:
            self._say(finished.unscored)
        else:
            self.plan = self.plan.with_transport(position=0.0)
        self.demonstrate(None)
        return None

    def keep_up(self) -> None:
        """Follow what a record does by itself: its analysis, its corrections and the rounds of its loop."""
        record = self.record
        if not record or not self._recording:
            return
        if record.recording is not self._recording:
            is_first = self._recording is record.unanalysed
            plan = with_recording(self.plan, record, self._recording, self._session.settings)
            self._recording = record.recording
            try:
                self.change(plan)
            except ChordtuiError as error:
                self._say(str(error))
                self.restart(replace(plan, mode=Mode.RECORD, judged=False, judging=Judging.CHORDS))
            if is_first and record.view().trouble:
                self._say(record.view().trouble)
        playback, seconds = record.deck.played()
        if self.plan.plays_freely and playback is record.deck.playback and playback.has_gone_round(seconds):
            self._speed_up()

    def unsaved(self, *, is_closing: bool = False) -> Callable[[], None] | None:
        """Return the work of storing what has changed of the set-up and the place, if anything has."""
        is_over = self.record is not None and self.plan.plays_freely and self.record.deck.at_end
        position = 0.0 if is_over else self.position
        if self.playing and not is_closing and abs(position - self._kept.transport.position) < _KEPT_EVERY:
            position = self._kept.transport.position
        plan = self.plan.with_transport(position=position)
        changes = changes_to_keep(plan, self._kept)
        self._kept = plan
        if not changes or not plan.source:
            return None
        return partial(self.record.store.place.keep, **changes) if self.record else partial(keep_setup, plan, changes)

    def close(self) -> None:
        """End any take, and close the record."""
        self._unsubscribe()
        self._runner.abandon()
        if self.record:
            self.record.close()

    # Events

    def _as_played(self) -> SongPlan:
        if not self._demonstration:
            return self.plan
        plan = replace(self.plan, mode=Mode.IN_TIME, judged=False, count_in=1)
        return replace(plan, band=self._demonstration, band_parts=frozenset(ALL_PARTS))

    def _play_freely(self, record: Record, plan: SongPlan) -> None:
        self.plan = plan.with_transport(position=0.0)  # the deck has the place, and the whole song is open to it
        record.cue(record.playback(plan, plan.loop))

    def _say(self, text: str) -> None:
        self._session.publish(Notice("song", text))

    def _speed_up(self) -> None:
        before = self.plan
        plan = replace(before, transport=before.transport.after_clean_round(before.own_bpm))
        if plan.bpm > before.bpm:
            self.change(plan)
            self._say(f"{'a clean round' if plan.judged else 'faster'}: {plan.tempo_text}")

    def _handle(self, event: Event) -> None:
        if isinstance(event, SongView):
            is_new_phase = event.phase is not self._progress.phase
            self._progress = event
            if is_new_phase and self.take:
                self._report()
        elif isinstance(event, RoundPlayed) and event.is_clean and self.take and not self._demonstration:
            self._speed_up()
        elif isinstance(event, Position) and (self.take or self.plan.plays_freely):
            self._report()

    def _report(self) -> None:
        view = self.view()
        if self.plan.plays_freely:
            self._session.publish(view_at(self.plan, view.position, playing=view.playing))
        self._session.publish(view)
