"""How far a correction reaches: the stretches of a recording that are put right together."""

from collections.abc import Callable
from enum import Enum

from chordtui.analysis.recording import Recording
from chordtui.theory.time.spans import Stretch


class Reach(Enum):
    """How far a correction reaches, in the words that the user is told."""

    REPEATS = "every repeat"
    BAR = "this bar only"
    CHORD = "the whole chord, here only"

    @property
    def following(self) -> "Reach":
        """The next choice, round and round."""
        choices = list(Reach)
        return choices[(choices.index(self) + 1) % len(choices)]


def chord_stretch(recording: Recording, time: float, reach: Reach) -> Stretch:
    """Return the seconds of the chord at a time, as far as it lies in that bar."""
    span = recording.spans[recording.span_index(time)]
    if reach is Reach.CHORD or not recording.beats:
        return span.start, span.end
    ruler = recording.ruler
    bar = ruler.bar_index(time)
    return max(span.start, ruler.bar_lines[bar]), min(span.end, ruler.bar_lines[bar + 1])


def chord_repeats(recording: Recording, stretch: Stretch, time: float, reach: Reach) -> tuple[Stretch, ...]:
    """List the same beats in each repeat of the bar at a time, unless that has other chords there."""
    if reach is not Reach.REPEATS:
        return ()
    ruler = recording.ruler
    bar = ruler.bar_index(time)
    triads = [chord.family for chord in ruler.chords_of(recording.spans)]
    first, stop = (ruler.steps.index(ruler.nearest_step(edge)) for edge in stretch)
    moves = [ruler.bars[other].start - ruler.bars[bar].start for other in recording.repeats.get(bar, ())]
    alike = [by for by in moves if by and first < stop and triads[first + by : stop + by] == triads[first:stop]]
    return tuple((ruler.steps[first + by], ruler.steps[stop + by]) for by in alike)


def section_repeats(
    recording: Recording, index: int, reach: Reach, part_of: Callable[[int], range | None]
) -> tuple[Stretch, ...]:
    """List the stretches to put right in the other sections of the same name. `part_of` gives each one's bars."""
    if reach is not Reach.REPEATS:
        return ()
    sections = recording.sections
    others = (at for at, section in enumerate(sections) if at != index and section.name == sections[index].name)
    return tuple(recording.ruler.times_of(bars) for bars in map(part_of, others) if bars)
