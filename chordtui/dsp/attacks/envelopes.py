"""Onset envelopes: how much each band rises, and how much the harmony moves, from frame to frame.

The rise is SuperFlux: S. Böck and G. Widmer, "Maximum Filter Vibrato Suppression for Onset Detection", DAFx 2013.
The movement is J. Foote's novelty, "Automatic Audio Segmentation Using a Measure of Audio Novelty", ICME 2000.
"""

from itertools import pairwise

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import Spectra
from chordtui.dsp.voice import PartialMotion, voice_strength

STEP = 256
STEP_SECONDS = STEP / RATE

# The short window times an attack, and the long one tells bass notes apart.
_SHORT = 512
_LONG = 2048
_BAND_EDGES_HZ = (30, 80, 140, 240, 400, 650, 1050, 1700, 2600, 3800, 5300)
_NOTES = np.arange(31, 97)
# MIDI numbers: the bass, the chords and the tune.
_REGISTER_EDGES = (31, 52, 72, 97)
_HIGHEST_BASS = 54
_LOWEST_TREBLE = 50
# A rise among bins this far under the loudest is noise.
_FLOOR = 0.002
_SILENCE = 1e-6
# Frames back to the spectrum that each is compared with: half a window.
_SHORT_LAG = 1
_LONG_LAG = 3
# Frames on each side that novelty compares: about half a beat, a beat, and most of a bar.
_NOVELTY_REACHES = (9, 24, 64)
# Frames on each side whose mean is what "usual" means, about 3 s.
_CONTEXT = 128
# A band that rises less than this on average holds a steady sound, whose flutter must not be magnified.
_LEAST_USUAL_RISE = 0.04

BANDS = len(_BAND_EDGES_HZ) - 1
_RISES = slice(0, BANDS + len(_REGISTER_EDGES) - 1)
_LEVELS = slice(_RISES.stop, _RISES.stop + BANDS)
_BASS = slice(_LEVELS.stop, _LEVELS.stop + 12)
_TREBLE = slice(_BASS.stop, _BASS.stop + 12)
_MOTION = slice(_TREBLE.stop, _TREBLE.stop + 2)
# The bands from 240 to 3,800 Hz.
_OF_THE_VOICE = slice(3, 9)
ENVELOPES = _LEVELS.stop + 2 * len(_NOVELTY_REACHES)


def _averaging(positions: Array, edges: tuple[int, ...]) -> Array:
    """The matrix that takes the mean between each pair of edges."""
    members = np.array([(low <= positions) & (positions < high) for low, high in pairwise(edges)], np.float32)
    return (members / members.sum(axis=1, keepdims=True)).T


def _semitone_filters() -> Array:
    centres = 440 * 2 ** ((_NOTES - 69) / 12) * _LONG / RATE
    widths = np.maximum(1, centres * (2 ** (1 / 12) - 1))
    bins = np.arange(int(centres[-1] + widths[-1]) + 1)
    return np.maximum(0, 1 - np.abs(bins[:, None] - centres) / widths).astype(np.float32)


class _Rise:
    """The logarithm of each bin's growth over the greatest of its neighbours a moment ago."""

    def __init__(self, bins: int, lag: int) -> None:
        self._earlier = np.zeros((lag, bins), np.float32)

    def feed(self, spectra: Array) -> Array:
        history = np.concatenate([self._earlier, spectra])
        earlier = history[: len(spectra)]
        self._earlier = history[len(spectra) :]
        before = earlier.copy()
        np.maximum(before[:, 1:], earlier[:, :-1], out=before[:, 1:])
        np.maximum(before[:, :-1], earlier[:, 1:], out=before[:, :-1])
        floor = _FLOOR * np.maximum(spectra, before).max(axis=1, keepdims=True) + _SILENCE
        return np.log(np.maximum(1, (spectra + floor) / (before + floor)))


class OnsetEnvelopes:
    """The onset envelopes, levels and chroma of a stream.

    Takes audio at dsp.arrays.RATE, and keeps 15 MB an hour. Frame k is centred on sample k * STEP.
    """

    def __init__(self) -> None:
        self._framer = Framer(_LONG, STEP)
        self._short = Spectra(np.hanning(_SHORT))
        self._long = Spectra(np.hanning(_LONG))
        self._bands = _averaging(np.fft.rfftfreq(_SHORT, 1 / RATE), _BAND_EDGES_HZ)
        self._semitones = _semitone_filters()
        self._registers = _averaging(_NOTES, _REGISTER_EDGES)
        classes = np.eye(12, dtype=np.float32)[_NOTES % 12]
        in_bass = _NOTES[:, None] <= _HIGHEST_BASS
        in_treble = _NOTES[:, None] >= _LOWEST_TREBLE
        self._chromas = np.hstack([np.where(in_bass, classes, 0), np.where(in_treble, classes, 0)])
        self._band_rise = _Rise(len(self._bands), _SHORT_LAG)
        self._note_rise = _Rise(len(_NOTES), _LONG_LAG)
        self._motion = PartialMotion(np.fft.rfftfreq(_SHORT, 1 / RATE))
        self._chunks = [np.zeros((0, _MOTION.stop), np.float16)]

    def feed(self, samples: Array) -> None:
        frames = self._framer.feed(samples)
        if not len(frames):
            return
        spectra = self._short(frames)
        notes = self._long(frames)[:, : len(self._semitones)] @ self._semitones
        columns = [
            self._band_rise.feed(spectra) @ self._bands,
            self._note_rise.feed(notes) @ self._registers,
            np.log(spectra @ self._bands + _SILENCE),
            np.log(notes @ self._chromas + _SILENCE),
            self._motion.feed(spectra),
        ]
        self._chunks.append(np.hstack(columns).astype(np.float16))

    def __len__(self) -> int:
        return sum(len(chunk) for chunk in self._chunks)

    def keep_last(self, frames: int) -> None:
        """Forget all the earlier frames, so that the first of these is frame 0."""
        self._chunks = [self._rows()[-frames:]]

    def _rows(self) -> Array:
        if len(self._chunks) > 1:
            self._chunks = [np.concatenate(self._chunks)]
        return self._chunks[0]

    def loudness(self) -> Array:
        """The amplitude of the strongest band in each frame."""
        return np.exp(self._rows()[:, _LEVELS].max(axis=1), dtype=np.float32)

    def rise(self) -> Array:
        """Return how much the bands and registers rise in each frame, on average."""
        return self._rows()[:, _RISES].mean(axis=1, dtype=np.float32)

    def levels(self) -> Array:
        """(frames, BANDS): the natural logarithm of each band's amplitude."""
        return self._rows()[:, _LEVELS].astype(np.float32)

    def voice(self) -> Array:
        """How much each frame sounds like singing, beside the rest of the recording."""
        return voice_strength(self.levels()[:, _OF_THE_VOICE], self._rows()[:, _MOTION].astype(np.float32))

    def chroma(self) -> Array:
        """(frames, 12) amplitudes of the pitch classes, from C up. The bass counts for less, as its notes blur."""
        rows = self._rows()[_LONG_LAG:]
        return np.exp(rows[:, _TREBLE], dtype=np.float32) + np.exp(rows[:, _BASS], dtype=np.float32) / 5

    def between(self, first: int, last: int) -> Array:
        """(frames, ENVELOPES) values near 1 in size, whatever the recording's level and tone."""
        rows = self._rows()[first:last].astype(np.float32)
        rises = rows[:, _RISES]
        levels = rows[:, _LEVELS]
        columns = [
            np.log1p(rises / (_usual(rises) + _LEAST_USUAL_RISE)),
            np.tanh((levels - np.log(_usual(np.exp(levels)) + _SILENCE)) / 2) * 2,
        ]
        for register in (_BASS, _TREBLE):
            chroma = np.exp(rows[:, register])
            columns += [_novelty(chroma, reach) for reach in _NOVELTY_REACHES]
        return np.hstack(columns).astype(np.float32)


def _sums(rows: Array, start: int, stop: int) -> Array:
    """For each row, the sum of the rows from `start` to just before `stop` places after it."""
    totals = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows, axis=0, dtype=float, out=totals[1:])
    places = np.arange(len(rows))
    return totals.take(places + stop, axis=0, mode="clip") - totals.take(places + start, axis=0, mode="clip")


def _usual(rows: Array) -> Array:
    return _sums(rows, -_CONTEXT, _CONTEXT) / _sums(np.ones((len(rows), 1)), -_CONTEXT, _CONTEXT)


def _novelty(chroma: Array, reach: int) -> Array:
    """The distance between the directions of the chroma before and after each frame."""
    before = _sums(chroma, -reach, 0) + _SILENCE
    after = _sums(chroma, 0, reach) + _SILENCE
    cosine = (before * after).sum(axis=1) / np.sqrt((before**2).sum(axis=1) * (after**2).sum(axis=1))
    return 4 * np.sqrt(np.maximum(0, 1 - cosine))[:, None]
