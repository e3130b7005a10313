"""A take against a beat: its count-in, tempo, cursor and strokes."""

import math
from dataclasses import replace

from chordtui.analysis.events import FaintStroke, Stroke
from chordtui.audio.source import Notice
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.evaluation.rhythm import Rhythm
from chordtui.evaluation.verdicts import Verdict
from chordtui.practice.events import RUNNING, Feedback, Finished, Phase, RoundPlayed, SongView
from chordtui.practice.exercises.beat.judge import BeatJudge
from chordtui.practice.exercises.beat.pacers import MetronomePacer, Pacer
from chordtui.practice.exercises.beat.strumming import Strumming
from chordtui.practice.exercises.beat.take_beats import TakeBeats
from chordtui.practice.exercises.notes.in_time import NotesInTime
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.plans import SongPlan
from chordtui.session.events import Event, Position
from chordtui.session.session import Session
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.grid import Beat
from chordtui.theory.time.spans import SAME_MOMENT

TOO_LOUD = "turn the speaker down or use headphones"
_MOSTLY_UNSURE = "too little was heard over the speaker to score"
_SPEAKER_LOST = "the speaker stopped"
# The first chord must ring this long to be the player's sign of being ready, and not a shape being tried.
_READY_AFTER = 0.4
# Seconds after which every stroke is known.
_STROKES_TRAIL = 0.12
# A chord's end may lie this many seconds past the end of the audio, and the chord still be judged.
_CUT_SHORT = 0.5


class InTime(SongTake):
    """A take that a pacer keeps time for, by default the metronome. `at_once` starts it without waiting."""

    _judge: BeatJudge | None
    _notes: NotesInTime

    def __init__(self, session: Session, plan: SongPlan, *, at_once: bool = False, pacer: Pacer | None = None) -> None:
        super().__init__(session, plan)
        self._notes = NotesInTime(session, self._plan, self._announce_note)
        self._at_once = at_once
        self._pacer = pacer or MetronomePacer(session, plan)
        # With music playing, the sheet stays with that, even if the player has slipped.
        self._is_led = pacer is not None or plan.is_accompanied
        self._bpm = plan.bpm
        self._slowest_bpm = math.inf
        self._beat: int | None = None
        self._was_by_bar = False
        self._has_heard_other = False
        self._beats = TakeBeats(self._route, 0, session.beat.grid, 0.0)
        self._strumming = Strumming(self._route, plan.strum)

    def start(self) -> None:
        super().start()
        self._was_by_bar = self._session.status.by_bar
        self._session.pipeline.set_by_bar(by_bar=False)  # a change inside a bar must keep its own time
        self._pacer.halt()
        if self._at_once:
            self._count_in()

    def handle(self, event: Event) -> None:
        if isinstance(event, Stroke | FaintStroke) and self._is_running and self._judge:
            count = self._count_at(event.attack)
            is_clear = isinstance(event, Stroke)
            if count is not None and (is_clear or not self._is_led):  # what is left of a drum is faint too
                self._strumming.add_stroke(count, is_clear=is_clear)
        if isinstance(event, PlayedNote) and not event.has_ended and self._is_running and self._judge:
            count = self._count_at(event.start)
            if count is not None:
                self._strumming.add_note(count, event)
        super().handle(event)
        if isinstance(event, Position) and event.beat and self._is_running:
            self._follow(event.beat)  # a screen asks with each frame, which is steadier than the audio
            self._show()

    def stop(self) -> None:
        self._catch_up()
        super().stop()

    # Commands

    def toggle(self) -> None:
        if self._is_running:
            self._pause()
        elif self._phase is not Phase.FINISHED:
            self._count_in()
        self._show()

    def adjust(self, plan: SongPlan) -> None:
        self._pacer.adjust(plan, is_running=self._is_running)
        self._bpm = plan.bpm
        if self._is_running:
            self._slowest_bpm = min(self._slowest_bpm, plan.bpm)

    def end(self) -> None:
        self._catch_up()
        if self._judge and self._phase is not Phase.FINISHED:
            self._judge.forget_silence()
            self._notes.forget_silence()
        super().end()

    # Starting and stopping

    @property
    def _is_running(self) -> bool:
        return self._phase in RUNNING

    def _count_in(self) -> None:
        self._phase = Phase.COUNT_IN
        self._notes.forget_before(self._session.time)
        first_bar = self._route.cells[self._cursor].bar
        since = 0.0 if self._at_once else self._session.time
        self._beats = TakeBeats(self._route, first_bar, self._session.beat.grid, since)
        if self._judge:
            self._judge.begin(self._beats, self._cursor, self._session.time)
        self._slowest_bpm = min(self._slowest_bpm, self._bpm)
        self._pacer.begin(self._route.bars[first_bar:])

    def _pause(self) -> None:
        """It will go on from the start of the bar, or of the first that has not been judged to its end."""
        self._play_until(self._hearing.time - self._hearing.engine_delay, is_last_look=True)
        if self._phase is Phase.FINISHED:
            return
        self._pacer.halt()
        self._phase = Phase.PAUSED
        bar = self._judge.go_back() if self._judge else self._route.cells[self._cursor].bar
        self._cursor = self._route.first_cells[bar]
        self._notes.go_back_to(self._cursor)
        self._strumming.go_back_to(bar)
        self._beat = None
        self._has_heard_other = False

    def _lose_hearing(self) -> None:
        if self._is_running:
            self._pause()

    def _regain_hearing(self) -> None:
        if self._at_once and self._phase is Phase.PAUSED:  # nobody can say when to go on
            self._count_in()

    def _lose_speaker(self) -> None:
        if self._at_once:
            self.withhold_score(f"{_SPEAKER_LOST}: plug it in, and start again")
        else:
            self._pause()
            self._session.publish(Notice("speaker", f"{_SPEAKER_LOST}: plug it in, and press space"))

    def _wanted(self) -> Chord:
        """A song that opens with a rest waits for a strum of the chord after it."""
        cell = self._route.cells[self._cursor]
        if self._phase is Phase.READY and not cell.chord:
            cell = self._route.next_change(self._cursor) or cell
        return cell.chord

    def _start_if_ready(self) -> None:
        """A chord still ringing from the last take is no sign."""
        if self._is_among_notes and self._notes.has_heard_first(self._hearing.time - _READY_AFTER):
            self._count_in()
        elif not self._feedback.right:
            self._has_heard_other = True
        elif self._has_heard_other and self._hearing.held_for >= _READY_AFTER:
            self._count_in()

    # Keeping up with the beat

    def _step(self) -> None:
        cells = self._route.cells
        if self._is_running and not self._pacer.keep_up():
            self._lose_speaker()
        if self._is_running:
            self._play_until(self._hearing.settled, is_last_look=False)
        if self._phase is Phase.FINISHED:
            return
        if self._phase is Phase.PLAYING and self._plan.strum:
            count = self._count_at(self._hearing.time - _STROKES_TRAIL) or 0.0
            self._strumming.show(count, cells[self._route.cell_on(count + 0.25)].bar)
        neighbours = [cell.chord for cell in cells[max(0, self._cursor - 1) : self._cursor + 2]]
        if self._phase is Phase.COUNT_IN:
            self._feedback = Feedback(self._hearing.shown)
        else:
            self._update_feedback(self._wanted(), excused=neighbours if self._is_running else [])
        if self._phase is Phase.READY and self.starts_on_strum:
            self._start_if_ready()

    def _count_at(self, time: float) -> float | None:
        return self._beats.count_at(self._session.beat.grid, time - self._session.beat.lag)

    def _follow(self, beat: Beat, *, only_on: bool = False) -> None:
        count = self._beats.count_of(beat)
        if count is None or beat.bar < 1:
            return
        cursor = self._route.cell_on(count - self._judge.lag if self._judge and not self._is_led else count)
        if not only_on or self._phase is Phase.COUNT_IN or cursor >= self._cursor:
            self._phase = Phase.PLAYING
            self._cursor = cursor
            self._beat = beat.number - 1

    def _play_until(self, time: float, *, is_last_look: bool, grace: float = 0.0) -> None:
        beats = self._beats.collect(self._session.beat.grid, max(time, self._hearing.time))
        end = self._route.cells[-1].end
        for beat in beats:
            self._follow(beat, only_on=True)
            count = self._beats.count_of(beat) or 0
            if beat.bar >= 1 and count < end:
                self._strumming.begin_bar(self._route.cells[self._route.cell_on(count)].bar, beat.length)
                self._tell_round(count)
        if not self._judge:
            if self._beats.latest >= end:
                self._finish(complete=True)
            return
        self._notes.look(self._hearing.time, self._due_at, at_once=is_last_look)
        if self._judge.judge_until(time + grace, has_new_beat=bool(beats), is_last_look=is_last_look):
            if self._judge.is_drowned:
                self.withhold_score(TOO_LOUD)
            if is_last_look or self._notes.is_over:
                self._finish(complete=True)

    def _due_at(self, count: float) -> float | None:
        """Where the player is, by the chords before."""
        time = self._beats.due_at(count + (self._judge.lag if self._judge else 0))
        return None if time is None else time + self._session.beat.lag

    def _catch_up(self) -> None:
        """Verdicts trail the playing, and a take that ends now must not count the last chord as unplayed."""
        if self._is_running:
            self._play_until(self._session.time, is_last_look=True, grace=_CUT_SHORT)

    def _tell_round(self, count: int) -> None:
        """It is told on the loop's last beat, so that the next round can have a new tempo from its first."""
        size = len(self._plan.asked)
        stop = self._route.cell_on(count + 1 - 2 * SAME_MOMENT) + 1
        if self._plan.loop and stop % size == 0 and self._route.cells[stop - 1].end <= count + 1 + SAME_MOMENT:
            cells = range(stop - size, stop)
            is_clean = not self._judge or (self._judge.is_clean(cells, count) and self._notes.is_clean(cells, count))
            self._session.publish(RoundPlayed(is_clean))

    # The judge

    def _make_judge(self) -> BeatJudge:
        return BeatJudge(self._plan, self._hearing, self._announce, self._beats, self._session)

    def _announce(self, verdict: Verdict) -> Verdict:
        if self._judge:
            self._notes.leave_out(self._judge.left_out)
        return super()._announce(verdict)

    def _handle_change(self) -> None:
        super()._handle_change()
        if self._judge and self._is_running:
            self._judge.time_changes(self._cursor)

    def _cells_played(self) -> int:
        return self._judge.unjudged if self._judge else self._cursor

    def _view(self) -> SongView:
        view = replace(super()._view(), beat=self._beat, strum=self._strumming.slots, strummed=self._strumming.past)
        if self._beat is not None and (upcoming := self._route.next_change(self._cursor)):
            count = self._route.bars[self._route.cells[self._cursor].bar].start + self._beat
            view = replace(view, steps_to_change=math.ceil(upcoming.start - count - SAME_MOMENT))
        return replace(view, slip=self._judge.slip, timing=self._judge.timing) if self._judge else view

    def _doubt(self) -> str:
        is_unsure = self._judge and (self._judge.is_mostly_unsure or self._notes.is_mostly_unsure)
        return _MOSTLY_UNSURE if is_unsure else super()._doubt()

    def _outcome(self, *, complete: bool) -> Finished:
        self._pacer.halt()
        self._session.pipeline.set_by_bar(self._was_by_bar)
        if self._judge:
            self._judge.settle()
        outcome = super()._outcome(complete=complete)
        take = replace(outcome.take, bpm=min(self._slowest_bpm, self._bpm))
        if not self._judge or take.score is None:
            return replace(outcome, take=take)
        rhythm = self._strumming.rhythm(self._judge.bars_tried())
        if (self._rule.keyboard and not self._plan.strum) or not take.verdicts:
            rhythm = Rhythm()
        score = (rhythm.score or 0.0) if self._plan.drills_strum and not self._plan.picking else take.score
        words = "" if (self._rule.keyboard or not take.verdicts) and rhythm.score is None else rhythm.words
        return replace(outcome, take=replace(take, score=score, rhythm=rhythm.score), strumming=words)
