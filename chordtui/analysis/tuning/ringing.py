"""Tells the partials of the string that was just plucked from those of the strings that still ring."""

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.pitch import Partials, find_fundamental, harmonics_of, levels_at

# A partial is new if it is this many times as strong as before the pluck. Two strings that beat seldom rise so far.
_RISE = 1.5
# With less than this share of new sound, the onset was a knock, or the new string has died.
_LEAST_NEW = 0.12
_SAME_STRING = 0.03


class Ringing:
    """What sounded before one onset: the audio, and the note that was being followed."""

    def __init__(self, audio: Array, note_hz: float | None) -> None:
        self._audio = audio
        self._note_hz = note_hz
        self._old_hz = np.zeros(0)
        # The share of the sound that is left from before.
        self.share = 0.0

    def compare(self, partials: Partials) -> None:
        """Find the old ones among partials whose window begins at the onset."""
        if not len(partials.hz):
            return
        before = levels_at(self._audio[-round(RATE / partials.resolution) :], partials.hz)
        is_new = partials.levels > _RISE * before
        if self._note_hz and self._is_same_string(partials, is_new, self._note_hz):
            is_new |= harmonics_of(partials, self._note_hz)
        self._old_hz = partials.hz[~is_new]
        self.share = partials.levels[~is_new].sum() / partials.levels.sum()

    def _is_same_string(self, partials: Partials, is_new: Array, note_hz: float) -> bool:
        """A string that is plucked again may be no louder than it was, in its lowest partials or in any."""
        if partials.levels[is_new].sum() < _LEAST_NEW * partials.levels.sum():
            return True
        hz = find_fundamental(partials.only(is_new))
        return hz is not None and abs(hz / note_hz - 1) < _SAME_STRING

    def removed_from(self, partials: Partials) -> Partials:
        """Leave out the partials that rang before, unless too little would be left."""
        distances = np.abs(partials.hz[:, None] - self._old_hz)
        is_new = distances.min(axis=1, initial=np.inf) > partials.resolution
        if partials.levels[is_new].sum() < _LEAST_NEW * partials.levels.sum():
            return partials
        return partials.only(is_new)
