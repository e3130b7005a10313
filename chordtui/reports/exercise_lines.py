"""What an exercise prints. Standard output keeps its columns for scripts, and comments go to standard error."""

from collections.abc import Iterator

from chordtui.analysis.events import Heard
from chordtui.evaluation.advice import Advice
from chordtui.evaluation.hesitation import directions
from chordtui.evaluation.note_findings import note_findings
from chordtui.evaluation.note_verdicts import note_tally
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import UNSURE, Verdict
from chordtui.evaluation.weak_changes import weak_changes
from chordtui.practice.events import Answered, Called, Counted, ExerciseView, Finished, Judged, NoteJudged, Unclean
from chordtui.practice.exercises.exercise import TOO_LITTLE
from chordtui.practice.exercises.wrong_pitch import off_by_words, out_of_tune_words
from chordtui.practice.history.progress import is_new_best, next_target
from chordtui.practice.history.records import Take
from chordtui.session.events import Event
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.shapes.instruments import Instrument

_CHANGES_TOLD = 4
_FINDINGS_TOLD = 4
_REMEDY_ON_STRINGS = "check the capo and the tuning, or give --capo or --transpose"
_REMEDY_ON_KEYS = "check that the keyboard is not transposed, or give --transpose"


def exercise_line(event: Event) -> str | None:
    """Return an event's line for standard output, if it has one."""
    match event:
        case Judged(verdict):
            grade = "right" if verdict.grade.passes else f"wrong: {verdict.remark}"
            if verdict.remark == UNSURE:
                grade = f"not judged: {UNSURE}"
            return f"bar {verdict.bar}\t{verdict.name}\t{grade}"
        case NoteJudged(note):
            return f"bar {note.bar}\t{note.name}\t{note.words}"
        case Counted(count, chord):
            return f"{count}\t{symbol(chord)}"
        case Called(chord, key):
            return f"play {symbol(chord, key)}"
        case Answered(chord, seconds, answered, key) if answered:
            return f"{symbol(chord, key)}\t{seconds:.2f} s"
    return None


def _findings(finished: Finished, *, on_keys: bool) -> Iterator[str]:
    take = finished.take
    if take.is_of_a_part:
        yield f"stopped early, with {take.played:.0%} of what was played right"
    if take.notes is not None:
        yield f"notes: {take.notes:.0%}, {note_tally(take.note_verdicts)}"
        for finding in note_findings(take.note_verdicts, on_keys=on_keys)[:_FINDINGS_TOLD]:
            yield f"{finding.place}: {finding.words}"
    if take.timing is not None:
        yield f"timing: {take.timing:.0%}, {take.timing_habit}"
    if take.rhythm is not None:
        yield f"rhythm: {take.rhythm:.0%}, {finished.strumming}"
    elif finished.strumming:
        yield f"strum: {finished.strumming}"
    if take.conditions.is_song:
        slow = [change for change in weak_changes(take.verdicts) if change.seconds]
        yield from (f"{change.title} {change.summary}" for change in slow[:_CHANGES_TOLD])
    else:
        yield from (direction.words for direction in directions(take.verdicts)[:_CHANGES_TOLD])
        yield f"misses: {finished.misses}"


class Comments:
    """A follower of an exercise's events, which words the comments for standard error."""

    def __init__(self, instrument: Instrument, *, advises_at_once: bool) -> None:
        """Advice comes with each verdict, unless the exercise `advises_at_once`."""
        self._remedy = _REMEDY_ON_KEYS if instrument.is_keyboard else _REMEDY_ON_STRINGS
        self._on_keys = instrument.is_keyboard
        self._advises_at_once = advises_at_once
        self._advice_told: Advice | None = None
        self._off_by_told = 0
        self._has_told_tuning = False

    def _on_verdict(self, verdict: Verdict) -> Iterator[str]:
        if verdict.grade is Grade.REMARK and verdict.remark != verdict.advice:
            yield f"bar {verdict.bar}: {verdict.name} {verdict.remark}"
        if verdict.advice and not self._advises_at_once:
            yield f"bar {verdict.bar}: {verdict.name}: {verdict.advice}"

    def __call__(self, event: Event) -> str | None:
        match event:
            case Judged(verdict):
                return "\n".join(self._on_verdict(verdict))
            case ExerciseView(feedback=feedback) if self._advises_at_once and feedback.advice != self._advice_told:
                self._advice_told = feedback.advice
                return f"{symbol(feedback.advice.chord)}: {feedback.advice.words}" if feedback.advice else None
            case Answered(chord, _, answered, key) if not answered:
                return f"{symbol(chord, key)} was not answered"
            case ExerciseView(off_by=semitones) if semitones and semitones != self._off_by_told:
                self._off_by_told = semitones
                return f"{off_by_words(semitones)}: {self._remedy}"
            case Heard(frame=frame) if frame.out_of_tune and not self._has_told_tuning:
                self._has_told_tuning = True
                return f"{out_of_tune_words(frame.out_of_tune)}: run 'chordtui tune'"
            case Unclean(remark):
                return f"not clean: {remark}"
            case Finished(take) if take.score is not None:
                return "\n".join(_findings(event, on_keys=self._on_keys))
        return None


def worth_telling(results: list[Finished]) -> list[Finished]:
    """Pick the results to print: every score, or else the last and most telling reason for having none."""
    scored = [each for each in results if each.take.score is not None]
    with_a_cause = [each for each in results if each.unscored != TOO_LITTLE]
    return scored or with_a_cause[-1:] or results[-1:]


def target_line(take: Take, best: Take | None) -> str | None:
    """Word the next target after a drill that has a score."""
    if take.score is None or take.conditions.is_song:
        return None
    return f"next target: {next_target(take, best).score_text}"


def result_line(finished: Finished, best: Take | None, *, of_the_whole: bool) -> str:
    """Word a take's result. Scripts count on the score `of_the_whole` song, however little was played."""
    take = finished.take
    if take.score is None:
        return f"{take.conditions.name}: {finished.unscored}"
    if take.is_of_a_part and not of_the_whole:
        return f"{take.conditions.name}: {take.summary}"
    line = f"{take.conditions.name}: {take.score_text}"
    if best is None:
        return line
    if is_new_best(take, best):
        return f"{line} (a new best, after {best.score_text})"
    return f"{line} (your best is {best.score_text})"
