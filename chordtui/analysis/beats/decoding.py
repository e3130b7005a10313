"""From the likelihood of a beat in each frame to one run of beats, and their numbers in the bar.

The beats are the best path through tempo and phase, as in F. Krebs, S. Böck and G. Widmer, "An Efficient
State-Space Model for Joint Tempo and Meter Tracking", ISMIR 2015. Nothing is decided between two beats, so the path
is found a beat at a time, as in D. Ellis, "Beat Tracking by Dynamic Programming", J. New Music Research 36, 2007.
"""

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.decoding import viterbi

# What it costs for a beat to be longer than the last, for each unit of the logarithm of their ratio.
_STEADINESS = 75.0
# The most that a change of tempo costs, so that a new song or a pause can start afresh.
_FRESH_START = 60.0
# Of the lengths next to a beat's own, how many on each side the next may take without a fresh start.
_NEAR_LENGTHS = 4
_METERS = (4, 3)
# What a bar cut short costs, a change of meter, and each beat in three, which is the rarer meter.
_ODD_BAR = 9.0
_NEW_METER = 16.0
_IN_THREE = 0.03


class BeatPaths:
    """The best run of beats to each tempo and phase, as the frames come. Each beat is one of `lengths` after the last.

    A shallow copy can be fed without changing the original.
    """

    def __init__(self, lengths: Array) -> None:
        self.frames = 0
        self._lengths = lengths
        self._columns = np.arange(len(lengths))
        self._near = np.clip(self._columns + np.arange(-_NEAR_LENGTHS, _NEAR_LENGTHS + 1)[:, None], 0, len(lengths) - 1)
        self._costs = _STEADINESS * np.abs(np.log(lengths[self._near] / lengths))
        # onward[frame, k]: the best score of a path that leaves a beat at that frame with a length of lengths[k].
        self._onward = np.zeros((lengths[-1], len(lengths)))
        # sources[frame, k]: the length by which that path came to the frame.
        self._sources: Array = np.zeros((0, len(lengths)), np.uint8)

    def feed(self, gains: Array, priors: Array) -> None:
        """Take what a beat in each frame is worth, and each length, in rows that divide the frames evenly."""
        lengths = self._lengths
        shortest = int(lengths[0])
        sources = np.zeros((len(gains), len(lengths)), np.uint8)
        # No beat in a block as short as the shortest beat depends on another in that block.
        origins = lengths[-1] + np.arange(shortest)[:, None] - lengths
        for start in range(0, len(gains), shortest):
            block = gains[start : start + shortest]
            prior = priors[start * len(priors) // len(gains)]
            arriving = self._onward[origins[: len(block)], self._columns] + block[:, None] + prior
            options = arriving[:, self._near] - self._costs
            smooth = options.max(axis=1)
            fresh = arriving.max(axis=1, keepdims=True) - _FRESH_START
            nearest = self._near[options.argmax(axis=1), self._columns]
            sources[start : start + shortest] = np.where(smooth >= fresh, nearest, arriving.argmax(axis=1)[:, None])
            self._onward = np.concatenate([self._onward[len(block) :], np.maximum(smooth, fresh)])
        self._sources = np.concatenate([self._sources, sources])
        self.frames += len(gains)

    def keep_last(self, frames: int) -> None:
        """Forget the beats before so many of the latest frames."""
        self._sources = self._sources[-frames:]

    def best(self) -> Array:
        """Return the frames of the beats of the best path."""
        lengths = self._lengths
        kept = len(self._sources)
        # The last beat is one whose sequel would lie beyond the end.
        frames = np.arange(kept - lengths[-1], kept)
        endings = np.where((frames[:, None] + lengths >= kept) & (frames[:, None] >= 0), self._onward, -np.inf)
        row, length = np.unravel_index(endings.argmax(), endings.shape)
        frame = frames[row]
        beats = []
        while frame >= 0:
            beats.append(frame)
            length = self._sources[frame, length]
            frame -= lengths[length]
        return np.array(beats[::-1], int) + self.frames - kept


def best_beats(gains: Array, lengths: Array, priors: Array) -> Array:
    """Return the frames of the beats of a whole recording."""
    paths = BeatPaths(lengths)
    paths.feed(gains, priors)
    return paths.best()


def numbers_in_bars(bar_line_odds: Array) -> Array:
    """Number each beat, given the log odds that it begins a bar. The hidden state is the meter and the number."""
    states = [(meter, number) for meter in _METERS for number in range(1, meter + 1)]
    transitions = np.full((len(states), len(states)), -np.inf)
    for source, (meter, number) in enumerate(states):
        for target, (next_meter, next_number) in enumerate(states):
            if next_meter == meter and next_number == number % meter + 1:
                transitions[source, target] = 0
            elif next_number == 1:
                transitions[source, target] = -_ODD_BAR if next_meter == meter else -_NEW_METER
    meters, numbers = np.array(states).T
    likelihoods = np.where(numbers == 1, bar_line_odds[:, None], 0) - np.where(meters == 3, _IN_THREE, 0)
    return numbers[viterbi(likelihoods, transitions)]
