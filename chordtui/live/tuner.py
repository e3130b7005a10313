"""Follows one note from its attack to its end, and the tuning of the whole instrument."""

import cmath
import math

import numpy as np

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.pitch import (
    Partials,
    detuning,
    explained,
    find_fundamental,
    find_partials,
    refine_fundamental,
)
from chordtui.live.events import Pitch

# The window grows from the attack: short for a quick first reading, then long for a fine one.
_FEWEST_HOPS, _MOST_HOPS, _MOST_HOPS_BASS = 3, 14, 24
_STRUCK = 2.5
_HOLDS_HOPS = 6
_MAINS_HZ = (50, 60, 100, 120)


class Tuner:
    def __init__(self, a4: float) -> None:
        self._a4 = a4
        self._audio = np.zeros(_MOST_HOPS_BASS * HOP, np.float32)
        self._age = 0  # hops since the attack
        self._hz: float | None = None
        self._read_at = 0
        self._doubts = 0
        self._detuning = 0j

    def step(self, time: float, hop: Array, attack: float, chord: bool) -> Pitch | None:
        """`attack` is the strength of the rise in this hop; `chord` tells whether the engine hears one."""
        self._audio = np.concatenate([self._audio[HOP:], hop])
        if attack > _STRUCK and self._age > _FEWEST_HOPS:
            self._age = self._read_at = 0
            self._doubts = _HOLDS_HOPS  # the last note no longer explains what follows
        self._age += 1
        if self._age < _FEWEST_HOPS or (self._age > 8 and self._age % (4 if chord else 2)):
            return None
        most = _MOST_HOPS if self._hz and self._hz > 70 else _MOST_HOPS_BASS if not chord else _MOST_HOPS
        partials = find_partials(self._audio[-min(self._age, most) * HOP :])
        if chord and len(partials.hz):
            self._detuning = 0.95 * self._detuning + detuning(partials, self._a4)
        self._follow(partials)
        offset = 100 * cmath.phase(self._detuning) / math.tau if abs(self._detuning) > 1 else None
        return Pitch(time, self._hz, offset)

    def _follow(self, partials: Partials) -> None:
        rough = find_fundamental(partials)
        following = self._hz if self._doubts < _HOLDS_HOPS else None
        if following and rough and rough > 1.4 * following and explained(partials, following) > 0.75:
            # The fundamental has died before its overtones.
            rough /= round(rough / following)
        elif following and rough and rough < 0.7 * following and self._age > 10 and self._doubts < 2:
            rough = None  # a lower note must be heard again before the display jumps
        hz = rough and refine_fundamental(partials, rough)
        same = bool(hz and following and abs(hz / following - 1) < 0.03)
        if hz and not same and min(abs(hz / mains - 1) for mains in _MAINS_HZ) < 0.003 and self._unchanging():
            hz = None
        if not hz:
            self._doubts += 1
            if self._age - self._read_at > _HOLDS_HOPS or not self._read_at:
                self._hz, self._doubts = None, _HOLDS_HOPS
            return
        if same and following and self._age > 10:
            # Small movements are smoothed hard; a turning peg is followed at once.
            cents = abs(1200 * math.log2(hz / following))
            hz = following + min(1.0, 0.3 + cents / 4) * (hz - following)
        self._hz, self._doubts, self._read_at = hz, 0, self._age

    def _unchanging(self) -> bool:
        """Hum, unlike a string just plucked, was as loud a moment ago, or there from the start."""
        first, last = self._audio[: RATE // 5].std(), self._audio[-RATE // 5 :].std()
        return bool(last < 2 * first or not first)
