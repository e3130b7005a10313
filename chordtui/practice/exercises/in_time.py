"""Playing a song against a beat."""

import math
from bisect import bisect_right
from collections.abc import Collection
from dataclasses import replace

from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import UNSURE, timing_of
from chordtui.practice.events import Feedback, Finished, Phase
from chordtui.practice.exercises.pacers import MetronomePacer, Pacer
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.plans import SongPlan
from chordtui.session.events import Event, Position
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.grid import Beat, Tempo
from chordtui.theory.time.timeline import SAME_MOMENT, Span

# The first chord must ring this long to be the player's sign of being ready, and not a shape being tried.
_READY_AFTER = 0.4
# A chord's end may lie this many seconds past the end of the audio, and the chord still be judged.
_CUT_SHORT = 0.5
TOO_LOUD = "turn the speaker down or use headphones"
# A take is not scored if more than this share of its chords, and more than so many, cannot be told from the speaker.
_MOST_UNSURE_SHARE = 0.3
_FEW_UNSURE = 2


class InTime(SongTake):
    """Each chord is judged by the sound of its own beats. `at_once` starts it without waiting for the player."""

    def __init__(
        self, session: Session, plan: SongPlan, *, at_once: bool = False, pacer: Pacer | None = None, kind: str = ""
    ) -> None:
        super().__init__(session, plan, kind)
        self._at_once = at_once
        self._pacer = pacer or MetronomePacer(session, plan)
        self._bpm = plan.bpm
        self._slowest_bpm = math.inf
        self._slot_starts = [slot.start for slot in self._route.slots]
        self._was_by_bar = False
        self._has_heard_other = False
        # The route's bar that the beats call bar 1, and the tempos from before they began.
        self._first_bar = 0
        self._old_tempos: set[Tempo] = set()
        # The beats so far, by their count from the start of the take.
        self._beats: dict[int, Beat] = {}
        self._beats_until = 0.0
        self._unjudged = 0
        self._began_at = 0.0

    def start(self) -> None:
        super().start()
        self._was_by_bar = self._session.status.by_bar
        self._session.set_by_bar(by_bar=False)  # a change inside a bar must keep its own time
        self._pacer.halt()
        if self._at_once:
            self._count_in()

    def hear(self, event: Event) -> None:
        super().hear(event)
        if isinstance(event, Position) and event.beat and self._is_running:
            self._follow(event.beat)  # a screen asks with each frame, which is steadier than the audio
            self._show()

    def stop(self) -> None:
        self._catch_up()
        super().stop()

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

    def set_band_parts(self, parts: Collection[str]) -> None:
        if isinstance(self._pacer, MetronomePacer):
            self._pacer.set_parts(parts)

    # Keeping time

    @property
    def _is_running(self) -> bool:
        return self._phase in (Phase.COUNT_IN, Phase.PLAYING)

    def _count_in(self) -> None:
        self._phase = Phase.COUNT_IN
        self._began_at = self._session.time
        self._first_bar = self._route.slots[self._cursor].bar
        self._old_tempos = set(self._session.status.grid.tempos)
        self._beats_until = 0.0 if self._at_once else self._session.time
        self._slowest_bpm = min(self._slowest_bpm, self._bpm)
        self._pacer.begin(self._route.bars[self._first_bar :], self._bpm)

    def _pause(self) -> None:
        """It will go on from the start of the first bar that has not been judged to its end."""
        self._judge_until(self._hearing.time - self._hearing.engine_delay)
        if self._phase is Phase.FINISHED:
            return
        self._pacer.halt()
        self._phase = Phase.PAUSED
        bar = self._route.bars[self._route.slots[self._unjudged].bar]
        self._cursor = bar.first_slot
        self._beats = {count: beat for count, beat in self._beats.items() if count < bar.start}
        self._beat = None
        self._has_heard_other = False

    def _lose_hearing(self) -> None:
        if self._is_running:
            self._pause()

    def _regain_hearing(self) -> None:
        if self._at_once and self._phase is Phase.PAUSED:  # nobody can say when to go on
            self._count_in()

    def _count_of(self, beat: Beat) -> int | None:
        """None for a beat of the count-in, or one that is not this take's."""
        bar = self._first_bar + beat.bar - 1
        if beat.bar < 1 or bar >= len(self._route.bars) or beat.tempo in self._old_tempos:
            return None
        return round(self._route.bars[bar].start) + beat.number - 1

    def _follow(self, beat: Beat) -> None:
        count = self._count_of(beat)
        if count is not None:
            self._phase = Phase.PLAYING
            self._cursor = bisect_right(self._slot_starts, count + SAME_MOMENT) - 1
            self._beat = beat.number - 1

    def _time_of(self, count: float, *, is_end: bool = False) -> float | None:
        """An end is reckoned from the beat before it, since a pause may follow."""
        whole = math.floor(count - SAME_MOMENT if is_end else count + SAME_MOMENT)
        beat = self._beats.get(whole)
        return beat.time + (count - whole) * beat.length if beat else None

    def _collect_beats(self, until: float) -> None:
        for beat in self._session.status.grid.beats(self._beats_until, until):
            self._beats_until = beat.time + SAME_MOMENT
            count = self._count_of(beat)
            if count is not None:
                self._beats[count] = beat
                if self._phase is Phase.COUNT_IN or self._slot_starts[self._cursor] <= count:
                    self._follow(beat)

    # Judging

    def _slots_played(self) -> int:
        return self._unjudged

    def _catch_up(self) -> None:
        """Verdicts trail the playing, and a take that ends now must not count the last chord as unplayed."""
        if self._is_running:
            self._judge_until(self._session.time, grace=_CUT_SHORT)

    def _step(self) -> None:
        slots = self._route.slots
        if self._is_running:
            self._judge_until(self._hearing.settled)
        if self._phase is Phase.FINISHED:
            return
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

    def _hear_change(self) -> None:
        """Early or late is shown as soon as the change is known, long before its chord is judged."""
        super()._hear_change()
        for index in range(self._unjudged, min(self._cursor + 1, len(self._route.slots))):
            start = self._time_of(self._route.slots[index].start)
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
            end = self._time_of(slot.end, is_end=True)
            passed_over = end is None and any(count >= slot.end for count in self._beats)  # as by a seek
            if not passed_over and (end is None or end > time + grace + SAME_MOMENT):
                return
            if slot.is_judged:
                self._judge(self._unjudged, self._time_of(slot.start), end)
            self._unjudged += 1
            if self._is_drowned():
                self.withhold_score(TOO_LOUD)
                return
        self._finish(complete=True)

    def _judge(self, index: int, start: float | None, end: float | None) -> None:
        chord = self._route.slots[index].chord
        end = self._hearing.time if end is None else end
        evidence = Evidence() if start is None else self._hearing.between(start, end)
        verdict = self._verdict(
            index, judge(chord, evidence, self._rule, self._key), end if start is None else start, end
        )
        if self._session.may_be_echo(verdict.start, end):
            verdict = replace(verdict, grade=Grade.NOT_HEARD, heard=NO_CHORD, remark=UNSURE, weight=0.0)
        if verdict.grade.passes:
            verdict = replace(verdict, timing=self._timing_of(index, verdict.start, end))
        self._give(index, verdict)

    def _outcome(self, *, complete: bool) -> Finished:
        self._pacer.halt()
        self._session.set_by_bar(self._was_by_bar)
        outcome = super()._outcome(complete=complete)
        return replace(outcome, take=replace(outcome.take, bpm=min(self._slowest_bpm, self._bpm)))
