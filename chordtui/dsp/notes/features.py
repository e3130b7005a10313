"""What the note network hears: pitch spectra of three lengths, and what in them is new."""

import math

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import BINS_PER_SEMITONE, PitchBank, leaning_window, pitch_axis

# The keys of a piano. The spectra go on to the Nyquist frequency.
LOWEST_PITCH = 21
PITCHES = 88
SEMITONES = 92
BINS = SEMITONES * BINS_PER_SEMITONE
# The rows of a frame's magnitudes: the long spectrum, and then the middle and the short one, each with its surprise.
SPECTRA = 5
MIDDLE = 1
SHORT = 3
# Those, and the growth of the middle spectrum.
CHANNELS = SPECTRA + 1
GROWTH_FRAMES = 2

# The window's length, how far along it peaks, and the transform's size.
_LONG = (4096, 0.75, 4096)
_MIDDLE = (2048, 0.7, 3072)
_SHORT = (768, 0.6, 1536)
# The running peak falls by 2.6 dB a second, which is slower than a note fades.
_PEAK_KEPT = math.exp(-0.3 * FRAME_SECONDS)
# Near silence is not raised to full scale.
_LOWEST_PEAK = 1e-4
# Magnitudes are logarithmic down to 56 dB under the peak, and linear below that.
_COMPRESSION = 600.0
_SCALE = 0.4


class _Spectrum:
    """One window's magnitudes on the pitch axis, where a sine reads its own amplitude."""

    def __init__(self, length: int, rise: float, size: int) -> None:
        window = leaning_window(length, rise)
        self._window = window * np.float32(2 * size / window.sum())
        self._size = size
        self._earlier = np.zeros((2, size // 2 + 1), np.complex64)

    def tune(self, axis: Array) -> None:
        self._bank = PitchBank(axis, self._size)

    def _transform(self, frames: Array) -> Array:
        padded = np.zeros((len(frames), self._size), np.float32)
        length = len(self._window)
        np.multiply(frames[:, -length:], self._window, out=padded[:, :length])
        return np.fft.rfft(padded, norm="forward")

    def plain(self, frames: Array) -> Array:
        return self._bank(np.abs(self._transform(frames)))[:, None]

    def with_surprise(self, frames: Array) -> Array:
        """Also how far each bin lies from where a steady partial would have turned to.

        A string that is struck again is often no louder than before, but its phase jumps (Bello et al., 2004).
        """
        spectra = np.concatenate([self._earlier, self._transform(frames)])
        self._earlier = spectra[-2:]
        turn = spectra[1:-1] * spectra[:-2].conj()
        expected = spectra[1:-1] * turn * (1 / (np.abs(turn) + np.float32(1e-20)))
        both = np.abs(np.stack([spectra[2:], spectra[2:] - expected], axis=1))
        return self._bank(both.reshape(-1, spectra.shape[1])).reshape(len(frames), 2, BINS)


class NoteSpectra:
    """Whole hops of audio to magnitudes, (frames, SPECTRA, BINS)."""

    def __init__(self, a4: float) -> None:
        self._framer = Framer(_LONG[0])
        self._long = _Spectrum(*_LONG)
        self._middle = _Spectrum(*_MIDDLE)
        self._short = _Spectrum(*_SHORT)
        self.tune(a4)

    def tune(self, a4: float) -> None:
        """Lay the pitch axis for this concert pitch."""
        axis = pitch_axis(LOWEST_PITCH, SEMITONES, a4)
        for spectrum in (self._long, self._middle, self._short):
            spectrum.tune(axis)

    def feed(self, samples: Array) -> Array:
        frames = self._framer.feed(samples)
        parts = [self._long.plain(frames), self._middle.with_surprise(frames), self._short.with_surprise(frames)]
        return np.concatenate(parts, axis=1)


class RunningPeak:
    """The greatest magnitude of the last seconds, which makes the features the same at any level."""

    def __init__(self) -> None:
        self._peak = _LOWEST_PEAK

    def feed(self, magnitudes: Array) -> Array:
        peaks = []
        for peak in magnitudes.max(axis=(1, 2)).tolist():
            self._peak = max(peak, self._peak * _PEAK_KEPT, _LOWEST_PEAK)
            peaks.append(self._peak)
        return np.array(peaks, np.float32)

    def fade(self, frames: int) -> None:
        """Let the peak fall as it would in so many silent frames."""
        self._peak *= _PEAK_KEPT**frames


def features_of(magnitudes: Array, peaks: Array) -> Array:
    """Make the network's input, (frames, CHANNELS, BINS). `magnitudes` begins GROWTH_FRAMES before `peaks`."""
    earlier = magnitudes[:-GROWTH_FRAMES, MIDDLE : MIDDLE + 1]
    features = np.concatenate([magnitudes[GROWTH_FRAMES:], earlier], axis=1)
    features *= (_COMPRESSION / peaks)[:, None, None]
    features += 1
    np.log(features, out=features)
    features[:, SPECTRA] = features[:, MIDDLE] - features[:, SPECTRA]
    features *= _SCALE
    return features
