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
# The median size of normal noise, in standard deviations. Unlike their mean, it is not raised by a room's echoes.
_MEDIAN_OF_NORMAL = 0.6745
# A wall may answer louder than the speaker itself, up to this many samples later.
_FIRST_REFLECTIONS = round(0.06 * RATE)
_SHARE_OF_PEAK = 0.6
_TINY = 1e-20


class CopyFound(NamedTuple):
    # Samples into the original at which the heard sound begins, for the loudest copy and for the first to arrive.
    offset: float
    first_offset: int
    # How far the loudest copy stands out, in standard deviations.
    strength: float


def _band(size: int) -> slice:
    return slice(size * _LOWEST_HZ // RATE, size * _HIGHEST_HZ // RATE)


def _whitened_spectrum(sound: Array, size: int) -> Array:
    spectrum = np.fft.rfft(sound, size, norm="ortho")  # with no norm, numpy works in double precision
    band = _band(size)
    whitened = np.zeros_like(spectrum)
    whitened[band] = spectrum[band] / (np.abs(spectrum[band]) + _TINY)
    return whitened


def find_copy(original: Array, heard: Array) -> CopyFound:
    """`original` is the longer."""
    size = 4096 * -(-len(original) // 4096)
    # Only the signs count, so that no stroke outweighs the rest.
    signs = np.sign(np.fft.irfft(_whitened_spectrum(heard, size))[: len(heard)])
    cross = _whitened_spectrum(original, size) * np.fft.rfft(signs, size, norm="ortho").conj()
    sizes = np.abs(np.fft.irfft(cross)[: len(original) - len(heard) + 1])
    # The root mean square of the whole, which unlike the sizes nearby is right where the original is silent.
    usual = max(float(np.median(sizes)) / _MEDIAN_OF_NORMAL, float(np.linalg.norm(cross)) * 2**0.5 / size)
    peak = 1 + int(sizes[1:-1].argmax())
    before, top, after = sizes[peak - 1 : peak + 2].tolist()
    fraction = (after - before) / (2 * (2 * top - before - after) + _TINY)
    loud = np.flatnonzero(sizes[peak : peak + _FIRST_REFLECTIONS] >= _SHARE_OF_PEAK * top)
    return CopyFound(peak + min(max(fraction, -0.5), 0.5), peak + int(loud[-1]), top / (usual + _TINY))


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
    gain = float(np.sum(cross / copy_power) / np.sum(original_power / copy_power))
    rest = np.add.reduceat(np.abs(copy - gain * original) ** 2, starts)
    return gain, float(np.quantile(rest / (gain**2 * original_power + _TINY), 0.25))
