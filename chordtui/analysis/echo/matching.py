"""Where one sound holds a copy of another, and how good a copy it is.

It is the cross-correlation of whitened signals: C. Knapp and G. Carter, "The Generalized Correlation Method for
Estimation of Time Delay", IEEE Trans. Acoustics, Speech and Signal Processing 24, 1976. A musician who plays the same
notes at the same moments never makes the same waveform, so only a true copy gives one sharp peak.
"""

from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import RATE, Array

# A small speaker has nothing below this. Above it lie the click, and the waves that two clocks' drift would blur.
_LOWEST_HZ = 150
_HIGHEST_HZ = 2800
# Spectra are averaged over this many hertz: less than lies between the partials of a chord.
_SMOOTHING_HZ = 20
# A guitar that plays the band's own chords reaches about 5.2 and 0.8.
_LEAST_PEAK = 6.5
_LEAST_REVERBERATION = 1.15
# The signs of a held note are a note again, whose lines are cut down to this many times the mean.
_TALLEST_LINE = 2.5
# An offset at which less than this share of the original meets the heard sound tells little.
_LEAST_OVERLAP = 0.02
# Samples over which one arrival of the sound is spread, and the first part of a room's reverberation.
_ARRIVAL = 64
_REVERBERATION = 512
# A wall may answer louder than the speaker itself, up to this many samples later.
_FIRST_REFLECTIONS = round(0.08 * RATE)
_SHARE_OF_LOUDEST = 0.4
# Each round of fitting a gain trusts the pitches at which the last left least, down to this share.
_GAIN_ROUNDS = 3
_LEAST_REST = 0.01
_TINY = 1e-20


class CopyFound(NamedTuple):
    """Where one sound holds a copy of another, and how clearly."""

    # Samples into the original at which the heard sound begins, for the loudest copy and for the first to arrive.
    offset: float
    first_offset: int
    # Standard deviations by which the loudest copy stands out.
    peak: float
    # The power beyond chance in the likeliest run of offsets. In a hall no single copy stands out, but this does.
    reverberation: float

    @property
    def strength(self) -> float:
        """How far the copy stands out, where 1 is just enough to believe it."""
        return max(self.peak / _LEAST_PEAK, self.reverberation / _LEAST_REVERBERATION)

    @property
    def is_real(self) -> bool:
        """Whether there is a copy at all."""
        return self.strength > 1

    @property
    def is_sharp(self) -> bool:
        """Whether one copy stands out by itself, as none does in a hall."""
        return self.peak > _LEAST_PEAK


def _band(size: int) -> slice:
    return slice(size * _LOWEST_HZ // RATE, size * _HIGHEST_HZ // RATE)


def _whitened_spectrum(sound: Array, size: int) -> Array:
    spectrum = np.fft.rfft(sound, size, norm="ortho")  # with no norm, numpy works in double precision
    band = _band(size)
    whitened = np.zeros_like(spectrum)
    whitened[band] = spectrum[band] / (np.abs(spectrum[band]) + _TINY)
    return whitened


def _moving_sums(values: Array, count: int) -> Array:
    sums = np.concatenate([[0], np.cumsum(values, dtype=np.float64)])
    return sums[count:] - sums[:-count]


def _correlation(original: Array, heard: Array) -> Array:
    """The size of the correlation at each offset, in standard deviations of what chance gives."""
    size = 4096 * -(-len(original) // 4096)
    whitened = _whitened_spectrum(original, size)
    # Only the signs count, so that no stroke outweighs the rest.
    signs = np.sign(np.fft.irfft(_whitened_spectrum(heard, size))[: len(heard)])
    spectrum = np.fft.rfft(signs, size, norm="ortho")
    sizes = np.abs(spectrum)
    spectrum /= np.maximum(sizes / (_TALLEST_LINE * sizes[_band(size)].mean() + _TINY), 1)
    sound, correlation = np.fft.irfft([whitened, whitened * spectrum.conj()])[:, : len(original)]
    variances = _moving_sums(sound**2, len(heard)) * np.mean(np.abs(spectrum[_band(size)]) ** 2) / len(heard)
    return np.abs(correlation[: len(variances)]) / np.sqrt(variances + _LEAST_OVERLAP * variances.max() + _TINY)


def find_copy(original: Array, heard: Array) -> CopyFound:
    """Look for what was heard in a longer `original`, by cross-correlation."""
    correlation = _correlation(original, heard)
    peak = 1 + int(correlation[1:-1].argmax())
    before, top, after = correlation[peak - 1 : peak + 2].tolist()
    fraction = (after - before) / (2 * (2 * top - before - after) + _TINY)
    excess = correlation**2 - 1
    reverberation = float(_moving_sums(excess, _REVERBERATION).max()) / _REVERBERATION
    if len(heard) < RATE:  # one held chord is like itself at any offset
        reverberation = 0.0
    arrivals = _moving_sums(excess, _ARRIVAL)
    loudest = int(arrivals.argmax())
    loud = np.flatnonzero(arrivals[loudest : loudest + _FIRST_REFLECTIONS] >= _SHARE_OF_LOUDEST * arrivals[loudest])
    first = loudest + int(loud.max(initial=0)) + _ARRIVAL // 2
    return CopyFound(peak + min(max(fraction, -0.5), 0.5), first, top, reverberation)


def compare_copy(expected: Array, heard: Array) -> tuple[float, float]:
    """The gain of the copy of `expected` in `heard`, and the power that is no copy as a share of the copy's.

    The share is taken at the pitches where it is least, which are those that the musician leaves free.
    """
    size = len(heard)
    window = np.hanning(size) ** 0.5
    original = np.fft.rfft(expected * window)[_band(size)]
    copy = np.fft.rfft(heard * window)[_band(size)]
    starts = np.arange(0, len(copy), max(4, size * _SMOOTHING_HZ // RATE))
    original_power = np.add.reduceat(np.abs(original) ** 2, starts) + _TINY
    copy_power = np.add.reduceat(np.abs(copy) ** 2, starts) + _TINY
    cross = np.add.reduceat((copy * original.conj()).real, starts)
    gain = 0.0
    rest = copy_power
    for _ in range(_GAIN_ROUNDS):
        gain = float(np.sum(cross / rest) / np.sum(original_power / rest))
        rest = np.maximum(copy_power - 2 * gain * cross + gain**2 * original_power, _LEAST_REST * copy_power)
    return gain, float(np.quantile(rest / (gain**2 * original_power + _TINY), 0.25))
