"""Drilling one chord, or the changes between a few, against the clock."""

import math
import random
from collections import deque
from dataclasses import replace
from itertools import groupby, islice
from statistics import median
from typing import NamedTuple

from chordtui.evaluation.hesitation import Direction, directions
from chordtui.evaluation.judge import Judgement, best_supported, judge
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import Verdict
from chordtui.practice.drill_plans import CALL_LIMIT, DrillPlan
from chordtui.practice.events import Answered, Called, Counted, DrillView, Finished, Phase, Target, Unclean
from chordtui.practice.exercises.exercise import FOUND_AFTER, WRONG_AFTER, Exercise
from chordtui.practice.exercises.steady import SteadyAnswer
from chordtui.practice.history.records import Take
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import engrave
from chordtui.theory.time.spans import Span

_ANSWERS_SHOWN = 4
# A strum of one chord is judged by so many seconds of its sound.
_RINGING = 0.5
# Advice on it goes by the strums of so many seconds before it too.
_HABIT_SHOWS_IN = 3.5


class Drill(Exercise):
    """An exercise against the clock, which starts with the first right chord."""

    def __init__(self, session: Session, plan: DrillPlan) -> None:
        super().__init__(session, plan.conditions)
        self._plan = plan
        self.coach.tune(plan.tuning.strings)
        self.coach.chords = plan.chords
        self._steady_chord = SteadyAnswer[Chord | None](None, WRONG_AFTER)
        self._deadline = math.inf
        self._verdicts: list[Verdict] = []
        self._misses = 0
        self._directions: tuple[Direction, ...] = ()

    def _target(self, chord: Chord) -> Target:
        return Target(chord, self._plan.name_of(chord))

    def _start_clock(self, time: float) -> None:
        self._phase = Phase.PLAYING
        self._deadline = time + self._plan.seconds

    def _lose_hearing(self) -> None:
        if self._phase is Phase.PLAYING:
            self._finish(complete=False)

    def _base_view(self) -> DrillView:
        left = None if self._deadline == math.inf else max(0, math.ceil(self._deadline - self._hearing.time))
        return DrillView(
            phase=self._phase,
            feedback=self._feedback,
            seconds_left=left,
            misses=self._misses,
            directions=self._directions,
        )

    def _choices(self) -> tuple[Chord, ...]:
        """The chords that the player may mean at this moment."""
        return self._plan.chords

    def _chord_held(self) -> Chord | None:
        """The chord of the drill that is sounding now, if one is."""
        return self._steady_chord.to(self._hearing.shown, self._hearing.time, self._find_chord_held)

    def _find_chord_held(self) -> Chord | None:
        held = [chord for chord in self._choices() if self._is_held(chord)]
        return best_supported(held, self._hearing.latest(FOUND_AFTER), self._rule)

    def _record(
        self, chord: Chord, after: Chord, judgement: Judgement, start: float, end: float, arrival: float | None = None
    ) -> None:
        """`arrival` is when the chord was struck, if that ended a change."""
        gap = None if arrival is None else self._gap(after, chord, arrival)
        verdict = Verdict(
            chord, judgement.grade, start, end, after=after, heard=judgement.heard, remark=judgement.remark, gap=gap
        )
        verdict = replace(verdict, name=self._target(chord).name)
        self._verdicts.append(verdict)
        self._directions = tuple(directions(self._verdicts))
        self._log_verdict(verdict)

    def _take(self, score: float | None, *, complete: bool) -> Finished:
        take = Take(conditions=self._conditions, verdicts=self._verdicts, score=score, complete=complete)
        return Finished(take, misses=self._misses)


class ChangeDrill(Drill):
    """A drill that counts clean changes: from one of the chords to another, with no wrong chord between."""

    ADVISES_AT_ONCE = True

    def __init__(self, session: Session, plan: DrillPlan) -> None:
        super().__init__(session, plan)
        self._next = 0
        # The log's changes before this index are settled, with the count and the last chord that they leave.
        self._settled = 0
        self._count = 0
        self._last: Chord | None = None
        self._count_told = 0
        self._count_now = 0

    def _following(self, chord: Chord) -> Chord:
        chords = self._plan.chords
        return chords[(chords.index(chord) + 1) % len(chords)]

    def _view(self) -> DrillView:
        now = self._plan.chords[self._next]
        view = self._base_view()
        return replace(view, now=self._target(now), upcoming=self._target(self._following(now)), count=self._count_now)

    def _which(self, span: Span) -> Chord | None:
        return best_supported(self._plan.chords, self._hearing.between(span.start, span.end), self._rule)

    def _is_clean(self, span: Span, chord: Chord | None) -> bool:
        return bool(chord and self._last and chord != self._last) and span.start <= self._deadline

    def _settle(self, span: Span) -> None:
        chord = self._which(span)
        if self._is_clean(span, chord):
            self._count += 1
        elif not chord and self._last and span.start <= self._deadline:
            self._misses += 1
        if self._last and chord != self._last and span.start <= self._deadline:
            # With more than two chords, the one that a wrong chord was meant for is only a guess.
            meant = chord or (self._following(self._last) if len(self._plan.chords) == 2 else None)
            if meant:
                judgement = judge(meant, self._hearing.between(span.start, span.end), self._rule)
                self._record(meant, self._last, judgement, span.start, span.end, span.start if chord else None)
        self._last = chord

    def _handle_change(self) -> None:
        hearing = self._hearing
        for index in range(self._settled, len(hearing.changes) - 1):
            if hearing.changes[index].chord:
                self._settle(hearing.span(index))
        self._settled = len(hearing.changes) - 1
        # The chord still ringing counts at once, though it may yet be renamed.
        ringing = hearing.span(self._settled)
        chord = self._which(ringing) if ringing.chord else None
        if chord and self._phase is Phase.READY:
            self._start_clock(ringing.start)
        self._count_now = self._count + 1 if self._is_clean(ringing, chord) else self._count
        if chord and self._count_now > self._count_told:
            self._count_told = self._count_now
            self._session.publish(Counted(self._count_now, chord))

    def _step(self) -> None:
        if held := self._chord_held():
            self._next = self._plan.chords.index(self._following(held))
        self._update_feedback(self._plan.chords[self._next], excused=list(self._plan.chords))
        if self._hearing.settled >= self._deadline:
            self._finish(complete=True)

    def _outcome(self, *, complete: bool) -> Finished:
        changes = self._hearing.changes
        if changes and changes[-1].chord:
            self._settle(replace(self._hearing.span(len(changes) - 1), end=self._hearing.time))
        self._count_now = self._count
        return self._take(None if self._deadline == math.inf else self._count, complete=complete)


class CallDrill(Drill):
    """A drill that calls chords at random. The score is the median time to answer, unanswered calls included."""

    ADVISES_AT_ONCE = True

    def __init__(self, session: Session, plan: DrillPlan) -> None:
        super().__init__(session, plan)
        self._random = random.Random(plan.seed)
        self._called = self._random.choice(plan.chords)
        self._called_before = NO_CHORD
        self._called_at = 0.0
        self._answers: list[Answered] = []

    def start(self) -> None:
        super().start()
        self._session.publish(Called(self._called, self._key))

    def _view(self) -> DrillView:
        latest = [(each.chord, each.seconds if each.answered else None) for each in self._answers[-_ANSWERS_SHOWN:]]
        count = len([each for each in self._answers if each.answered])
        return replace(self._base_view(), now=self._target(self._called), count=count, answers=tuple(latest))

    def _next_call(self) -> Chord:
        return self._random.choice([chord for chord in self._plan.chords if chord != self._called])

    def _call_next(self) -> None:
        self._called_before = self._called
        self._called = self._next_call()
        self._called_at = self._hearing.time
        self._session.publish(Called(self._called, self._key))

    def _count_call(self, seconds: float, *, answered: bool) -> None:
        judgement = Judgement(Grade.RIGHT, self._called) if answered else Judgement(Grade.WRONG, remark="not answered")
        end = self._called_at + seconds
        self._record(self._called, self._called_before, judgement, self._called_at, end, end if answered else None)
        self._misses += 0 if answered else 1
        self._answers.append(Answered(self._called, seconds, answered, self._key))
        self._session.publish(self._answers[-1])

    def _step(self) -> None:
        hearing = self._hearing
        self._update_feedback(self._called, excused=[self._called_before])
        if hearing.time >= self._deadline:
            self._finish(complete=True)
        elif self._chord_held() == self._called:
            if self._phase is Phase.READY:
                self._start_clock(hearing.time)
            else:
                played_at = hearing.struck_at
                if played_at < self._called_at - FOUND_AFTER:  # the triad stood already, as from G to G7
                    played_at = hearing.time - FOUND_AFTER - hearing.engine_delay
                self._count_call(max(0.0, played_at - self._called_at), answered=True)
            self._call_next()
        elif self._phase is Phase.PLAYING and hearing.time - self._called_at >= CALL_LIMIT:
            self._count_call(CALL_LIMIT, answered=False)
            self._call_next()

    def _outcome(self, *, complete: bool) -> Finished:
        """The last call counts too, once it has stood for longer than the player usually needs."""
        if self._deadline == math.inf:
            return self._take(None, complete=False)
        waited = self._hearing.time - self._called_at
        times = [answer.seconds for answer in self._answers]
        if times and waited > median(times):
            self._count_call(waited, answered=False)
            times.append(waited)
        return self._take(median(times) if times else None, complete=complete)


class _Call(NamedTuple):
    key: Key
    numeral: str
    chord: Chord


class KeysDrill(CallDrill):
    """A drill that calls a progression's chords in turn, in each of the twelve keys, and ends after the last."""

    def __init__(self, session: Session, plan: DrillPlan) -> None:
        super().__init__(session, plan)
        progression = plan.progression
        assert progression
        keys = self._random.sample(progression.keys, len(progression.keys)) if plan.random else progression.keys
        calls = [
            _Call(key, numeral, chord)
            for key in keys
            for numeral, chord in zip(progression.numerals, progression.chords_in(key), strict=True)
        ]
        # A chord that is held already would answer itself.
        self._calls = deque(next(same) for _, same in groupby(calls, key=lambda call: call.chord))
        self._called = self._calls[0].chord
        self._key = self._calls[0].key

    def _target(self, chord: Chord) -> Target:
        return Target(chord, symbol(chord, self._key))

    def _choices(self) -> tuple[Chord, ...]:
        return tuple(filter(None, (self._called, self._called_before)))

    def _view(self) -> DrillView:
        now, *following = (Target(call.chord, symbol(call.chord, call.key)) for call in islice(self._calls, 2))
        call = self._calls[0]
        view = replace(super()._view(), now=now, place=f"{engrave(call.numeral)} in {call.key}")
        return replace(view, upcoming=following[0]) if following else view

    def _next_call(self) -> Chord:
        self._calls.popleft()
        self._key = self._calls[0].key
        return self._calls[0].chord

    def _call_next(self) -> None:
        if len(self._calls) > 1:
            super()._call_next()
        else:
            self._called_at = self._hearing.time
            self._finish(complete=True)


class CleanDrill(Drill):
    """A drill that judges each strum of one chord. The score is the share that have its notes, and no others."""

    def __init__(self, session: Session, plan: DrillPlan) -> None:
        super().__init__(session, plan)
        self._chord = plan.chords[0]
        self._judged_until = 0.0
        self._clean = 0

    def _view(self) -> DrillView:
        return replace(self._base_view(), now=self._target(self._chord), count=self._clean)

    def _judge_strum(self, struck: float) -> None:
        judgement = judge(self._chord, self._hearing.between(struck, struck + _RINGING), self._rule)
        if judgement.grade is Grade.NOT_HEARD:  # a knock, or the fingers landing
            return
        if self._phase is Phase.READY:
            self._start_clock(struck)
        self._judged_until = struck + _RINGING
        self._record(self._chord, NO_CHORD, judgement, struck, self._judged_until)
        advice = self.coach.advice_on(self._chord, struck - _HABIT_SHOWS_IN, self._judged_until)
        if judgement.grade.passes and judgement.heard.pitch_classes == self._chord.pitch_classes and not advice:
            self._clean += 1
            self._session.publish(Counted(self._clean, self._chord))
        else:
            self._misses += 1
            self._session.publish(Unclean(advice.words if advice else judgement.remark))

    def _step(self) -> None:
        hearing = self._hearing
        self._update_feedback(self._chord, excused=[])
        while hearing.strokes and hearing.strokes[0] + _RINGING + hearing.engine_delay <= hearing.time:
            struck = hearing.strokes.pop(0)
            if struck >= self._judged_until:
                self._judge_strum(struck)
        if hearing.time >= self._deadline:
            self._finish(complete=True)

    def _outcome(self, *, complete: bool) -> Finished:
        return self._take(self._clean / len(self._verdicts) if self._verdicts else None, complete=complete)
