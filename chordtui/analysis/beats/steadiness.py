"""Tells the bars in which a player keeps time from rubato and single chords, to which a tracker fits beats too."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from chordtui.analysis.beats.pulse import Pulse
from chordtui.dsp.arrays import Array
from chordtui.dsp.decoding import StickyViterbi, runs
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.grid import Meter, Tempo
from chordtui.theory.time.spans import Span

# A beat scores its probability, plus its rhythm's similarity to a bar beside it. It gains what is above this.
_STEADY = 0.73
# What it costs for bars to begin or end, what a run of them must gain, and how many it must have.
_CHANGE_COST = 2.5
_LEAST_GAIN = 6.0
_FEWEST_BARS = 4
# The most that a beat gains in a bar with no chord, so that a break is counted through, but a solo is no chart.
_WITHOUT_CHORDS = -0.15
# The least that a beat gains in the bar that opens or closes a run, of which the network hears only one side.
_AT_AN_END = -0.35
# A bar that is not yet over has the pace of so many of the latest beats.
_PACE_BEATS = 8


def _similarity(rhythms: Array, beats: Beats) -> Array:
    """For each bar, its beats' correlations with the rhythm a bar before or a bar after, whichever add up to more."""
    meter = beats.beats_per_bar
    centred = rhythms - rhythms.mean(axis=1, keepdims=True)
    centred /= np.linalg.norm(centred, axis=1, keepdims=True) + 1e-6
    alike = (centred[meter:] * centred[:-meter]).sum(axis=1)
    before = np.add.reduceat(np.pad(alike, (meter, 0)), beats.bar_starts)
    after = np.add.reduceat(np.pad(alike, (0, meter)), beats.bar_starts)
    return np.maximum(before, after)


def _gains(pulse: Pulse, beats: Beats, spans: Sequence[Span]) -> tuple[Array, Array]:
    """What each bar gains by being one, and whether it will do as the first or the last of a run."""
    gains = np.add.reduceat(pulse.probabilities - _STEADY, beats.bar_starts) + _similarity(pulse.rhythms, beats)
    places = np.searchsorted([span.start for span in spans[1:]], pulse.times + 30 / beats.bpm)
    has_chord = np.logical_or.reduceat(np.array([bool(span.chord) for span in spans])[places], beats.bar_starts)
    lengths = np.diff([*beats.bar_starts, len(beats)])
    if beats.numbers[0] != 1:
        gains[0] = -2 * _CHANGE_COST  # a chart begins on a bar line
    will_do = has_chord & (gains > _AT_AN_END * lengths)
    return np.where(has_chord, gains, np.minimum(gains, _WITHOUT_CHORDS * lengths)), will_do


def _tempo(beats: Beats, first: int, stop: int) -> Tempo:
    if stop < len(beats):
        bpm = 60 * (stop - first) / (beats.times[stop] - beats.times[first])
        return Tempo(beats.times[first], bpm, Meter(stop - first), is_found=True)
    bpm = 60 * _PACE_BEATS / (beats.times[-1] - beats.times[-1 - _PACE_BEATS])
    return Tempo(beats.times[first], bpm, Meter(max(stop - first, beats.beats_per_bar)), is_found=True)


def steady_bars(pulse: Pulse, spans: Sequence[Span]) -> list[Tempo]:
    """Return a tempo for each bar that keeps time, and one of 0 bpm wherever those end. They are not yet numbered."""
    if len(pulse.times) <= _PACE_BEATS:
        return []
    beats = Beats(tuple(pulse.times.round(3).tolist()), tuple(pulse.numbers.tolist()))
    gains, will_do = _gains(pulse, beats, spans)
    viterbi = StickyViterbi(2, _CHANGE_COST)
    viterbi.feed(np.column_stack([np.zeros(len(gains)), gains]))
    path = viterbi.path()
    edges = [*beats.bar_starts, len(beats)]
    tempos: list[Tempo] = []
    for first, last in runs(path):
        # At an end of the playing no change is paid for, so a bar that gains nothing may have come along.
        while first < last and gains[first] <= 0:
            first += 1
        if path[last - 1] and last - first >= _FEWEST_BARS and gains[first:last].sum() >= _LEAST_GAIN:
            if first > 0 and will_do[first - 1]:
                first -= 1
            if last < len(gains) and will_do[last]:
                last += 1
            tempos = [tempo for tempo in tempos if tempo.start < beats.times[edges[first]]]
            tempos += [_tempo(beats, *bar) for bar in pairwise(edges[first : last + 1])]
            if last < len(gains):
                tempos.append(Tempo(beats.times[edges[last]], 0, is_found=True))
    return tempos
