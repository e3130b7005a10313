"""Playing a song against a beat."""

import math
from bisect import bisect_right
from collections.abc import Collection
from dataclasses import replace

from chordtui.analysis.events import FaintStroke, Stroke
from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import UNSURE, Verdict, is_clean_run, timing_of
from chordtui.practice.events import RUNNING, Feedback, Finished, Phase, SongView
from chordtui.practice.exercises.pacers import MetronomePacer, Pacer
from chordtui.practice.exercises.slips import Slip, SlipFinder
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.exercises.strumming import Strumming
from chordtui.practice.exercises.take_beats import TakeBeats
from chordtui.practice.plans import FASTER_BY, SongPlan
from chordtui.session.events import Event, Position
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.grid import FASTEST, Beat
from chordtui.theory.time.timeline import SAME_MOMENT, Span

# The first chord must ring this long to be the player's sign of being ready, and not a shape being tried.
_READY_AFTER = 0.4
# A chord's end may lie this many seconds past the end of the audio, and the chord still be judged.
_CUT_SHORT = 0.5
TOO_LOUD = "turn the speaker down or use headphones"
# A take is not scored if more than this share of its chords, and more than so many, cannot be told from the speaker.
_MOST_UNSURE_SHARE = 0.3
_FEW_UNSURE = 2
# A failed chord may yet prove to be a slip. Its verdict waits for so many right changes in a row, or so many bars.
_CHANGES_IN_PLACE = 2
_BARS_IN_DOUBT = 6
# Seconds after which every stroke is known.
_STROKES_TRAIL = 0.12


class InTime(SongTake):
    """Each chord is judged by the sound of its own beats. `at_once` starts it without waiting for the player."""

    def __init__(
        self, session: Session, plan: SongPlan, *, at_once: bool = False, pacer: Pacer | None = None, kind: str = ""
    ) -> None:
        super().__init__(session, plan, kind)
        self._at_once = at_once
        self._pacer = pacer or MetronomePacer(session, plan)
        # With music playing, the sheet stays with that, even if the player has slipped.
        self._is_led = pacer is not None or plan.band is not None
        self._bpm = plan.bpm
        self._slowest_bpm = math.inf
        self._speeds_up = plan.speeds_up
        self._slot_starts = [slot.start for slot in self._route.slots]
        self._was_by_bar = False
        self._has_heard_other = False
        self._beats = TakeBeats(self._route, 0, session.status.grid, 0.0)
        self._strumming = Strumming(self._route, plan.strum)
        # The slots before the first have final verdicts, and those before the second have any.
        self._ungiven = 0
        self._unjudged = 0
        # The beats by which the player is behind.
        self._lag = 0
        self._began_at = 0.0

    def start(self) -> None:
        super().start()
        self._was_by_bar = self._session.status.by_bar
        self._session.set_by_bar(by_bar=False)  # a change inside a bar must keep its own time
        self._pacer.halt()
        if self._at_once:
            self._count_in()

    def hear(self, event: Event) -> None:
        if isinstance(event, Stroke | FaintStroke) and self._is_running:
            count = self._count_at(event.attack)
            is_clear = isinstance(event, Stroke)
            if count is not None and (is_clear or not self._is_led):  # what is left of a drum is faint too
                self._strumming.hear(count, is_clear=is_clear)
        super().hear(event)
        if isinstance(event, Position) and event.beat and self._is_running:
            self._follow(event.beat)  # a screen asks with each frame, which is steadier than the audio
            self._show()

    def stop(self) -> None:
        self._catch_up()
        super().stop()

    def _view(self) -> SongView:
        strumming = self._strumming
        return replace(super()._view(), slip=self._slip, bpm=self._bpm, strum=strumming.slots, strummed=strumming.past)

    # Commands

    def end(self) -> None:
        self._catch_up()
        super().end()

    def toggle(self) -> None:
        if self._is_running:
            self._pause()
        elif self._phase is not Phase.FINISHED:
            self._count_in()
        self._show()

    def set_tempo(self, bpm: float) -> None:
        if self._is_running:
            self._session.change_tempo(bpm - self._bpm)
            self._slowest_bpm = min(self._slowest_bpm, bpm)
        self._bpm = bpm
        self._show()

    def set_speeding_up(self, speeds_up: bool) -> None:
        self._speeds_up = speeds_up

    def set_band_parts(self, parts: Collection[str]) -> None:
        if isinstance(self._pacer, MetronomePacer):
            self._pacer.set_parts(parts)

    # Keeping time

    @property
    def _is_running(self) -> bool:
        return self._phase in RUNNING

    @property
    def _slip(self) -> int:
        """The lag in bars."""
        return round(self._lag / self._route.bars[self._route.slots[self._cursor].bar].meter.beats)

    def _count_in(self) -> None:
        self._phase = Phase.COUNT_IN
        self._began_at = self._session.time
        first_bar = self._route.slots[self._cursor].bar
        since = 0.0 if self._at_once else self._session.time
        self._beats = TakeBeats(self._route, first_bar, self._session.status.grid, since)
        self._slowest_bpm = min(self._slowest_bpm, self._bpm)
        self._pacer.begin(self._route.bars[first_bar:], self._bpm)

    def _pause(self) -> None:
        """It will go on from the start of the first bar that has not been judged to its end."""
        self._judge_until(self._hearing.time - self._hearing.engine_delay)
        if self._phase is Phase.FINISHED:
            return
        self._pacer.halt()
        self._give_until(self._unjudged)
        self._phase = Phase.PAUSED
        bar = self._route.slots[self._unjudged].bar
        self._cursor = self._route.bars[bar].first_slot
        self._strumming.go_back_to(bar)
        self._lag = 0
        self._beat = None
        self._has_heard_other = False

    def _lose_hearing(self) -> None:
        if self._is_running:
            self._pause()

    def _regain_hearing(self) -> None:
        if self._at_once and self._phase is Phase.PAUSED:  # nobody can say when to go on
            self._count_in()

    def _slot_at(self, count: float) -> int:
        return max(0, bisect_right(self._slot_starts, count + SAME_MOMENT) - 1)

    def _count_at(self, time: float) -> float | None:
        return self._beats.count_at(self._session.status.grid, time - self._session.beat_lag)

    def _follow(self, beat: Beat, *, only_on: bool = False) -> None:
        count = self._beats.count_of(beat)
        if count is None or beat.bar < 1:
            return
        cursor = self._slot_at(count if self._is_led else count - self._lag)
        if not only_on or self._phase is Phase.COUNT_IN or cursor >= self._cursor:
            self._phase = Phase.PLAYING
            self._cursor = cursor
            self._beat = beat.number - 1

    def _collect_beats(self, until: float) -> None:
        for beat in self._beats.collect(self._session.status.grid, until):
            self._follow(beat, only_on=True)
            count = self._beats.count_of(beat) or 0
            if beat.bar >= 1 and count < self._route.slots[-1].end:
                self._strumming.begin_bar(self._route.slots[self._slot_at(count)].bar, beat.length)
                self._speed_up_after(count)

    def _speed_up_after(self, count: int) -> None:
        """It is settled on the loop's last beat, so that the next round has the new tempo from its first."""
        slots = self._route.slots
        last = self._slot_at(count + 1 - 2 * SAME_MOMENT)
        if not self._speeds_up or not self._plan.loop or self._lag or (last + 1) % len(self._asked):
            return
        if slots[last].end > count + 1 + SAME_MOMENT:
            return
        begun = (index for index in range(last + 1 - len(self._asked), last + 1) if slots[index].start < count)
        verdicts = [self._verdicts.get(index) or self._judged(index) for index in begun if slots[index].is_judged]
        if is_clean_run(verdicts):
            self.set_tempo(min(FASTEST, self._bpm + FASTER_BY))

    def _step(self) -> None:
        slots = self._route.slots
        if self._is_running:
            self._judge_until(self._hearing.settled)
        if self._phase is Phase.FINISHED:
            return
        if self._phase is Phase.PLAYING and self._plan.strum:
            count = self._count_at(self._hearing.time - _STROKES_TRAIL) or 0.0
            self._strumming.show(count, slots[self._slot_at(count + 0.25)].bar)
        neighbours = [slot.chord for slot in slots[max(0, self._cursor - 1) : self._cursor + 2]]
        if self._phase is Phase.COUNT_IN:
            self._feedback = Feedback(self._hearing.shown)
        else:
            self._update_feedback(self._wanted(), excused=neighbours if self._is_running else [])
        if self._phase is Phase.READY and self.starts_on_strum:
            self._start_if_ready()

    def _wanted(self) -> Chord:
        """A song that opens with a rest waits for a strum of the chord after it."""
        slot = self._route.slots[self._cursor]
        if self._phase is Phase.READY and not slot.chord:
            slot = self._route.next_change(self._cursor) or slot
        return slot.chord

    def _start_if_ready(self) -> None:
        """A chord still ringing from the last take is no sign."""
        if not self._feedback.right:
            self._has_heard_other = True
        elif self._has_heard_other and self._hearing.held_for >= _READY_AFTER:
            self._count_in()

    # Judging

    def _slots_played(self) -> int:
        return self._unjudged

    def _catch_up(self) -> None:
        """Verdicts trail the playing, and a take that ends now must not count the last chord as unplayed."""
        if self._is_running:
            self._judge_until(self._session.time, grace=_CUT_SHORT)

    def _hear_change(self) -> None:
        """Early or late is shown as soon as the change is known, long before its chord is judged."""
        super()._hear_change()
        for index in range(self._unjudged, min(self._cursor + 1, len(self._route.slots))):
            start = self._beats.time_of(self._route.slots[index].start + self._lag) if self._is_running else None
            timing = None if start is None else self._timing_of(index, start, math.inf)
            if timing is not None:
                self._timing = timing

    def _timing_of(self, index: int, start: float, end: float) -> float | None:
        wanted = Span(start, end, self._route.slots[index].chord)
        return timing_of(wanted, self._route.chord_before(index), self._hearing.spans_since(start), self._rule)

    def _is_drowned(self) -> bool:
        unsure = len(self._verdicts) - self._judged_count
        is_mostly_unsure = unsure > max(_FEW_UNSURE, _MOST_UNSURE_SHARE * len(self._verdicts))
        return is_mostly_unsure or (bool(self._verdicts) and self._session.is_drowned(self._began_at))

    def _judge_until(self, time: float, grace: float = 0.0) -> None:
        self._collect_beats(max(time, self._hearing.time))
        slots = self._route.slots
        while self._unjudged < len(slots):
            slot = slots[self._unjudged]
            end = self._beats.time_of(slot.end + self._lag, is_end=True)
            passed_over = end is None and self._beats.latest >= slot.end + self._lag  # as by a seek
            if not passed_over and (end is None or end > time + grace + SAME_MOMENT):
                return
            self._unjudged += 1
            if slot.is_judged:
                self._judge(self._unjudged - 1)
            if self._is_drowned():
                self.withhold_score(TOO_LOUD)
                return
        self._finish(complete=True)

    def _judged(self, index: int) -> Verdict:
        """Where the player is. A chord that has not ended is judged so far."""
        slot = self._route.slots[index]
        start = self._beats.time_of(slot.start + self._lag)
        end = self._beats.time_of(slot.end + self._lag, is_end=True) or self._hearing.time
        evidence = Evidence() if start is None else self._hearing.between(start, end)
        start = end if start is None else start
        verdict = self._verdict(index, judge(slot.chord, evidence, self._rule, self._key), start, end)
        timing = self._timing_of(index, start, end) if verdict.grade.passes else None
        return self._unless_echo(verdict.timed(timing, self._lag, self._slip))

    def _unless_echo(self, verdict: Verdict) -> Verdict:
        if not self._session.may_be_echo(verdict.start, verdict.end):
            return verdict
        return replace(verdict, grade=Grade.NOT_HEARD, heard=NO_CHORD, remark=UNSURE, weight=0.0, timing=None)

    def _judge(self, index: int) -> None:
        self._set_verdicts(self._verdicts | {index: self._judged(index)})
        slots = self._route.slots
        waiting = {each: self._verdicts[each] for each in range(self._ungiven, index + 1) if each in self._verdicts}
        failed = [each for each, verdict in waiting.items() if verdict.was_tried and not verdict.grade.passes]
        changes = [each for each, verdict in waiting.items() if verdict.timing is not None]
        if not failed or len([each for each in changes if each > failed[-1]]) >= _CHANGES_IN_PLACE:
            self._give_until(index + 1)
            return
        if len(failed) > 1 and failed[-1] == index:
            finder = SlipFinder(slots, self._beats, self._hearing, self._rule)
            if slip := finder.find(self._ungiven, self._lag, self._route.bars[slots[index].bar].meter.beats):
                self._follow_slip(slip)
                return
        self._give_until(self._route.bars[max(0, slots[index].bar - _BARS_IN_DOUBT)].first_slot)

    def _follow_slip(self, slip: Slip) -> None:
        """The chords from there on are judged afresh. One that was lost on the way is the slip's fault too."""
        lost_from = self._route.slots[slip.first].start - abs(slip.lag - self._lag)
        slip_before = self._slip
        self._lag = slip.lag
        kept = {index: verdict for index, verdict in self._verdicts.items() if index < slip.first}
        for index in range(self._ungiven, slip.first):
            if index in kept and self._route.slots[index].end > lost_from + SAME_MOMENT:
                kept[index] = replace(kept[index], slip=self._slip or slip_before)
        self._set_verdicts(kept)
        self._unjudged = min(self._unjudged, slip.first)
        self._give_until(self._unjudged)

    def _give_until(self, stop: int) -> None:
        for index in range(self._ungiven, stop):
            if index in self._verdicts:
                self._give(index, self._unless_echo(self._verdicts[index]))
        self._ungiven = max(self._ungiven, stop)

    def _outcome(self, *, complete: bool) -> Finished:
        self._pacer.halt()
        self._session.set_by_bar(self._was_by_bar)
        self._give_until(self._unjudged)
        outcome = super()._outcome(complete=complete)
        slots = self._route.slots
        unfinished = slots[self._unjudged].bar if self._unjudged < len(slots) else None
        bars = {slots[index].bar for index, verdict in self._verdicts.items() if verdict.was_tried} - {unfinished}
        rhythm = self._strumming.rhythm(sorted(bars))
        take = replace(outcome.take, bpm=min(self._slowest_bpm, self._bpm))
        if take.score is None:
            return replace(outcome, take=take)
        score = rhythm.score if self._plan.drills_strum else take.score
        return replace(outcome, take=replace(take, score=score, rhythm=rhythm.score), strumming=rhythm.words)
