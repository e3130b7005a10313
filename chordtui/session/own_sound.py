"""Keeps what the app itself plays from being taken for the player."""

from collections import deque

import numpy as np

from chordtui.analysis.echo.canceller import EchoCanceller
from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.output.mixer import Mixer
from chordtui.dsp.arrays import Array
from chordtui.session.device_choice import DeviceChoice

# A sound may still be reaching the microphone for so long after it has left, over Bluetooth and through a room.
_LINGER_SECONDS = 0.6
# About ten seconds of the speaker's blocks.
_MOST_WAITING = 256


class OwnSound:
    """The echo canceller takes music out. It could not learn a short sound in time, so nothing is heard during one."""

    def __init__(self, microphone: Microphone, mixer: Mixer, devices: DeviceChoice) -> None:
        self.canceller = EchoCanceller()
        self._microphone = microphone
        self._devices = devices
        self._played: deque[tuple[float, Array, int]] = deque(maxlen=_MOST_WAITING)
        self._short_sounds = 0
        self._deaf_until = 0.0
        mixer.tap = lambda *block: self._played.append(block)

    def begin_short_sound(self) -> None:
        self._short_sounds += 1

    def end_short_sound(self) -> None:
        self._short_sounds -= 1
        self._deaf_until = self._microphone.now() + _LINGER_SECONDS

    def is_deaf_at(self, time: float) -> bool:
        return self._short_sounds > 0 or time < self._deaf_until

    def admit(self, time: float, samples: Array) -> Array:
        """The microphone's block from that time, to be analysed. The canceller is told what has been played."""
        is_deaf = self.is_deaf_at(time)
        if is_deaf or self._microphone.paused:
            self._played.clear()
        if self._played:
            shift = self._devices.delay_beyond_reported() - self._microphone.origin
            while self._played:
                heard_at, sound, rate = self._played.popleft()
                self.canceller.note_played(heard_at + shift, sound, rate)
        return np.zeros_like(samples) if is_deaf else samples
