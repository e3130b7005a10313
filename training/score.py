"""Music before it is sound: notes, and the chords that they are meant to be."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from chordtui.theory.chord import Chord

Rng = np.random.Generator
T = TypeVar("T")


@dataclass
class Note:
    start: float
    end: float
    pitch: int
    gain: float = 1.0
    release: float = 0.03


@dataclass
class Label:
    start: float
    end: float
    chord: Chord
    # False where only the triad is certain: decorated playing, or labels made by an algorithm.
    exact: bool = True
    # How long the name outlasts the sound, as between the stabs of an accompaniment.
    hold: float = 0.15


@dataclass
class Score:
    notes: list[Note] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    melody: list[Note] = field(default_factory=list)
    bass: list[Note] = field(default_factory=list)
    # Times of pick, key and muted-string noises.
    knocks: list[float] = field(default_factory=list)
    beat: float | None = None


def pick(rng: Rng, options: Sequence[T]) -> T:
    return options[int(rng.integers(len(options)))]


def weighted(rng: Rng, weights: Mapping[T, float]) -> T:
    totals = np.cumsum(list(weights.values()))
    return list(weights)[int(np.searchsorted(totals, rng.random() * totals[-1]))]


def chance(rng: Rng, probability: float) -> bool:
    return bool(rng.random() < probability)


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def from_db(decibels: float) -> float:
    return float(10 ** (decibels / 20))
