"""Note probabilities, frame by frame, to note events."""

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.engines.neural.layout import LOWEST_NOTE, NOTES
from chordtui.theory.time.spans import NoteEvent

# A note ends at a lower probability than it begins at, so that a wavering one stays whole.
_BEGINS = 0.5
_ENDS = 0.3


class NoteTracker:
    def __init__(self) -> None:
        self.frames = 0
        self._ages = np.zeros(NOTES, int)
        self._totals = np.zeros(NOTES)

    def step(self, probabilities: Array) -> list[NoteEvent]:
        """The notes that this frame ends."""
        sounds = probabilities > np.where(self._ages > 0, _ENDS, _BEGINS)
        ended = self._events((self._ages > 0) & ~sounds)
        self._ages = np.where(sounds, self._ages + 1, 0)
        self._totals = np.where(sounds, self._totals + probabilities, 0)
        self.frames += 1
        return ended

    def sounding(self) -> list[NoteEvent]:
        return self._events(self._ages > 0)

    def _events(self, which: Array) -> list[NoteEvent]:
        now = self.frames * FRAME_SECONDS
        events = []
        for note in np.flatnonzero(which).tolist():
            age = int(self._ages[note])
            mean_probability = float(self._totals[note] / age)
            events.append(NoteEvent(now - age * FRAME_SECONDS, now, LOWEST_NOTE + note, mean_probability))
        return events
