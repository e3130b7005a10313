"""Follows one note from its onset to its end, and the tuning of the whole instrument."""

import cmath
import math
from collections import deque

import numpy as np

from chordtui.analysis.events import Pitch
from chordtui.dsp.arrays import HOP, Array
from chordtui.dsp.pitch import (
    Partials,
    detuning,
    explained,
    find_fundamental,
    find_partials,
    refine_fundamental,
)

# The window grows from the onset: short for a quick first reading, then long for a fine one, and longer for a bass.
_FEWEST_HOPS = 3
_MOST_HOPS = 14
_MOST_HOPS_BASS = 24
_BASS_HZ = 70
# A young note is read at every hop, an older one at every other, and a chord more seldom still.
_YOUNG_HOPS = 8
_NOTE_INTERVAL = 2
_CHORD_INTERVAL = 6
# A reading stands through this many hops without another. A note has settled once its pluck has died away.
_HOLDS_HOPS = 6
_SETTLED_HOPS = 10
# The instrument's offset fades by this much at each chord reading, and is told once about two readings agree.
_DETUNING_MEMORY = 0.93
_LEAST_AGREEMENT = 1
# A leap of more than a tritone with no onset is a mistaken harmonic, if the old note still explains enough.
_LEAP = 1.4
_EXPLAINS_AN_OVERTONE = 0.75
_EXPLAINS_AN_UNDERTONE = 0.5
# Hum is quiet, and lies within the mains' own wander or the window's blur of one of these.
_MAINS_HZ = (50, 60, 100, 120)
_LOUDEST_HUM = 0.02
_MAINS_WANDER = 0.003
_BLUR_OF_RESOLUTION = 0.12
_LEAST_OVERTONE = 0.05
# As shares of the frequency: 7 cents for a pitch that holds, and a quarter tone for the same note.
_HOLDS_WITHIN = 0.004
_SAME_WITHIN = 0.03
# Of a small movement only this share is followed, and 4 cents add all the rest.
_LEAST_FOLLOWED = 0.3
_FOLLOWED_CENTS = 4
_MOST_CONFIRMATIONS = 3


class Tuner:
    """Follows the pitch of one note that sounds alone. It is cheap enough to run beside the chords."""

    # Under a chord it only averages the offset, and has no use for onsets.
    RESTS_UNDER_CHORDS = True
    _LEAST_ONSET_STRENGTH = 4.0

    def __init__(self, a4: float) -> None:
        self._a4 = a4
        self._audio = np.zeros(_MOST_HOPS_BASS * HOP, np.float32)
        self._age = 0  # hops since the onset
        self._hz: float | None = None
        self._read_at = 0  # the age at the latest reading; 0 if there has been none since the onset
        self._measured: deque[float | None] = deque([None] * _MOST_CONFIRMATIONS, maxlen=_MOST_CONFIRMATIONS)
        self._detuning = 0j

    def step(self, time: float, hop: Array, onset: float, chord: bool) -> Pitch | None:
        """Read the next hop.

        `onset` is the strength of the rise in this hop; `chord` tells whether the engine hears one.
        """
        self._audio = np.concatenate([self._audio[HOP:], hop])
        if onset > self._LEAST_ONSET_STRENGTH and self._age > _FEWEST_HOPS:
            self._begin_note()
        self._age += 1
        if not self._is_due(chord):
            return None
        is_above_bass = self._hz is not None and self._hz > _BASS_HZ
        most_hops = _MOST_HOPS if chord or is_above_bass else _MOST_HOPS_BASS
        partials = self._partials(min(self._age, most_hops))
        if chord and len(partials.hz):
            self._detuning = _DETUNING_MEMORY * self._detuning + detuning(partials, self._a4)
        self._follow(partials)
        offset = None
        if abs(self._detuning) > _LEAST_AGREEMENT:
            offset = 100 * cmath.phase(self._detuning) / math.tau
        return Pitch(time, self._hz, offset)

    def _begin_note(self) -> None:
        self._age = 0
        self._read_at = 0

    def _partials(self, hops: int) -> Partials:
        return find_partials(self._audio[-hops * HOP :])

    def _is_due(self, chord: bool) -> bool:
        if self._age <= _YOUNG_HOPS:
            return self._age >= _FEWEST_HOPS
        interval = _CHORD_INTERVAL if chord else _NOTE_INTERVAL
        return self._age % interval == 0

    def _measure(self, partials: Partials, following: float | None) -> float | None:
        rough = find_fundamental(partials)
        if not rough:
            return None
        if following:
            rough = self._without_leap(rough, following, partials)
        return refine_fundamental(partials, rough)

    def _without_leap(self, rough: float, following: float, partials: Partials) -> float:
        """Without a new onset, a fundamental has died before its overtones, or the body hums below it."""
        if rough / following > _LEAP and explained(partials, following) > _EXPLAINS_AN_OVERTONE:
            # A lower note that leaves no partial of its own so soon was only the body's thump at the pluck.
            is_young = self._age <= _MOST_HOPS + _NOTE_INTERVAL
            was_a_thump = is_young and explained(partials, following) <= explained(partials, rough)
            return rough if was_a_thump else rough / round(rough / following)
        is_settled = self._age > _SETTLED_HOPS
        if following / rough > _LEAP and is_settled and explained(partials, following) > _EXPLAINS_AN_UNDERTONE:
            return rough * round(following / rough)
        return rough

    def _believable(self, hz: float, partials: Partials) -> bool:
        """A new note must be no hum, and unless it was just plucked and has overtones, hold its pitch."""
        loudest = partials.levels.max()
        blur = max(_MAINS_WANDER * hz, _BLUR_OF_RESOLUTION * partials.resolution)
        if loudest < _LOUDEST_HUM and any(abs(hz - mains) < blur for mains in _MAINS_HZ):
            return False
        is_lone = np.count_nonzero(partials.levels > _LEAST_OVERTONE * loudest) == 1
        if not is_lone and self._age <= _SETTLED_HOPS:
            return True
        confirmations = _MOST_CONFIRMATIONS if is_lone and hz < _BASS_HZ else 1
        earlier = list(self._measured)[-confirmations:]
        return all(other and abs(hz / other - 1) < _HOLDS_WITHIN for other in earlier)

    def _follow(self, partials: Partials) -> None:
        # A note from before the latest onset explains nothing.
        following = self._hz if self._read_at else None
        hz = self._measure(partials, following)
        if hz and following and abs(hz / following - 1) < _SAME_WITHIN:
            self._hz = self._smoothed(hz, following)
            self._read_at = self._age
        elif hz and self._believable(hz, partials):
            self._hz = hz
            self._read_at = self._age
        elif not self._read_at or self._age - self._read_at > _HOLDS_HOPS:
            self._hz = None
        self._measured.append(hz)

    def _smoothed(self, hz: float, before: float) -> float:
        """Small movements are smoothed hard; a turning peg is followed at once."""
        if self._age <= _SETTLED_HOPS:
            return hz
        cents = abs(1200 * math.log2(hz / before))
        return before + min(1.0, _LEAST_FOLLOWED + cents / _FOLLOWED_CENTS) * (hz - before)
