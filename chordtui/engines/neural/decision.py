"""From the network's probabilities to one steady name."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.base import parameter
from chordtui.engines.neural.layout import CLASS_TO_FAMILY, CLASSES, FAMILIES, FAMILY_OF_CLASS, NOTES
from chordtui.theory.chord import Chord

_PLAIN = np.array([chord == chord.family for chord in CLASSES])
_MAJOR_OR_MINOR = np.array([not chord or chord.triad in ("", "m") for chord in FAMILIES])
_POWER = np.array([bool(chord) and chord.triad == "5" for chord in FAMILIES])
_NINTH = np.array([len(chord.degrees) == 5 for chord in CLASSES])
_MEMBERS = [np.flatnonzero(family == FAMILY_OF_CLASS) for family in range(len(FAMILIES))]
# For each family, where its third lies among the network's notes.
_THIRDS = [np.arange((chord.root + 4 - (chord.triad == "m")) % 12, NOTES, 12) for chord in FAMILIES]
_NO_CHORD = len(FAMILIES) - 1


@dataclass(frozen=True)
class Params:
    switch: float = parameter(0.55, 0.3, 0.99, "probability at which a new chord is shown")
    smoothing: float = parameter(0.25, 0, 0.95, "share of the last frame's probabilities that is kept")
    third: float = parameter(0.2, 0, 1, "probability that the third sounds, before major or minor is shown")
    patience: int = parameter(6, 0, 100, "frames that a chord must lead to be shown without its third")
    release: float = parameter(0.85, 0.3, 0.99, "probability of no chord at which a name is cleared")
    plain: float = parameter(2.5, 1, 20, "odds in favour of the plain name over one with added notes")
    ninth: float = parameter(1.5, 0.1, 20, "odds in favour of 9, maj9 and m9, which training seldom hears")
    common: float = parameter(3.0, 1, 20, "odds in favour of major and minor over other triads")
    power: float = parameter(2.0, 1, 100, "further odds against a power chord, since a third may be faint")
    inversion: float = parameter(0.3, 0.05, 1, "probability of a bass note at which it is named")
    skip: int = parameter(2, 0, 2, "frames in a row that a transcript may skip while a chord only rings")
    change_cost: float = parameter(6.0, 0, 100, "log-probability that a change costs in a transcript")


@cache
def _odds(params: Params) -> tuple[Array, Array]:
    """Of each family, and of each class."""
    families = np.where(_MAJOR_OR_MINOR, params.common, np.where(_POWER, 1 / params.power, 1))
    return families.astype(np.float32), np.where(_PLAIN, params.plain, np.where(_NINTH, params.ninth, 1)).astype(
        np.float32
    )


def weighed(chances: Array, params: Params) -> tuple[Array, Array]:
    """Probabilities of families, and of classes within them, after the preference for plain names."""
    family_odds, class_odds = _odds(params)
    families, classes = (chances @ CLASS_TO_FAMILY) * family_odds, chances * class_odds + 1e-12
    within = classes / (classes @ CLASS_TO_FAMILY).take(FAMILY_OF_CLASS, axis=1)
    return families / families.sum(axis=1, keepdims=True), within


def over_bass(chord: Chord, bass: Array, threshold: float) -> Chord:
    """The chord as an inversion, if one of its other notes is likely enough to be the lowest."""
    if chord.triad not in ("", "m", "dim") or "bb7" in chord.degrees:
        return chord  # inverted, it would be another root's chord
    chances = bass.tolist()
    chance, interval = max(((chances[(chord.root + i) % 12], i) for i in chord.intervals if i), default=(0, 0))
    # A strum often catches the fifth on a lower string, which no player means as an inversion.
    needed = threshold * (1.9 if interval == 7 else 1)
    return Chord(chord.root, chord.degrees, interval) if chance >= needed else chord


class Decider:
    """Root and third change as soon as they are clear; added notes and the bass only on a lasting lead."""

    def __init__(self, params: Params) -> None:
        self._params = params
        self._families = np.eye(len(FAMILIES))[_NO_CHORD]
        self._family, self._class, self._age = _NO_CHORD, len(CLASSES) - 1, 0
        self._leader, self._leading = _NO_CHORD, 0
        self._within, self._bass = np.zeros(1), np.zeros(12)
        self._chord = CLASSES[-1]

    def _is_clear(self, best: int, notes: Array) -> bool:
        params, chance = self._params, self._families[best]
        if best == _NO_CHORD:
            return chance >= params.release
        # A strum sounds the root and fifth first, and the network then guesses at the third.
        third = notes[_THIRDS[best]].max() if _MAJOR_OR_MINOR[best] else 1
        if third < params.third and self._leading < params.patience:
            return False
        return chance >= params.switch or chance > max(0.4, 30 * self._families[self._family])

    def step(self, families: Array, within: Array, bass: Array, notes: Array) -> tuple[Chord, float, float]:
        """The name to show, the chance that it is right, and the chance that its root and triad are."""
        params = self._params
        self._families += (1 - params.smoothing) * (families - self._families)
        best = int(self._families.argmax())
        self._leading, self._leader = self._leading + 1 if best == self._leader else 0, best
        if best != self._family and self._is_clear(best, notes):
            self._family, self._age = best, 0
        self._age += 1
        members = _MEMBERS[self._family]
        rate = max(0.2, 2 / (self._age + 1))
        self._within = rate * within[members] + ((1 - rate) * self._within if self._age > 1 else 0)
        self._bass += (0.6 * rate) * (bass - self._bass) if self._age > 1 else 0.3 * bass - self._bass
        leader = int(self._within.argmax())
        if self._age == 1 or self._within[leader] > self._within[members == self._class][0] + 0.25:
            self._class = int(members[leader])
        inverted = self._age > 1 and self._chord.bass
        self._chord = over_bass(CLASSES[self._class], self._bass, params.inversion * (0.6 if inverted else 1))
        triad = float(families[self._family])
        return self._chord, triad * float(within[self._class]), triad
