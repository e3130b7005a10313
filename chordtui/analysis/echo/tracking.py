"""Keeps the predicted echo in step with the real one, whose clock drifts and whose volume may change."""

import numpy as np

from chordtui.analysis.echo.room import BINS, power_of
from chordtui.dsp.arrays import HOP, RATE, Array

_BAND = slice(2 * HOP * 150 // RATE, 2 * HOP * 2800 // RATE)
_RADIANS = np.linspace(0, np.pi, BINS, dtype=np.float32)[_BAND]
# Variances of the delay in samples, and of its drift in samples for each hop: at first, and what each hop adds.
_FIRST_DELAY_VARIANCE = 0.1
_FIRST_DRIFT_VARIANCE = (150e-6 * HOP) ** 2
_WANDER = np.diag([1e-5, (0.5e-6 * HOP) ** 2])
_ONE_HOP_ON = np.array([[1.0, 1.0], [0.0, 1.0]])
# Neighbouring bins and hops repeat each other, so they tell less than their number suggests.
_NEWS = 0.25
# No bin is trusted to better than this share of its echo.
_LEAST_ERROR = 0.01
_KEPT = 0.7
# The volume follows this share of its error in each hop, where the echo stands clear.
_VOLUME_FOLLOWING = 0.1
_CLEAR = 200.0
# The echo has changed if its level is out by this share, and by this many standard deviations.
_CHANGED_SHARE = 0.3
_CHANGED_DEVIATIONS = 7.0
_TINY = 1e-18


class EchoTracker:
    """A true prediction has nothing in common with the error that it leaves.

    So any part of the error in phase with it is a wrong volume, and any part a quarter turn off is a wrong delay.
    """

    def __init__(self, delay: float) -> None:
        self.delay = delay
        self._drift = 0.0
        self._covariance = np.diag([_FIRST_DELAY_VARIANCE, _FIRST_DRIFT_VARIANCE])
        self._noise = np.zeros(len(_RADIANS), np.float32)
        # Over the last few hops: the error in phase with the prediction, and the prediction itself, against the noise.
        self._in_phase = 0.0
        self._clearness = 0.0

    def move(self, samples: float) -> None:
        self.delay += samples
        self._covariance = np.diag([_FIRST_DELAY_VARIANCE, self._covariance[1, 1]])
        self._in_phase = 0.0
        self._clearness = 0.0

    def step(self, echo: Array, error: Array) -> None:
        """From the spectra of one hop."""
        echo = echo[_BAND]
        error = error[_BAND]
        echo_power = power_of(echo)
        error_power = power_of(error)
        self._noise = _KEPT * self._noise + (1 - _KEPT) * error_power
        trust = 1 / (np.maximum(self._noise, error_power) + _LEAST_ERROR * echo_power + _TINY)
        cross = error * echo.conj() * trust
        clearness = echo_power * trust
        self._in_phase = _KEPT * self._in_phase + float(cross.real.sum())
        self._clearness = _KEPT * self._clearness + float(clearness.sum())
        self._follow_delay(-float(cross.imag @ _RADIANS), float(clearness @ _RADIANS**2))

    def _follow_delay(self, weighted_lateness: float, weight: float) -> None:
        """A Kalman filter of the delay and its drift."""
        gains = _NEWS * self._covariance[0] / (1 + _NEWS * weight * self._covariance[0, 0])
        self._drift += gains[1] * weighted_lateness
        self.delay += gains[0] * weighted_lateness + self._drift
        known = self._covariance - weight * np.outer(gains, self._covariance[0])
        self._covariance = _ONE_HOP_ON @ known @ _ONE_HOP_ON.T + _WANDER

    @property
    def volume_error(self) -> float:
        """The share by which the echo is louder than predicted, or nearly 0 where it is too faint to tell."""
        return self._in_phase / (self._clearness + _CLEAR)

    @property
    def volume_step(self) -> float:
        return 1 + _VOLUME_FOLLOWING * self.volume_error

    @property
    def has_changed(self) -> bool:
        least = max(_CHANGED_SHARE * self._clearness, _CHANGED_DEVIATIONS * self._clearness**0.5)
        return abs(self._in_phase) > least
