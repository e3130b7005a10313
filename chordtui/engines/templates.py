"""Harmonic filtering and weighted templates.

Christoph Hausner, "Design and Evaluation of a Simple Chord Detection Algorithm", bachelor's thesis, University of
Passau, 2014, chapter 4.
"""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, RATE, Array
from chordtui.dsp.chroma import CHORDGRAM_CONTRAST, SILENCE, cosine_similarity, folding, newest_level
from chordtui.dsp.decoding import mode_filter
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import Spectra
from chordtui.engines.base import Frame, parameter, peak_normalised, spans_of_path, switch
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.time.spans import Span

# The thesis's 16384 samples at 48 kHz.
_LENGTH = 3763
_FFT_SIZE = 8192
_BLACKMAN_HARRIS = (0.35875, -0.48829, 0.14128, -0.01168)
_CHORDS = (*MAJOR_MINOR, NO_CHORD)
_LOWEST = 36  # C2
_OCTAVES = 5
_MIDI = _LOWEST + np.arange(12 * _OCTAVES)
_TO_CHROMA = folding(_LOWEST, len(_MIDI)) / _OCTAVES
_BASS_NOTES = 19  # below G3, for the display only
# The weighted templates (4.6) on C: the triad, and a little for the ninth and the sevenths.
_MAJOR = (1, 0, 0.3, 0, 1, 0, 0, 1, 0, 0, 0.3, 0.1)
_MINOR = (1, 0, 0.3, 1, 0, 0, 0, 1, 0, 0, 0.3, 0)
_TUNING_CENTS = np.arange(-48, 50, 4)
# Live, each frame keeps this share of the tuning's scores, which is a memory of about 17 s.
_TUNING_MEMORY = 0.998
# Each live pass of the mode filter delays the name.
_MOST_LIVE_PASSES = 2


@dataclass(frozen=True)
class Params:
    """The parameters of the templates engine."""

    harmonics: int = parameter(10, 1, 20, "harmonics that the filter checks; 1 turns it off")
    decay: float = parameter(0.4, 0.05, 1, "amplitude of each harmonic against the one below")
    tuning: bool = switch(True, "search for the concert pitch")
    weighted: bool = switch(True, "give sevenths and ninths some weight; false uses binary templates")
    minor_weight: float = parameter(1.0, 0, 2, "factor on the scores of minor chords")
    no_chord_weight: float = parameter(0.7, 0, 2, "factor on the score of no chord")
    filter_seconds: float = parameter(1.28, 0, 10, "width of the mode filter in a transcript; 0 turns it off")
    live_filter_seconds: float = parameter(0.2, 0, 10, "width of the trailing mode filter")
    passes: int = parameter(10, 1, 50, "times that the mode filter is applied; live, at most twice")


class Templates:
    """The engine that filters harmonics, and matches weighted templates."""

    defaults = Params()

    def __init__(self, a4: float, params: Params) -> None:
        self._params = params
        self._framer = Framer(_LENGTH)
        phase = np.linspace(0, 2 * np.pi, _LENGTH)
        self._spectra = Spectra(np.cos(np.outer(phase, range(4))) @ _BLACKMAN_HARRIS, _FFT_SIZE)
        cents = _TUNING_CENTS if params.tuning else np.zeros(1)
        # The fractional bin of each note under each candidate tuning.
        self._bins = a4 * 2 ** ((_MIDI - 69 + cents[:, None] / 100) / 12) * _FFT_SIZE / RATE
        self._tuning_scores = np.zeros(len(cents))
        shapes = np.array([_MAJOR, _MINOR]) if params.weighted else np.floor([_MAJOR, _MINOR])
        self._templates = np.array([*(np.roll(shape, root) for shape in shapes for root in range(12)), np.ones(12)])
        self._weights = np.repeat([1, params.minor_weight, params.no_chord_weight], [12, 12, 1])
        width = max(1, round(params.live_filter_seconds / FRAME_SECONDS))
        self._trailing: list[deque[int]] = [deque(maxlen=width) for _ in range(min(_MOST_LIVE_PASSES, params.passes))]
        self.delay = _LENGTH / 2 / RATE + len(self._trailing) * (width - 1) * FRAME_SECONDS / 2

    def _harmonic_content(self, spectra: Array) -> Array:
        """The tallest falling series of harmonics that fits under the spectrum (4.3)."""
        content = spectra.copy()
        for harmonic in range(2, self._params.harmonics + 1):
            bound = spectra[:, ::harmonic] * np.float32(self._params.decay ** (1 - harmonic))
            np.minimum(content[:, : bound.shape[1]], bound, out=content[:, : bound.shape[1]])
        return content

    def _notes(self, samples: Array) -> Array:
        """(frames, tunings, notes) amplitudes."""
        frames = self._framer.feed(samples)
        content = self._harmonic_content(self._spectra(frames))
        content[newest_level(frames) < SILENCE] = 0
        below = self._bins.astype(int)
        part = (self._bins % 1).astype(np.float32)
        return content[:, below] * (1 - part) + content[:, below + 1] * part

    def _chordgram(self, chroma: Array) -> Array:
        scores = cosine_similarity(chroma, self._templates) * self._weights
        scores[~chroma.any(axis=1), -1] = 1  # silence is no chord
        return scores

    def _smoothed(self, state: int) -> int:
        for recent in self._trailing:
            recent.appendleft(state)
            state = Counter(recent).most_common(1)[0][0]
        return state

    def feed(self, samples: Array) -> list[Frame]:
        frames = []
        for candidates in self._notes(samples):
            self._tuning_scores = _TUNING_MEMORY * self._tuning_scores + candidates.sum(axis=1)
            notes = candidates[self._tuning_scores.argmax()]
            chroma = notes @ _TO_CHROMA
            bass_chroma = notes[:_BASS_NOTES] @ _TO_CHROMA[:_BASS_NOTES]
            scores = self._chordgram(chroma[None])[0]
            best = self._smoothed(int(scores.argmax()))
            frames.append(
                Frame(
                    chord=_CHORDS[best],
                    confidence=min(1, scores[best]),
                    chroma=peak_normalised(chroma),
                    bass_chroma=bass_chroma / (chroma.max() + 1e-12),
                    chordgram=np.minimum(1, scores[:-1]) ** CHORDGRAM_CONTRAST,
                )
            )
        return frames

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        # The tuning is known only at the end, so each candidate's best chords are kept until then.
        paths = [np.zeros((0, len(self._bins)), np.int8)]
        for block in blocks:
            notes = self._notes(block)
            self._tuning_scores += notes.sum(axis=(0, 2))
            best = self._chordgram(notes.reshape(-1, len(_MIDI)) @ _TO_CHROMA).argmax(axis=1)
            paths.append(best.reshape(-1, len(self._bins)).astype(np.int8))
        path = np.concatenate(paths)[:, self._tuning_scores.argmax()]
        for _ in range(self._params.passes):
            path = mode_filter(path, round(self._params.filter_seconds / FRAME_SECONDS))
        return spans_of_path(path, _CHORDS, _LENGTH / 2 / RATE)
