"""The sound of the latest activities, kept in memory so that the player can hear a bar of it again."""

from collections import deque

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError

# Longer than nearly any song. At 48 kHz that is 35 MB.
_LONGEST_SECONDS = 6 * 60
_FULL_SCALE = 32767
# A microphone's level is often low, so playback is brought up to this peak, but a silent bar is not made a roar.
_PLAYBACK_PEAK = 0.6
_MOST_GAIN = 20
_FADE_SECONDS = 0.02


class TakeAudio:
    """The last few minutes of what activities heard."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._blocks: deque[tuple[int, Array]] = deque()
        self._count = 0

    def add(self, first: int, samples: Array) -> None:
        """Keep a block, which begins at sample `first` of the session."""
        self._blocks.append((first, (np.clip(samples, -1, 1) * _FULL_SCALE).astype(np.int16)))
        self._count += len(samples)
        while self._count > _LONGEST_SECONDS * self._rate:
            _, dropped = self._blocks.popleft()
            self._count -= len(dropped)

    def between(self, start: float, end: float) -> tuple[Array, int]:
        """Return as much of that stretch as is kept, brought up to a level for playing back, and its rate."""
        first = round(start * self._rate)
        last = round(end * self._rate)
        parts = []
        for at, block in self._blocks:
            if at < last and at + len(block) > first:
                parts.append(block[max(0, first - at) : last - at])
        if not any(len(part) for part in parts):
            raise ChordtuiError("that was too long ago to play back: r records a whole session")
        return _made_audible(np.concatenate(parts).astype(np.float32) / _FULL_SCALE, self._rate), self._rate


def _made_audible(samples: Array, rate: int) -> Array:
    gain = _PLAYBACK_PEAK / max(float(np.abs(samples).max()), _PLAYBACK_PEAK / _MOST_GAIN)
    from_edge = np.minimum(np.arange(len(samples)), np.arange(len(samples))[::-1])
    return samples * gain * np.minimum(1, from_edge / (_FADE_SECONDS * rate))
