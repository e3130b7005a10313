"""The tuner of the tuner's own screen, for which nobody mutes the other strings."""

from dataclasses import replace

import numpy as np

from chordtui.analysis.events import Pitch
from chordtui.analysis.tuning.ringing import Ringing
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp.arrays import HOP, Array
from chordtui.dsp.pitch import Partials, explained, find_fine_partials

# Onsets closer together than this, a quarter of a second, are one slow strum.
_STRUM_GAP_HOPS = 7
# A strum is read at these ages, from 0.7 to 2 s, each time more finely.
_STRUM_AGES = (20, 32, 44, 56)
# By this age a note must explain so much of the new sound, or several strings were struck.
_JUDGED_HOPS = 14
_ONE_NOTE_EXPLAINS = 0.9
# Over this share of older sound, a window of fewer hops cannot keep the strings apart.
_MUCH_RINGING = 0.1
_FEWEST_HOPS_OVER_RINGING = 7


class FullTuner(Tuner):
    """A tuner that follows the newest string over those that ring, and hands on the partials of a strum."""

    RESTS_UNDER_CHORDS = False
    # A pluck stands out less from ringing strings than from silence.
    _LEAST_ONSET_STRENGTH = 3.0

    def __init__(self, a4: float) -> None:
        super().__init__(a4)
        self._audio = np.zeros(_STRUM_AGES[-1] * HOP, np.float32)
        self._ringing = Ringing(self._audio, None)
        self._is_one_note = False
        self._strum: Partials | None = None

    def step(self, time: float, hop: Array, onset: float, chord: bool = False) -> Pitch | None:
        """Read the next hop. Strings that ring together are a chord to the engine, so `chord` is ignored."""
        pitch = super().step(time, hop, onset, chord=False)
        if self._age in _STRUM_AGES and not self._is_one_note:
            self._strum = find_fine_partials(self._audio[-self._age * HOP :])
        return replace(pitch, strum=self._strum) if pitch else None

    def _begin_note(self) -> None:
        if self._age > _STRUM_GAP_HOPS:
            self._ringing = Ringing(self._audio[:-HOP], self._hz)
        self._strum = None
        super()._begin_note()

    def _partials(self, hops: int) -> Partials:
        partials = super()._partials(hops)
        if hops == self._age:
            self._ringing.compare(partials)
        return self._ringing.removed_from(partials)

    def _follow(self, partials: Partials) -> None:
        if self._age < _FEWEST_HOPS_OVER_RINGING and self._ringing.share > _MUCH_RINGING:
            self._hz = None
            return
        super()._follow(partials)
        if self._age == _JUDGED_HOPS:
            hz = self._hz if self._read_at == self._age else None
            self._is_one_note = hz is not None and explained(partials, hz) > _ONE_NOTE_EXPLAINS
