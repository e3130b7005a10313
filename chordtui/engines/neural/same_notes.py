"""Chords with the same notes, such as C6 and Am7 or Csus2 and Gsus4. The bass, the instrument and the key decide."""

from collections import defaultdict
from functools import cache

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.layout import CLASSES, LOWEST_NOTE
from chordtui.theory.chords.chord import QUALITIES, Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.instruments import INSTRUMENTS, Voicing

# A ukulele's lowest note says nothing about the root. Notes under its low G come from elsewhere, such as a record.
_LOW_NOTES = 55 - LOWEST_NOTE
_LEAST_BASS_SHARE = 0.4
# With no bass to go by, this is how often players mean each name, beside a name that is not listed.
_USUALNESS = {QUALITIES["6"]: 0.03, QUALITIES["m6"]: 0.7, QUALITIES["sus2"]: 0.6}
# The roots on which each kind of chord is at home, in semitones above the tonic of a major and of a minor key.
_HOME_ROOTS = {
    "6": ((0, 5), (3, 8)),
    "m7": ((2, 4, 9), (0, 5, 7)),
    "m6": ((5,), (0,)),
    "m7b5": ((6, 11), (2,)),
    "sus2": ((0, 5), (0, 8)),
    "sus4": ((0, 2, 4, 7), (0, 7, 10)),
    "dim7": ((1, 6, 11), (6, 11)),
    "aug": ((0, 7), (7,)),
}
# How much likelier a name is there. The key counts for more when there is no bass to go by.
_AT_HOME = 2.0
_AT_HOME_WITHOUT_BASS = 4.0
_TINY = np.float32(1e-12)


def _sets_of_twins() -> list[list[int]]:
    by_notes = defaultdict(list)
    for index, chord in enumerate(CLASSES[:-1]):
        by_notes[chord.pitch_classes].append(index)
    return [indexes for indexes in by_notes.values() if len(indexes) > 1]


_SETS = _sets_of_twins()
# The classes that have a twin, set after set; where each set begins among them; and the set that each belongs to.
_TWINS = np.concatenate(_SETS)
_FIRSTS = np.cumsum([0, *map(len, _SETS[:-1])])
_SET_OF_TWIN = np.repeat(np.arange(len(_SETS)), [len(each) for each in _SETS])
_HAS_TWIN = np.isin(np.arange(len(CLASSES)), _TWINS)
_HOMES = {QUALITIES[name]: roots for name, roots in _HOME_ROOTS.items()}


def _weight(chord: Chord, key: Key | None, with_bass: bool) -> float:
    weight = 1.0 if with_bass else _USUALNESS.get(chord.degrees, 1.0)
    if key is None:
        return weight
    in_major, in_minor = _HOMES[chord.degrees]
    is_at_home = (chord.root - key.tonic) % 12 in (in_minor if key.minor else in_major)
    if not is_at_home:
        return weight
    return weight * (_AT_HOME if with_bass else _AT_HOME_WITHOUT_BASS)


@cache
def _weights(key: Key | None, with_bass: bool) -> Array:
    return np.array([_weight(CLASSES[index], key, with_bass) for index in _TWINS], np.float32)


def _totals(twins: Array) -> Array:
    return np.add.reduceat(twins, _FIRSTS, axis=1).take(_SET_OF_TWIN, axis=1)


def low_notes(notes: Array) -> Array:
    """For each frame of the network's notes, the probability of one that no ukulele has."""
    return notes[:, :_LOW_NOTES].max(axis=1)


def has_bass(instrument: str, share_of_low_notes: float) -> bool:
    """Say whether the lowest notes are a bass, as those of a ukulele alone are not."""
    return INSTRUMENTS[instrument].voicing is not Voicing.ALL_STRINGS or share_of_low_notes >= _LEAST_BASS_SHARE


def as_meant(probabilities: Array, key: Key | None, with_bass: bool) -> Array:
    """Each frame's probabilities of CLASSES, shared out afresh among the chords that have the same notes."""
    # With a bass, little can change unless a twin is in the lead, and most frames are spared the work.
    frames = _HAS_TWIN[probabilities.argmax(axis=1)].nonzero()[0] if with_bass else np.arange(len(probabilities))
    if not len(frames):
        return probabilities
    places = frames[:, None], _TWINS
    heard = probabilities[places] + _TINY
    claims = _weights(key, with_bass) * (heard if with_bass else np.ones_like(heard))
    meant = probabilities.copy()
    meant[places] = claims * _totals(heard) / _totals(claims)
    return meant
