"""Raw mono audio made fit for analysis."""

import numpy as np

from chordtui.dsp.arrays import HOP, Array
from chordtui.dsp.resample import Resampler

# Integer samples stored as floats reach 2**31; more than that is damage.
_LARGEST_SAMPLE = 2.0**32
_OFFSET_HOPS = 8


def finite(samples: Array) -> Array:
    """The samples with NaN, infinite and absurd values turned to silence."""
    if not samples.size or (samples.min() >= -_LARGEST_SAMPLE and samples.max() <= _LARGEST_SAMPLE):
        return samples
    return np.where(np.abs(samples) <= _LARGEST_SAMPLE, samples, np.float32(0))


class Conditioner:
    """Blocks at any rate in; whole hops at the engines' rate out, free of any DC offset."""

    def __init__(self, rate: int) -> None:
        self._resampler = Resampler(rate)
        self._pending = np.zeros(0, np.float32)
        self._means: Array | None = None

    def feed(self, samples: Array) -> Array:
        buffer = np.concatenate([self._pending, self._resampler.feed(finite(samples))], dtype=np.float32)
        whole = len(buffer) // HOP * HOP
        self._pending = buffer[whole:]
        return self._centred(buffer[:whole].reshape(-1, HOP)).ravel() if whole else buffer[:0]

    def _centred(self, hops: Array) -> Array:
        means = hops.mean(axis=1, dtype=np.float64)
        means = np.concatenate([np.full(_OFFSET_HOPS, means[0]) if self._means is None else self._means, means])
        self._means = means[-_OFFSET_HOPS:]
        offsets = np.convolve(means, np.full(_OFFSET_HOPS, 1 / _OFFSET_HOPS), "valid").astype(np.float32)
        return hops - offsets[:-1, None] - np.diff(offsets)[:, None] * _RAMP


_RAMP = np.linspace(0, 1, HOP, dtype=np.float32)
