"""Non-negative least squares chroma and a key, chord and bass network.

After a thesis of 2018 on a smartphone app that extracts chords from music, whose equation, figure and table numbers
these are. Our copy names neither its title nor its author. It follows Matthias Mauch, "Automatic chord transcription
from audio using computational models of musical context", PhD thesis, Queen Mary, University of London, 2010.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.chroma import SILENCE, binary_templates, folding, newest_level
from chordtui.dsp.decoding import StickyViterbi, softmax
from chordtui.dsp.framing import Framer, frames_of
from chordtui.dsp.spectrum import BINS_PER_SEMITONE, PitchBank, Spectra, pitch_axis
from chordtui.engines.base import Frame, parameter, peak_normalised, spans_of_path, switch
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.pitch import midi_to_hz
from chordtui.theory.time.spans import Span

_WINDOW = np.hamming(4096).astype(np.float32)
_SPECTRA = Spectra(_WINDOW)
_LOWEST = 24  # C1
_NOTES = 84  # up to B7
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
_NO_CHORD_RATING = 2.0  # under every chord's, in any key
_KEYS = 24
# A note's profile (3.1): each overtone is this share of the one below, from the lowest note to the highest.
_OVERTONE_DECAY = np.linspace(0.9, 0.6, _NOTES)
_MOST_OVERTONES = 20
# Noise is judged over half an octave of buckets on each side.
_NOISE_REACH = 6 * BINS_PER_SEMITONE
_NOISE_WINDOW = np.hamming(2 * _NOISE_REACH + 1)
# The probability of each bass note (3.8 and 3.9). A new chord mostly begins on its root, and the bass then moves to
# its other notes. What is left over is shared by the remaining pitch classes.
_ROOT_ON_CHANGE = 0.8
_OTHER_ON_CHANGE = 0.2 / 11
_ROOT_WHILE_HELD = 0.4
_CHORD_NOTE_WHILE_HELD = 0.2
_OTHER_WHILE_HELD = 0.2 / 9
# For the display only: a note sounds if it has this share of the loudest.
_SOUNDING_SHARE = 0.4


@dataclass(frozen=True)
class Params:
    """The parameters of the NNLS engine."""

    song: bool = switch(True, "follow the key and the last chord; false judges each frame alone")
    tuning_memory: float = parameter(0.99, 0, 1, "share of the running tuning that each frame keeps")
    denoise: float = parameter(1.0, 0, 3, "standard deviations taken off each bucket")
    key_stay: float = parameter(0.98, 0.05, 0.9999, "probability that the key stays")
    chord_stay: float = parameter(0.99, 0, 0.9999, "probability that the chord stays")
    treble_variance: float = parameter(0.2, 0.01, 2, "of each treble chroma value")
    bass_variance: float = parameter(0.1, 0.01, 2, "of each bass chroma value")


class _Observation(NamedTuple):
    notes: Array
    treble: Array
    bass: Array
    silent: bool


class _NoteFinder:
    """Spectrum, buckets, tuning, noise reduction and least squares (3.2.2 to 3.2.6)."""

    def __init__(self, a4: float, params: Params) -> None:
        self._params = params
        self._buckets = PitchBank(pitch_axis(_LOWEST, _NOTES, a4), len(_WINDOW))
        self._profiles = self._note_profiles(a4)
        self._tuning = 0j
        # A semitone is one turn of a circle, on which the in-tune bucket lies at angle zero.
        self._phases = np.exp(2j * np.pi * (np.arange(BINS_PER_SEMITONE * _NOTES) - 1) / BINS_PER_SEMITONE)
        self._weights = _NOISE_WINDOW / _NOISE_WINDOW.sum()

    def _note_profiles(self, a4: float) -> Array:
        """Each note's overtones, falling geometrically (3.1), as the buckets see them."""
        time = np.arange(len(_WINDOW)) / RATE
        profiles = []
        for midi, decay in zip(_MIDI.tolist(), _OVERTONE_DECAY, strict=True):
            hz = midi_to_hz(midi, a4)
            below_nyquist = int(RATE / 2 / hz)
            harmonics = np.arange(1, min(_MOST_OVERTONES, below_nyquist) + 1)
            phases = np.outer(harmonics * 2 * np.pi * hz, time).astype(np.float32)
            profiles.append(decay**harmonics @ np.sin(phases))
        buckets = self._buckets(_SPECTRA(np.array(profiles, np.float32))).astype(float)
        return (buckets / np.linalg.norm(buckets, axis=1, keepdims=True)).T

    def _tuned(self, buckets: Array) -> Array:
        self._tuning = self._params.tuning_memory * self._tuning + buckets @ self._phases
        positions = np.arange(len(buckets))
        shift = BINS_PER_SEMITONE * np.angle(self._tuning) / (2 * np.pi)
        return np.interp(positions + shift, positions, buckets)

    def _denoised(self, buckets: Array) -> Array:
        around = frames_of(np.pad(buckets, _NOISE_REACH, "edge"), len(_NOISE_WINDOW), hop=1)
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
        self._means[-1] = 1  # no chord is a flat chroma
        ratings = [
            np.append(np.roll(mode, tonic, axis=1), _NO_CHORD_RATING) for mode in _RATINGS for tonic in range(12)
        ]
        self._chord_in_key = np.array(ratings) / np.sum(ratings, axis=1, keepdims=True)
        is_root = np.eye(12, dtype=bool)[[chord.root for chord in MAJOR_MINOR]]
        any_bass = np.full((1, 12), 1 / 12)
        self._bass_on_change = np.vstack([np.where(is_root, _ROOT_ON_CHANGE, _OTHER_ON_CHANGE), any_bass])
        held = np.where(self._means[:-1], _CHORD_NOTE_WHILE_HELD, _OTHER_WHILE_HELD)
        held[is_root] = _ROOT_WHILE_HELD
        self._bass_held = np.vstack([held, any_bass])
        self._posterior = self._chord_in_key / _KEYS

    def likelihoods(self, heard: _Observation) -> tuple[Array, Array]:
        """The likelihood of each chord if it is being held, and if it has just begun."""
        if heard.silent:
            certain = np.eye(len(_CHORDS))[-1] + 1e-9
            return certain, certain
        chords = softmax(-((heard.treble - self._means) ** 2).sum(axis=1) / (2 * self._params.treble_variance))
        basses = softmax(-((heard.bass - np.eye(12)) ** 2).sum(axis=1) / (2 * self._params.bass_variance))
        return chords * (self._bass_held @ basses), chords * (self._bass_on_change @ basses)

    def step(self, heard: _Observation) -> Array:
        """The probability of each chord."""
        params = self._params
        held, begun = self.likelihoods(heard)
        if not params.song:
            return held / held.sum()
        to_other_key = (1 - params.key_stay) / (_KEYS - 1)
        prior = (params.key_stay - to_other_key) * self._posterior + to_other_key * self._posterior.sum(axis=0)
        prior_of_change = (1 - params.chord_stay) * prior.sum(axis=1, keepdims=True) * self._chord_in_key
        joint = params.chord_stay * prior * held + prior_of_change * begun + 1e-300
        self._posterior = joint / joint.sum()
        return self._posterior.sum(axis=0)


class Nnls:
    """The engine that follows key, chord and bass through non-negative least squares chroma."""

    defaults = Params()
    delay = 0.25

    def __init__(self, a4: float, params: Params) -> None:
        self._params = params
        self._framer = Framer(len(_WINDOW))
        self._find_notes = _NoteFinder(a4, params)
        self._network = _Network(params)

    def _observe(self, samples: Array) -> Iterator[_Observation]:
        frames = self._framer.feed(samples)
        notes = self._find_notes(frames)
        treble = peak_normalised(notes @ _TREBLE)
        # Scaled by the loudest note of all, so that an empty bass register stays empty.
        bass = np.minimum(1, peak_normalised(notes) @ _BASS)
        return map(_Observation, notes, treble, bass, newest_level(frames) < SILENCE)

    def _frame(self, heard: _Observation) -> Frame:
        probabilities = self._network.step(heard)
        best = int(probabilities.argmax())
        if heard.silent:
            return Frame(_CHORDS[best], probabilities[best], np.zeros(12), np.zeros(12), probabilities[:-1])
        sounding = tuple(_MIDI[heard.notes > _SOUNDING_SHARE * heard.notes.max()].tolist())
        return Frame(_CHORDS[best], probabilities[best], heard.treble, heard.bass, probabilities[:-1], sounding)

    def feed(self, samples: Array) -> list[Frame]:
        return [self._frame(heard) for heard in self._observe(samples)]

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        """In song mode, the best path through the same likelihoods and chord changes."""
        params = self._params
        change_cost = -np.log((1 - params.chord_stay) / len(_CHORDS)) if params.song else 0
        viterbi = StickyViterbi(len(_CHORDS), change_cost)
        for block in blocks:
            held = [self._network.likelihoods(heard)[0] for heard in self._observe(block)]
            viterbi.feed(np.log(np.reshape(held, (-1, len(_CHORDS))) + 1e-30).astype(np.float32))
        return spans_of_path(viterbi.path(), _CHORDS, len(_WINDOW) / 2 / RATE)
