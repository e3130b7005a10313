"""A verdict on each chord that was asked for, and the scores that follow from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median

from chordtui.evaluation.rule import Grade, Rule, is_a_change, passes
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.timeline import Span

# Seconds from the beat. A listener hears a strum within the first as on it, and one past the second as off it.
ON_TIME = 0.06
OFF_TIME = 0.2
# A chord that began this long before its place is not early if it was right then too, or nothing was asked for.
_EARLIEST = 0.7
# More than a slow beat early is no change at all: the player was on this chord all along.
_LONGEST_RUSH = 1.6
NOT_REACHED = "not reached"
# Such a verdict has no weight.
UNSURE = "could not be told from the speaker"


@dataclass(frozen=True)
class Verdict:
    """`chord`, `after` and `heard` are shapes: with a capo they are lower than the sound."""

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

    @property
    def was_tried(self) -> bool:
        """Whether it says anything of the player."""
        return self.remark not in (NOT_REACHED, UNSURE)


def timing_of(wanted: Span, after: Chord, played: Iterable[Span], rule: Rule) -> float | None:
    """None where nothing has to change, or the change was not made."""
    if not is_a_change(after, wanted.chord, rule):
        return None
    for span in played:
        is_during = span.end > wanted.start and span.start < wanted.end
        if is_during and span.chord != after and passes(wanted.chord, span.chord, rule):
            lateness = span.start + (span.timing or 0.0) - wanted.start
            is_held_over = lateness < -_EARLIEST and (not after or passes(after, span.chord, rule))
            return None if is_held_over or lateness < -_LONGEST_RUSH else lateness
    return None


def chord_score(verdicts: Sequence[Verdict], asked: float | None = None) -> float:
    """The share that passed, by length. `asked` is the whole length, where some of it was never reached."""
    asked = asked or sum(verdict.weight for verdict in verdicts)
    return sum(verdict.weight for verdict in verdicts if verdict.grade.passes) / asked if asked else 0.0


def timing_credit(timing: float) -> float:
    """1 for a change on time, falling evenly to 0 for one that is off."""
    return min(1.0, max(0.0, (OFF_TIME - abs(timing)) / (OFF_TIME - ON_TIME)))


def _timings(verdicts: Iterable[Verdict]) -> list[float]:
    return [verdict.timing for verdict in verdicts if verdict.timing is not None]


def timing_score(verdicts: Iterable[Verdict]) -> float | None:
    """None if no change was timed."""
    timings = _timings(verdicts)
    return fmean(map(timing_credit, timings)) if timings else None


def median_timing(verdicts: Iterable[Verdict]) -> float | None:
    timings = _timings(verdicts)
    return median(timings) if timings else None


def _milliseconds(seconds: float) -> str:
    return f"{10 * round(100 * seconds)} ms"


def timing_words(timing: float) -> str:
    if abs(timing) <= ON_TIME:
        return "on the beat"
    return f"{'late' if timing > 0 else 'early'} by {_milliseconds(abs(timing))}"


def timing_habit(verdicts: Iterable[Verdict]) -> str:
    """Changes that are as often early as late have a median on the beat, and are still not in time."""
    timings = _timings(verdicts) or [0.0]
    spread = median(map(abs, timings))
    if abs(median(timings)) <= ON_TIME < spread:
        return f"uneven by {_milliseconds(spread)}"
    return f"usually {timing_words(median(timings))}"
