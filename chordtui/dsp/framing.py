"""Blocks of any size in, overlapping frames out."""

from collections.abc import Iterable, Iterator

import numpy as np

from chordtui.dsp.arrays import HOP, Array


def frames_of(samples: Array, size: int, hop: int) -> Array:
    """A view of every whole frame of a contiguous array."""
    count = max(0, (len(samples) - size) // hop + 1)
    return np.ndarray((count, size), samples.dtype, samples, strides=(hop * samples.itemsize, samples.itemsize))


class Framer:
    """Cuts a stream into frames.

    Frame k ends at sample (k + 1) * hop, so it never holds audio later than its own time.
    """

    def __init__(self, size: int, hop: int = HOP) -> None:
        self._size = size
        self._hop = hop
        self._pending = np.zeros(size - hop, np.float32)

    def feed(self, samples: Array) -> Array:
        buffer = np.concatenate([self._pending, samples], dtype=np.float32)
        frames = frames_of(buffer, self._size, self._hop)
        self._pending = buffer[len(frames) * self._hop :]
        return frames


def in_blocks_of(size: int, blocks: Iterable[Array]) -> Iterator[Array]:
    """Cut the same samples into blocks of one size. Only the last may be shorter."""
    waiting: list[Array] = []
    count = 0
    for block in blocks:
        waiting.append(block)
        count += len(block)
        if count >= size:
            joined = np.concatenate(waiting)
            whole = count - count % size
            yield from (joined[start : start + size] for start in range(0, whole, size))
            waiting = [joined[whole:]]
            count -= whole
    if count:
        yield np.concatenate(waiting)
