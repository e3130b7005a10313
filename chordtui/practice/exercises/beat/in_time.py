"""Judges a song that is played against a beat, wherever the player is."""

import math
from dataclasses import replace

from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import Grade, passes
from chordtui.evaluation.verdicts import UNSURE, Verdict, is_clean_run, timing_of
from chordtui.practice.events import Finished, Phase
from chordtui.practice.exercises.beat.on_the_beat import OnTheBeat
from chordtui.practice.exercises.beat.slips import Slip, SlipFinder
from chordtui.practice.plans import FASTER_BY
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.time.grid import FASTEST
from chordtui.theory.time.timeline import SAME_MOMENT, Span

# A chord's end may lie this many seconds past the end of the audio, and the chord still be judged.
_CUT_SHORT = 0.5
TOO_LOUD = "turn the speaker down or use headphones"
_MOSTLY_UNSURE = "too little was heard over the speaker to score"
# A take is not scored if more than this share of its chords, and more than so many, cannot be told from the speaker.
_MOST_UNSURE_SHARE = 0.3
_FEW_UNSURE = 2
# A failed chord may yet prove to be a slip. Its verdict waits for so many right changes in a row, or so many bars.
_CHANGES_IN_PLACE = 2
_BARS_IN_DOUBT = 10
# So many bars after the end are listened to, if the player may be behind.
_BARS_OVER = 2


class InTime(OnTheBeat):
    """Each chord is judged by the sound of its own beats."""

    # The slots before the first have final verdicts, and those before the second have any.
    _ungiven = 0
    _unjudged = 0

    def stop(self) -> None:
        self._catch_up()
        super().stop()

    def end(self) -> None:
        self._catch_up()
        heard = (index + 1 for index, verdict in self._verdicts.items() if verdict.grade is not Grade.NOT_HEARD)
        if self._phase is not Phase.FINISHED:
            self._forget_from(max(heard, default=0))  # the player had stopped, and was reaching for the key
        super().end()

    def _pause(self) -> None:
        """It will go on from the start of the first bar that has not been judged to its end."""
        self._judge_until(self._hearing.time - self._hearing.engine_delay, is_last_look=True)
        if self._phase is Phase.FINISHED:
            return
        self._pacer.halt()
        self._phase = Phase.PAUSED
        bar = self._route.cells[self._unjudged].bar
        self._cursor = self._route.first_cells[bar]
        self._forget_from(self._cursor)
        self._give_until(self._unjudged)
        self._strumming.go_back_to(bar)
        self._lag = 0
        self._beat = None
        self._has_heard_other = False

    def _speed_up_after(self, count: int) -> None:
        """It is settled on the loop's last beat, so that the next round has the new tempo from its first."""
        slots = self._route.cells
        last = self._slot_at(count + 1 - 2 * SAME_MOMENT)
        if not self._speeds_up or not self._plan.loop or self._lag or (last + 1) % len(self._asked):
            return
        if slots[last].end > count + 1 + SAME_MOMENT:
            return
        begun = (index for index in range(last + 1 - len(self._asked), last + 1) if slots[index].start < count)
        verdicts = [self._verdicts.get(index) or self._judged(index) for index in begun if slots[index].is_judged]
        if is_clean_run(verdicts):
            self.set_tempo(min(FASTEST, self._bpm + FASTER_BY))

    def _judge_so_far(self) -> None:
        self._judge_until(self._hearing.settled)

    def _slots_played(self) -> int:
        return self._unjudged

    def _catch_up(self) -> None:
        """Verdicts trail the playing, and a take that ends now must not count the last chord as unplayed."""
        if self._is_running:
            self._judge_until(self._session.time, grace=_CUT_SHORT, is_last_look=True)

    def _handle_change(self) -> None:
        """Early or late is shown as soon as the change is known, long before its chord is judged."""
        super()._handle_change()
        for index in range(self._unjudged, min(self._cursor + 1, len(self._route.cells))):
            start = self._beats.time_of(self._route.cells[index].start + self._lag) if self._is_running else None
            timing = None if start is None else self._timing_of(index, start, math.inf)
            if timing is not None:
                self._timing = timing

    def _timing_of(self, index: int, start: float, end: float) -> float | None:
        wanted = Span(start, end, self._route.cells[index].chord)
        before = NO_CHORD if index == self._first_slot else self._route.chord_before(index)
        return timing_of(wanted, before, self._hearing.spans_since(start), self._rule)

    def _doubt(self) -> str:
        unsure = len(self._verdicts) - self._judged_count
        is_mostly_unsure = unsure > max(_FEW_UNSURE, _MOST_UNSURE_SHARE * len(self._verdicts))
        return _MOSTLY_UNSURE if is_mostly_unsure else super()._doubt()

    def _judge_until(self, time: float, grace: float = 0.0, *, is_last_look: bool = False) -> None:
        latest = self._beats.latest
        self._collect_beats(max(time, self._hearing.time))
        has_new_beat = self._beats.latest > latest
        slots = self._route.cells
        while self._unjudged < len(slots):
            slot = slots[self._unjudged]
            end = self._beats.time_of(slot.end + self._lag, is_end=True)
            passed_over = end is None and self._beats.latest >= slot.end + self._lag  # as by a seek
            if not passed_over and (end is None or end > time + grace + SAME_MOMENT):
                return
            self._unjudged += 1
            if slot.is_judged:
                self._judge(self._unjudged - 1)
            if self._verdicts and self._session.sound.is_drowned(self._began_at):
                self.withhold_score(TOO_LOUD)
                return
        if self._may_be_behind():
            if (has_new_beat or is_last_look) and self._has_slipped():
                self._judge_until(time, grace, is_last_look=is_last_look)
                return
            if not is_last_look and self._beats.latest <= slots[-1].end + self._lag + _BARS_OVER * self._bar_beats + 1:
                return
        self._finish(complete=True)

    def _judged(self, index: int) -> Verdict:
        """Where the player is. A chord that has not ended is judged so far."""
        slot = self._route.cells[index]
        start = self._beats.time_of(slot.start + self._lag)
        end = self._beats.time_of(slot.end + self._lag, is_end=True) or self._hearing.time
        evidence = Evidence() if start is None else self._hearing.between(start, end)
        start = end if start is None else start
        verdict = self._verdict(index, judge(slot.chord, evidence, self._rule, self._key), start, end)
        timing = self._timing_of(index, start, end) if verdict.grade.passes else None
        return self._unless_echo(verdict.timed(timing, self._lag, self._slip))

    def _unless_echo(self, verdict: Verdict) -> Verdict:
        if not self._session.sound.may_be_echo(verdict.start, verdict.end):
            return verdict
        return replace(verdict, grade=Grade.NOT_HEARD, heard=NO_CHORD, remark=UNSURE, weight=0.0, timing=None)

    def _judge(self, index: int) -> None:
        self._set_verdicts(self._verdicts | {index: self._judged(index)})
        slots = self._route.cells
        waiting = {each: self._verdicts[each] for each in range(self._ungiven, index + 1) if each in self._verdicts}
        failed = [each for each, verdict in waiting.items() if verdict.was_tried and not verdict.grade.passes]
        changes = [each for each, verdict in waiting.items() if verdict.timing is not None]
        if not failed or len([each for each in changes if each > failed[-1]]) >= _CHANGES_IN_PLACE:
            self._give_until(index + 1)
            return
        if len(failed) > 1 and self._has_slipped():
            return
        self._give_until(self._route.first_cells[max(0, slots[index].bar - _BARS_IN_DOUBT)])

    def _has_slipped(self) -> bool:
        """If so, the take has followed."""
        finder = SlipFinder(self._route.cells, self._beats, self._hearing, self._rule)
        slip = finder.find(self._ungiven, self._lag, self._bar_beats)
        if slip:
            self._follow_slip(slip)
        return slip is not None

    def _may_be_behind(self) -> bool:
        """At the end: whether the last chord was wrong, but was one of the few before it."""
        waiting = [self._verdicts[index] for index in range(self._ungiven, self._unjudged) if index in self._verdicts]
        failed = [verdict for verdict in waiting if not verdict.grade.passes]
        if len(failed) < 2:
            return False
        earlier = self._route.cells[self._slot_at(self._route.cells[-1].start - _BARS_OVER * self._bar_beats) :]
        return any(passes(slot.chord, failed[-1].heard, self._rule) for slot in earlier)

    def _follow_slip(self, slip: Slip) -> None:
        """The chords from there on are judged afresh. One that was lost on the way is the slip's fault too."""
        lost_from = self._route.cells[slip.first].start - abs(slip.lag - self._lag)
        slip_before = self._slip
        self._lag = slip.lag
        self._forget_from(slip.first)
        kept = dict(self._verdicts)
        for index in range(self._ungiven, slip.first):
            if index in kept and self._route.cells[index].end > lost_from + SAME_MOMENT:
                kept[index] = replace(kept[index], slip=self._slip or slip_before)
        self._set_verdicts(kept)
        self._give_until(self._unjudged)

    def _forget_from(self, first: int) -> None:
        """Those verdicts that are not yet final."""
        self._unjudged = max(self._ungiven, min(self._unjudged, first))
        self._set_verdicts({index: each for index, each in self._verdicts.items() if index < self._unjudged})

    def _give_until(self, stop: int) -> None:
        for index in range(self._ungiven, stop):
            if index in self._verdicts:
                self._give(index, self._unless_echo(self._verdicts[index]))
        self._ungiven = max(self._ungiven, stop)

    def _outcome(self, *, complete: bool) -> Finished:
        self._pacer.halt()
        self._session.pipeline.set_by_bar(self._was_by_bar)
        self._give_until(self._unjudged)
        outcome = super()._outcome(complete=complete)
        slots = self._route.cells
        unfinished = slots[self._unjudged].bar if self._unjudged < len(slots) else None
        bars = {slots[index].bar for index, verdict in self._verdicts.items() if verdict.was_tried} - {unfinished}
        rhythm = self._strumming.rhythm(sorted(bars))
        take = replace(outcome.take, bpm=min(self._slowest_bpm, self._bpm))
        if take.score is None:
            return replace(outcome, take=take)
        score = rhythm.score if self._plan.drills_strum else take.score
        return replace(outcome, take=replace(take, score=score, rhythm=rhythm.score), strumming=rhythm.words)
