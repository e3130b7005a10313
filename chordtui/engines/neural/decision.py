"""From the network's probabilities to one steady name, frame by frame."""

from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.layout import (
    CLASSES,
    FAMILIES,
    INDEX_OF_FAMILY,
    MEMBERS_OF_FAMILY,
    NO_CHORD_CLASS,
    NO_CHORD_FAMILY,
)
from chordtui.engines.neural.params import Params, over_bass
from chordtui.theory.chords.chord import NO_CHORD, Chord

_THIRD_OF_TRIAD = {"": 4, "m": 3}
_PARALLEL = {"": "m", "m": ""}
# A leader short of `switch` is still shown if it has this probability, and this many times that of the name on show.
_LEAST_LEADER = 0.5
_OVERWHELMING = 30
# Major or minor waits until it has this share of the two's probability.
_SURE_OF_THIRD = 0.8
# A chord that has been on show for half a second is favoured for the next minute, as songs keep to a few.
_FAMILIAR_AFTER = 14
_FAMILIAR_FRAMES = 1720
_FAMILIAR_PRIOR = 1.5
# Added notes are averaged over all of a young chord's frames, and then with this weight for the newest.
_SLOWEST_RATE = 0.2
# They change only when the new name leads by this much.
_COLOUR_LEAD = 0.25
# The bass is followed more slowly still, and starts low, as a strum's first string says little.
_BASS_RATE = 0.6
_FIRST_BASS = 0.3
# An inversion on show stays until its probability falls to this share of the threshold.
_INVERSION_KEPT = 0.6


class Decision(NamedTuple):
    chord: Chord
    # The probability that the name is right, and that its root and triad are.
    confidence: float
    triad_confidence: float
    # Frames for which the root and triad have been on show, from 1.
    age: int


class Decider:
    """Root and third change as soon as they are clear; added notes and the bass only on a lasting lead."""

    def __init__(self, params: Params) -> None:
        self._params = params
        self._families = np.eye(len(FAMILIES), dtype=np.float32)[NO_CHORD_FAMILY]
        # What is on show, and for how many frames its family has been.
        self._family = NO_CHORD_FAMILY
        self._class = NO_CHORD_CLASS
        self._member = 0  # the class's place in its family
        self._chord = NO_CHORD
        self._age = 0
        # The likeliest family, and for how many frames it has been.
        self._leader = NO_CHORD_FAMILY
        self._leading = 0
        # The frame in which each family was last on show, and the priors that come of that.
        self._frame = 0
        self._last_shown = np.full(len(FAMILIES), -_FAMILIAR_FRAMES)
        self._priors = np.ones(len(FAMILIES), np.float32)
        self._within = np.zeros(1)
        self._bass = np.zeros(12)

    def step(self, families: Array, within: Array, bass: Array, pitch_classes: Array) -> Decision:
        favoured = families * self._priors
        self._follow_family(favoured / favoured.sum(), pitch_classes)
        self._age += 1
        self._note_familiar()
        if self._age == 1:
            self._begin_colour(within, bass)
        else:
            self._follow_colour(within, bass)
        triad = float(families[self._family])
        return Decision(self._chord, triad * float(within[self._class]), triad, self._age)

    def _note_familiar(self) -> None:
        self._frame += 1
        if self._age % _FAMILIAR_AFTER == 0:
            self._last_shown[self._family] = self._frame
            is_familiar = self._frame - self._last_shown < _FAMILIAR_FRAMES
            self._priors = np.where(is_familiar, _FAMILIAR_PRIOR**self._params.context, 1).astype(np.float32)

    def _follow_family(self, families: Array, pitch_classes: Array) -> None:
        self._families += (1 - self._params.smoothing) * (families - self._families)
        leader = int(self._families.argmax())
        self._leading = self._leading + 1 if leader == self._leader else 0
        self._leader = leader
        if leader != self._family and self._leader_is_clear(families, pitch_classes):
            self._family = leader
            self._age = 0

    def _leader_is_clear(self, families: Array, pitch_classes: Array) -> bool:
        params = self._params
        probability = self._families[self._leader]
        if self._leader == NO_CHORD_FAMILY:
            return probability >= params.release
        if self._leading < params.patience and not self._third_is_clear(families, pitch_classes):
            return False
        overwhelming = max(_LEAST_LEADER, _OVERWHELMING * self._families[self._family])
        return probability >= min(params.switch, overwhelming)

    def _third_is_clear(self, families: Array, pitch_classes: Array) -> bool:
        """A strum sounds the root and fifth first, and the network then guesses at the third."""
        leader = FAMILIES[self._leader]
        if leader.triad not in _THIRD_OF_TRIAD:
            return True
        parallel = INDEX_OF_FAMILY[Chord.of(leader.root, _PARALLEL[leader.triad])]
        if families[self._leader] < _SURE_OF_THIRD * (families[self._leader] + families[parallel]):
            return False
        return pitch_classes[(leader.root + _THIRD_OF_TRIAD[leader.triad]) % 12] >= self._params.third

    def _begin_colour(self, within: Array, bass: Array) -> None:
        members = MEMBERS_OF_FAMILY[self._family]
        self._within = within[members]
        self._bass = _FIRST_BASS * bass
        self._member = int(self._within.argmax())
        self._class = int(members[self._member])
        self._chord = over_bass(CLASSES[self._class], self._bass, self._params.inversion)

    def _follow_colour(self, within: Array, bass: Array) -> None:
        members = MEMBERS_OF_FAMILY[self._family]
        rate = max(_SLOWEST_RATE, 2 / (self._age + 1))
        self._within += rate * (within[members] - self._within)
        self._bass += (_BASS_RATE * rate) * (bass - self._bass)
        leader = int(self._within.argmax())
        if leader != self._member and self._within[leader] > self._within[self._member] + _COLOUR_LEAD:
            self._member = leader
            self._class = int(members[leader])
        threshold = self._params.inversion
        if self._chord.bass:
            threshold *= _INVERSION_KEPT
        self._chord = over_bass(CLASSES[self._class], self._bass, threshold)
