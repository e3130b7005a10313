"""The heatmap's view of the notes: pitch upwards, time to the right, and each note a bar."""

import math
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.theory.pitch import MIDDLE_C
from chordtui.ui.heat_columns import COLUMN_SECONDS
from chordtui.ui.state import State
from chordtui.ui.theme import HEAT_LEVELS

# The range is that of the notes of this many seconds, and moves in steps, so that the picture seldom jumps.
_RANGE_SECONDS = 20.0
_RANGE_STEP = 4
# Seconds by which a note may be newer than the newest column, in which it is then drawn.
_NOT_YET_IN_A_COLUMN = COLUMN_SECONDS
# Without colour, fainter half cells are not drawn.
_FAINTEST_LEVEL = HEAT_LEVELS // 2 + 1


class Compass(NamedTuple):
    """The written pitch at the bottom of the roll, and the semitones in each row."""

    lowest: int
    per_row: int

    def pitches(self, row: int) -> range:
        """Give the written pitches of a row, counted from the bottom."""
        return range(self.lowest + row * self.per_row, self.lowest + (row + 1) * self.per_row)


def _between(state: State, start: float, end: float) -> list[PlayedNote]:
    since = takewhile(lambda note: note.start > start, reversed(state.notes.notes))
    return [note for note in since if note.start <= end][::-1]


def compass(state: State, rows: int, stop: int) -> Compass:
    """Fit the last notes before column `stop` into rows, with half a row to a semitone where they allow."""
    end = stop * COLUMN_SECONDS + _NOT_YET_IN_A_COLUMN
    last = next((note.start for note in reversed(state.notes.notes) if note.start <= end), 0.0)
    notes = _between(state, last - _RANGE_SECONDS, end)
    pitches = [note.pitch + state.settings.transpose for note in notes] or [MIDDLE_C]
    low = min(pitches) // _RANGE_STEP * _RANGE_STEP
    span = max(pitches) + 1 - low
    per_row = max(2, math.ceil(span / rows))
    spare_steps = (per_row * rows - span) // _RANGE_STEP
    return Compass(low - spare_steps // 2 * _RANGE_STEP, per_row)


def roll_levels(state: State, shown: Compass, rows: int, columns: range) -> Array:
    """Return the levels of some columns, from 0 to HEAT_LEVELS, for each half row from the bottom up."""
    first = columns.start
    count = len(columns)
    levels = np.zeros((2 * rows, count), np.uint8)
    until = columns.stop * COLUMN_SECONDS + _NOT_YET_IN_A_COLUMN
    for note in _between(state, first * COLUMN_SECONDS - _RANGE_SECONDS, until):
        half_row = 2 * (note.pitch + state.settings.transpose - shown.lowest) // shown.per_row
        start = min(count - 1, int(note.start / COLUMN_SECONDS) - first)
        # It stops a column short, so that a repeated note can be told from a long one.
        end = max(start + 1, int(note.end / COLUMN_SECONDS) - first - 1) if note.has_ended else count
        if 0 <= half_row < len(levels) and end > 0:
            level = _FAINTEST_LEVEL + round(min(1, note.strength) * (HEAT_LEVELS - _FAINTEST_LEVEL))
            levels[half_row, max(0, start) : end] = level
    return levels
