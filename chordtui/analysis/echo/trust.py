"""Which stretches of the cleaned sound are fit to judge, and whether the speaker is to blame for the rest."""

from collections import deque
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from chordtui.analysis.echo.suppressor import HopPowers
from chordtui.dsp.arrays import FRAME_SECONDS

_MEMORY_SECONDS = 1200
# The musician's usual power is a mean over about two seconds of playing.
_USUAL_FOLLOWING = FRAME_SECONDS / 2
# A hop tells what the musician did only if their power, or their usual power, is this many times the residue's.
_AUDIBLE = 2.0
# A stretch is unfit if the musician could not have been heard in this share of it.
_MOST_DEAF = 0.4
# Somebody is playing in a hop that has this share of the residue's power to spare.
_PRESENT = 0.3
_LEAST_PLAYING_SECONDS = 5.0
# The speaker is too loud if its power is this many times the musician's,
_LOUDER = 4.0
# unless the musician is this many times louder than the residue, in this share of the hops that they play in.
_CLEAR = 8.0
_LEAST_SHARE_CLEAR = 0.1


@dataclass(slots=True)
class _HopTrust:
    time: float
    # They are kept only where the echo was being cancelled and somebody was playing.
    powers: HopPowers | None = None
    is_muted: bool = False
    is_deaf: bool = False
    may_hold_echo: bool = False


class TrustLog:
    """Remembers how well the musician could be heard in each hop in which the speaker played music."""

    def __init__(self) -> None:
        self._hops: deque[_HopTrust] = deque(maxlen=round(_MEMORY_SECONDS / FRAME_SECONDS))
        self._usual_power = 0.0

    def note_untouched(self, time: float, may_hold_echo: bool) -> None:
        """Add a hop that passed as it was, since no echo has been found."""
        self._hops.append(_HopTrust(time, may_hold_echo=may_hold_echo))

    def note_muted(self, time: float) -> None:
        """Add a hop that was silenced while the echo was looked for."""
        self._hops.append(_HopTrust(time, is_muted=True, is_deaf=True))

    def note_cancelled(self, time: float, is_open: bool, powers: HopPowers) -> None:
        """Add a hop from which the echo was taken. Unless the gate `is_open`, it came out silent."""
        if is_open:
            self._usual_power += _USUAL_FOLLOWING * (powers.musician - self._usual_power)
        is_deaf = max(self._usual_power, powers.musician) < _AUDIBLE * powers.residue
        playing = powers if powers.clearance > _PRESENT else None
        self._hops.append(_HopTrust(time, playing, is_muted=not is_open, is_deaf=is_deaf))

    def distrust_since(self, time: float) -> None:
        """Note that echo may have got through since then."""
        for hop in self._since(time):
            hop.may_hold_echo = not hop.is_muted

    def _since(self, time: float) -> list[_HopTrust]:
        return list(takewhile(lambda hop: hop.time > time, reversed(self._hops)))

    def unsure(self, start: float, end: float) -> bool:
        """Say whether a stretch may hold echo, or the musician could not have been heard in much of it."""
        hops = [hop for hop in self._since(start) if hop.time <= end]
        deaf_seconds = FRAME_SECONDS * len([hop for hop in hops if hop.is_deaf])
        return any(hop.may_hold_echo for hop in hops) or deaf_seconds > _MOST_DEAF * (end - start)

    def too_loud(self, since: float) -> bool:
        """Say whether somebody has been playing since then, under a louder speaker, and has hardly stood clear."""
        playing = [hop.powers for hop in self._since(since) if hop.powers]
        if len(playing) * FRAME_SECONDS < _LEAST_PLAYING_SECONDS:
            return False
        is_louder = sum(each.echo for each in playing) > _LOUDER * sum(each.left for each in playing)
        return is_louder and bool(np.quantile([each.clearance for each in playing], 1 - _LEAST_SHARE_CLEAR) < _CLEAR)
