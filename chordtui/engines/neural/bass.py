"""Which note lies under a chord: once for a live frame, or as a line through a chord of a transcript."""

from functools import cache

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.decoding import StickyViterbi
from chordtui.engines.neural.layout import FOREIGN_BASSES, ROTATIONS
from chordtui.theory.chords.chord import Chord

# A strum often catches the fifth on a lower string, which no player means as an inversion.
_FIFTH = 1.9
# A note from outside the chord is more often a passing one.
_FOREIGN = 2.0
# A new bass note under the same chord must earn this much, as seconds times the probability that it has to spare.
_CHANGE_COST = 0.22


@cache
def _doubts(chord: Chord) -> dict[int, float]:
    """The bass notes that a chord may have, above its root, and how many times the threshold each must reach."""
    if not chord or chord.triad not in ("", "m", "dim") or "bb7" in chord.degrees:
        return {}  # inverted, it would be another root's chord
    doubts = {interval: _FIFTH if interval == 7 else 1.0 for interval in chord.intervals if interval}
    if chord == chord.family and chord.triad != "dim":
        doubts |= dict.fromkeys(FOREIGN_BASSES, _FOREIGN)
    return doubts


def over_bass(chord: Chord, bass: Array, threshold: float) -> Chord:
    """The chord as a slash chord, if another note than its root is likely enough to be the lowest."""
    probabilities = bass.tolist()
    best = 0
    most_to_spare = 0.0
    for interval, doubt in _doubts(chord).items():
        to_spare = probabilities[(chord.root + interval) % 12] - doubt * threshold
        if to_spare > most_to_spare:
            best = interval
            most_to_spare = to_spare
    return Chord(chord.root, chord.degrees, best) if best else chord


def bass_line(chord: Chord, basses: Array, threshold: float, frame_seconds: float) -> Array:
    """For each frame of one chord, the bass note in semitones above the root."""
    doubts = _doubts(chord)
    intervals = np.array([0, *doubts])
    to_spare = basses[:, ROTATIONS[chord.root, intervals]] - threshold * np.array([0, *doubts.values()], np.float32)
    to_spare[:, 0] = 0
    change_cost = _CHANGE_COST / frame_seconds
    totals = to_spare.sum(axis=0)
    # In most chords no change could earn its cost, and the search is spared.
    if to_spare.max(axis=1).sum() - change_cost <= totals.max():
        return np.full(len(basses), intervals[totals.argmax()])
    viterbi = StickyViterbi(len(intervals), change_cost)
    viterbi.feed(to_spare)
    return intervals[viterbi.path()]
