"""What a stretch of sound says about its chord."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.engines.base import Frame
from chordtui.theory.chords.chord import Chord

# Leaving out the long tail of unlikely chords keeps a frame's evidence to a handful of them.
_LEAST_PROBABILITY = 0.015


@dataclass
class Evidence:
    """Each figure is seconds, weighted by probability where the engine gives one."""

    seconds: float = 0.0
    chords: dict[Chord, float] = field(default_factory=dict)
    # For each pitch class, how long it sounded, and how long it was the bass.
    notes: Array = field(default_factory=lambda: np.zeros(12))
    basses: Array = field(default_factory=lambda: np.zeros(12))

    @staticmethod
    def of_name(chord: Chord, seconds: float) -> "Evidence":
        """From a name alone, which is all that a log or a classic engine gives."""
        evidence = Evidence(seconds)
        if chord:
            evidence.chords[chord] = seconds
            evidence.notes[list(chord.pitch_classes)] = seconds
            evidence.basses[chord.bass_class] = seconds
        return evidence

    @staticmethod
    def of_frame(frame: Frame) -> "Evidence":
        evidence = Evidence.of_name(frame.chord, FRAME_SECONDS)
        if frame.probabilities is None or frame.pitch_classes is None:
            return evidence
        likely = np.flatnonzero(frame.probabilities >= _LEAST_PROBABILITY).tolist()
        weights = (FRAME_SECONDS * frame.probabilities[likely]).tolist()
        pairs = zip((frame.classes[index] for index in likely), weights, strict=True)
        evidence.chords = {chord: weight for chord, weight in pairs if chord}
        evidence.notes = FRAME_SECONDS * frame.pitch_classes
        if frame.chord and frame.notes:
            # An inversion is often named in root position, though its lowest note is heard.
            evidence.basses[min(frame.notes) % 12] = FRAME_SECONDS
        return evidence

    @staticmethod
    def together(parts: Iterable["Evidence"]) -> "Evidence":
        total = Evidence()
        chords: dict[Chord, float] = defaultdict(float)
        for part in parts:
            total.seconds += part.seconds
            total.notes += part.notes
            total.basses += part.basses
            for chord, weight in part.chords.items():
                chords[chord] += weight
        total.chords = dict(chords)
        return total

    @property
    def sounding(self) -> float:
        """Seconds of any chord at all."""
        return sum(self.chords.values())

    def transposed(self, by: int) -> "Evidence":
        if by % 12 == 0:
            return self
        chords = {chord.transposed(by): weight for chord, weight in self.chords.items()}
        return Evidence(self.seconds, chords, np.roll(self.notes, by), np.roll(self.basses, by))
