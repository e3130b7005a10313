"""Lines up the steps of a written part with the onsets that were heard, keeping both in their order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.theory.songs.notes import WrittenNote

# Onsets within so many seconds are one attack, as the strings of a strum are.
TOGETHER = 0.09
# Steps that are written within so many seconds may be played together, or in the other order.
CLOSE = 0.13
_FAINT_HIT = 0.6
_NOTES_OF_A_STRUM = 4


class Clarity(IntEnum):
    """How surely a pitch began."""

    # It is believed only where that pitch is due.
    FAINT = 0
    CLEAR = 1
    SURE = 2
    # It is also too strong to be a string that rang by itself, or that a finger brushed.
    MEANT = 3


@dataclass(frozen=True, slots=True, eq=False)
class Onset:
    """The start of a note that was heard, at its written pitch."""

    time: float
    pitch: int
    clarity: Clarity


@dataclass(frozen=True, slots=True)
class NoteStep:
    """A note or a chord of notes that a take asks for. `indexes` are their places among their bar's notes."""

    notes: tuple[WrittenNote, ...]
    indexes: tuple[int, ...]
    # Its bar and its cell in the take's route, and the beats and the seconds before it there.
    bar: int
    cell: int
    count: float
    seconds: float
    rhythm_is_guessed: bool = False
    # The pitches of its bar's ghost notes and grace notes, which are neither asked for nor wrong.
    optional: frozenset[int] = frozenset()


def pitches_of(note: WrittenNote) -> range:
    """List the pitches that a written note passes through. A quick bend is first heard on its way up."""
    return range(note.pitch, note.pitch + round(note.bend) + 1)


def allowed_in(steps: Iterable[NoteStep]) -> set[int]:
    """Gather the pitches that playing some steps well may bring."""
    return {pitch for step in steps for pitch in chain(step.optional, *map(pitches_of, step.notes))}


def hits(steps: Sequence[NoteStep], onsets: Sequence[Onset]) -> Array:
    """Give the share of each step's notes that began with each onset, as (steps, onsets).

    It is 0 unless the onset itself is one of them.
    """
    times = np.array([onset.time for onset in onsets])
    pitches = np.array([onset.pitch for onset in onsets])
    weights = np.array([1.0 if onset.clarity else _FAINT_HIT for onset in onsets])
    together = np.where(np.abs(times[:, None] - times) <= TOGETHER, weights, 0.0)
    shares = np.zeros((len(steps), len(onsets)))
    for row, step in zip(shares, steps, strict=True):
        owns = [(pitches >= each.start) & (pitches < each.stop) for each in map(pitches_of, step.notes)]
        found = sum(together[:, own].max(axis=1, initial=0.0) for own in owns)
        row[:] = np.where(np.any(owns, axis=0), found / len(owns), 0.0)
    return shares


def in_strums(onsets: Sequence[Onset]) -> Array:
    """Tell for each onset whether it is one of a strum's."""
    times = np.array([onset.time for onset in onsets])
    clear = np.array([onset.time for onset in onsets if onset.clarity])
    return np.sum(np.abs(times[:, None] - clear) <= TOGETHER, axis=1) >= _NOTES_OF_A_STRUM


def align(
    steps: Sequence[NoteStep], onsets: Sequence[Onset], gains: Array, skip_cost: float = 0.0
) -> list[Onset | None]:
    """Give steps the onsets that gain most in all, by dynamic programming. The onsets are in order of time.

    Passing over a step has a cost, but the steps after the last that is given an onset have none.
    """
    times = np.array([onset.time for onset in onsets])
    # For each onset, how many lie before its attack, and how many up to that attack's end.
    before = np.searchsorted(times, times - TOGETHER / 2)
    beside = np.searchsorted(times, times + TOGETHER, side="right")
    # best[i, j] is the most that i steps can gain from j onsets.
    best = np.zeros((len(steps) + 1, len(onsets) + 1))
    usable = []
    for index, step in enumerate(steps):
        is_close = index > 0 and not step.rhythm_is_guessed and step.seconds - steps[index - 1].seconds < CLOSE
        usable.append(beside if is_close else before)
        best[index + 1] = best[index] - skip_cost
        best[index + 1, 1:] = np.maximum(best[index + 1, 1:], best[index, usable[index]] + gains[index])
        np.maximum.accumulate(best[index + 1], out=best[index + 1])
    chosen: list[Onset | None] = [None] * len(steps)
    used = len(onsets)
    for index in reversed(range(int(best[:, -1].argmax()))):
        if best[index + 1, used] > best[index, used] - skip_cost:
            column = int(best[index + 1].searchsorted(best[index + 1, used])) - 1
            chosen[index] = onsets[column]
            used = int(usable[index][column])
    return chosen
