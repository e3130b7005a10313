"""Non-negative least squares chroma and a key, chord and bass network.

After a 2018 thesis on a smartphone chord app, which follows Mauch (2010). Equation numbers are its own.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.chroma import SILENCE, binary_templates, folding, newest_level
from chordtui.dsp.decoding import StickyViterbi, softmax
from chordtui.dsp.framing import Framer, frames_of
from chordtui.dsp.spectrum import PitchBank, Spectra, pitch_axis
from chordtui.engines.base import Frame, parameter, peak_normalised, spans_of_path, switch
from chordtui.theory.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.timeline import Span

_WINDOW = np.hamming(4096).astype(np.float32)
_SPECTRA = Spectra(_WINDOW)
_LOWEST, _NOTES = 24, 84  # C1 to B7
_CHORDS = (*MAJOR_MINOR, NO_CHORD)
_MIDI = _LOWEST + np.arange(_NOTES)
# Figure 3.2.
_TREBLE = np.interp(_MIDI, (36, 52, 72, 92), (0, 1, 1, 0))[:, None] * folding(_LOWEST, _NOTES)
_BASS = np.interp(_MIDI, (24, 33, 45, 56), (0, 1, 1, 0))[:, None] * folding(_LOWEST, _NOTES)
# Table 3.1, in per cent: the major and then the minor chords on each root, in C major and in C minor.
_RATINGS = np.array([
    [[7.28, 4.13, 3.95, 3.48, 4.02, 5.55, 3.56, 5.13, 4.62, 4.02, 4.16, 4.07],
     [5.84, 3.31, 4.47, 2.42, 3.68, 4.62, 2.31, 3.51, 3.36, 5.55, 3.25, 3.68]],
    [[6.94, 4.55, 3.99, 4.61, 4.31, 5.15, 4.17, 5.09, 5.23, 3.71, 4.77, 4.03],
     [7.42, 2.68, 2.96, 3.38, 3.10, 5.23, 2.51, 3.35, 3.43, 3.85, 2.76, 2.78]],
])  # fmt: skip


@dataclass(frozen=True)
class Params:
    song: bool = switch(True, "follow the key and the last chord; false judges each frame alone")
    tuning_memory: float = parameter(0.99, 0, 1, "share of the running tuning that each frame keeps")
    denoise: float = parameter(1.0, 0, 3, "standard deviations taken off each bucket")
    key_stay: float = parameter(0.98, 0.05, 0.9999, "probability that the key stays")
    chord_stay: float = parameter(0.99, 0, 0.9999, "probability that the chord stays")
    treble_variance: float = parameter(0.2, 0.01, 2, "of each treble chroma value")
    bass_variance: float = parameter(0.1, 0.01, 2, "of each bass chroma value")


class _NoteFinder:
    """Spectrum, buckets, tuning, noise reduction and least squares (3.2.2 to 3.2.6)."""

    def __init__(self, a4: float, params: Params) -> None:
        self._params = params
        self._buckets = PitchBank(pitch_axis(_LOWEST, _NOTES, a4), len(_WINDOW))
        self._profiles = self._note_profiles(a4)
        self._tuning = 0j
        self._thirds = np.exp(2j * np.pi * (np.arange(3 * _NOTES) - 1) / 3)
        self._weights = np.hamming(37) / np.hamming(37).sum()

    def _note_profiles(self, a4: float) -> Array:
        """Each note's overtones, falling geometrically (3.1), as the buckets see them."""
        time, profiles = np.arange(len(_WINDOW)) / RATE, []
        for midi, fall in zip(_MIDI.tolist(), np.linspace(0.9, 0.6, _NOTES), strict=True):
            harmonics = np.arange(1, min(20, int(RATE / 2 / midi_to_hz(midi, a4))) + 1)
            phases = np.outer(harmonics * 2 * np.pi * midi_to_hz(midi, a4), time).astype(np.float32)
            profiles.append(fall**harmonics @ np.sin(phases))
        buckets = self._buckets(_SPECTRA(np.array(profiles, np.float32))).astype(float)
        return (buckets / np.linalg.norm(buckets, axis=1, keepdims=True)).T

    def _tuned(self, buckets: Array) -> Array:
        self._tuning = self._params.tuning_memory * self._tuning + buckets @ self._thirds
        positions = np.arange(len(buckets))
        return np.interp(positions + 3 * np.angle(self._tuning) / (2 * np.pi), positions, buckets)

    def _denoised(self, buckets: Array) -> Array:
        around = frames_of(np.pad(buckets, 18, "edge"), 37, 1)
        mean = around @ self._weights
        deviation = np.sqrt((around - mean[:, None]) ** 2 @ self._weights)
        return np.maximum(0, buckets - mean - self._params.denoise * deviation)

    def __call__(self, frames: Array) -> Array:
        notes = np.zeros((len(frames), _NOTES))
        for row, buckets in zip(notes, self._buckets(_SPECTRA(frames)), strict=True):
            # Compressed, so that one loud string does not hide the third.
            wanted = peak_normalised(self._denoised(np.sqrt(self._tuned(buckets))))
            row[:] = nnls(self._profiles, wanted, maxiter=50 * _NOTES)[0]
        return notes


class _Network:
    """Exact forward filtering over key and chord, with the bass summed out (3.7 to 3.9)."""

    def __init__(self, params: Params) -> None:
        self._params = params
        self._means = binary_templates(_CHORDS)
        self._means[-1] = 1
        ratings = [np.append(np.roll(mode, tonic, axis=1), 2.0) for mode in _RATINGS for tonic in range(12)]
        self._chord_in_key = np.array(ratings) / np.sum(ratings, axis=1, keepdims=True)
        roots = np.eye(12)[[chord.root for chord in MAJOR_MINOR]] > 0
        anything = np.full((1, 12), 1 / 12)
        self._bass_on_change = np.vstack([np.where(roots, 0.8, 0.2 / 11), anything])
        self._bass_held = np.vstack([np.where(roots, 0.4, np.where(self._means[:-1], 0.2, 0.2 / 9)), anything])
        self._belief = self._chord_in_key / len(ratings)

    def evidence(self, treble: Array, bass: Array, silent: bool) -> tuple[Array, Array]:
        """The likelihood of each chord if it was just held, and if it has just begun."""
        if silent:
            certain = np.eye(len(_CHORDS))[-1] + 1e-9
            return certain, certain
        chords = softmax(-((treble - self._means) ** 2).sum(axis=1) / (2 * self._params.treble_variance))
        basses = softmax(-((bass - np.eye(12)) ** 2).sum(axis=1) / (2 * self._params.bass_variance))
        return chords * (self._bass_held @ basses), chords * (self._bass_on_change @ basses)

    def step(self, held: Array, begun: Array) -> Array:
        """The probability of each chord."""
        params = self._params
        if not params.song:
            return held / held.sum()
        moves = (1 - params.key_stay) / 23
        belief = (params.key_stay - moves) * self._belief + moves * self._belief.sum(axis=0)
        changed = (1 - params.chord_stay) * belief.sum(axis=1, keepdims=True) * self._chord_in_key
        belief = params.chord_stay * belief * held + changed * begun + 1e-300
        self._belief = belief / belief.sum()
        return self._belief.sum(axis=0)


class Nnls:
    defaults = Params()
    delay = 0.25

    def __init__(self, a4: float, params: Params) -> None:
        self._params = params
        self._framer = Framer(len(_WINDOW))
        self._find_notes = _NoteFinder(a4, params)
        self._network = _Network(params)

    def _observe(self, samples: Array) -> Iterable[tuple[Array, Array, Array, bool]]:
        frames = self._framer.feed(samples)
        notes = self._find_notes(frames)
        treble = peak_normalised(notes @ _TREBLE)
        # Scaled by the loudest note of all, so that an empty bass register stays empty.
        bass = np.minimum(1, peak_normalised(notes) @ _BASS)
        return zip(notes, treble, bass, newest_level(frames) < SILENCE, strict=True)

    def feed(self, samples: Array) -> list[Frame]:
        frames = []
        for notes, treble, bass, silent in self._observe(samples):
            chances = self._network.step(*self._network.evidence(treble, bass, silent))
            best, lit = int(chances.argmax()), not silent
            sounding = tuple(_MIDI[lit & (notes > 0.4 * notes.max())].tolist())
            frames.append(Frame(_CHORDS[best], chances[best], treble * lit, bass * lit, chances[:-1], sounding))
        return frames

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        """In song mode, the best path through the same likelihoods and chord changes."""
        params = self._params
        cost = -np.log((1 - params.chord_stay) / len(_CHORDS)) if params.song else 0
        viterbi = StickyViterbi(len(_CHORDS), cost)
        for block in blocks:
            held = [self._network.evidence(*heard[1:])[0] for heard in self._observe(block)]
            viterbi.feed(np.log(np.reshape(held, (-1, len(_CHORDS))) + 1e-30).astype(np.float32))
        return spans_of_path(viterbi.path(), _CHORDS, len(_WINDOW) / 2 / RATE)
