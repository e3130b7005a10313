"""The changes of chord that are most worth work."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

from chordtui.evaluation.verdicts import Verdict, names_of_changes, timing_credit, timing_words
from chordtui.theory.chords.chord import Chord

# A change that is off the beat is half as bad as one that is missed.
_COST_OF_BAD_TIMING = 0.5
# One stall in many tries may be a cough or a page turn.
_LEAST_SHARE_HESITANT = 0.3


@dataclass(frozen=True)
class WeakChange:
    """A change of chord that often goes wrong, and how."""

    before: Chord
    after: Chord
    # Of the two chords, as their sheet spells them.
    names: tuple[str, str]
    # What usually went wrong, and in how many tries of how many.
    problem: str
    faults: int
    tries: int
    cost: float
    # What it typically takes, if the player hesitates over it.
    seconds: float = 0.0

    @property
    def title(self) -> str:
        """Its two chords, such as "G → C"."""
        return " → ".join(self.names)

    @property
    def summary(self) -> str:
        """Its problem, and how often that came."""
        if self.tries == 1:
            return self.problem
        return f"{self.problem}, {self.faults} of {self.tries} times"


def _weakness(before: Chord, after: Chord, names: tuple[str, str], tries: list[Verdict]) -> WeakChange | None:
    missed = [verdict.words for verdict in tries if not verdict.grade.passes]
    off = [verdict.timing or 0.0 for verdict in tries if verdict.is_off_the_beat]
    cost_of_timing = _COST_OF_BAD_TIMING * sum(1 - timing_credit(timing) for timing in off)
    cost = len(missed) + cost_of_timing
    slow = [verdict for verdict in tries if verdict.is_hesitant]
    timed = [verdict for verdict in tries if verdict.gap is not None]
    if slow and len(slow) >= max(len(missed), _LEAST_SHARE_HESITANT * len(timed)):
        seconds = median(verdict.gap or 0.0 for verdict in slow)
        problem = f"takes {seconds:.1f} s against your pulse of {median(each.pulse or 0.0 for each in slow):.1f} s"
        return WeakChange(before, after, names, problem, len(slow), len(tries), cost + len(slow), seconds)
    if missed and len(missed) >= cost_of_timing:
        problem, faults = Counter(missed).most_common(1)[0]
        if faults < len(missed) / 2:
            problem = "missed"
            faults = len(missed)
        return WeakChange(before, after, names, problem, faults, len(tries), cost)
    if not off:
        return None
    late = [timing for timing in off if timing > 0]
    usual = max(late, [timing for timing in off if timing < 0], key=len)
    return WeakChange(before, after, names, timing_words(median(usual)), len(usual), len(tries), cost)


def weak_changes(verdicts: Iterable[Verdict], *, latest: int | None = None) -> list[WeakChange]:
    """List the changes that need work: the slowest first, then the worst.

    Only the `latest` tries of each count, so that old faults can be outgrown.
    """
    tries: dict[tuple[Chord, Chord], list[Verdict]] = defaultdict(list)
    verdicts = list(verdicts)
    names = names_of_changes(verdicts)
    for verdict in verdicts:
        if verdict.after and verdict.after != verdict.chord and verdict.was_tried and not verdict.slip:
            tries[verdict.after, verdict.chord].append(verdict)
    found = []
    for (before, after), each in tries.items():
        if weakness := _weakness(before, after, names[before, after], each[-latest:] if latest else each):
            found.append(weakness)
    return sorted(found, key=lambda change: (-change.seconds, -change.cost))
