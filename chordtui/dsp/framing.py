"""Blocks of any size in, overlapping frames out."""

import numpy as np

from chordtui.dsp.arrays import HOP, Array


def frames_of(samples: Array, size: int, hop: int) -> Array:
    """A view of every whole frame of a contiguous array."""
    count = max(0, (len(samples) - size) // hop + 1)
    return np.ndarray((count, size), samples.dtype, samples, strides=(hop * samples.itemsize, samples.itemsize))


class Framer:
    """Frame k ends at sample (k + 1) * hop, so it never holds audio later than its own time."""

    def __init__(self, size: int, hop: int = HOP) -> None:
        self._size = size
        self._hop = hop
        self._pending = np.zeros(size - hop, np.float32)

    def feed(self, samples: Array) -> Array:
        buffer = np.concatenate([self._pending, samples], dtype=np.float32)
        frames = frames_of(buffer, self._size, self._hop)
        self._pending = buffer[len(frames) * self._hop :]
        return frames
