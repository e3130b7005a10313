"""Basic Pitch's note probabilities, frame by frame, to note events."""

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.neural.layout import LOWEST_NOTE, NOTES

# A note ends at a lower probability than it begins at, so that a wavering one stays whole.
_BEGINS = 0.5
_ENDS = 0.3


class NoteTracker:
    """Turns Basic Pitch's note probabilities into notes, frame by frame."""

    def __init__(self) -> None:
        self.frames = 0
        self._ages = np.zeros(NOTES, int)
        self._totals = np.zeros(NOTES)

    def step(self, probabilities: Array) -> list[PlayedNote]:
        """The notes that this frame ends."""
        sounds = probabilities > np.where(self._ages > 0, _ENDS, _BEGINS)
        ended = self._events((self._ages > 0) & ~sounds, has_ended=True)
        self._ages = np.where(sounds, self._ages + 1, 0)
        self._totals = np.where(sounds, self._totals + probabilities, 0)
        self.frames += 1
        return ended

    def sounding(self) -> list[PlayedNote]:
        """The notes that have begun and not ended."""
        return self._events(self._ages > 0, has_ended=False)

    def _events(self, which: Array, has_ended: bool) -> list[PlayedNote]:
        now = self.frames * FRAME_SECONDS
        events = []
        for note in np.flatnonzero(which).tolist():
            age = int(self._ages[note])
            start = now - age * FRAME_SECONDS
            mean = float(self._totals[note] / age)
            pitch = LOWEST_NOTE + note
            events.append(PlayedNote(start, now, pitch, mean, strength=mean, shown=start, has_ended=has_ended))
        return events
