"""The engine's parameters, and the priors that they put on the network's probabilities."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.base import parameter, switch
from chordtui.engines.neural.layout import CLASS_TO_FAMILY, CLASSES, FAMILIES, FAMILY_OF_CLASS
from chordtui.theory.chords.chord import Chord

_NOTES_OF_A_NINTH = 5
_TINY = 1e-12


@dataclass(frozen=True)
class Params:
    """The parameters of the neural engine."""

    tuning: bool = switch(True, "estimate how far the music lies from concert pitch")
    switch: float = parameter(0.55, 0.3, 0.99, "probability at which a new chord is shown")
    commit: float = parameter(0.7, 0, 1, "probability before any prior at which a new chord is shown at once")
    smoothing: float = parameter(0.15, 0, 0.95, "share of the last frame's probabilities that is kept")
    third: float = parameter(0.05, 0, 1, "probability that the third sounds, before major or minor is shown")
    patience: int = parameter(6, 0, 100, "frames that a chord must lead to be shown though in doubt")
    release: float = parameter(0.9, 0.3, 0.99, "probability of no chord at which a name is cleared")
    plain: float = parameter(1.5, 1, 20, "prior in favour of the plain name over one with added notes")
    ninth: float = parameter(1.5, 0.1, 20, "prior in favour of 9, maj9 and m9, which training seldom hears")
    common: float = parameter(3.0, 1, 20, "prior in favour of major and minor over other triads")
    major: float = parameter(2.0, 0.1, 20, "further prior in favour of major, as a chord with no clear third is called")
    power: float = parameter(1.6, 1, 100, "further prior against a power chord, since a third may be faint")
    inversion: float = parameter(0.28, 0.05, 1, "probability of a bass note at which it is named")
    skip: int = parameter(2, 0, 2, "frames that a transcript skips after each one that it analyses")
    change_cost: float = parameter(8.0, 0, 100, "log-probability that a change costs in a transcript")
    context: float = parameter(1.0, 0, 3, "weight of the song's other chords, and in a transcript of its repeats")


def _family_prior(chord: Chord, params: Params) -> float:
    if not chord or chord.triad == "m":
        return params.common
    if chord.triad == "":
        return params.common * params.major
    return 1 / params.power if chord.triad == "5" else 1


def _class_prior(chord: Chord, params: Params) -> float:
    if chord == chord.family:
        return params.plain
    return params.ninth if len(chord.degrees) == _NOTES_OF_A_NINTH else 1


@cache
def _priors(params: Params) -> tuple[Array, Array]:
    families = np.array([_family_prior(chord, params) for chord in FAMILIES], np.float32)
    classes = np.array([_class_prior(chord, params) for chord in CLASSES], np.float32)
    return families, classes


def with_priors(probabilities: Array, params: Params) -> tuple[Array, Array]:
    """For each frame, the probability of each family, and of each class within its family."""
    family_priors, class_priors = _priors(params)
    families = (probabilities @ CLASS_TO_FAMILY) * family_priors
    classes = probabilities * class_priors + _TINY
    within = classes / (classes @ CLASS_TO_FAMILY).take(FAMILY_OF_CLASS, axis=1)
    return families / families.sum(axis=1, keepdims=True), within
