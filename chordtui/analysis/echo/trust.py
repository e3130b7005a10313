"""Which stretches of the cleaned sound are fit to judge."""

from collections import deque
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS

_MEMORY_SECONDS = 1200
# While more than this share of the echo may be left, a silence says nothing about the musician.
_MOST_LEFT = 0.2
# A stretch is unfit if the musician could not have been heard in this share of it.
_MOST_DEAF = 0.4
# The speaker is too loud unless the musician is this many times louder than the residue, in this share of the hops.
_CLEAR = 8.0
_LEAST_SHARE_CLEAR = 0.1
_SHORTEST_SECONDS = 8.0


@dataclass(slots=True)
class _HopTrust:
    time: float
    # The musician's power against the residue's, if the echo was being cancelled.
    clearance: float | None = None
    is_muted: bool = False
    is_deaf: bool = False
    may_hold_echo: bool = False


class TrustLog:
    """It is told only of the hops in which the speaker played music."""

    def __init__(self) -> None:
        self._hops: deque[_HopTrust] = deque(maxlen=round(_MEMORY_SECONDS / FRAME_SECONDS))

    def note_untouched(self, time: float, may_hold_echo: bool) -> None:
        self._hops.append(_HopTrust(time, may_hold_echo=may_hold_echo))

    def note_muted(self, time: float) -> None:
        self._hops.append(_HopTrust(time, is_muted=True, is_deaf=True))

    def note_cancelled(self, time: float, is_open: bool, clearance: float, share_left: float) -> None:
        is_deaf = not is_open and share_left > _MOST_LEFT
        self._hops.append(_HopTrust(time, clearance, is_muted=not is_open, is_deaf=is_deaf))

    def distrust_since(self, time: float) -> None:
        """Echo may have got through since then."""
        for hop in self._since(time):
            hop.may_hold_echo = not hop.is_muted

    def _since(self, time: float) -> list[_HopTrust]:
        return list(takewhile(lambda hop: hop.time > time, reversed(self._hops)))

    def unsure(self, start: float, end: float) -> bool:
        hops = [hop for hop in self._since(start) if hop.time <= end]
        deaf_seconds = FRAME_SECONDS * len([hop for hop in hops if hop.is_deaf])
        return any(hop.may_hold_echo for hop in hops) or deaf_seconds > _MOST_DEAF * (end - start)

    def too_loud(self, since: float) -> bool:
        clearances = [hop.clearance for hop in self._since(since) if hop.clearance is not None]
        if len(clearances) * FRAME_SECONDS < _SHORTEST_SECONDS:
            return False
        return bool(np.quantile(clearances, 1 - _LEAST_SHARE_CLEAR) < _CLEAR)
