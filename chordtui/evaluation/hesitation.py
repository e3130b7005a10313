"""How long each change takes where no beat sets the pace, and the player's own pulse to hold that against."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median, quantiles
from typing import NamedTuple

from chordtui.evaluation.verdicts import Verdict, names_of_changes
from chordtui.theory.chords.chord import Chord

# With so many strokes to a chord beyond its first, the player is strumming, and the strokes give the pulse.
_STRUMMING = 2
# Verdicts that lie closer than so many seconds are for one chord, written twice.
_AT_ONCE = 0.2


class Direction(NamedTuple):
    """A change one way round, and its median time."""

    before: Chord
    after: Chord
    seconds: float
    names: tuple[str, str]

    @property
    def words(self) -> str:
        """The change and its time, such as "G → C 1.2 s"."""
        return f"{' → '.join(self.names)} {self.seconds:.1f} s"


def pulse_of(verdicts: Sequence[Verdict], between_strokes: Sequence[float]) -> float | None:
    """Find the seconds in which a stroke is due: a longer step of the strum, or else one of the quicker changes."""
    changes = [verdict for verdict in verdicts if verdict.gap is not None]
    if not changes:
        return None
    if len(between_strokes) >= _STRUMMING * (len(changes) + 1):
        return quantiles(between_strokes)[-1]
    # From chord to chord, since a noise that passes for a stroke would shorten a gap.
    steps = (later.start - earlier.start for earlier, later in pairwise(verdicts))
    lengths = sorted(step for step in steps if step > _AT_ONCE)
    return lengths[len(lengths) // 4] if lengths else None


def with_pulse(verdicts: Sequence[Verdict], pulse: float | None) -> list[Verdict]:
    """Give each verdict its pulse. A chord that is written longer than most may be left to ring for longer."""
    if not pulse or not verdicts:
        return list(verdicts)
    lengths = [verdicts[0].weight]
    for before, verdict in pairwise(verdicts):
        lengths.append(verdict.weight + (lengths[-1] if before.chord == verdict.chord else 0))
    held = [length for length, verdict in zip(lengths, verdicts[1:], strict=False) if verdict.gap is not None]
    usual = min(held, default=0) or 1
    befores = zip([usual, *lengths], verdicts, strict=False)
    return [replace(verdict, pulse=pulse * max(1, length / usual)) for length, verdict in befores]


def directions(verdicts: Sequence[Verdict]) -> list[Direction]:
    """List the changes that were timed, from the slowest."""
    gaps = defaultdict(list)
    for verdict in verdicts:
        if verdict.gap is not None:
            gaps[verdict.after, verdict.chord].append(verdict.gap)
    names = names_of_changes(verdicts)
    found = [Direction(*change, median(each), names[change]) for change, each in gaps.items()]
    return sorted(found, key=lambda direction: -direction.seconds)
