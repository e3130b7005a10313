"""Many channels to one."""

import math

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.conditioning import finite
from chordtui.errors import ChordtuiError

_MEMORY_SECONDS, _JUDGE_EVERY = 2.0, 0.15
# Shares of the loudest channel's power at which another joins the mix, and leaves it.
_JOINS, _LEAVES = 0.3, 0.1


def check_channel(channel: int | None, channels: int, name: str) -> None:
    if channel and channel > channels:
        raise ChordtuiError(f"{name} has no channel {channel}: give --channel from 1 to {channels}, or leave it out")


class ChannelFollower:
    """Follows the channel that has the signal. Channels about as loud are mixed in, and never cancel it."""

    def __init__(self, rate: int, channel: int | None = None) -> None:
        self._rate, self._channel = rate, channel
        self._covariance: Array | float = 0.0
        self._weights: Array | None = None
        self._unjudged = 0

    def __call__(self, samples: Array) -> Array:
        if self._channel or samples.shape[1] == 1 or not len(samples):
            return finite(np.ascontiguousarray(samples[:, (self._channel or 1) - 1]))
        samples = finite(samples)
        before, self._unjudged = self._weights, self._unjudged + len(samples)
        if before is not None and self._unjudged < _JUDGE_EVERY * self._rate:
            return samples @ before
        self._weights, self._unjudged = self._choose(samples), 0
        mixed = samples @ self._weights
        if before is not None and not np.array_equal(before, self._weights):
            fade = np.linspace(1, 0, min(len(samples), 256), dtype=np.float32)
            mixed[: len(fade)] += fade * (samples[: len(fade)] @ (before - self._weights))
        return mixed

    def _choose(self, samples: Array) -> Array:
        sparse = np.array(samples[::7].T, float, order="C")
        sparse -= sparse.mean(axis=1, keepdims=True)
        kept = math.exp(-self._unjudged / self._rate / _MEMORY_SECONDS)
        self._covariance = covariance = kept * self._covariance + sparse @ sparse.T
        power = covariance.diagonal()
        before = np.zeros(len(power)) if self._weights is None else self._weights
        mixed = power >= power.max() * np.where(before != 0, _LEAVES, _JOINS)
        leader = int(mixed.argmax())
        correlation = covariance[leader] / (np.sqrt(power * power[leader]) + 1e-30)
        opposed = correlation < np.where(before < 0, -0.2, -0.6)
        return (np.where(opposed, -1, 1) * mixed / mixed.sum()).astype(np.float32)
