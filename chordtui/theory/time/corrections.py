"""A listener's corrections to the chords and beats found in a recording.

Each says what is so at some time of the recording, not what to change, so it holds for any later analysis.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.timeline import Span, merged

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
    """One chord, unbroken, from `start` to `end`."""

    start: float
    end: float
    chord: Chord


@dataclass(frozen=True)
class SplitAt:
    time: float


@dataclass(frozen=True)
class BarLineAt:
    time: float


@dataclass(frozen=True)
class TempoIs:
    """The found beats are halved or doubled to come nearest to `bpm`."""

    bpm: float


@dataclass(frozen=True)
class MeterIs:
    beats: int


Correction = ChordIs | SplitAt | BarLineAt | TempoIs | MeterIs


def corrected(spans: Sequence[Span], beats: Beats, corrections: Sequence[Correction]) -> tuple[list[Span], Beats]:
    """The chords laid on the beats. Neighbours may be the same chord, where one was split."""
    beats = _corrected_beats(beats, spans, corrections)
    laid = on_beats(spans, beats)
    for correction in corrections:
        if isinstance(correction, SplitAt):
            laid = _split(laid, _snapped(correction.time, beats))
        elif isinstance(correction, ChordIs):
            laid = _overlaid(laid, _snapped(correction.start, beats), _snapped(correction.end, beats), correction.chord)
    return laid, beats


def on_beats(spans: Sequence[Span], beats: Beats) -> list[Span]:
    """Each change moved to its beat. Where there are no beats, a change keeps its own time."""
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


def _overlaid(spans: list[Span], start: float, end: float, chord: Chord) -> list[Span]:
    spans = _split(_split(spans, start), end)
    covered = [index for index, span in enumerate(spans) if start <= (span.start + span.end) / 2 < end]
    if not covered:
        return spans
    first = covered[0]
    last = covered[-1]
    return [*spans[:first], Span(spans[first].start, spans[last].end, chord), *spans[last + 1 :]]


def _corrected_beats(beats: Beats, spans: Sequence[Span], corrections: Sequence[Correction]) -> Beats:
    if not beats:
        return beats
    meter = beats.beats_per_bar
    lines: list[float] = []
    for correction in corrections:
        if isinstance(correction, TempoIs):
            octaves = round(math.log2(correction.bpm / beats.bpm))
            for _ in range(abs(octaves)):
                beats = _doubled(beats) if octaves > 0 else _halved(beats, spans)
        elif isinstance(correction, MeterIs):
            meter = correction.beats
            beats = _best_counted(beats.times, meter, spans)
        elif isinstance(correction, BarLineAt):
            # Within a bar of an earlier one, it is a second try at that line.
            reach = (meter - 0.5) * 60 / beats.bpm
            lines = [*(line for line in lines if abs(line - correction.time) > reach), correction.time]
        else:
            continue
        if lines:
            beats = _counted(beats.times, meter, sorted(beats.nearest(line) for line in lines))
    return beats


def _counted(times: tuple[float, ...], meter: int, lines: Sequence[int]) -> Beats:
    """Bars counted on from each of the beats `lines`, and back from the first of those."""
    numbers = []
    for index in range(len(times)):
        line = lines[max(0, bisect_right(lines, index) - 1)]
        numbers.append((index - line) % meter + 1)
    return Beats(times, tuple(numbers))


def _best_counted(times: tuple[float, ...], meter: int, spans: Sequence[Span], lines: Sequence[int] = ()) -> Beats:
    """Even bars, with as many changes as may be on their lines. One of them begins on one of `lines`, if given."""
    beats = _counted(times, meter, [0])
    places = [beats.nearest(span.start) % meter for span in spans if span.chord]
    choices = sorted({line % meter for line in lines or range(meter)})
    return _counted(times, meter, [max(choices, key=places.count)])


def _doubled(beats: Beats) -> Beats:
    times = []
    numbers = []
    for (time, following), number in zip(pairwise([*beats.times, beats.end]), beats.numbers, strict=True):
        times += [time, round((time + following) / 2, 3)]
        numbers += [(2 * number - 2) % beats.beats_per_bar + 1, (2 * number - 1) % beats.beats_per_bar + 1]
    return Beats(tuple(times[:-1]), tuple(numbers[:-1]))


def _halved(beats: Beats, spans: Sequence[Span]) -> Beats:
    if beats.beats_per_bar % 2 == 0:
        kept = [index for index, number in enumerate(beats.numbers) if number % 2]
    else:
        kept = list(range(beats.bar_starts[-1] % 2, len(beats), 2))
    if len(kept) < 2:
        return beats
    lines = [place for place, index in enumerate(kept) if beats.numbers[index] == 1]
    return _best_counted(tuple(beats.times[index] for index in kept), beats.beats_per_bar, spans, lines)
