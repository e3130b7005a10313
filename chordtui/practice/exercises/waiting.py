"""Playing a song that waits for each chord or note."""

from dataclasses import replace

from chordtui.evaluation.advice import Advice
from chordtui.evaluation.judge import Judgement, best_supported, judge
from chordtui.evaluation.rule import Grade, is_a_change
from chordtui.evaluation.verdicts import Verdict
from chordtui.practice.events import Advised, Feedback, Finished, Phase, SongView, Target
from chordtui.practice.exercises.exercise import FOUND_AFTER, WRONG_AFTER
from chordtui.practice.exercises.notes.untimed import UntimedNotes
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session

_SKIPPED = "skipped"


class Waiting(SongTake):
    """A take that moves on when the chord is heard. A chord is right when no wrong one was held before it."""

    ADVISES_AT_ONCE = True
    _notes: UntimedNotes

    def __init__(self, session: Session, plan: SongPlan) -> None:
        super().__init__(session, plan)
        self._notes = UntimedNotes(session, self._plan, self._announce_note)
        self._slip: Judgement | None = None
        self._asked_at = 0.0
        # The latest verdict is kept from the log while advice may still be added to it.
        self._unlogged: Verdict | None = None

    def start(self) -> None:
        self._asked_at = self._session.time
        super().start()

    def skip(self) -> None:
        if self._phase is not Phase.FINISHED:
            self._phase = Phase.PLAYING
            if self._awaits_notes:
                self._notes.pass_over(self._notes.awaited + 1, _SKIPPED)
            else:
                self._hearing.pauses.append(self._hearing.time)
                self._move_on(Judgement(Grade.WRONG, remark=_SKIPPED))
            self._show()

    @property
    def _awaits_notes(self) -> bool:
        return self._notes.step is not None and self._notes.step.cell <= self._cursor

    def _view(self) -> SongView:
        view = replace(super()._view(), awaited=self._notes.awaited_places if self._awaits_notes else ())
        advice = view.feedback.advice
        if advice and advice.chord == self._route.chord_before(self._cursor) != view.now.chord:
            return replace(view, to_mend=Target.of(self._route.cells[self._cursor - 1]))
        return view

    def _log_verdict(self, verdict: Verdict) -> None:
        self._log_the_last()
        self._unlogged = verdict

    def _log_the_last(self) -> None:
        if self._unlogged:
            super()._log_verdict(self._unlogged)
        self._unlogged = None

    def _outcome(self, *, complete: bool) -> Finished:
        self._log_the_last()
        return super()._outcome(complete=complete)

    def _move_on(self, judgement: Judgement | None, gap: float | None = None) -> None:
        if judgement and self._judge:
            verdict = self._judge.verdict(self._cursor, judgement, self._asked_at, self._hearing.time)
            self._judge.give(self._cursor, replace(verdict, gap=gap))
        if judgement:
            self._notes.forget_before(self._hearing.time)
        self._slip = None
        self._asked_at = self._hearing.time
        self._cursor += 1
        if self._cursor == len(self._route.cells):
            self._finish(complete=True)

    def _advice_on(self, verdict: Verdict) -> Advice | None:
        """The wait for a chord also holds strums of the one before, so the advice of the moment is taken."""
        advice = self.coach.advice
        return advice if advice and advice.chord == verdict.chord and self.coach.advised_at > verdict.start else None

    def _advise_on_the_last(self) -> None:
        """A chord is found at its first strum, before a fault can be told."""
        last = self._judge.verdicts.get(self._cursor - 1) if self._judge else None
        if self._judge and last and not last.advice and (advice := self._advice_on(last)):
            self._unlogged = last.advised(advice.words)
            self._judge.hold(self._judge.verdicts | {self._cursor - 1: self._unlogged})
            self._session.publish(Advised(self._unlogged))

    def _step(self) -> None:
        self._advise_on_the_last()
        # A chord that is written several times over is found once. In a loop of one chord that would never end.
        for _ in range(len(self._plan.timeline.cells)):
            if self._phase in (Phase.PAUSED, Phase.FINISHED) or not self._look_for_chord():
                return

    def _last_rings_on(self) -> bool:
        wanted = self._route.cells[self._cursor].chord
        before = self._route.chord_before(self._cursor)
        if not before or not is_a_change(before, wanted, self._rule):
            return False
        return best_supported([wanted, before], self._hearing.latest(FOUND_AFTER), self._rule) == before

    def _riff_rings_on(self) -> bool:
        """Whether a riff came last, and nothing else has been held for long enough to be a try at the chord."""
        if not self._notes.awaited:
            return False
        since_riff = self._route.cells[self._notes.steps[self._notes.awaited - 1].cell : self._cursor]
        if any(cell.is_judged for cell in since_riff):
            return False
        other = self._notes.other_playing(self._notes.played_at)
        return other is None or self._hearing.time < other + self._hearing.engine_delay + WRONG_AFTER

    def _look_for_chord(self) -> bool:
        """Whether the cursor moved on."""
        cell = self._route.cells[self._cursor]
        hearing = self._hearing
        if self._awaits_notes:
            self._notes.wait(hearing.time, self._notes.end_of_riff(self._notes.awaited))
            if self._notes.ungiven:
                self._phase = Phase.PLAYING
            if self._awaits_notes:
                return False
        if not cell.is_judged:
            self._move_on(None)
            return True
        earlier = self._route.cells[max(0, self._cursor - 2) : self._cursor]
        excused = [
            other.chord for other in earlier if other is earlier[-1] or other.optional or not earlier[-1].is_judged
        ]
        self._update_feedback(cell.chord, excused)
        if self._feedback.hint and self._riff_rings_on():
            self._feedback = Feedback(hearing.shown, advice=self._feedback.advice)
        if self._feedback.hint and self._phase is Phase.PLAYING:
            self._slip = Judgement(Grade.WRONG, hearing.shown, self._feedback.hint)
        if not self._feedback.right or self._last_rings_on():
            return False
        judgement = judge(cell.chord, hearing.latest(FOUND_AFTER), self._rule, self._key)
        if not judgement.grade.passes:  # it has died away since
            return False
        self._phase = Phase.PLAYING
        before = self._route.chord_before(self._cursor)
        arrival = hearing.arrival(before, cell.chord, self._asked_at)
        gap = None if arrival is None else self._gap(before, cell.chord, arrival)
        self._move_on(self._slip or judgement, gap)
        return True
