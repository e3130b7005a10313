"""The signs that a section begins at a bar line, or that a run of bars is one.

Novelty is J. Foote's, "Automatic Audio Segmentation Using a Measure of Audio Novelty", ICME 2000. The change in what
repeats follows J. Serrà, M. Müller, P. Grosche and J. Arcos, "Unsupervised Music Structure Annotation by Time Series
Structure Features and Segment Similarity", IEEE Trans. Multimedia 16, 2014.
"""

from collections import defaultdict

import numpy as np

from chordtui.analysis.form.self_similarity import BarFeatures
from chordtui.dsp.arrays import Array

LONGEST_BARS = 36
_USUAL_SECONDS = 18.0
_USUAL_BAR_SECONDS = 2.2
# A passage is taken for a repeat as its similarity rises from this to 1.
_LEAST_SIMILARITY = 0.6
# Bars. A chord that comes back sooner is a riff, and says nothing of the form.
_NEAREST_REPEAT = 4
# In the natural logarithm of amplitude. A sound that changes less than this from bar to bar is steady.
_STEADY_SOUND = 0.05
# No change of sound counts for more than so many times the usual one.
_MOST_CHANGE = 3


def _cumulative(rows: Array) -> Array:
    return np.concatenate([np.zeros((1, *rows.shape[1:]), np.float32), np.cumsum(rows, axis=0, dtype=np.float32)])


def _means(totals: Array, start: int, stop: int) -> Array:
    """For each bar line, the mean of the bars from `start` to just before `stop` places after it."""
    lines = np.arange(len(totals))
    first = np.clip(lines + start, 0, lines[-1])
    last = np.clip(lines + stop, 0, lines[-1])
    return (totals[last] - totals[first]) / np.maximum(1, last - first)[:, None]


def _lag_matrix(similarity: Array) -> tuple[Array, Array]:
    """Each bar's similarity to the one so many bars away, and those numbers of bars."""
    count = len(similarity)
    lags = np.arange(-count, count + 1)
    others = np.arange(count)[:, None] + lags
    inside = (others >= 0) & (others < count)
    return np.where(inside, np.take_along_axis(similarity, others.clip(0, count - 1), axis=1), 0), lags


def _repeating(similarity: Array) -> Array:
    return np.maximum(0, similarity - _LEAST_SIMILARITY) / (1 - _LEAST_SIMILARITY)


def _novelty(rows: Array, reach: int) -> Array:
    totals = _cumulative(rows)
    return np.linalg.norm(_means(totals, 0, reach) - _means(totals, -reach, 0), axis=1)


def _z_scores(values: Array, least_spread: float = 0.02) -> Array:
    """Against the rest of the song. The two ends have nothing on one side, and do not count."""
    inner = values[1:-1]
    return (values - inner.mean()) / (inner.std() + least_spread)


def averaged_over_repeats(values: Array, similarity: Array) -> Array:
    """Average each bar line's value with those of the lines that have the same bars around them."""
    padded = np.pad(similarity, 4)
    size = len(values)
    around = np.mean([padded[shift : shift + size, shift : shift + size] for shift in range(8)], axis=0)
    weights = _repeating(around)[:, 1:-1] ** 2 + np.eye(size)[:, 1:-1] + 1e-6
    return weights @ values[1:-1] / weights.sum(axis=1)


def boundary_cues(bars: BarFeatures) -> dict[str, Array]:
    """Return the named signs that a section begins, each with a value for every bar line and for the end."""
    by_lag, lags = _lag_matrix(bars.similarity)
    totals = _cumulative(by_lag)
    far = np.abs(lags) >= _NEAREST_REPEAT
    notes = bars.harmony.mean(axis=1)
    opening = bars.harmony[:, 0]
    lines = np.arange(len(bars) + 1)
    cues = {
        "the song has just begun": np.exp(-lines / 2),
        "the song is nearly over": np.exp(-lines[::-1] / 2),
        "the bars are long": np.full(len(lines), np.log(np.median(np.diff(bars.lines)) / _USUAL_BAR_SECONDS)),
        "the chord changes": np.pad(1 - (opening[1:] * bars.harmony[:-1, -1]).sum(axis=1), 1),
        "the commonest chord begins": np.append(opening[:, notes[:, :12].sum(axis=0).argmax()], 0),
        "a rest ends": np.pad(bars.harmony[:-1, -1, -1] * (1 - opening[1:, -1]), 1),
        "the opening comes back": np.append(np.diagonal(_means(totals, 0, 4)[:-1, len(bars) :: -1]), 0),
    }
    for reach in (2, 4, 8):
        before = _repeating(_means(totals, -reach, 0)[:, far])
        after = _repeating(_means(totals, 0, reach)[:, far])
        cues[f"new chords, over {reach}"] = _z_scores(_novelty(notes, reach))
        cues[f"a repeat begins, over {reach}"] = (after - before).max(axis=1)
        cues[f"a repeat ends, over {reach}"] = (before - after).max(axis=1)
        cues[f"many repeats begin, over {reach}"] = _z_scores(np.linalg.norm(np.maximum(0, after - before), axis=1))
        cues[f"many repeats end, over {reach}"] = _z_scores(np.linalg.norm(np.maximum(0, before - after), axis=1))
    for period in (1, 2, 4, 8):
        back = totals[:, [max(0, len(bars) - period)]]
        on = totals[:, [min(2 * len(bars), len(bars) + period)]]
        cues[f"a round of {period} goes on"] = _repeating(_means(back, 0, period)[:, 0])
        cues[f"a round of {period} begins"] = _repeating(_means(on, 0, period)[:, 0])
        cues[f"a round of {period} ends"] = _repeating(_means(back, -period, 0)[:, 0])
    return cues


def timbre_novelty(bars: BarFeatures) -> Array:
    """Return how much the loudness and the timbre change at each bar line and at its repeats, as z-scores."""
    change = (_novelty(bars.levels, 2) + _novelty(bars.levels, 4)) / 2
    # A song begins and dies away with larger changes than any between its sections.
    usual = np.median(change)
    change[:2] = change[-3:] = usual
    change = _z_scores(np.minimum(change, _MOST_CHANGE * usual), _STEADY_SOUND)
    return (change + averaged_over_repeats(change, bars.similarity)) / 2


def segment_cues(bars: BarFeatures) -> dict[str, Array]:
    """Return the named signs that a run of bars is one section.

    Each is (bars, LONGEST_BARS): a value for the run from each bar that is 1, 2, 3... bars long.
    """
    count = len(bars)
    starts = np.arange(count)[:, None]
    lengths = np.arange(1, LONGEST_BARS + 1) + 0 * starts
    stops = np.minimum(count, starts + lengths)
    seconds = np.log((bars.lines[stops] - bars.lines[starts]) / _USUAL_SECONDS)
    is_outer = (starts == 0) | (stops == count)
    inner = np.where(is_outer, 0, 1)
    cues = {
        "a section": np.ones(lengths.shape),
        "its length": inner * seconds,
        "it is very long": np.maximum(0, seconds - 0.5) ** 2,
        "its length, squared": inner * seconds**2,
        "an outer one's length": (1 - inner) * seconds,
        "an outer one's length, squared": (1 - inner) * seconds**2,
    }
    for multiple in (2, 4, 8):
        cues[f"a multiple of {multiple} bars"] = np.where((lengths % multiple == 0) & (stops < count), 1, 0)
    return cues | _repeat_cues(bars)


def _repeat_cues(bars: BarFeatures) -> dict[str, Array]:
    by_lag, lags = _lag_matrix(bars.similarity)
    totals = _cumulative(by_lag)
    count = len(bars)
    unlike_before = 1 - _means(totals, -2, 0)
    unlike_after = 1 - _means(totals, 0, 2)
    cues: dict[str, Array] = defaultdict(lambda: np.zeros((count, LONGEST_BARS), np.float32))
    for length in range(1, min(count, LONGEST_BARS) + 1):
        runs = count - length + 1
        repeats = _repeating((totals[length:] - totals[:runs]) / length)
        repeats[:, np.abs(lags) < max(length, _NEAREST_REPEAT)] = 0
        half = (length + 1) // 2
        halves = (totals[half : half + runs, count + half] - totals[:runs, count + half]) / half
        of_length = {
            "it repeats": repeats.max(axis=1),
            "its repeat begins with it": (repeats * unlike_before[:runs]).max(axis=1),
            "its repeat ends with it": (repeats * unlike_after[length:]).max(axis=1),
            "its repeat does both": (repeats * unlike_before[:runs] * unlike_after[length:]).max(axis=1),
            "it repeats at once": repeats[:, count + length],
            "it has just been played": repeats[:, count - length],
            "its halves are alike": _repeating(halves),
            "the bars that repeat": repeats.max(axis=1) * length / 8,
        }
        for name, values in of_length.items():
            cues[name][:runs, length - 1] = values
    return cues
