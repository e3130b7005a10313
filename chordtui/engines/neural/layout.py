"""The meaning of the network's inputs and outputs, shared with training."""

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.features import LOWEST_SEMITONE, SEMITONES
from chordtui.theory.chords.chord import NO_CHORD, TRIADS, Chord

NAMES = (
    "", "m", "7", "maj7", "m7", "6", "m6", "dim", "dim7", "m7b5", "mMaj7", "aug",
    "sus2", "sus4", "7sus4", "add9", "9", "maj9", "m9", "5",
)  # fmt: skip
# One class for each root and quality, then no chord.
CLASSES = (*(Chord.of(root, name) for root in range(12) for name in NAMES), NO_CHORD)
FAMILIES = (*(Chord.of(root, triad) for root in range(12) for triad in TRIADS), NO_CHORD)
NO_CHORD_CLASS = len(CLASSES) - 1
NO_CHORD_FAMILY = len(FAMILIES) - 1
INDEX_OF_FAMILY = {family: index for index, family in enumerate(FAMILIES)}
FAMILY_OF_CLASS: Array = np.array([INDEX_OF_FAMILY[chord.family] for chord in CLASSES])
MEMBERS_OF_FAMILY = [np.flatnonzero(index == FAMILY_OF_CLASS) for index in range(len(FAMILIES))]
CLASS_TO_FAMILY: Array = np.eye(len(FAMILIES), dtype=np.float32)[FAMILY_OF_CLASS]
# Semitones above the root at which a bass may lie outside its chord, as in F/G, Am/G and C/B. Any other such bass
# makes a chord with a name of its own: C/A is Am7.
FOREIGN_BASSES = frozenset({2, 10, 11})

# Seconds of a new chord that a frame must hold for the network to name it, even with the backward pass.
LAG = 0.01

LOWEST_NOTE = 36
OCTAVES = 5
NOTES = 12 * OCTAVES

# Semitones from a note to its neighbours, its harmonics, and the notes that it may be a harmonic of.
_OFFSETS = np.array([-28, -24, -19, -12, -7, -1, 0, 1, 7, 12, 19, 24, 28, 31, 34, 36])
_reach = LOWEST_NOTE - LOWEST_SEMITONE + np.arange(NOTES)[:, None] + _OFFSETS
_rows = np.where((_reach >= 0) & (_reach < SEMITONES), _reach, SEMITONES)
# Semitones of the spectrum that each note reads, as (pitch class, octave, neighbour). Row SEMITONES is all zeros.
NEIGHBOURHOODS: Array = _rows.reshape(OCTAVES, 12, -1).swapaxes(0, 1)
# The pitch classes in order, starting from each root.
ROTATIONS: Array = (np.arange(12)[:, None] + np.arange(12)) % 12
