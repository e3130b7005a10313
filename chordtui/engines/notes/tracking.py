"""Note probabilities, frame by frame, to note events."""

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.engines.neural.layout import LOWEST_NOTE, NOTES
from chordtui.theory.timeline import NoteEvent

_BEGINS, _ENDS = 0.5, 0.3


class NoteTracker:
    def __init__(self) -> None:
        self.frames = 0
        self._ages = np.zeros(NOTES, int)
        self._totals = np.zeros(NOTES)

    def step(self, chances: Array) -> list[NoteEvent]:
        """The notes that this frame ends."""
        sounds = chances > np.where(self._ages > 0, _ENDS, _BEGINS)
        ended = self._events((self._ages > 0) & ~sounds)
        self._ages, self._totals = (self._ages + 1) * sounds, (self._totals + chances) * sounds
        self.frames += 1
        return ended

    def sounding(self) -> list[NoteEvent]:
        return self._events(self._ages > 0)

    def _events(self, which: Array) -> list[NoteEvent]:
        now = self.frames * FRAME_SECONDS
        return [
            NoteEvent(now - age * FRAME_SECONDS, now, LOWEST_NOTE + note, float(self._totals[note] / age))
            for note in np.flatnonzero(which).tolist()
            for age in [int(self._ages[note])]
        ]
