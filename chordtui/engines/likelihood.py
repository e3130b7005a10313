"""Spectral peaks to notes, and the likeliest chord where they match none: Mahmud, Snigdha and Rakin (2018)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.chroma import binary_templates, newest_level
from chordtui.dsp.decoding import softmax, viterbi
from chordtui.dsp.framing import Framer
from chordtui.dsp.peaks import spectral_peaks
from chordtui.dsp.spectrum import Spectra
from chordtui.engines.base import Frame, parameter, spans_of_path
from chordtui.theory.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.key import KEYS
from chordtui.theory.timeline import Span

_CHORDS = (*MAJOR_MINOR, NO_CHORD)
_TEMPLATES = binary_templates(MAJOR_MINOR)
_LOWEST_HZ, _HIGHEST_HZ = 70, 2000
_FLOOR = 0.01  # in place of a probability of zero


@dataclass(frozen=True)
class Params:
    window_seconds: float = parameter(0.5, 0.1, 2, "length of a clip; the paper's is about 1")
    gate: float = parameter(-75.0, -120, 0, "dBFS below which a clip is silence")
    threshold: float = parameter(0.1, 0.001, 1, "height of a peak against the highest")
    notes: int = parameter(3, 3, 8, "most pitch classes taken as evidence")
    related: float = parameter(2.0, 1, 100, "points of a chord near on the circle of fifths; others get 1")


class Likelihood:
    defaults = Params()

    def __init__(self, a4: float, params: Params) -> None:
        self._a4, self._params = a4, params
        window = np.hanning(round(params.window_seconds * RATE))
        self._fft_size = 1 << (len(window) - 1).bit_length()
        self._framer = Framer(len(window))
        self._spectra = Spectra(window, self._fft_size)
        self.delay = params.window_seconds / 2
        # Matrix B: the six chords of the key that the last chord is the tonic of. No chord is neutral.
        points = np.ones((len(_CHORDS), len(_CHORDS)))
        points[:-1, :-1] = [[params.related if key.holds(chord) else 1 for chord in MAJOR_MINOR] for key in KEYS]
        points += 0.01 * np.eye(len(_CHORDS))  # a tie keeps the chord
        self._log_relatedness = np.log(points / points.sum(axis=1, keepdims=True))
        self._scores = np.zeros(len(_CHORDS))

    def _heard_notes(self, samples: Array) -> Iterator[tuple[Array, Array]]:
        """For each clip, the MIDI number and relative height of its peaks."""
        frames = self._framer.feed(samples)
        audible = newest_level(frames) >= 10 ** (self._params.gate / 20)
        for heard, spectrum in zip(audible, self._spectra(frames), strict=True):
            bins, heights = spectral_peaks(spectrum, self._params.threshold * spectrum.max())
            hz = bins * RATE / self._fft_size
            kept = heard & (hz > _LOWEST_HZ) & (hz < _HIGHEST_HZ)
            yield np.round(69 + 12 * np.log2(hz[kept] / self._a4)).astype(int), heights[kept] / spectrum.max()

    def _log_evidence(self, chroma: Array) -> Array:
        """A row of matrix A; an exact match, or silence, leaves no doubt."""
        present = np.zeros(12)
        strongest = np.argsort(chroma)[-self._params.notes :]
        present[strongest] = chroma[strongest] > 0
        points = np.append(_TEMPLATES @ present, 0 if present.any() else 1)
        if present.sum() == 3 == points.max():
            points = np.where(points == 3, 3.0, 0.0)
        return np.log((points + _FLOOR) / (points + _FLOOR).sum())

    def feed(self, samples: Array) -> list[Frame]:
        frames = []
        for notes, heights in self._heard_notes(samples):
            chroma, bass = (np.bincount(notes % 12, heights * part, 12) for part in (1, notes < 55))
            evidence = self._log_evidence(chroma)
            self._scores = (self._scores[:, None] + self._log_relatedness).max(axis=0) + evidence
            self._scores -= self._scores.max()
            best, scale = int(self._scores.argmax()), chroma.max() + 1e-12
            confidence, chordgram = softmax(self._scores)[best], np.exp(3 * self._scores[:-1])
            frames.append(
                Frame(_CHORDS[best], confidence, chroma / scale, bass / scale, chordgram, tuple(notes.tolist()))
            )
        return frames

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        evidence = [np.zeros((0, len(_CHORDS)), np.float32)]
        for block in blocks:
            rows = [self._log_evidence(np.bincount(n % 12, h, 12)) for n, h in self._heard_notes(block)]
            evidence.append(np.array(rows, np.float32).reshape(-1, len(_CHORDS)))
        return spans_of_path(viterbi(np.concatenate(evidence), self._log_relatedness), _CHORDS, self.delay)
