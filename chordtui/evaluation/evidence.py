"""What a stretch of sound says about its chord."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.engines.base import Frame
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.spans import NoteEvent

# Leaving out the long tail of unlikely chords keeps a frame's evidence to a handful of them.
_LEAST_PROBABILITY = 0.015
# A note from more than so many seconds before a stretch may be the last chord's, which takes so long to die.
_PUSHED = 0.08
_DYING = 0.3
# If it rings on, it counts for this much: enough not to be missing, and too little to make a voicing.
_RINGING_ON = 0.15


def _played_shares(notes: Iterable[NoteEvent], start: float, end: float) -> dict[int, float]:
    """The share of a stretch for which each pitch was played."""
    seconds: dict[int, float] = defaultdict(float)
    for note in notes:
        if start - _PUSHED <= note.start < end - _PUSHED:
            seconds[note.pitch] += max(0.0, min(end, note.end) - max(start, note.start))
        elif note.start < start:
            seconds[note.pitch] += _RINGING_ON * max(0.0, min(end, note.end) - start - _DYING)
    return {pitch: length / (end - start) for pitch, length in seconds.items() if length}


@dataclass
class Evidence:
    """What was heard in a stretch. Each figure is seconds, weighted by probability where the engine gives one."""

    seconds: float = 0.0
    chords: dict[Chord, float] = field(default_factory=dict)
    # For each pitch class, how long it sounded, and how long it was the bass.
    notes: Array = field(default_factory=lambda: np.zeros(12))
    basses: Array = field(default_factory=lambda: np.zeros(12))
    # For each pitch class, how long a note of it was heard. The engine's `notes` lean towards the chord that it names.
    played: Array = field(default_factory=lambda: np.zeros(12))

    @staticmethod
    def of_name(chord: Chord, seconds: float) -> "Evidence":
        """Make evidence from a name alone, which is all that a log or a classic engine gives."""
        evidence = Evidence(seconds)
        if chord:
            evidence.chords[chord] = seconds
            evidence.notes[list(chord.pitch_classes)] = seconds
            evidence.basses[chord.bass_class] = seconds
        return evidence

    @staticmethod
    def of_frame(frame: Frame) -> "Evidence":
        """Make evidence from one of an engine's frames."""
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
        """Add up the evidence of several stretches."""
        total = Evidence()
        chords: dict[Chord, float] = defaultdict(float)
        for part in parts:
            total.seconds += part.seconds
            total.notes += part.notes
            total.basses += part.basses
            total.played += part.played
            for chord, weight in part.chords.items():
                chords[chord] += weight
        total.chords = dict(chords)
        return total

    def add_notes(self, notes: Iterable[NoteEvent], start: float, end: float) -> None:
        """Take in the notes that were played between two times. Each pitch class goes by its longest pitch."""
        shares = _played_shares(notes, start, end)
        for pitch, share in shares.items():
            self.played[pitch % 12] = max(self.played[pitch % 12], share * self.seconds)
        # The engine keeps the bass of a chord's first stroke, which may be an upstroke that stops short of it.
        lowest = min((pitch for pitch, share in shares.items() if share > _RINGING_ON), default=None)
        if lowest is not None:
            self.basses[lowest % 12] = max(self.basses[lowest % 12], shares[lowest] * self.seconds)

    @property
    def sounding(self) -> float:
        """Seconds of any chord at all."""
        return sum(self.chords.values())

    def transposed(self, by: int) -> "Evidence":
        """Return the evidence as it would be so many semitones higher."""
        if by % 12 == 0:
            return self
        chords = {chord.transposed(by): weight for chord, weight in self.chords.items()}
        return Evidence(
            self.seconds, chords, np.roll(self.notes, by), np.roll(self.basses, by), np.roll(self.played, by)
        )
