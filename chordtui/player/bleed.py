"""Notices when the microphone hears the record, which would otherwise be judged as the user's playing."""

from collections import deque
from collections.abc import Callable

import numpy as np

from chordtui.dsp import echo
from chordtui.dsp.arrays import Array
from chordtui.dsp.rates import convert_rate

# Seconds of the record that are looked for at once, at least and at most, and from one look to the next.
_SHORTEST = 1.0
_LONGEST = 2.5
_EVERY = 0.75
# How much earlier and later than the devices report the sound may reach the microphone. Bluetooth is the latest.
_EARLIEST = 0.15
_LATEST = 0.55
# Guitars alone reach about 5.5, and a record through a small speaker in a room typically 15.
_HEARD = 7.0

# The microphone's samples between two times of audio.clock, and their rate.
Listener = Callable[[float, float], tuple[Array, int]]


class BleedWatch:
    def __init__(self, listen: Listener) -> None:
        self._listen = listen
        self._sent: deque[tuple[float, Array, int]] = deque()
        self._next_look = 0.0

    def note_sent(self, time: float, samples: Array, rate: int) -> None:
        """It runs in the speaker's callback, so it only keeps the block."""
        self._sent.append((time, samples.mean(axis=1), rate))

    def hears_record(self, heard_until: float) -> bool:
        """`heard_until` is the time of the microphone's latest sample."""
        if heard_until < self._next_look:
            return False
        self._next_look = heard_until + _EVERY
        end = heard_until - _LATEST
        while self._sent and self._sent[0][0] < end - _LONGEST:
            self._sent.popleft()
        blocks = [samples for time, samples, rate in self._sent.copy() if time + len(samples) / rate <= end]
        if not blocks:
            return False
        start, _, rate = self._sent[0]
        sent = np.concatenate(blocks)
        heard, microphone_rate = self._listen(start - _EARLIEST, start + len(sent) / rate + _LATEST)
        if len(sent) < _SHORTEST * rate or len(heard) / microphone_rate < len(sent) / rate + _EARLIEST:
            return False
        original = convert_rate(sent, rate, echo.RATE)
        return echo.echo_strength(original, convert_rate(heard, microphone_rate, echo.RATE)) > _HEARD
