"""What takes of a song and drills have in common."""

from abc import ABC, abstractmethod
from dataclasses import replace

from chordtui.analysis.events import Change, Heard
from chordtui.audio.source import Notice
from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.evaluation.hesitation import pulse_of, with_pulse
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import Grade, Rule, is_a_change, passes
from chordtui.evaluation.verdicts import Verdict
from chordtui.practice.events import ExerciseView, Feedback, Finished, Phase
from chordtui.practice.exercises.coach import Coach
from chordtui.practice.exercises.hearing import Hearing
from chordtui.practice.exercises.steady import SteadyAnswer
from chordtui.practice.history.records import (
    Conditions,
    as_stored,
    conditions_text,
    result_text,
    verdict_text,
    withheld_text,
)
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.instruments import INSTRUMENTS

# Seconds that a chord must sound to count as found, and to count as a mistake. Fingers pass through other chords.
FOUND_AFTER = 0.15
WRONG_AFTER = 0.5
TOO_LITTLE = "too little was played to score"


class Exercise(ABC):
    """An activity that judges what it hears, shows itself through views, and leaves a take in the log."""

    # Whether advice is to be taken from its views, because its verdicts come too soon to have any.
    ADVISES_AT_ONCE = False

    def __init__(self, session: Session, conditions: Conditions, key: Key | None = None) -> None:
        self._session = session
        self._conditions = conditions
        self._rule: Rule = replace(conditions.rule, keyboard=INSTRUMENTS[session.pipeline.instrument].is_keyboard)
        self._key = key
        self._hearing = Hearing(conditions.shift, session.status.engine_delay, session.time)
        self.coach = Coach(INSTRUMENTS[session.pipeline.instrument], self._rule, conditions.shift)
        self._phase = Phase.READY
        self._feedback = Feedback()
        self._steady_feedback = SteadyAnswer(Feedback(), WRONG_AFTER)
        self._unscored = ""
        self._is_logged = False
        self._published: ExerciseView | None = None

    @abstractmethod
    def _view(self) -> ExerciseView: ...

    @abstractmethod
    def _step(self) -> None:
        """Called with each frame."""

    @abstractmethod
    def _outcome(self, *, complete: bool) -> Finished:
        """The take so far. The base class fills in its end."""

    def _handle_change(self) -> None:  # noqa: B027 (not every exercise needs it)
        """Called when the log gains a chord or renames its last."""

    def _doubt(self) -> str:
        """Why the verdicts cannot be trusted, if they cannot."""
        return ""

    def _lose_hearing(self) -> None:  # noqa: B027 (with no clock running, silence does no harm)
        """Called when the microphone has gone, or the computer has slept."""

    def _regain_hearing(self) -> None:  # noqa: B027
        """Called when there is sound again."""

    # The session's calls

    def start(self) -> None:
        """Begin to listen."""
        self._conditions = replace(self._conditions, start=round(self._session.time, 3))
        self._hearing = Hearing(self._conditions.shift, self._session.status.engine_delay, self._session.time)
        self._session.pipeline.expect_key(self._key.transposed(self._conditions.shift) if self._key else None)
        self._show()

    def handle(self, event: Event) -> None:
        """Take in one of the session's events."""
        if self._phase is Phase.FINISHED:
            return
        self._hearing.handle(event)
        if isinstance(event, Change) and self._hearing.changes:
            self._handle_change()
        elif isinstance(event, StrumSound):
            self.coach.add(event)
        elif isinstance(event, Heard):
            self._step()
            self._show()
        elif isinstance(event, Notice):
            self._handle_notice(event)
            self._show()

    def _handle_notice(self, notice: Notice) -> None:
        if notice.topic == "gap":
            self._lose_hearing()
            self._regain_hearing()
        elif notice.topic == "device" and notice.lasting:
            self._lose_hearing()
        elif notice.topic == "device":
            self._regain_hearing()

    def stop(self) -> None:
        """End here, as the session or the screen is being left."""
        self._finish(complete=False)

    # Commands

    def withhold_score(self, reason: str) -> None:
        """End with no result, because the verdicts cannot be trusted."""
        self._unscored = reason
        self._finish(complete=False)

    # For subclasses

    def _show(self) -> None:
        view = self._view()
        if view != self._published:
            self._published = view
            self._session.publish(view)

    def _is_held(self, wanted: Chord) -> bool:
        """While one chord gives way to the next, a few frames can favour any. So it needs the name, or more time."""
        hearing = self._hearing
        needed = FOUND_AFTER if passes(wanted, hearing.shown, self._rule) else WRONG_AFTER
        return hearing.held_for >= needed and judge(wanted, hearing.latest(needed), self._rule).grade.passes

    def _update_feedback(self, wanted: Chord, excused: list[Chord]) -> None:
        """A chord among `excused`, such as the last one still ringing, is no mistake."""
        hearing = self._hearing
        question = (wanted, hearing.shown, excused)
        feedback = self._steady_feedback.to(question, hearing.time, lambda: self._feedback_on(wanted, excused))
        self.coach.watch(hearing, [wanted, *excused])
        self._feedback = replace(feedback, advice=self.coach.advice) if self.coach.advice else feedback

    def _feedback_on(self, wanted: Chord, excused: list[Chord]) -> Feedback:
        hearing = self._hearing
        if not hearing.shown or not wanted:
            return Feedback(hearing.shown)
        right = self._is_held(wanted)
        plain = Feedback(hearing.shown, right)
        if right or hearing.held_for < WRONG_AFTER:
            return plain
        if any(chord.root == hearing.shown.root != wanted.root for chord in excused):
            return plain  # a chord that dies away may change its name
        evidence = hearing.latest(WRONG_AFTER)
        if any(judge(chord, evidence, self._rule).grade.passes for chord in excused if chord):
            return plain
        judgement = judge(wanted, evidence, self._rule, self._key)
        if judgement.grade is not Grade.WRONG:
            return plain
        foreign = list(judgement.heard.pitch_classes - wanted.pitch_classes)
        if foreign and evidence.played.any() and not evidence.played[foreign].any():
            return plain  # the name is a guess from the first notes of a broken chord
        return Feedback(hearing.shown, hint=judgement.remark, missing=judgement.missing)

    def _gap(self, before: Chord, after: Chord, arrival: float) -> float | None:
        return (
            self._hearing.gap(before, arrival, self._rule)
            if before and is_a_change(before, after, self._rule)
            else None
        )

    def _log(self, key: str, text: str) -> None:
        if not self._is_logged:
            self._is_logged = True
            self._session.storage.log_metadata("take", conditions_text(self._conditions))
        self._session.storage.log_metadata(key, text)

    def _log_verdict(self, verdict: Verdict) -> None:
        self._log("verdict", verdict_text(self._conditions, verdict))

    def _finish(self, *, complete: bool) -> None:
        if self._phase is Phase.FINISHED:
            return
        self._phase = Phase.FINISHED
        outcome = self._outcome(complete=complete)
        pulse = pulse_of(outcome.take.verdicts, self._hearing.between_strokes())
        verdicts = with_pulse(outcome.take.verdicts, pulse)
        take = as_stored(replace(outcome.take, verdicts=verdicts, pulse=pulse, end=self._session.time))
        self._unscored = self._unscored or self._doubt()
        if self._unscored:
            take = replace(take, score=None, notes=None, timing=None, rhythm=None)
            self._log("result", withheld_text(self._conditions, self._unscored))
        if take.score is not None:
            self._log("result", result_text(take))
        unscored = "" if take.score is not None else self._unscored or TOO_LITTLE
        self._show()
        self._session.publish(replace(outcome, take=take, unscored=unscored))
