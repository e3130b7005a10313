"""How far a correction reaches: the stretches of a recording that are put right together."""

from collections.abc import Callable
from enum import Enum

from chordtui.player.transcription import Transcription
from chordtui.theory.time.corrections import Stretch


class Reach(Enum):
    REPEATS = "every repeat"
    BAR = "this bar only"
    CHORD = "the whole chord, here only"

    @property
    def following(self) -> "Reach":
        choices = list(Reach)
        return choices[(choices.index(self) + 1) % len(choices)]


def chord_stretch(transcription: Transcription, time: float, reach: Reach) -> Stretch:
    """The chord at a time, as far as it lies in that bar."""
    span = transcription.spans[transcription.span_index(time)]
    if reach is Reach.CHORD or not transcription.beats:
        return span.start, span.end
    ruler = transcription.ruler
    bar = ruler.bar_index(time)
    return max(span.start, ruler.bar_lines[bar]), min(span.end, ruler.bar_lines[bar + 1])


def chord_repeats(transcription: Transcription, stretch: Stretch, time: float, reach: Reach) -> tuple[Stretch, ...]:
    """The same beats in each repeat of the bar at a time, unless that has other chords there."""
    if reach is not Reach.REPEATS:
        return ()
    ruler = transcription.ruler
    bar = ruler.bar_index(time)
    triads = [chord.family for chord in ruler.chords_of(transcription.spans)]
    first, stop = (ruler.steps.index(ruler.nearest_step(edge)) for edge in stretch)
    moves = [ruler.bars[other].start - ruler.bars[bar].start for other in transcription.repeats.get(bar, ())]
    alike = [by for by in moves if by and first < stop and triads[first + by : stop + by] == triads[first:stop]]
    return tuple((ruler.steps[first + by], ruler.steps[stop + by]) for by in alike)


def section_repeats(
    transcription: Transcription, index: int, reach: Reach, part_of: Callable[[int], range | None]
) -> tuple[Stretch, ...]:
    """`part_of` gives the bars to put right for the index of each other section of the same name, if any."""
    if reach is not Reach.REPEATS:
        return ()
    sections = transcription.sections
    others = (at for at, section in enumerate(sections) if at != index and section.name == sections[index].name)
    return tuple(transcription.ruler.times_of(bars) for bars in map(part_of, others) if bars)
