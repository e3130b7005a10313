"""Plays a stream of blocks aloud at any speed."""

from collections import deque
from collections.abc import Callable

import numpy as np
import soxr

from chordtui.audio.speaker import Speaker
from chordtui.dsp.arrays import Array
from chordtui.dsp.stretch import Stretcher

# First sample, count, rate and speed to sound that is mixed in, such as clicks.
Overlay = Callable[[int, int, int, float], Array]
_RESERVE_SECONDS = 0.16


class Playback:
    def __init__(self, speaker: Speaker, rate: int, speed: float, start: float, overlay: Overlay | None) -> None:
        self.speaker, self._speed, self._overlay = speaker, speed, overlay
        self._stretch = Stretcher(rate, speed).feed if speed != 1 else None
        self._resample = soxr.ResampleStream(rate, speaker.rate, 1).resample_chunk
        self._waiting: deque[Array] = deque()
        self._count = round(start * speaker.rate / speed)
        self._flowing = False
        speaker.voice = self._voice

    @property
    def delay(self) -> float:
        """Seconds from `play` to the ear."""
        return _RESERVE_SECONDS + self.speaker.clock.delay

    def play(self, samples: Array) -> None:
        sound = self._resample(self._stretch(samples) if self._stretch else samples)
        if self._overlay:
            sound = sound + self._overlay(self._count, len(sound), self.speaker.rate, self._speed)
        self._count += len(sound)
        self._waiting.append(np.clip(sound, -1, 1))

    def _voice(self, _: int, count: int) -> Array:
        sound, filled = np.zeros(count, np.float32), 0
        # After running dry it gathers a reserve first, or it would stutter.
        if self._flowing or sum(map(len, self._waiting.copy())) >= _RESERVE_SECONDS * self.speaker.rate:
            while filled < count and self._waiting:
                block = self._waiting.popleft()
                used = min(len(block), count - filled)
                sound[filled : filled + used] = block[:used]
                filled += used
                if used < len(block):
                    self._waiting.appendleft(block[used:])
            self._flowing = filled == count
        return sound
