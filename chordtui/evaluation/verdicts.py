"""A verdict on each chord that was asked for, and the scores that follow from them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median, median_low

from chordtui.evaluation.rule import Grade, Rule, is_a_change, passes
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.time.spans import Span

# Seconds from the beat. A listener hears a strum within the first as on it, and one past the second as off it.
ON_TIME = 0.06
OFF_TIME = 0.2
# A chord that began this long before its place is not early if it was right then too, or nothing was asked for.
_EARLIEST = 0.7
# More than a slow beat early is no change at all: the player was on this chord all along.
_LONGEST_RUSH = 1.6
# The seconds for which one stroke may give its name to a chord, as the log puts each change on a beat.
_ONE_STROKE = 1.0
# A change is meant for its written beat, and not for the pattern's next stroke, within this share of the rest between.
_ON_THE_WRITTEN_BEAT = 1 / 3
# A chord may well last twice as long as others. A change is hesitant if it takes so many times the player's pulse,
# within these limits in seconds beyond that pulse.
_HESITANT_TIMES = 2.25
_HESITANT_BY = (0.5, 3.5)
# A run is clean enough to speed up with every chord but a slip in twenty, and with most changes near the beat.
_CLEAN_CHORDS = 0.95
_CLEAN_TIMING = 0.75
# A change that earns less of its credit than this is off the beat.
_OFF_THE_BEAT = 0.5
# Changes that are off the beat are told of if they are this share of all.
_WORTH_TELLING = 0.15
# A chord that comes so many beats late has lost part of its length.
_LATE_ENTRY = 0.9
NOT_REACHED = "not reached"
# Such a verdict has no weight.
UNSURE = "could not be told from the speaker"
# With more than this share of them, a take has no score.
MOST_UNSURE_SHARE = 0.3


@dataclass(frozen=True)
class Verdict:
    """The verdict on one chord. `chord`, `after` and `heard` are shapes: with a capo they are lower than the sound."""

    chord: Chord
    grade: Grade
    start: float
    end: float
    # The chord's length in beats or seconds, by which it counts in the score.
    weight: float = 1.0
    bar: int = 0
    # The chord that was asked for before this one.
    after: Chord = NO_CHORD
    heard: Chord = NO_CHORD
    remark: str = ""
    # Seconds late, or early if negative, where the chord is a change that was made against a beat.
    timing: float | None = None
    # As the sheet spells the chord, if there is a sheet.
    name: str = ""
    # The bars by which the player was behind the beat, or ahead if negative. The chord was judged there.
    slip: int = 0
    # With no beat: the seconds from the last stroke of the chord before, and those in which a stroke was due.
    gap: float | None = None
    pulse: float | None = None
    # What a teacher would say of the fingers, where that is sure.
    advice: str = ""

    @property
    def words(self) -> str:
        """What a screen says of the chord: the advice, or else the remark."""
        return self.advice or self.remark

    @property
    def was_tried(self) -> bool:
        """Whether it says anything of the player."""
        return self.remark not in (NOT_REACHED, UNSURE)

    @property
    def is_hesitant(self) -> bool:
        """Whether the change took much longer than the player's pulse."""
        if self.gap is None or self.pulse is None:
            return False
        least, most = _HESITANT_BY
        return self.gap > min(max(_HESITANT_TIMES * self.pulse, self.pulse + least), self.pulse + most)

    @property
    def is_off_the_beat(self) -> bool:
        """Whether the change was early or late enough to tell of."""
        return self.timing is not None and is_off_the_beat(self.timing)

    @property
    def time_words(self) -> str:
        """What there is to say of when the chord came, if anything."""
        if self.slip:
            return slip_words(self.slip)
        if self.timing is not None:
            return timing_words(self.timing)
        return "" if self.gap is None else f"took {self.gap:.1f} s"

    def was_played_as(self, chord: Chord, rule: Rule) -> bool:
        """Say whether it was wrong for having that chord in its place, which leaves no change to that one to time."""
        return self.grade is Grade.WRONG and passes(chord, self.heard, rule)

    def advised(self, advice: str) -> "Verdict":
        """Add advice, if there is any and the chord was heard. It is then no longer just right, though it passes."""
        if not advice or self.grade is Grade.NOT_HEARD:
            return self
        grade = Grade.REMARK if self.grade is Grade.RIGHT else self.grade
        return replace(self, grade=grade, remark=self.remark or advice, advice=advice)

    def timed(self, timing: float | None, lag: int, slip: int) -> "Verdict":
        """Add the timing, which is from where the chord was judged: `lag` beats or `slip` bars behind its place."""
        if timing is None:
            return replace(self, slip=slip)
        beat = (self.end - self.start) / self.weight
        verdict = replace(self, timing=timing + lag * beat, slip=slip)
        if self.grade is Grade.RIGHT and timing > _LATE_ENTRY * beat:
            beats = round(timing / beat)
            return replace(
                verdict, grade=Grade.REMARK, remark=f"came in {'a beat' if beats == 1 else f'{beats} beats'} late"
            )
        return verdict


def _is_first_stroke(span: Span, of: Span, after: Chord, rule: Rule) -> bool:
    """Whether a short chord was only the top strings of the next, as Em is of Cmaj7, and not the last ringing on."""
    is_a_part = bool(span.chord) and span.chord.pitch_classes < of.chord.pitch_classes
    return is_a_part and span.duration < _ONE_STROKE and not passes(after, span.chord, rule)


def timing_of(wanted: Span, after: Chord, played: Iterable[Span], rule: Rule, rest: float = 0.0) -> float | None:
    """Return the seconds by which a change was late, or None if none was needed or it was not made.

    The pattern's first stroke for the chord is `rest` seconds into it. A change on the written beat is in time too.
    """
    if not is_a_change(after, wanted.chord, rule):
        return None
    during = [span for span in played if span.end > wanted.start and span.start < wanted.end]
    for before, span in zip([None, *during], during, strict=False):
        if span.chord != after and passes(wanted.chord, span.chord, rule):
            first = before if before and _is_first_stroke(before, span, after, rule) else span
            lateness = first.start + (first.timing or 0.0) - wanted.start
            is_held_over = lateness < -_EARLIEST and (not after or passes(after, span.chord, rule))
            if is_held_over or lateness < -_LONGEST_RUSH:
                return None
            return lateness if abs(lateness) <= _ON_THE_WRITTEN_BEAT * rest else lateness - rest
    return None


def chord_score(verdicts: Sequence[Verdict], asked: float | None = None) -> float:
    """Return the share that passed, by length. `asked` is the whole length, where some of it was never reached."""
    asked = asked or sum(verdict.weight for verdict in verdicts)
    return sum(verdict.weight for verdict in verdicts if verdict.grade.passes) / asked if asked else 0.0


def timing_credit(timing: float, on_time: float = ON_TIME, off_time: float = OFF_TIME) -> float:
    """Return 1 for a change on time, falling evenly to 0 for one that is off."""
    return min(1.0, max(0.0, (off_time - abs(timing)) / (off_time - on_time)))


def is_off_the_beat(timing: float) -> bool:
    """Say whether so many seconds late, or early, are worth telling."""
    return timing_credit(timing) < _OFF_THE_BEAT


def _timings(verdicts: Iterable[Verdict]) -> list[float]:
    return [verdict.timing for verdict in verdicts if verdict.timing is not None]


def timing_score(verdicts: Iterable[Verdict], of_notes: Iterable[float] = ()) -> float | None:
    """Return the mean credit of the changes and notes that were timed, if any were."""
    timings = [*_timings(verdicts), *of_notes]
    return fmean(map(timing_credit, timings)) if timings else None


def is_clean(score: float, timing: float | None) -> bool:
    """Say whether a run with these scores is good enough to speed up."""
    return score >= _CLEAN_CHORDS and (timing is None or timing >= _CLEAN_TIMING)


def is_clean_run(verdicts: Sequence[Verdict]) -> bool:
    """Say whether some chords were played well enough to speed up. So are none at all."""
    return not verdicts or is_clean(chord_score(verdicts), timing_score(verdicts))


def median_timing(verdicts: Iterable[Verdict]) -> float | None:
    """Return the seconds by which the changes were typically late, if any was timed."""
    timings = _timings(verdicts)
    return median(timings) if timings else None


def _amount(seconds: float) -> str:
    return f"{10 * round(100 * seconds)} ms" if seconds < 0.95 else f"{seconds:.1f} s"


def slip_words(bars: int) -> str:
    """Word a lost place, such as "a bar late"."""
    return f"{'a bar' if abs(bars) == 1 else f'{abs(bars)} bars'} {'late' if bars > 0 else 'early'}"


def timing_words(timing: float) -> str:
    """Word some seconds from the beat, such as "early by 150 ms"."""
    if abs(timing) <= ON_TIME:
        return "on the beat"
    return f"{'late' if timing > 0 else 'early'} by {_amount(abs(timing))}"


def usual_fault(timings: Sequence[float]) -> str:
    """Word a habit of being off the beat, if there is one. To be as often early as late is one too."""
    spread = median(map(abs, timings))
    if abs(median(timings)) > ON_TIME:
        return f"usually {timing_words(median(timings))}"
    return f"uneven by {_amount(spread)}" if spread > ON_TIME else ""


def _habit_in_place(timed: Sequence[Verdict]) -> str:
    if fault := usual_fault(_timings(timed) or [0.0]):
        return fault
    off = [verdict for verdict in timed if verdict.is_off_the_beat]
    if not off or len(off) < _WORTH_TELLING * len(timed):
        return "usually on the beat"
    chord, times = Counter(verdict.chord for verdict in off).most_common(1)[0]
    own = [verdict for verdict in off if verdict.chord == chord]
    if 2 * times <= len(off) or min(_timings(own)) < 0 < max(_timings(own)):
        return f"off the beat in {len(off)} of {len(timed)} changes"
    return f"{own[0].name or symbol(chord)} comes {timing_words(median_low(_timings(own)))}"


def timing_habit(verdicts: Iterable[Verdict]) -> str:
    """Sum up the timing of a take's changes in a few words."""
    timed = [verdict for verdict in verdicts if verdict.timing is not None]
    slipped = [verdict for verdict in timed if verdict.slip]
    if not slipped:
        return _habit_in_place(timed)
    words = slip_words(median_low(verdict.slip for verdict in slipped))
    return words if len(slipped) == len(timed) else f"{words} from bar {slipped[0].bar}"


def names_of_changes(verdicts: Sequence[Verdict]) -> dict[tuple[Chord, Chord], tuple[str, str]]:
    """Name the two chords of each change as they were spelt when it was last asked for."""
    names = {verdict.chord: verdict.name for verdict in reversed(verdicts) if verdict.name}
    changes = {}
    for verdict in verdicts:
        if verdict.name:
            names[verdict.chord] = verdict.name
        before, after = (names.get(chord) or symbol(chord) for chord in (verdict.after, verdict.chord))
        changes[verdict.after, verdict.chord] = (before, after)
    return changes
