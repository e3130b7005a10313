"""Keeps sound within full scale by turning it down for a moment, where clipping would crackle."""

import numpy as np

from chordtui.dsp.arrays import Array

_CEILING = 0.99
# Seconds that the gain would take from full to nothing, and back.
_ATTACK_SECONDS = 0.004
_RELEASE_SECONDS = 0.1


def _no_steeper_than(slope: float, gains: Array) -> Array:
    """The greatest curve under `gains` that never rises faster."""
    line = slope * np.arange(len(gains))
    return np.minimum.accumulate(gains - line) + line


class Limiter:
    """A peak limiter. It looks ahead only within a block, so it adds no delay."""

    def __init__(self) -> None:
        self._gain = 1.0

    def __call__(self, sound: Array, rate: int) -> Array:
        """(frames, channels). All channels get the same gain."""
        if self._gain == 1 and np.abs(sound).max() <= _CEILING:
            return sound
        needed = _CEILING / np.maximum(np.abs(sound).max(axis=1), _CEILING, dtype=float)
        gains = _no_steeper_than(1 / (_RELEASE_SECONDS * rate), np.concatenate([[self._gain], needed]))[1:]
        gains = _no_steeper_than(1 / (_ATTACK_SECONDS * rate), gains[::-1])[::-1]
        self._gain = round(float(gains[-1]), 6)
        return sound * gains[:, None].astype(np.float32)
