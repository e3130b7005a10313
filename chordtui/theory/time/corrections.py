"""A listener's corrections to the chords, beats, key and sections found in a recording.

Each says what is so at some time of the recording, not what to change, so it holds for any later analysis.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.passages import Passage, bars_of_all
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import Span, Stretch, merged

# Players come early into a strong beat, so a change is drawn towards one by this share of a beat.
_PULL_OF_BAR_LINE = 0.5
_PULL_OF_HALF_BAR = 0.25
# A chart holds a chord through a rest of fewer beats than this.
_LONGEST_REST = 3.5
# A correction's time within this share of a beat means that beat, which a later analysis may place a little apart.
_SAME_BEAT = 0.3
# Seconds. A piece of a chord shorter than this is a leftover of rounding.
_SLIVER = 0.03


@dataclass(frozen=True)
class ChordIs:
    """One chord, unbroken, from `start` to `end`, and likewise in each stretch of `also`."""

    start: float
    end: float
    chord: Chord
    also: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class SectionIs:
    """One section from the bar line nearest `start` to that nearest `end`, and likewise in each stretch of `also`."""

    start: float
    end: float
    name: str
    also: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class KeyIs:
    """The key that the names are spelt for."""

    key: Key


@dataclass(frozen=True)
class SplitAt:
    """A time at which a chord is cut in two."""

    time: float


@dataclass(frozen=True)
class BarLineAt:
    """A time at which a bar begins."""

    time: float


@dataclass(frozen=True)
class TempoIs:
    """A tempo, which the found beats are halved or doubled to come nearest to."""

    bpm: float


@dataclass(frozen=True)
class MeterIs:
    """A meter. With a `bpm`, the beats are first cut in three or joined in threes, if that brings them nearer to it."""

    beats: int
    unit: int = 4
    bpm: float | None = None


Correction = ChordIs | SplitAt | BarLineAt | TempoIs | MeterIs | SectionIs | KeyIs


def delayed(correction: Correction, seconds: float) -> Correction:
    """Move a correction later in its recording."""
    match correction:
        case ChordIs() | SectionIs():
            also = tuple((start + seconds, end + seconds) for start, end in correction.also)
            return replace(correction, start=correction.start + seconds, end=correction.end + seconds, also=also)
        case SplitAt() | BarLineAt():
            return replace(correction, time=correction.time + seconds)
    return correction


def stretches_of(correction: ChordIs | SectionIs) -> tuple[Stretch, ...]:
    """List all the stretches that a correction reaches."""
    return ((correction.start, correction.end), *correction.also)


def corrected_chords(spans: Sequence[Span], beats: Beats, corrections: Sequence[Correction]) -> list[Span]:
    """Apply the corrections to chords. Neighbours may be the same chord, where one was split."""
    laid = list(spans)
    splits: list[float] = []
    for correction in corrections:
        if isinstance(correction, SplitAt):
            splits.append(_snapped(correction.time, beats))
        elif isinstance(correction, ChordIs):
            for stretch in stretches_of(correction):
                start, end = (_snapped(time, beats) for time in stretch)
                laid = overlaid(laid, start, end, correction.chord)
                splits = [time for time in splits if not start + _SLIVER < time < end - _SLIVER]
    return reduce(_split, splits, merged(laid))


def corrected_sections(found: Sequence[Passage], ruler: Ruler, corrections: Sequence[Correction]) -> list[Passage]:
    """Apply the corrections to sections. They cover the same bars as before."""
    played = bars_of_all(found)
    sections = list(found)
    for correction in (each for each in corrections if isinstance(each, SectionIs)):
        for stretch in stretches_of(correction):
            start, stop = (min(max(played.start, ruler.nearest_bar(time)), played.stop) for time in stretch)
            if start < stop:
                before = [replace(each, bars=range(each.bars.start, min(start, each.bars.stop))) for each in sections]
                after = [replace(each, bars=range(max(stop, each.bars.start), each.bars.stop)) for each in sections]
                named = Passage(correction.name, range(start, stop))
                sections = [each for each in (*before, named, *after) if each.bars]
    return sections


def corrected_key(corrections: Sequence[Correction]) -> Key | None:
    """Return the key that was set last, if any was."""
    return next((each.key for each in reversed(corrections) if isinstance(each, KeyIs)), None)


def on_beats(spans: Sequence[Span], beats: Beats) -> list[Span]:
    """Move each change to its beat. Where there are no beats, a change keeps its own time."""
    if not spans or not beats:
        return merged(spans)
    spans = _through_rests(spans, _LONGEST_REST * 60 / beats.bpm)
    starts = [spans[0].start]
    for span in spans[1:]:
        starts.append(max(starts[-1], _beat_of_change(span.start, beats)))
    ends = [*starts[1:], spans[-1].end]
    return merged(Span(start, end, span.chord) for start, end, span in zip(starts, ends, spans, strict=True))


def _through_rests(spans: Sequence[Span], longest: float) -> list[Span]:
    held = list(spans)
    for index in range(1, len(held) - 1):
        if held[index].chord == NO_CHORD and held[index].duration < longest:
            held[index] = replace(held[index], chord=held[index - 1].chord)
    return merged(held)


def _beat_of_change(time: float, beats: Beats) -> float:
    before = beats.index_at(time)
    if before < 0 or before == len(beats) - 1:
        nearest = beats.times[max(0, before)]
        return nearest if abs(time - nearest) < 30 / beats.bpm else time
    length = beats.times[before + 1] - beats.times[before]

    def distance(index: int) -> float:
        number = beats.numbers[index]
        pulls = {1: _PULL_OF_BAR_LINE, beats.beats_per_bar / 2 + 1: _PULL_OF_HALF_BAR}
        return abs(time - beats.times[index]) / length - pulls.get(number, 0)

    return beats.times[min(before, before + 1, key=distance)]


def _snapped(time: float, beats: Beats) -> float:
    if not beats or time <= 0:
        return time
    nearest = beats.times[beats.nearest(time)]
    return nearest if abs(nearest - time) <= _SAME_BEAT * 60 / beats.bpm else time


def _split(spans: list[Span], time: float) -> list[Span]:
    index = bisect_right(spans, time, key=lambda span: span.start) - 1
    if index < 0 or not spans[index].start + _SLIVER < time < spans[index].end - _SLIVER:
        return spans
    return [*spans[:index], replace(spans[index], end=time), replace(spans[index], start=time), *spans[index + 1 :]]


def overlaid(spans: list[Span], start: float, end: float, chord: Chord) -> list[Span]:
    """Put one chord in place of whatever lies between two times."""
    spans = _split(_split(spans, start), end)
    covered = [index for index, span in enumerate(spans) if start <= (span.start + span.end) / 2 < end]
    if not covered:
        return spans
    first = covered[0]
    last = covered[-1]
    return [*spans[:first], Span(spans[first].start, spans[last].end, chord), *spans[last + 1 :]]


def corrected_beats(beats: Beats, spans: Sequence[Span], corrections: Sequence[Correction]) -> Beats:
    """Apply the corrections of tempo, meter and bar lines."""
    if not beats:
        return beats
    meter = beats.beats_per_bar
    unit = beats.unit
    lines: list[float] = []
    for correction in corrections:
        if isinstance(correction, TempoIs):
            octaves = round(math.log2(correction.bpm / beats.bpm))
            for _ in range(abs(octaves)):
                beats = _divided(beats, 2, beats.beats_per_bar) if octaves > 0 else _halved(beats, spans)
        elif isinstance(correction, MeterIs):
            meter = correction.beats
            unit = correction.unit
            beats = _in_meter(beats, correction, spans)
        elif isinstance(correction, BarLineAt):
            # Within a bar of an earlier one, it is a second try at that line.
            reach = (meter - 0.5) * 60 / beats.bpm
            lines = [*(line for line in lines if abs(line - correction.time) > reach), correction.time]
        else:
            continue
        if lines:
            beats = _counted(beats.times, meter, sorted(beats.nearest(line) for line in lines))
    return replace(beats, unit=unit)


def _in_meter(beats: Beats, meter: MeterIs, spans: Sequence[Span]) -> Beats:
    thirds = round(math.log((meter.bpm or beats.bpm) / beats.bpm, 3))
    if thirds > 0:
        return _divided(beats, 3, meter.beats)
    kept = [index for index, number in enumerate(beats.numbers) if number % 3 == 1]
    if thirds == 0 or len(kept) < 2:
        kept = list(range(len(beats)))
    lines = [place for place, index in enumerate(kept) if beats.numbers[index] == 1]
    # Bars that are only joined or parted keep some of their lines.
    keeps_lines = thirds < 0 or math.gcd(meter.beats, beats.beats_per_bar) >= 3
    return _best_counted(tuple(beats.times[index] for index in kept), meter.beats, spans, lines if keeps_lines else ())


def _counted(times: tuple[float, ...], meter: int, lines: Sequence[int]) -> Beats:
    """Bars counted on from each of the beats `lines`, and back from the first of those."""
    numbers = []
    for index in range(len(times)):
        line = lines[max(0, bisect_right(lines, index) - 1)]
        numbers.append((index - line) % meter + 1)
    return Beats(times, tuple(numbers))


def _best_counted(times: tuple[float, ...], meter: int, spans: Sequence[Span], lines: Sequence[int]) -> Beats:
    """Even bars, with as many changes as may be on their lines. One of them begins on one of `lines`, if any."""
    beats = _counted(times, meter, [0])
    places = [beats.nearest(span.start) % meter for span in spans if span.chord]
    choices = sorted({line % meter for line in lines or range(meter)})
    return _counted(times, meter, [max(choices, key=places.count)])


def _divided(beats: Beats, parts: int, meter: int) -> Beats:
    times = []
    numbers = []
    for (time, following), number in zip(pairwise([*beats.times, beats.end]), beats.numbers, strict=True):
        times += [round(time + (following - time) * part / parts, 3) for part in range(parts)]
        numbers += [(parts * (number - 1) + part) % meter + 1 for part in range(parts)]
    return Beats(tuple(times[: 1 - parts]), tuple(numbers[: 1 - parts]))


def _halved(beats: Beats, spans: Sequence[Span]) -> Beats:
    if beats.beats_per_bar % 2 == 0:
        kept = [index for index, number in enumerate(beats.numbers) if number % 2]
    else:
        kept = list(range(beats.bar_starts[-1] % 2, len(beats), 2))
    if len(kept) < 2:
        return beats
    lines = [place for place, index in enumerate(kept) if beats.numbers[index] == 1]
    return _best_counted(tuple(beats.times[index] for index in kept), beats.beats_per_bar, spans, lines)
