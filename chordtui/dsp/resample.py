"""Any sample rate to the engines' rate, without waiting for later audio."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.framing import frames_of
from chordtui.dsp.playback.rates import rate_converter

_FILTER_SECONDS = 0.0026
# The Kaiser window's shape, which stops about 70 dB.
_KAISER_BETA = 7
# The filter passes what lies just under the Nyquist frequency of both rates.
_CUTOFF_OF_OUTPUT_RATE = 0.49
_CUTOFF_OF_INPUT_RATE = 0.45
# A rate that repeats against ours only after more samples than this would need too large a matrix.
_LARGEST_PERIOD = 4096
# Several periods at once make the product a matrix that BLAS is good at.
_LEAST_OUTPUTS = 24


@lru_cache(maxsize=8)
def _filter_matrix(rate: int, taps: int, inputs: int, outputs: int) -> Array:
    """A windowed sinc in each column, which makes one output from `taps` earlier samples and the `inputs` new ones."""
    ages = np.arange(outputs) / (RATE / rate) + taps - np.arange(taps + inputs)[:, None]
    centred = ages - taps / 2
    reach = np.clip(1 - (2 * centred / taps) ** 2, 0, None)
    window = np.where(reach > 0, np.i0(_KAISER_BETA * np.sqrt(reach)), 0)
    cutoff = min(_CUTOFF_OF_OUTPUT_RATE * RATE, _CUTOFF_OF_INPUT_RATE * rate)
    matrix = np.sinc(2 * cutoff / rate * centred) * window
    return (matrix / matrix.sum(axis=0)).astype(np.float32)


class Resampler:
    """A causal polyphase filter that lags by 1.3 ms.

    soxr would do, but its stream holds 20 to 75 ms back, which a player sees.
    """

    def __init__(self, rate: int) -> None:
        self._unusual = None
        if Fraction(RATE, rate).denominator > _LARGEST_PERIOD:
            self._unusual = rate_converter(rate, 4 * RATE)
            rate = 4 * RATE
        ratio = Fraction(RATE, rate)
        periods = math.ceil(_LEAST_OUTPUTS / ratio.numerator)
        self._outputs = ratio.numerator * periods
        self._inputs = ratio.denominator * periods
        self._taps = round(_FILTER_SECONDS * rate)
        self._matrix = _filter_matrix(rate, self._taps, self._inputs, self._outputs)
        self._pending: Array | None = None
        self._given = 0  # outputs already returned from the period that is not yet whole

    def feed(self, samples: Array) -> Array:
        if self._unusual:
            samples = self._unusual(samples)
        if not len(samples):
            return samples
        if self._pending is None:
            self._pending = np.full(self._taps, samples[0])  # so that an offset does not begin with a step
        known = len(self._pending) + len(samples)
        buffer = np.concatenate([self._pending, samples, np.zeros(self._inputs, np.float32)], dtype=np.float32)
        rows = np.ascontiguousarray(frames_of(buffer, len(self._matrix), self._inputs))
        whole, part = divmod(known - self._taps, self._inputs)
        given = self._given
        self._given = part * self._outputs // self._inputs
        self._pending = buffer[whole * self._inputs : known]
        return (rows @ self._matrix).ravel()[given : whole * self._outputs + self._given]
