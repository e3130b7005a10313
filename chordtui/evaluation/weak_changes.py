"""The changes of chord that are most worth work."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

from chordtui.evaluation.verdicts import Verdict, timing_credit, timing_words
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import symbol

# A change that is off the beat is half as bad as one that is missed, and one that earns half its credit is let be.
_COST_OF_BAD_TIMING = 0.5
_GOOD_ENOUGH = 0.5


@dataclass(frozen=True)
class WeakChange:
    before: Chord
    after: Chord
    # Of the two chords, as their sheet spells them.
    names: tuple[str, str]
    # What usually went wrong, and in how many tries of how many.
    problem: str
    faults: int
    tries: int
    cost: float

    @property
    def title(self) -> str:
        return " → ".join(self.names)

    @property
    def summary(self) -> str:
        if self.tries == 1:
            return self.problem
        return f"{self.problem}, {self.faults} of {self.tries} times"


def _weakness(before: Chord, after: Chord, names: tuple[str, str], tries: list[Verdict]) -> WeakChange | None:
    missed = [verdict.remark for verdict in tries if not verdict.grade.passes]
    timings = [verdict.timing for verdict in tries if verdict.timing is not None]
    off = [timing for timing in timings if timing_credit(timing) < _GOOD_ENOUGH]
    cost_of_timing = _COST_OF_BAD_TIMING * sum(1 - timing_credit(timing) for timing in off)
    cost = len(missed) + cost_of_timing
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
    """The worst first. With `latest`, only so many tries of each change count, so that old faults can be outgrown."""
    tries: dict[tuple[Chord, Chord], list[Verdict]] = defaultdict(list)
    names: dict[Chord, str] = {}
    for verdict in verdicts:
        if verdict.name:
            names[verdict.chord] = verdict.name
        if verdict.after and verdict.after != verdict.chord and verdict.was_tried:
            tries[verdict.after, verdict.chord].append(verdict)
    found = []
    for (before, after), each in tries.items():
        both = (names.get(before) or symbol(before), names.get(after) or symbol(after))
        if weakness := _weakness(before, after, both, each[-latest:] if latest else each):
            found.append(weakness)
    return sorted(found, key=lambda change: -change.cost)
