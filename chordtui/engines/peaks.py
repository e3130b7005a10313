"""Chroma from the strongest bin near each harmonic, matched to triads by cosine similarity.

Adam Belhouchat and Ashish Sareen, "Real-time Chord Recognition", an undated report, whose equation numbers these are.
Its chroma is that of A. M. Stark and M. D. Plumbley, "Real-time chord recognition for live performance", Proceedings
of the International Computer Music Conference, 85-88, 2009.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import signal

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.chroma import CHORDGRAM_CONTRAST, SILENCE, binary_templates, cosine_similarity, newest_level
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import Spectra
from chordtui.engines.base import Frame, parameter, peak_normalised, spans_of_frames
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.time.spans import Span

_DECIMATION = 4
_LOW_RATE = RATE / _DECIMATION
_FFT_SIZE = 2048  # bins of 1.35 Hz, as in Stark and Plumbley
_C3 = 48
_LEVEL_SAMPLES = 256  # the last 93 ms say whether there is sound
_TEMPLATES = binary_templates(MAJOR_MINOR)


@dataclass(frozen=True)
class Params:
    """The parameters of the peaks engine."""

    cutoff: float = parameter(1150.0, 300, 1370, "hertz of the low-pass filter")
    order: int = parameter(6, 1, 12, "of the Butterworth filter")
    window_seconds: float = parameter(0.37, 0.1, 0.74, "length of the Hamming window")
    octaves: int = parameter(2, 1, 2, "octaves searched, from C3 up")
    harmonics: int = parameter(2, 1, 2, "harmonics searched for each note")
    search: int = parameter(2, 0, 8, "bins searched on each side of a fundamental")


def _searches(a4: float, params: Params) -> list[tuple[float, Array]]:
    """Equation 6. For each octave and harmonic, its weight and the bins to search for each pitch class."""
    fundamentals = np.array([midi_to_hz(_C3 + note, a4) for note in range(12)]) * _FFT_SIZE / _LOW_RATE
    searches = []
    for octave in range(1, params.octaves + 1):
        for harmonic in range(1, params.harmonics + 1):
            centres = np.round(fundamentals * octave * harmonic).astype(int)
            reach = params.search * harmonic
            searches.append((1 / harmonic, centres[:, None] + np.arange(-reach, reach + 1)))
    return searches


class Peaks:
    """The engine that matches triads to a chroma of the strongest bin near each harmonic."""

    defaults = Params()

    def __init__(self, a4: float, params: Params) -> None:
        self._filter = signal.butter(params.order, params.cutoff, fs=RATE, output="sos")
        self._filter_state = np.zeros((len(self._filter), 2))
        self._skip = _DECIMATION - 1
        window = np.hamming(round(params.window_seconds * _LOW_RATE))
        self._spectra = Spectra(window, _FFT_SIZE)
        self._framer = Framer(len(window), HOP // _DECIMATION)
        self.delay = params.window_seconds / 2
        self._searches = _searches(a4, params)

    def _decimated(self, samples: Array) -> Array:
        filtered, self._filter_state = signal.sosfilt(self._filter, samples, zi=self._filter_state)
        kept = filtered[self._skip :: _DECIMATION]
        self._skip = (self._skip - len(samples)) % _DECIMATION
        return kept

    def feed(self, samples: Array) -> list[Frame]:
        if not len(samples):
            return []
        frames = self._framer.feed(self._decimated(samples))
        audible = newest_level(frames, _LEVEL_SAMPLES) >= SILENCE
        spectra = self._spectra(frames)
        spectra[~audible] = 0
        parts = np.array([weight * spectra[:, bins].max(axis=2) for weight, bins in self._searches])
        chromas = parts.sum(axis=0)
        basses = parts[0] / (chromas.max(axis=1, keepdims=True) + 1e-12)  # the lowest octave's fundamentals
        scores = cosine_similarity(chromas, _TEMPLATES)
        return [
            Frame(
                chord=MAJOR_MINOR[score.argmax()] if heard else NO_CHORD,
                confidence=score.max(),
                chroma=chroma,
                bass_chroma=bass,
                chordgram=score**CHORDGRAM_CONTRAST,
            )
            for heard, score, chroma, bass in zip(audible, scores, peak_normalised(chromas), basses, strict=True)
        ]

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        return spans_of_frames((frame for block in blocks for frame in self.feed(block)), self.delay)
