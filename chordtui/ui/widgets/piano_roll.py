"""The heatmap's view of the notes: pitch upwards, time to the right, and each note a bar."""

import math
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.ui.state import COLUMN_SECONDS, FRAMES_A_COLUMN, State
from chordtui.ui.theme import HEAT_LEVELS

# The range is that of the notes of this many seconds, and moves in steps, so that the picture seldom jumps.
_RANGE_SECONDS = 20.0
_RANGE_STEP = 4
_MIDDLE_C = 60
# Without colour, fainter half cells are not drawn.
_FAINTEST_LEVEL = HEAT_LEVELS // 2 + 1


class Compass(NamedTuple):
    """The written pitch at the bottom of the roll, and the semitones in each row."""

    lowest: int
    per_row: int

    def pitches(self, row: int) -> range:
        """Give the written pitches of a row, counted from the bottom."""
        return range(self.lowest + row * self.per_row, self.lowest + (row + 1) * self.per_row)


def _since(state: State, time: float) -> list[PlayedNote]:
    return list(takewhile(lambda note: note.start > time, reversed(state.notes.notes)))[::-1]


def compass(state: State, rows: int) -> Compass:
    """Fit the latest notes into so many rows, with half a row to a semitone where their range allows."""
    notes = _since(state, state.notes.notes[-1].start - _RANGE_SECONDS) if state.notes.notes else []
    pitches = [note.pitch + state.settings.transpose for note in notes] or [_MIDDLE_C]
    low = min(pitches) // _RANGE_STEP * _RANGE_STEP
    span = max(pitches) + 1 - low
    per_row = max(2, math.ceil(span / rows))
    spare_steps = (per_row * rows - span) // _RANGE_STEP
    return Compass(low - spare_steps // 2 * _RANGE_STEP, per_row)


def roll_levels(state: State, shown: Compass, rows: int, count: int) -> Array:
    """Return the levels of the last `count` columns, from 0 to HEAT_LEVELS, for each half row from the bottom up."""
    first = state.frames // FRAMES_A_COLUMN - count
    levels = np.zeros((2 * rows, count), np.uint8)
    for note in _since(state, first * COLUMN_SECONDS - _RANGE_SECONDS):
        half_row = 2 * (note.pitch + state.settings.transpose - shown.lowest) // shown.per_row
        start = min(count - 1, int(note.start / COLUMN_SECONDS) - first)
        # It stops a column short, so that a repeated note can be told from a long one.
        end = max(start + 1, int(note.end / COLUMN_SECONDS) - first - 1) if note.has_ended else count
        if 0 <= half_row < len(levels) and end > 0:
            level = _FAINTEST_LEVEL + round(min(1, note.strength) * (HEAT_LEVELS - _FAINTEST_LEVEL))
            levels[half_row, max(0, start) : end] = level
    return levels
