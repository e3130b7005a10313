"""Any sample rate to any other, for sound that is played or kept. Analysis has the quicker `resample`."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from chordtui.dsp.arrays import Array

# Zero crossings of the sinc on each side of a sample, and the Kaiser window's shape: about 70 dB of rejection.
_CROSSINGS = 16
_KAISER_BETA = 7
_CUTOFF = 0.92  # of the lower Nyquist frequency
_PHASES = 1024


def rate_converter(source: int, target: int, channels: int = 1) -> Callable[[Array], Array]:
    """A function that takes one stream, block by block. It holds back a few hundredths of a second."""
    if source == target:
        return lambda samples: samples
    try:
        import soxr
    except ImportError:  # it has no wheel for Windows on ARM
        return SincConverter(source, target).feed
    return soxr.ResampleStream(source, target, channels).resample_chunk


def converted(blocks: Iterable[Array], source: int, target: int) -> Iterator[Array]:
    """Bring a whole stream to another sample rate, with nothing held back."""
    convert = None
    taken = 0
    given = 0
    for block in blocks:
        convert = convert or rate_converter(source, target, math.prod(block.shape[1:]))
        sound = convert(np.ascontiguousarray(block, np.float32))
        taken += len(block)
        given += len(sound)
        yield sound
    if convert and source != target:
        silence = np.zeros((source // 2, *block.shape[1:]), np.float32)
        yield convert(silence)[: max(0, round(taken * target / source) - given)]


def convert_rate(samples: Array, source: int, target: int) -> Array:
    """Bring a whole sound to another sample rate."""
    return np.concatenate(list(converted([samples], source, target)))


class SincConverter:
    """Windowed-sinc interpolation from a table of phases."""

    def __init__(self, source: int, target: int) -> None:
        self._source = source
        self._target = target
        bandwidth = _CUTOFF * min(1, target / source)
        reach = int(np.ceil(_CROSSINGS / bandwidth))
        distances = np.arange(-reach, reach + 1) - np.arange(_PHASES)[:, None] / _PHASES
        window = np.i0(_KAISER_BETA * np.sqrt(np.clip(1 - (distances / reach) ** 2, 0, None)))
        table = np.sinc(bandwidth * distances) * window
        self._table = (table / table.sum(axis=1, keepdims=True)).astype(np.float32)
        self._pending: Array | None = None
        # Where the next output lies in `_pending`, in steps of 1 / target of an input sample.
        self._position = 0

    def feed(self, samples: Array) -> Array:
        taps = self._table.shape[1]
        before = np.zeros((taps // 2, *samples.shape[1:])) if self._pending is None else self._pending
        pending = np.concatenate([before, samples], dtype=np.float32)
        positions = np.arange(self._position, (len(pending) - taps + 1) * self._target, self._source)
        starts, fractions = np.divmod(positions, self._target)
        windows = pending[starts[:, None] + np.arange(taps)]
        sound = np.einsum("ij...,ij->i...", windows, self._table[fractions * _PHASES // self._target])
        used, self._position = divmod(self._position + len(positions) * self._source, self._target)
        self._pending = pending[used:]
        return sound
