"""Audio in, notes out, with no look ahead. See docs/model.md."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.notes.features import (
    BINS,
    GROWTH_FRAMES,
    PITCHES,
    SHORT,
    SPECTRA,
    NoteSpectra,
    RunningPeak,
    features_of,
)
from chordtui.dsp.notes.layout import AGES
from chordtui.dsp.notes.network import NoteNetwork
from chordtui.dsp.notes.tracking import AS_SHOWN, WITH_HINDSIGHT, EchoTest, OnsetTracker, PlayedNote
from chordtui.dsp.spectrum import BINS_PER_SEMITONE

# The frames whose work fits in the processor's cache.
_BATCH = 8 * HOP
# The bins of each pitch's first three harmonics, of which the loudest gives its amplitude.
_HARMONIC_BINS = np.minimum(BINS_PER_SEMITONE * (np.arange(PITCHES)[:, None] + (0, 12, 19)) + 1, BINS - 1)


class NoteFinder:
    """Finds the notes in audio at the engines' rate. The size of the blocks does not change them."""

    def __init__(self, a4: float, needed: Array = AS_SHOWN) -> None:
        self._spectra = NoteSpectra(a4)
        self._peak = RunningPeak()
        self._network = NoteNetwork()
        self._tracker = OnsetTracker(needed)
        self._earlier = np.zeros((GROWTH_FRAMES, SPECTRA, BINS), np.float32)

    @property
    def sounding(self) -> list[PlayedNote]:
        """The notes that have begun and not ended, each up to the present."""
        return self._tracker.sounding

    def feed(self, samples: Array, may_be_echo: EchoTest | None = None) -> list[PlayedNote]:
        """Listen to more audio, and return the notes that were found in it and those that ended, in order."""
        told = []
        for start in range(0, len(samples), _BATCH):
            magnitudes = self._spectra.feed(samples[start : start + _BATCH])
            if len(magnitudes):
                told += self._step(magnitudes, may_be_echo)
        return told

    def skip_to(self, frame: int) -> None:
        """Go on from a later frame, after a quiet stretch that was not fed."""
        self._peak.fade(frame - self._tracker.frames)
        self._tracker.frames = frame

    def end_all(self) -> list[PlayedNote]:
        """End the notes that still sound."""
        return self._tracker.end_all()

    def _step(self, magnitudes: Array, may_be_echo: EchoTest | None) -> list[PlayedNote]:
        peaks = self._peak.feed(magnitudes)
        known = np.concatenate([self._earlier, magnitudes])
        self._earlier = known[-GROWTH_FRAMES:]
        outputs = self._network.feed(features_of(known, peaks))
        amplitudes = magnitudes[:, SHORT].take(_HARMONIC_BINS, axis=1).max(axis=2)
        told = []
        for frame, peak in enumerate(peaks.tolist()):
            told += self._tracker.step(outputs[frame], amplitudes[frame], peak, may_be_echo)
        return told


def notes_with_hindsight(blocks: Iterable[Array], a4: float) -> list[PlayedNote]:
    """Find a whole recording's notes, judging each by a fifth of a second of what follows its attack."""
    finder = NoteFinder(a4, WITH_HINDSIGHT)
    told = []
    seconds = 0.0
    for block in blocks:
        told += finder.feed(block)
        seconds += len(block) / RATE
    told += finder.feed(np.zeros(AGES * HOP, np.float32)) + finder.end_all()
    # Where a recording is cut off, the cut itself can pass for an attack.
    notes = [note for note in told if note.has_ended and note.start < seconds - HOP / RATE]
    return sorted((replace(note, end=min(note.end, seconds)) for note in notes), key=lambda note: note.start)
