"""What the speaker, the room and the microphone do to a sound, learnt while the musician plays.

It is a Kalman filter for each frequency and each hop of the echo's length: G. Enzner and P. Vary, "Frequency-domain
adaptive Kalman filter for acoustic echo control in hands-free telephones", Signal Processing 86, 2006.
"""

import numpy as np

from chordtui.analysis.echo.tape import MID_AND_SIDE
from chordtui.dsp.arrays import HOP, Array

# The length of the echo that is cancelled, in hops: 0.7 s.
PARTS = 20
LENGTH = PARTS * HOP
BINS = HOP + 1

# Before anything is learnt, the first hop is taken to hold most of the echo, and the rest to die away like a room's.
_FIRST_SHARE = 1.0
_ROOM_SHARE = 0.25
_ROOM_DECAY = 0.72
_SIDE_SHARE = 0.3
_BAND_STARTS = np.array([0, 12, 24, 48, 96, 192])
# The share of the echo's power by which it may change from one hop to the next.
_CHANGE = 1e-4
# Held notes tell less than the filter supposes, since each hop of them repeats the last.
_NEWS = 0.35
_NOISE_KEPT = 0.5
# What outlasts the filter is taken to die away by this much in each hop, and to be as loud as its last parts.
_TAIL_DECAY = 0.85
_LAST_PARTS = 4
# Each hop, one in so many parts is cut back to its length. Cutting all would double the cost.
_TRIM_EVERY = 4
_TINY = 1e-18


def power_of(spectrum: Array) -> Array:
    return np.square(np.abs(spectrum))


def hop_spectrum(hop: Array) -> Array:
    """Of the last axis, as the later half of two hops."""
    return np.fft.rfft(np.concatenate([np.zeros_like(hop), hop], axis=-1))


def _loudest_possible(played: Array, heard: Array) -> Array:
    """For each bin, the power gain at which all that was heard would be echo."""
    window = np.hanning(2 * HOP)
    bands = []
    for sound in (played, heard):
        frames = np.lib.stride_tricks.sliding_window_view(sound, 2 * HOP)[::HOP]
        bands.append(np.add.reduceat(power_of(np.fft.rfft(frames * window)).sum(axis=0), _BAND_STARTS) + _TINY)
    overall = bands[1].sum() / bands[0].sum()
    gains = np.clip(bands[1] / bands[0], overall / 10, overall * 100)
    centres = (_BAND_STARTS + np.append(_BAND_STARTS[1:], BINS)) / 2
    return np.exp(np.interp(np.arange(BINS), centres, np.log(gains)))


class RoomFilter:
    def __init__(self, played: Array, heard: Array) -> None:
        """The two mono sounds, of one stretch, give it a first idea of how loud the echo can be."""
        shape = (PARTS, MID_AND_SIDE, BINS)
        shares = _ROOM_SHARE * _ROOM_DECAY ** np.arange(PARTS)
        shares[0] = _FIRST_SHARE
        channels = np.array([1, _SIDE_SHARE])
        self._weights = np.zeros(shape, np.complex64)
        self._variances = (shares[:, None, None] * channels[:, None] * _loudest_possible(played, heard)).astype("f4")
        self._spectra = np.zeros(shape, np.complex64)
        self._powers = np.zeros(shape, np.float32)
        self._last_played = np.zeros((MID_AND_SIDE, HOP), np.float32)
        self._noise = np.zeros(BINS, np.float32)
        self._older_power = np.zeros(BINS, np.float32)
        self._tail_gain = np.zeros(BINS, np.float32)
        self._error_power = np.zeros(BINS, np.float32)
        self._hops = 0

    def play(self, played: Array) -> None:
        """Moves on by a hop of (MID_AND_SIDE, HOP)."""
        self._older_power = _TAIL_DECAY * (self._older_power + self._powers[-1, 0])
        self._spectra[1:] = self._spectra[:-1]
        self._powers[1:] = self._powers[:-1]
        self._spectra[0] = np.fft.rfft(np.concatenate([self._last_played, played], axis=1))
        self._powers[0] = power_of(self._spectra[0])
        self._last_played = played

    def predict(self) -> Array:
        """The echo in this hop."""
        self._error_power = np.einsum("pcb,pcb->b", self._variances, self._powers)
        return np.fft.irfft((self._weights * self._spectra).sum(axis=(0, 1)))[HOP:]

    @property
    def residue(self) -> Array:
        """The power in each bin, for each sample, by which the last prediction is expected to have missed."""
        return (self._error_power + self._tail_gain * self._older_power) / (2 * HOP)

    def learn(self, error: Array) -> None:
        """From the `hop_spectrum` of what the last prediction left."""
        self._noise = _NOISE_KEPT * self._noise + (1 - _NOISE_KEPT) * power_of(error)
        steps = self._variances * (1 / (self._error_power + 2 * self._noise + _TINY))
        self._weights += steps * (self._spectra.conj() * error)
        self._variances *= 1 - _NEWS * steps * self._powers
        self._hops += 1
        parts = slice(self._hops % _TRIM_EVERY, None, _TRIM_EVERY)
        responses = np.fft.irfft(self._weights[parts])
        responses[..., HOP:] = 0
        self._weights[parts] = np.fft.rfft(responses)
        self._variances[parts] += _TRIM_EVERY * _CHANGE * power_of(self._weights[parts])
        if self._hops % _TRIM_EVERY == 0:
            self._tail_gain = power_of(self._weights[-_LAST_PARTS:, 0]).mean(axis=0)

    def scale(self, gain: float) -> None:
        self._weights *= gain
        self._variances *= gain**2

    def doubt(self, share: float) -> None:
        """The echo may have changed by this share of its power."""
        powers = power_of(self._weights)
        self._variances += share * (powers + np.roll(powers, 2, axis=-1) + np.roll(powers, -2, axis=-1)) / 3

    def echo_of(self, played: Array) -> Array:
        """The echo of a long (MID_AND_SIDE, samples), less its first LENGTH samples."""
        responses = np.fft.irfft(self._weights)[..., :HOP].transpose(1, 0, 2).reshape(MID_AND_SIDE, LENGTH)
        count = played.shape[1]
        size = 4096 * -(-count // 4096)
        return np.fft.irfft((np.fft.rfft(played, size) * np.fft.rfft(responses, size)).sum(axis=0))[LENGTH:count]
