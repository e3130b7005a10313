"""The likeliest triad under notes that come a few at a time, by the forward pass of Viterbi's algorithm.

Scores are log odds. The weights were chosen on the first 40 songs of POP909.
"""

import numpy as np

from chordtui.analysis.keyboard.hands import HeldNote
from chordtui.dsp.arrays import Array
from chordtui.theory.chords.chord import MAJOR_MINOR, Chord

TRIADS = (*MAJOR_MINOR, *(Chord.of(root, "dim") for root in range(12)))

# What a note says for a triad: as its root, third and fifth, as a seventh or ninth, and as anything else.
_MEMBER = (1.0, 1.0, 0.9)
_COLOUR = 0.1
_FOREIGN = -1.5
# What a bass note says besides, as the root, third and fifth.
_IN_THE_BASS = (2.0, 0.6, 0.3)
_SHARE_OF_A_TUNE = 0.5
_DIMINISHED_COST = 1.5
# A triad costs up to this much more if one of its notes has not been played for some time, as it is out of the key.
_STRANGE_COST = 1.0
_KEY_SECONDS = 20.0


def _members(triad: Chord) -> list[int]:
    return [(triad.root + interval) % 12 for interval in sorted(triad.intervals)]


def _by_pitch_class(triad: Chord, member: tuple[float, ...], colour: float, foreign: float) -> Array:
    scores = np.full(12, foreign)
    colours = (2, 10, 11) if triad.triad == "" else (2, 10)
    scores[[(triad.root + interval) % 12 for interval in colours]] = colour
    scores[_members(triad)] = member
    return scores


_MEMBERS = np.array([_members(triad) for triad in TRIADS])
_NOTE_SCORES = np.column_stack([_by_pitch_class(triad, _MEMBER, _COLOUR, _FOREIGN) for triad in TRIADS])
_BASS_SCORES = np.column_stack([_by_pitch_class(triad, _IN_THE_BASS, 0, 0) for triad in TRIADS])
_RARITY = np.array([_DIMINISHED_COST if triad.triad == "dim" else 0.0 for triad in TRIADS])


class TriadTracker:
    """Keeps a score for each of TRIADS, and the time at which each would have begun if it were the one."""

    def __init__(self) -> None:
        self._scores: Array = np.zeros(len(TRIADS))
        self._starts: Array = np.zeros(len(TRIADS))
        self._played_at: Array = np.full(12, -np.inf)
        self._best = 0

    @property
    def triad(self) -> Chord:
        """The likeliest one."""
        return TRIADS[self._best]

    @property
    def start(self) -> float:
        """When the likeliest one began."""
        return float(self._starts[self._best])

    def step(self, gesture: list[HeldNote], bass: HeldNote | None, change_cost: float) -> None:
        """Weigh the notes of a gesture. Any triad may take over at its start, for that cost."""
        start = min(note.start for note in gesture)
        familiarity = np.exp((self._played_at - start) / _KEY_SECONDS)[_MEMBERS].min(axis=1)
        entering = -change_cost - _RARITY - _STRANGE_COST * (1 - familiarity)
        self._starts[entering > self._scores] = start
        weights = np.zeros(12)
        for note in reversed(gesture):
            weights[note.pitch % 12] = _SHARE_OF_A_TUNE if note.is_tune else 1.0
            self._played_at[note.pitch % 12] = start
        scores = np.maximum(self._scores, entering) + weights @ _NOTE_SCORES
        if bass:
            scores += _BASS_SCORES[bass.pitch % 12]
        self._scores = scores - scores.max()
        if self._scores[self._best] < 0:
            self._best = int(scores.argmax())

    def insist_on(self, chord: Chord, start: float) -> None:
        """Go on from a chord that is known, by the triad on its root that is most like it."""
        on_root = [index for index, triad in enumerate(TRIADS) if triad.root == chord.root]
        self._best = max(on_root, key=lambda index: len(TRIADS[index].pitch_classes & chord.pitch_classes))
        self._scores = np.full(len(TRIADS), -np.inf)
        self._scores[self._best] = 0.0
        self._starts[self._best] = start
