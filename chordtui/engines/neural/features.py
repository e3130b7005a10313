"""What the network hears: two pitch spectra that end at the newest sample."""

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import BINS_PER_SEMITONE, PitchBank, leaning_window, magnitudes, pitch_axis

LOWEST_SEMITONE = 28
SEMITONES = 83
BINS = SEMITONES * BINS_PER_SEMITONE

# Window and transform sizes: the long one tells low notes apart, the short one is quick.
_ANALYSES = ((3072, 4096), (1024, 1536))
_PEAK_FALL = 0.3 * FRAME_SECONDS  # nepers a frame: 2.6 dB a second
_LOWEST_PEAK = 5e-5
_COMPRESSION = 200.0


class Features:
    """Audio to (frames, 2, BINS) in 0..1, the same at any level."""

    def __init__(self, a4: float) -> None:
        axis = pitch_axis(LOWEST_SEMITONE, SEMITONES, a4)
        self._framer = Framer(_ANALYSES[0][0])
        self._analyses = [(leaning_window(length), size, PitchBank(axis, size)) for length, size in _ANALYSES]
        self._log_peak = np.log(_LOWEST_PEAK)

    def feed(self, samples: Array) -> Array:
        frames = self._framer.feed(samples)
        if not len(frames):
            return np.zeros((0, 2, BINS), np.float32)
        spectra = np.stack([bank(magnitudes(frames, w, size)) for w, size, bank in self._analyses], axis=1)
        spectra *= (_COMPRESSION / self._running_peak(spectra.max(axis=(1, 2))))[:, None, None]
        spectra += 1
        return np.log(spectra, out=spectra) * np.float32(1 / np.log1p(_COMPRESSION))

    def _running_peak(self, peaks: Array) -> Array:
        fall = _PEAK_FALL * np.arange(1, len(peaks) + 1)
        raised = np.maximum(np.log(np.maximum(peaks, _LOWEST_PEAK)) + fall, self._log_peak)
        log_peaks = np.maximum.accumulate(raised) - fall
        self._log_peak = log_peaks[-1]
        return np.exp(log_peaks).astype(np.float32)


def loudness(features: Array) -> Array:
    """Undo the compression: amplitudes as fractions of the running peak."""
    return np.expm1(features * np.float32(np.log1p(_COMPRESSION))) / _COMPRESSION
