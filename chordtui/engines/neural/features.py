"""What the network hears: two pitch spectra that end at the newest sample, and how the longer one has grown."""

import math

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, HOP, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import BINS_PER_SEMITONE, PitchBank, Spectra, leaning_window, pitch_axis

LOWEST_SEMITONE = 28
SEMITONES = 83
BINS = SEMITONES * BINS_PER_SEMITONE
# The long spectrum, the short one, and the long one's growth.
CHANNELS = 3
# A stride is the number of hops from one frame to the next: 1 when live, and more in a transcript.
STRIDES = (1, 2, 3)

# Window and transform sizes: the long one tells low notes apart, the short one is quick.
_LONG_WINDOW = 3072
_LONG_TRANSFORM = 4096
_SHORT_WINDOW = 1024
_SHORT_TRANSFORM = 1536
# Each window peaks this far along, so that a new chord shows early. Further on, notes leak into their neighbours.
_RISE = 0.92
# The running peak falls by 2.6 dB a second, which is slower than a chord fades.
_PEAK_FALL = 0.3 * FRAME_SECONDS
# Near silence is not raised to full scale.
_LOWEST_PEAK = 5e-5
# Magnitudes are logarithmic down to 46 dB under the peak, and linear below that.
_COMPRESSION = 200.0
_FULL_SCALE = math.log1p(_COMPRESSION)
# Growth is taken over about 70 ms, and doubled to be of a size with the spectra.
_GROWTH_HOPS = 2
_GROWTH_GAIN = 2


class PitchSpectra:
    """Audio to magnitudes, (frames, long and short, BINS)."""

    def __init__(self, a4: float, stride: int = 1) -> None:
        self._framer = Framer(_LONG_WINDOW, stride * HOP)
        self._long = Spectra(leaning_window(_LONG_WINDOW, _RISE), _LONG_TRANSFORM)
        self._short = Spectra(leaning_window(_SHORT_WINDOW, _RISE), _SHORT_TRANSFORM)
        self.tune(a4)

    def tune(self, a4: float) -> None:
        """Lay the pitch axis for this concert pitch."""
        axis = pitch_axis(LOWEST_SEMITONE, SEMITONES, a4)
        self._long_bank = PitchBank(axis, _LONG_TRANSFORM)
        self._short_bank = PitchBank(axis, _SHORT_TRANSFORM)

    def feed(self, samples: Array) -> Array:
        frames = self._framer.feed(samples)
        magnitudes = np.empty((len(frames), 2, BINS), np.float32)
        if len(frames):
            magnitudes[:, 0] = self._long_bank(self._long(frames))
            magnitudes[:, 1] = self._short_bank(self._short(frames))
        return magnitudes


class Compressor:
    """Magnitudes to features, (frames, CHANNELS, BINS), which are the same at any level."""

    def __init__(self, stride: int = 1) -> None:
        self._peak = _LOWEST_PEAK
        self._peak_kept = math.exp(-_PEAK_FALL * stride)
        self._earlier = np.zeros((math.ceil(_GROWTH_HOPS / stride), BINS), np.float32)

    def feed(self, magnitudes: Array) -> Array:
        frames = len(magnitudes)
        scaled = magnitudes * self._gains(magnitudes)
        scaled += 1
        features = np.empty((frames, CHANNELS, BINS), np.float32)
        np.multiply(np.log(scaled, out=scaled), 1 / _FULL_SCALE, out=features[:, :2])
        long = np.concatenate([self._earlier, features[:, 0]])
        self._earlier = long[frames:]
        np.multiply(features[:, 0] - long[:frames], _GROWTH_GAIN, out=features[:, 2])
        return features

    def _gains(self, magnitudes: Array) -> Array:
        """For each frame, what brings the running peak to one size."""
        gains = []
        for peak in magnitudes.reshape(len(magnitudes), -1).max(axis=1).tolist():
            self._peak = max(peak, self._peak * self._peak_kept, _LOWEST_PEAK)
            gains.append(_COMPRESSION / self._peak)
        return np.array(gains, np.float32).reshape(-1, 1, 1)
