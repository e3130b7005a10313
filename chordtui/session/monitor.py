"""The input's level, and hints when something is wrong with it."""

import math

import numpy as np

from chordtui.audio.source import Notice
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.session.events import Event, Level

_ZEROS = "pure silence: unmute the input, or give the terminal microphone permission"
_QUIET = "the input is very quiet: move closer, or raise the input gain"
_CLIPPING = "the input is clipping: move back, or lower the input gain"

_FULL_SCALE = 0.99
_LEAST_POWER = 1e-12
# Seconds of exact zeros before a hint. A noise gate gives zeros in a rest, so after any sound it waits longer.
_ZEROS_AT_START = 2.0
_ZEROS_AFTER_SOUND = 30.0
# Seconds of clipped frames, fading with a time constant, at which the hint comes and goes. One hard strum is no fault.
_CLIPPING_MEMORY = 2.0
_CLIPPING_BEGINS = 0.1
_CLIPPING_ENDS = 0.02
# The input is called quiet if nothing has reached -55 dBFS by the time that a player has picked up the instrument.
_AUDIBLE = 10 ** (-55 / 20)
_QUIET_AFTER = 6.0


class InputMonitor:
    """A watch on the input's level, which notices silence, a faint signal and clipping."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._time = 0.0
        self._since_sound = 0.0
        self._clipping = 0.0
        self._loudest = 0.0
        self._hint = ""

    def feed(self, samples: Array, *, hints: bool) -> list[Event]:
        """Return a block's level, and a notice if the hint has changed. Without `hints` there is none."""
        count = len(samples)
        peak = float(np.abs(samples).max())
        mean = float(samples.sum()) / count
        power = float(samples @ samples) / count - mean**2
        events: list[Event] = [Level(10 * math.log10(max(power, _LEAST_POWER)), peak >= _FULL_SCALE)]
        hint = ""
        if hints:
            self._measure(samples, peak)
            hint = self._judge()
        if hint != self._hint:
            self._hint = hint
            events.append(Notice("input", hint, lasting=True))
        return events

    def _measure(self, samples: Array, peak: float) -> None:
        seconds = len(samples) / self._rate
        self._time += seconds
        self._loudest = max(self._loudest, peak)
        self._since_sound = 0 if peak else self._since_sound + seconds
        self._clipping *= math.exp(-seconds / _CLIPPING_MEMORY)
        if peak >= _FULL_SCALE:
            self._clipping += min(seconds, self._clipped_seconds(samples))

    def _clipped_seconds(self, samples: Array) -> float:
        """By frames, because a block may be several of them long."""
        clipped = np.flatnonzero(np.abs(samples) >= _FULL_SCALE)
        frames = np.unique(clipped // round(FRAME_SECONDS * self._rate))
        return len(frames) * FRAME_SECONDS

    def _judge(self) -> str:
        if self._since_sound > (_ZEROS_AFTER_SOUND if self._loudest else _ZEROS_AT_START):
            return _ZEROS
        if self._clipping > (_CLIPPING_ENDS if self._hint == _CLIPPING else _CLIPPING_BEGINS):
            return _CLIPPING
        if self._time > _QUIET_AFTER and self._loudest < _AUDIBLE:
            return _QUIET
        return ""
