"""Judges a song that is played against a beat, wherever the player is."""

import math
from collections.abc import Callable
from dataclasses import replace

from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import Grade, passes
from chordtui.evaluation.verdicts import MOST_UNSURE_SHARE, ON_TIME, UNSURE, Verdict, is_clean_run, timing_of
from chordtui.practice.exercises.beat.slips import Slip, SlipFinder
from chordtui.practice.exercises.beat.take_beats import TakeBeats
from chordtui.practice.exercises.hearing import Hearing
from chordtui.practice.exercises.judge import Judge
from chordtui.practice.modes import Mode
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.spans import SAME_MOMENT, Span

# However short the take, so many chords may be lost under the speaker if as many others were judged.
_FEW_UNSURE = 2
# A failed chord may yet prove to be a slip. Its verdict waits for so many right changes in a row, or so many bars.
_CHANGES_IN_PLACE = 2
_BARS_IN_DOUBT = 10
# So many bars after the end are listened to, if the player may be behind.
_BARS_OVER = 2
# A strum within so many seconds of a beat, or of the start of a name, belongs to it.
_ONE_STRUM = 0.2


class BeatJudge(Judge):
    """A judge that goes by the sound of each chord's own beats, and follows a player who has lost a bar."""

    def __init__(
        self,
        plan: SongPlan,
        hearing: Hearing,
        announce: Callable[[Verdict], Verdict],
        beats: TakeBeats,
        session: Session,
    ) -> None:
        super().__init__(plan, hearing, announce)
        self._cells = self._route.cells
        self._beats = beats
        self._session = session
        self._sound = session.sound
        # The cells before the first have final verdicts, and those before the second have any.
        self._ungiven = 0
        self.unjudged = 0
        # The beats by which the player is behind, and the seconds by which the last change was late.
        self.lag = 0
        self.timing: float | None = None
        # The bars of a riff's repeat that were left out, and the part of `lag` that comes of that and is no fault.
        self.left_out = range(0)
        self._excused_lag = 0
        # Whether the speaker has been too loud for the player to be judged.
        self.is_drowned = False
        self._first_cell = 0
        self._began_at = 0.0

    @property
    def slip(self) -> int:
        """The bars by which the player is behind."""
        return round((self.lag - self._excused_lag) / self._bar_beats)

    @property
    def is_mostly_unsure(self) -> bool:
        """Whether too many chords could not be told from the speaker for a score to mean anything."""
        allowed = max(min(_FEW_UNSURE, self.judged), MOST_UNSURE_SHARE * len(self.verdicts))
        return len(self.verdicts) - self.judged > allowed

    def begin(self, beats: TakeBeats, first_cell: int, time: float) -> None:
        """Go on from a cell, on the beats of a count-in that begins at a time."""
        self._beats = beats
        self._first_cell = first_cell
        self._began_at = time

    def time_changes(self, cursor: int) -> None:
        """Find how early or late the latest change was, which is known long before its chord is judged."""
        for index in range(self.unjudged, min(cursor + 1, len(self._cells))):
            start = self._beats.time_of(self._cells[index].start + self.lag)
            timing = None if start is None else self._timing_of(index, start, math.inf)
            if timing is not None:
                self.timing = timing

    def judge_until(self, time: float, *, has_new_beat: bool, is_last_look: bool) -> bool:
        """Judge the chords that have ended by a time, and say whether the take is over."""
        while self.unjudged < len(self._cells):
            cell = self._cells[self.unjudged]
            end = self._beats.time_of(cell.end + self.lag, is_end=True)
            passed_over = end is None and self._beats.latest >= cell.end + self.lag  # as by a seek
            if not passed_over and (end is None or end > time + SAME_MOMENT):
                return False
            self.unjudged += 1
            if cell.is_judged:
                self._judge(self.unjudged - 1)
            if (self.verdicts or cell.optional) and self._sound.is_drowned(self._began_at):
                self.is_drowned = True
                return True
        if not self._may_be_behind():
            return True
        if (has_new_beat or is_last_look) and self._has_slipped():
            return self.judge_until(time, has_new_beat=False, is_last_look=is_last_look)
        return is_last_look or self._beats.latest > self._cells[-1].end + self.lag + _BARS_OVER * self._bar_beats + 1

    def is_clean(self, cells: range, count: float) -> bool:
        """Say whether those of some cells that have begun by a count of beats were right and in time."""
        begun = (index for index in cells if self._cells[index].start < count and self._cells[index].is_judged)
        return self.lag == self._excused_lag and is_clean_run(
            [self.verdicts.get(index) or self._judged(index) for index in begun]
        )

    def go_back(self) -> int:
        """Forget the bar that has not been judged to its end, as it will be played again, and return its index."""
        bar = self._cells[self.unjudged].bar
        self._forget_from(self._route.first_cells[bar])
        self.settle()
        self.lag = 0
        self._excused_lag = 0
        return bar

    def forget_silence(self) -> None:
        """Forget the unheard chords at the end, during which the player had stopped and was reaching for a key."""
        heard = (index + 1 for index, verdict in self.verdicts.items() if verdict.grade is not Grade.NOT_HEARD)
        self._forget_from(max(heard, default=0))

    def settle(self) -> None:
        """Make every verdict so far final."""
        self._give_until(self.unjudged)

    def bars_tried(self) -> list[int]:
        """List the route's bars that were played to their end."""
        unfinished = {cell.bar for cell in self._cells[self.unjudged :][:1]}
        return sorted({self._cells[index].bar for index, each in self.verdicts.items() if each.was_tried} - unfinished)

    @property
    def _bar_beats(self) -> int:
        return self._route.bars[self._cells[min(self.unjudged, len(self._cells) - 1)].bar].meter.beats

    def _timing_of(self, index: int, start: float, end: float) -> float | None:
        cell = self._cells[index]
        last = self.verdicts.get(index - 1)
        if last and last.end < start + SAME_MOMENT and last.was_played_as(cell.chord, self._plan.rule):
            return None
        before = NO_CHORD if index == self._first_cell else self._route.chord_before(index)
        rest = self._route.rest_before(cell, self._plan.strum) * self._beats.length_of(cell.start + self.lag)
        wanted = Span(start, end, cell.chord)
        allowed = self._hearing.rest_at(start) if self._plan.strum else 0.0  # by the log, for the pattern played
        timing = timing_of(wanted, before, self._hearing.spans_since(start), self._plan.rule, rest - allowed)
        strum = None if timing is None else self._strum_despite_name(index, before, start, timing)
        if strum is None:
            return timing
        return timing_of(wanted, before, [Span(strum, end, cell.chord)], self._plan.rule, rest)

    def _strum_despite_name(self, index: int, before: Chord, start: float, timing: float) -> float | None:
        """A name can come late while the last chord's bass rings on, or early from the last note of a riff."""
        follows_a_riff = index > 0 and self._plan.asks_notes_of(self._route.bars[self._cells[index - 1].bar])
        if timing > ON_TIME:
            since = -_ONE_STRUM
            until = timing - _ONE_STRUM
        elif timing < -ON_TIME and follows_a_riff:
            since = timing - _ONE_STRUM
            until = _ONE_STRUM
        else:
            return None
        due = start + self._session.beat.lag
        strum = self._hearing.first_strum(before, self._cells[index].chord, due + since, due + until)
        return None if strum is None else strum - self._session.beat.lag

    def _judged(self, index: int) -> Verdict:
        """Where the player is. A chord that has not ended is judged so far."""
        cell = self._cells[index]
        start = self._beats.time_of(cell.start + self.lag)
        end = self._beats.time_of(cell.end + self.lag, is_end=True) or self._hearing.time
        evidence = Evidence() if start is None else self._hearing.between(start, end)
        start = end if start is None else start
        verdict = self.verdict(index, judge(cell.chord, evidence, self._plan.rule, self._plan.key), start, end)
        timing = self._timing_of(index, start, end) if verdict.grade.passes else None
        return self._unless_echo(verdict.timed(timing, self.lag - self._excused_lag, self.slip))

    def _unless_echo(self, verdict: Verdict) -> Verdict:
        if not self._sound.may_be_echo(verdict.start, verdict.end):
            return verdict
        return replace(verdict, grade=Grade.NOT_HEARD, heard=NO_CHORD, remark=UNSURE, weight=0.0, timing=None)

    def _judge(self, index: int) -> None:
        self.hold(self.verdicts | {index: self._judged(index)})
        waiting = {each: self.verdicts[each] for each in range(self._ungiven, index + 1) if each in self.verdicts}
        failed = [each for each, verdict in waiting.items() if verdict.was_tried and not verdict.grade.passes]
        changes = [each for each, verdict in waiting.items() if verdict.timing is not None]
        if not failed or len([each for each in changes if each > failed[-1]]) >= _CHANGES_IN_PLACE:
            self._give_until(index + 1)
            return
        if len(failed) > 1 and self._has_slipped():
            return
        self._give_until(self._route.first_cells[max(0, self._cells[index].bar - _BARS_IN_DOUBT)])

    def _has_slipped(self) -> bool:
        """If so, the judge has followed."""
        finder = SlipFinder(self._cells, self._beats, self._hearing, self._plan.rule)
        slip = finder.find(self._ungiven, self.lag, self._bar_beats)
        if slip:
            self._follow_slip(slip)
        return slip is not None

    def _may_be_behind(self) -> bool:
        """At the end: whether the last chord was wrong, but was one of the few before it."""
        waiting = [self.verdicts[index] for index in range(self._ungiven, self.unjudged) if index in self.verdicts]
        failed = [verdict for verdict in waiting if not verdict.grade.passes]
        if len(failed) < 2:
            return False
        earlier = self._cells[self._route.cell_on(self._cells[-1].start - _BARS_OVER * self._bar_beats) :]
        return any(passes(cell.chord, failed[-1].heard, self._plan.rule) for cell in earlier)

    def _follow_slip(self, slip: Slip) -> None:
        """The chords from there on are judged afresh. One that was lost on the way is the slip's fault too."""
        slip = self._unless_after_a_riff(slip)
        lost_from = self._cells[slip.first].start - abs(slip.lag - self.lag)
        slip_before = self.slip
        self.lag = slip.lag
        self._forget_from(slip.first)
        kept = dict(self.verdicts)
        for index in range(self._ungiven, slip.first):
            if index in kept and self._cells[index].end > lost_from + SAME_MOMENT:
                kept[index] = replace(kept[index], slip=self.slip or slip_before)
        self.hold(kept)
        self.settle()

    def _unless_after_a_riff(self, slip: Slip) -> Slip:
        """A click does not say where the song is, so a player may go on from a riff without its repeat."""
        first = next(index for index in range(self._ungiven, slip.first + 1) if self._cells[index].is_judged)
        cell = self._cells[first]
        in_whole_bars = round((slip.lag - self.lag) / self._bar_beats) * self._bar_beats
        bars = range(self._cells[self._route.cell_on(cell.start + in_whole_bars)].bar, cell.bar)
        has_only_a_click = self._plan.mode is Mode.IN_TIME and not self._plan.band
        if not (has_only_a_click and bars and self._plan.riff_repeats.issuperset(bars)):
            return slip
        self.left_out = bars
        self._excused_lag += in_whole_bars
        return Slip(slip.lag, first)

    def _forget_from(self, first: int) -> None:
        """Those verdicts that are not yet final."""
        self.unjudged = max(self._ungiven, min(self.unjudged, first))
        self.hold({index: each for index, each in self.verdicts.items() if index < self.unjudged})

    def _give_until(self, stop: int) -> None:
        for index in range(self._ungiven, stop):
            if index in self.verdicts:
                self.give(index, self._unless_echo(self.verdicts[index]))
        self._ungiven = max(self._ungiven, stop)
