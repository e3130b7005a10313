"""Plays a stream of blocks aloud at any speed."""

from collections import deque
from collections.abc import Callable

import numpy as np

from chordtui.audio.output.speaker import Speaker
from chordtui.dsp.arrays import Array
from chordtui.dsp.rates import rate_converter
from chordtui.dsp.stretch import Stretcher

# First sample, count, rate and speed to sound that is mixed in, such as clicks.
Overlay = Callable[[int, int, int, float], Array]
# Enough to ride out a slow frame of the screen.
_RESERVE_SECONDS = 0.16


class Playback:
    def __init__(self, speaker: Speaker, rate: int, speed: float, start: float, overlay: Overlay | None) -> None:
        self.speaker = speaker
        self._speed = speed
        self._overlay = overlay
        self._stretcher = Stretcher(rate, speed) if speed != 1 else None
        self._resample = rate_converter(rate, speaker.rate)
        self._waiting: deque[Array] = deque()
        self._count = round(start * speaker.rate / speed)
        self._flowing = False
        speaker.voice = self._voice

    @property
    def delay(self) -> float:
        """Seconds from `play` to the ear."""
        stretching = self._stretcher.delay if self._stretcher else 0
        return stretching + _RESERVE_SECONDS + self.speaker.clock.delay

    def play(self, samples: Array) -> None:
        if self._stretcher:
            samples = self._stretcher.feed(samples)
        sound = self._resample(samples)
        if self._overlay:
            sound = sound + self._overlay(self._count, len(sound), self.speaker.rate, self._speed)
        self._count += len(sound)
        self._waiting.append(np.clip(sound, -1, 1))

    def _voice(self, _: int, count: int) -> Array:
        sound = np.zeros(count, np.float32)
        filled = 0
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
