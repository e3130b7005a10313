"""Cuts a song into sections on its bar lines.

The cues give every way to cut it a probability, as in S. Sarawagi and W. Cohen, "Semi-Markov Conditional Random Fields
for Information Extraction", NIPS 2004. The chosen segmentation has the most boundaries that are likely to be near.
"""

from itertools import pairwise

import numpy as np

from chordtui.analysis.form.cues import LONGEST_BARS, averaged_over_repeats, boundary_cues, segment_cues, timbre_novelty
from chordtui.analysis.form.self_similarity import BarFeatures
from chordtui.analysis.form.weights import WEIGHTS
from chordtui.dsp.arrays import Array

# The cues of the chords were fitted on songs without audio, so that of the sound has a weight of its own.
_SOUND_WEIGHT = 1.0
# A boundary is worth making if the probability that one lies within so many seconds is above this.
_NEAR_SECONDS = 3.0
_WORTHWHILE = 0.42
# What counts beside that: the probability of the very bar line, and that of the very section.
_EXACT_LINE = 0.2
_EXACT_SECTION = 0.3
_SHORTEST_SECONDS = 5.0
# Where no boundary stands out, a long stretch is still cut. Each doubling beyond so many seconds costs this.
_LONG_COST = 0.4
_LONG_SECONDS = 24.0
_FEWEST_BARS = 8


def segment_posteriors(scores: Array) -> tuple[Array, float]:
    """Return the probability that each run of bars is a section, and the log partition function.

    `scores` and the probabilities are (bars, LONGEST_BARS), by first bar and length. This is the forward-backward pass.
    """
    count = len(scores)
    forward = np.full(count + LONGEST_BARS + 1, -np.inf)
    backward = forward.copy()
    forward[0] = backward[count] = 0
    for bar in range(count):
        ends = slice(bar + 1, bar + 1 + LONGEST_BARS)
        forward[ends] = np.logaddexp(forward[ends], forward[bar] + scores[bar])
    for bar in reversed(range(count)):
        backward[bar] = np.logaddexp.reduce(scores[bar] + backward[bar + 1 : bar + 1 + LONGEST_BARS])
    return np.exp(forward[:count, None] + scores + backward[_stops(count)] - backward[0]), backward[0]


def _stops(count: int) -> Array:
    return np.arange(count)[:, None] + np.arange(1, LONGEST_BARS + 1)


def _best_segmentation(gains: Array) -> list[range]:
    best = np.full(len(gains) + LONGEST_BARS + 1, -np.inf)
    best[0] = 0
    came_from = np.zeros(len(best), int)
    for bar, row in enumerate(gains):
        ends = slice(bar + 1, bar + 1 + LONGEST_BARS)
        came_from[ends] = np.where(best[bar] + row > best[ends], bar, came_from[ends])
        best[ends] = np.maximum(best[ends], best[bar] + row)
    edges = [len(gains)]
    while edges[-1]:
        edges.append(int(came_from[edges[-1]]))
    return [range(start, stop) for start, stop in pairwise(reversed(edges))]


def find_segments(bars: BarFeatures) -> list[range]:
    """Cut a song's bars into the runs that are most likely to be its sections."""
    if len(bars) < _FEWEST_BARS:
        return [range(len(bars))]
    of_lines = sum(WEIGHTS[name] * cue for name, cue in boundary_cues(bars).items())
    of_runs = sum(WEIGHTS[name] * cue for name, cue in segment_cues(bars).items())
    runs, _ = segment_posteriors((_SOUND_WEIGHT * timbre_novelty(bars) + of_lines)[:-1, None] + of_runs)
    exact = np.pad(runs[1:].sum(axis=1), 1)
    # Repeats should be cut alike, or a chart could not show them as one.
    exact = (exact + averaged_over_repeats(exact, bars.similarity)) / 2
    near = (np.abs(bars.lines[:, None] - bars.lines) <= _NEAR_SECONDS) @ exact
    gains = (near + _EXACT_LINE * exact - _WORTHWHILE)[:-1, None] + _EXACT_SECTION * runs
    seconds = bars.lines.take(_stops(len(bars)), mode="clip") - bars.lines[:-1, None]
    gains -= _LONG_COST * np.log2(np.maximum(1, seconds / _LONG_SECONDS))
    too_short = (seconds < _SHORTEST_SECONDS) | (np.arange(LONGEST_BARS) == 0)
    return _best_segmentation(np.where(too_short, gains - len(bars), gains))
