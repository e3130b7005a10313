"""Many channels to one."""

import math

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.conditioning import finite
from chordtui.errors import ChordtuiError

_MEMORY_SECONDS = 2.0
_JUDGING_INTERVAL = 0.15
# Every seventh sample is enough to judge the power by.
_STRIDE = 7
# Shares of the loudest channel's power at which another joins the mix, and leaves it.
_JOINS = 0.3
_LEAVES = 0.1
# A file's channels were all meant to be heard, so there only a dead one is left out.
_JOINS_IN_A_FILE = 1e-3
_LEAVES_IN_A_FILE = 1e-4
# Correlations with the leading channel at which another is turned upside down, and back again.
_INVERTS = -0.6
_REVERTS = -0.2
# A change of mix fades in over this many samples, so that it does not click.
_FADE_SAMPLES = 256


def check_channel(channel: int | None, channels: int, name: str) -> None:
    """Refuse a channel that the input does not have."""
    if channel and channel > channels:
        raise ChordtuiError(f"{name} has no channel {channel}: give --channel from 1 to {channels}, or leave it out")


class ChannelFollower:
    """Follows the channel that has the signal. Channels about as loud are mixed in, and never cancel it."""

    def __init__(self, rate: int, channel: int | None = None, *, every_channel: bool = False) -> None:
        self._joins = _JOINS_IN_A_FILE if every_channel else _JOINS
        self._leaves = _LEAVES_IN_A_FILE if every_channel else _LEAVES
        self._rate = rate
        self._channel = channel
        self._covariance: Array | float = 0.0
        self._weights: Array | None = None
        self._unjudged = 0

    def __call__(self, samples: Array) -> Array:
        if self._channel or samples.shape[1] == 1 or not len(samples):
            column = self._channel - 1 if self._channel else 0
            return finite(np.ascontiguousarray(samples[:, column]))
        samples = finite(samples)
        before = self._weights
        self._unjudged += len(samples)
        if before is not None and self._unjudged < _JUDGING_INTERVAL * self._rate:
            return samples @ before
        self._weights = self._choose(samples)
        self._unjudged = 0
        mixed = samples @ self._weights
        if before is not None and not np.array_equal(before, self._weights):
            fade = np.linspace(1, 0, min(len(samples), _FADE_SAMPLES), dtype=np.float32)
            mixed[: len(fade)] += fade * (samples[: len(fade)] @ (before - self._weights))
        return mixed

    def _choose(self, samples: Array) -> Array:
        sparse = np.array(samples[::_STRIDE].T, float, order="C")
        sparse -= sparse.mean(axis=1, keepdims=True)
        kept = math.exp(-self._unjudged / self._rate / _MEMORY_SECONDS)
        covariance = kept * self._covariance + sparse @ sparse.T
        self._covariance = covariance
        power = covariance.diagonal()
        before = np.zeros(len(power)) if self._weights is None else self._weights
        mixed = power >= power.max() * np.where(before != 0, self._leaves, self._joins)
        leader = int(mixed.argmax())
        correlation = covariance[leader] / (np.sqrt(power * power[leader]) + 1e-30)
        signs = np.where(correlation < np.where(before < 0, _REVERTS, _INVERTS), -1, 1)
        return (np.where(mixed, signs, 0) / np.count_nonzero(mixed)).astype(np.float32)
