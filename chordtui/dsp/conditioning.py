"""Raw mono audio made fit for analysis."""

from collections import deque

import numpy as np

from chordtui.dsp.arrays import HOP, Array
from chordtui.dsp.resample import Resampler

# Integer samples stored as floats reach 2**31; more than that is damage.
_LARGEST_SAMPLE = 2.0**32
# The DC offset is the mean of this many hops, 0.28 s: many periods of the lowest note.
_OFFSET_HOPS = 8
_AVERAGE = np.full(HOP, 1 / HOP, np.float32)
_LEVEL_AND_SLOPE = np.array([np.ones(HOP), np.linspace(0, 1, HOP)], np.float32)


def finite(samples: Array) -> Array:
    """The samples with NaN, infinite and absurd values turned to silence."""
    if np.vdot(samples, samples) <= _LARGEST_SAMPLE**2:  # one quick test, which NaN fails too
        return samples
    return np.where(np.abs(samples) <= _LARGEST_SAMPLE, samples, np.float32(0))


class Conditioner:
    """Turns blocks at any rate into whole hops at the engines' rate, free of any DC offset."""

    def __init__(self, rate: int) -> None:
        self._resampler = Resampler(rate)
        self._pending = np.zeros(0, np.float32)
        self._means: deque[float] = deque(maxlen=_OFFSET_HOPS)

    def feed(self, samples: Array) -> Array:
        buffer = np.concatenate([self._pending, self._resampler.feed(finite(samples))], dtype=np.float32)
        whole = len(buffer) // HOP * HOP
        self._pending = buffer[whole:]
        return self._centred(buffer[:whole].reshape(-1, HOP)).ravel() if whole else buffer[:0]

    def _centred(self, hops: Array) -> Array:
        """Less the running mean of the last hops, which glides from one hop's value to the next."""
        lines = []
        for mean in (hops @ _AVERAGE).tolist():
            if not self._means:
                self._means.extend([mean] * _OFFSET_HOPS)
            level = sum(self._means) / _OFFSET_HOPS
            slope = (mean - self._means[0]) / _OFFSET_HOPS
            lines.append((level, slope))
            self._means.append(mean)
        return hops - np.array(lines, np.float32) @ _LEVEL_AND_SLOPE
