"""One training example: audio, labelled frame by frame."""

from dataclasses import dataclass, field

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, HOP, RATE, Array
from chordtui.engines.neural.layout import CLASSES, LOWEST_NOTE, NO_CHORD_CLASS, NOTES
from chordtui.theory.chords.chord import NO_CHORD, Chord
from training.score import Label, Note

FRAMES = 672
LENGTH = FRAMES * HOP
SECONDS = LENGTH / RATE
UNLABELLED = -1

_CLASS_INDEX = {chord: index for index, chord in enumerate(CLASSES)}
# A frame belongs to a sound once that fills this share of its newest hop.
_HEARD_SHARE = 0.2
# Fainter notes are slips, and not meant to be reported.
_FAINTEST_NOTE = 0.15
# Seconds from a change within which a note is its first stroke.
_ON_THE_CHANGE = 0.06


def frames_between(start: float, end: float) -> slice:
    """The frames whose newest sample lies between two times."""
    first = int(start / FRAME_SECONDS + _HEARD_SHARE)
    last = int(end / FRAME_SECONDS + _HEARD_SHARE)
    return slice(max(0, first), max(0, last))


@dataclass
class Clip:
    audio: Array
    # How far the music lies from concert pitch.
    cents: float = 0.0
    # The instrument, and what else is notable about the scene.
    tags: list[str] = field(default_factory=list)
    # When each new chord's first note is struck.
    onsets: list[float] = field(default_factory=list)
    # An index into CLASSES for each frame, or UNLABELLED.
    classes: Array = field(default_factory=lambda: np.full(FRAMES, NO_CHORD_CLASS, np.int16))
    exact: Array = field(default_factory=lambda: np.ones(FRAMES, bool))
    or_power: Array = field(default_factory=lambda: np.zeros(FRAMES, bool))
    # A pitch class, or UNLABELLED.
    bass: Array = field(default_factory=lambda: np.full(FRAMES, UNLABELLED, np.int8))
    # 1 where a note sounds, 0 where it does not, or UNLABELLED.
    notes: Array = field(default_factory=lambda: np.zeros((FRAMES, NOTES), np.int8))

    def label_chords(self, labels: list[Label], audible: Array) -> None:
        """`audible` tells for each frame whether the music can be heard: a name outlasts that only by its hold."""
        index = np.arange(FRAMES)
        last_audible = np.maximum.accumulate(np.where(audible, index, -FRAMES))
        silent_for = (index - last_audible) * FRAME_SECONDS
        for label in labels:
            span = frames_between(label.start, label.end)
            frames = index[span][silent_for[span] <= label.hold]
            self.classes[frames] = _CLASS_INDEX.get(Chord(label.chord.root, label.chord.degrees), UNLABELLED)
            # Am/G may as well be called Am7/G.
            self.exact[frames] = label.exact and label.chord.bass in label.chord.intervals
            self.or_power[frames] = label.or_power
            self.bass[frames] = label.chord.bass_class if label.chord else UNLABELLED

    def label_onsets(self, labels: list[Label], notes: list[Note]) -> None:
        before = NO_CHORD
        for label in labels:
            starts = [note.start for note in notes if abs(note.start - label.start) < _ON_THE_CHANGE]
            if starts and label.chord.family != before.family and label.start < min(label.end, SECONDS - 1):
                self.onsets.append(min(starts))
            before = label.chord

    def label_notes(self, notes: list[Note]) -> None:
        for note in notes:
            if 0 <= note.pitch - LOWEST_NOTE < NOTES and note.gain > _FAINTEST_NOTE:
                self.notes[frames_between(note.start, note.end + note.release), note.pitch - LOWEST_NOTE] = 1
