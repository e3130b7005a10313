"""Spectral peaks to notes, and the likeliest chord where they match none.

Samin Yaseer Mahmud, Farjana Snigdha and Adnan Siraj Rakin, "Development of a Novel Method for Automatic Detection of
Musical Chords", Scientific Modelling and Research 3(1), 15-22, 2018, doi:10.20448/808.3.1.15.22.
"""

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
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.harmony.key import KEYS
from chordtui.theory.time.spans import Span

_CHORDS = (*MAJOR_MINOR, NO_CHORD)
_TEMPLATES = binary_templates(MAJOR_MINOR)
# From just under the guitar's lowest string to where peaks are mostly overtones.
_LOWEST_HZ = 70
_HIGHEST_HZ = 2000
_NOTES_IN_A_TRIAD = 3
_STAYING_POINTS = 0.01  # so that a tie keeps the chord
# For the display only: the bass lies below G3, and the chordgram is sharpened by this power.
_ABOVE_THE_BASS = 55
_CHORDGRAM_CONTRAST = 3
_FLOOR = 0.01  # in place of a probability of zero


@dataclass(frozen=True)
class Params:
    """The parameters of the likelihood engine."""

    window_seconds: float = parameter(0.5, 0.1, 2, "length of a clip; the paper's is about 1")
    gate: float = parameter(-75.0, -120, 0, "dBFS below which a clip is silence")
    threshold: float = parameter(0.1, 0.001, 1, "height of a peak against the highest")
    notes: int = parameter(3, 3, 8, "most pitch classes taken as evidence")
    related: float = parameter(2.0, 1, 100, "points of a chord near on the circle of fifths; others get 1")


def _log_transitions(related_points: float) -> Array:
    """Matrix B favours the six chords of the key that the last chord is the tonic of. No chord is neutral."""
    points = np.ones((len(_CHORDS), len(_CHORDS)))
    points[:-1, :-1] = [[related_points if key.holds(chord) else 1 for chord in MAJOR_MINOR] for key in KEYS]
    points += _STAYING_POINTS * np.eye(len(_CHORDS))
    return np.log(points / points.sum(axis=1, keepdims=True))


def _chroma(notes: Array, heights: Array) -> Array:
    return np.bincount(notes % 12, weights=heights, minlength=12)


class Likelihood:
    """The engine that reads notes from spectral peaks, and takes the likeliest chord where they match none."""

    defaults = Params()

    def __init__(self, a4: float, params: Params) -> None:
        self._a4 = a4
        self._params = params
        window = np.hanning(round(params.window_seconds * RATE))
        self._fft_size = 1 << (len(window) - 1).bit_length()
        self._framer = Framer(len(window))
        self._spectra = Spectra(window, self._fft_size)
        self.delay = params.window_seconds / 2
        self._log_transitions = _log_transitions(params.related)
        self._scores = np.zeros(len(_CHORDS))

    def _heard_notes(self, samples: Array) -> Iterator[tuple[Array, Array]]:
        """For each clip, the MIDI number and relative height of its peaks."""
        frames = self._framer.feed(samples)
        audible = newest_level(frames) >= 10 ** (self._params.gate / 20)
        for heard, spectrum in zip(audible, self._spectra(frames), strict=True):
            bins, heights = spectral_peaks(spectrum, self._params.threshold * spectrum.max())
            hz = bins * RATE / self._fft_size
            kept = heard & (hz > _LOWEST_HZ) & (hz < _HIGHEST_HZ)
            notes = np.round(69 + 12 * np.log2(hz[kept] / self._a4)).astype(int)
            yield notes, heights[kept] / spectrum.max()

    def _log_likelihoods(self, chroma: Array) -> Array:
        """A row of matrix A: a point for each shared note. An exact match, or silence, leaves no doubt."""
        present = np.zeros(12)
        strongest = np.argsort(chroma)[-self._params.notes :]
        present[strongest] = chroma[strongest] > 0
        no_chord_points = 0 if present.any() else 1
        points = np.append(_TEMPLATES @ present, no_chord_points)
        if present.sum() == _NOTES_IN_A_TRIAD and points.max() == _NOTES_IN_A_TRIAD:
            points[points < _NOTES_IN_A_TRIAD] = 0
        return np.log((points + _FLOOR) / (points + _FLOOR).sum())

    def _frame(self, notes: Array, heights: Array) -> Frame:
        """One step of the Viterbi recursion, showing the end of the best path so far."""
        chroma = _chroma(notes, heights)
        bass_chroma = _chroma(notes, np.where(notes < _ABOVE_THE_BASS, heights, 0))
        self._scores = (self._scores[:, None] + self._log_transitions).max(axis=0) + self._log_likelihoods(chroma)
        self._scores -= self._scores.max()
        best = int(self._scores.argmax())
        loudest = chroma.max() + 1e-12
        return Frame(
            chord=_CHORDS[best],
            confidence=softmax(self._scores)[best],
            chroma=chroma / loudest,
            bass_chroma=bass_chroma / loudest,
            chordgram=np.exp(_CHORDGRAM_CONTRAST * self._scores[:-1]),
            notes=tuple(notes.tolist()),
        )

    def feed(self, samples: Array) -> list[Frame]:
        return [self._frame(notes, heights) for notes, heights in self._heard_notes(samples)]

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        log_likelihoods = [np.zeros((0, len(_CHORDS)), np.float32)]
        for block in blocks:
            rows = [self._log_likelihoods(_chroma(notes, heights)) for notes, heights in self._heard_notes(block)]
            log_likelihoods.append(np.array(rows, np.float32).reshape(-1, len(_CHORDS)))
        path = viterbi(np.concatenate(log_likelihoods), self._log_transitions)
        return spans_of_path(path, _CHORDS, self.delay)
