"""What the network hears: two pitch spectra that end at the newest sample."""

import math

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import BINS_PER_SEMITONE, PitchBank, Spectra, leaning_window, pitch_axis

LOWEST_SEMITONE = 28
SEMITONES = 83
BINS = SEMITONES * BINS_PER_SEMITONE

# Window and transform sizes: the long one tells low notes apart, the short one is quick.
_ANALYSES = ((3072, 4096), (1024, 1536))
_PEAK_KEPT = math.exp(-0.3 * FRAME_SECONDS)  # it falls by 2.6 dB a second
_LOWEST_PEAK = 5e-5
_COMPRESSION = 200.0
_FULL_SCALE = math.log1p(_COMPRESSION)


class Features:
    """Audio to (frames, 2, BINS) in 0..1, the same at any level."""

    def __init__(self, a4: float) -> None:
        axis = pitch_axis(LOWEST_SEMITONE, SEMITONES, a4)
        self._framer = Framer(_ANALYSES[0][0])
        self._analyses = [(Spectra(leaning_window(length), size), PitchBank(axis, size)) for length, size in _ANALYSES]
        self._peak = _LOWEST_PEAK

    def feed(self, samples: Array) -> Array:
        frames = self._framer.feed(samples)
        if not len(frames):
            return np.zeros((0, 2, BINS), np.float32)
        spectra = np.concatenate([bank(spectra(frames)) for spectra, bank in self._analyses], axis=1)
        spectra *= (_COMPRESSION / self._running_peak(spectra.max(axis=1)))[:, None]
        spectra += 1
        return (np.log(spectra, out=spectra) / _FULL_SCALE).reshape(-1, 2, BINS)

    def _running_peak(self, peaks: Array) -> Array:
        held = []
        for peak in peaks.tolist():
            self._peak = max(peak, self._peak * _PEAK_KEPT, _LOWEST_PEAK)
            held.append(self._peak)
        return np.array(held, np.float32)
