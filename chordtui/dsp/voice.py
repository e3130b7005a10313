"""Signs of singing in a mix: a voice's partials glide and its vowels change, where an instrument's hold still.

Both signs are from B. Lehner, G. Widmer and R. Sonnleitner, "On the Reduction of False Positives in Singing Voice
Detection", ICASSP 2014.
"""

import numpy as np

from chordtui.dsp.arrays import Array

_LOWEST_HZ = 300
_HIGHEST_HZ = 3500
# Bins that a partial stands out from, and those over which partials must glide together.
_NEIGHBOURS = 9
_TOGETHER = 32
# A peak this far under the loudest is noise.
_FLOOR = 0.003
# Frames: a drum's stroke, the time between two vowels, and about half a second.
_STROKE = 7
_VOWEL = 4
_SMOOTHING = 22


def _running_mean(size: int, width: int) -> Array:
    """The matrix that takes it."""
    near = np.abs(np.arange(size)[:, None] - np.arange(size)) <= width // 2
    return (near / near.sum(axis=0)).astype(np.float32)


class PartialMotion:
    """For each spectrum, how far its partials have glided, and how much of them is new."""

    def __init__(self, hertz: Array) -> None:
        self._bins = slice(*np.searchsorted(hertz, [_LOWEST_HZ, _HIGHEST_HZ]))
        size = len(hertz[self._bins])
        self._usual = _running_mean(size, _NEIGHBOURS)
        self._together = _running_mean(size, _TOGETHER)[:, :: _TOGETHER // 4]
        self._earlier = np.zeros((2, size), np.float32)

    def feed(self, spectra: Array) -> Array:
        heard = spectra[:, self._bins]
        logs = np.log(heard + _FLOOR * heard.max(axis=1, keepdims=True) + 1e-6)
        peaks = np.maximum(0, logs - logs @ self._usual)
        history = np.concatenate([self._earlier, peaks])
        self._earlier = history[-2:]
        last = history[1:-1]
        rising = peaks * (np.roll(last, 1, axis=1) - np.roll(last, -1, axis=1))
        new = np.maximum(0, peaks - history[:-2]) ** 2
        return np.stack([np.abs(rising @ self._together).mean(axis=1), new.mean(axis=1)], axis=1)


def _without_strokes(band: Array) -> Array:
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(band, _STROKE // 2, "edge"), _STROKE)
    return np.sort(windows, axis=1)[:, _STROKE // 2]


def _standard(sign: Array) -> Array:
    smooth = np.convolve(sign, np.ones(_SMOOTHING) / _SMOOTHING)[_SMOOTHING // 2 :][: len(sign)]
    return (smooth - smooth.mean()) / (smooth.std() + 1e-6)


def voice_strength(levels: Array, motion: Array) -> Array:
    """For each frame, in standard deviations from the recording's mean. `levels` are those of the voice's bands."""
    steady = np.stack([_without_strokes(band) for band in levels.T], axis=1)
    level = steady.mean(axis=1)
    vowels = steady - level[:, None]
    change = np.abs(vowels - np.roll(vowels, _VOWEL, axis=0)).mean(axis=1)
    # A fade or a silence would otherwise take up the whole range.
    level = np.maximum(level, np.quantile(level, 0.1))
    signs = 2 * _standard(change) + _standard(level) + _standard(motion[:, 0]) + _standard(motion[:, 1])
    return (signs / (signs.std() + 1e-6)).astype(np.float32)
