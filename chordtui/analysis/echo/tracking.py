"""Keeps the predicted echo in step with the real one, whose clock drifts and whose volume may change."""

import numpy as np

from chordtui.analysis.echo.room import BINS, power_of
from chordtui.dsp.arrays import HOP, RATE, Array

_BAND = slice(2 * HOP * 150 // RATE, 2 * HOP * 2800 // RATE)
_RADIANS = np.linspace(0, np.pi, BINS, dtype=np.float32)[_BAND]
_RADIANS_SQUARED = _RADIANS**2
# With no window, one loud bass note would spill into every bin.
_WINDOW = np.sqrt(2 * np.hanning(HOP)).astype(np.float32)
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
# A bin votes on the volume only where its echo is this many times louder than what the filter expects to miss.
_LEARNT = 3.0
# So many votes for no change are always counted, so that a few bins decide nothing.
_STANDING_VOTES = 40.0
# The volume follows this share of its error in each hop, and a larger error than this means that the echo has changed.
_VOLUME_FOLLOWING = 0.07
_CHANGED = 0.2
_TINY = 1e-18


class EchoTracker:
    """Follows the echo's delay and volume. A true prediction has nothing in common with the error that it leaves.

    So any part of the error in phase with it is a wrong volume, and any part a quarter turn off is a wrong delay.
    """

    def __init__(self, delay: float) -> None:
        self.delay = delay
        self._drift = 0.0
        self._covariance = np.diag([_FIRST_DELAY_VARIANCE, _FIRST_DRIFT_VARIANCE])
        self._noise = np.zeros(len(_RADIANS), np.float32)
        self._votes = 0.0
        self._votes_for_louder = 0.0

    def move(self, samples: float) -> None:
        """Add some samples to the delay, and be as unsure of it as at first."""
        self.delay += samples
        self._covariance = np.diag([_FIRST_DELAY_VARIANCE, self._covariance[1, 1]])
        self.clear_votes()

    def clear_votes(self) -> None:
        """Forget the evidence of a change in volume."""
        self._votes = 0.0
        self._votes_for_louder = 0.0

    def step(self, echo: Array, error: Array, residue: Array) -> None:
        """From one hop of each, and the power in each bin by which the filter expected to miss."""
        spectra = np.fft.rfft(np.array([echo, error]) * _WINDOW, 2 * HOP)[:, _BAND]
        echo_power, error_power = power_of(spectra)
        cross = spectra[1] * spectra[0].conj()
        self._noise = _KEPT * self._noise + (1 - _KEPT) * error_power
        trust = 1 / (np.maximum(self._noise, error_power) + _LEAST_ERROR * echo_power + _TINY)
        self._follow_delay(-float((cross.imag * trust) @ _RADIANS), float((echo_power * trust) @ _RADIANS_SQUARED))
        # No bin has more than one vote, so the musician's few loud partials cannot outvote the rest.
        shares = np.where(echo_power > _LEARNT * HOP * residue[_BAND], 1 / (echo_power + error_power + _TINY), 0)
        self._votes = _KEPT * self._votes + float(echo_power @ shares)
        self._votes_for_louder = _KEPT * self._votes_for_louder + float(cross.real @ shares)

    def _follow_delay(self, weighted_lateness: float, weight: float) -> None:
        """A Kalman filter of the delay and its drift."""
        gains = _NEWS * self._covariance[0] / (1 + _NEWS * weight * self._covariance[0, 0])
        self._drift += float(gains[1]) * weighted_lateness
        self.delay += float(gains[0]) * weighted_lateness + self._drift
        known = self._covariance - weight * gains[:, None] * self._covariance[0]
        self._covariance = _ONE_HOP_ON @ known @ _ONE_HOP_ON.T + _WANDER

    @property
    def volume_error(self) -> float:
        """The share by which the echo is louder than predicted. An echo that is out of step seems quieter."""
        return self._votes_for_louder / (self._votes + _STANDING_VOTES)

    @property
    def volume_step(self) -> float:
        """The gain that brings the predicted echo a step nearer to the real one."""
        return 1 + _VOLUME_FOLLOWING * self.volume_error

    @property
    def has_changed(self) -> bool:
        """Whether the echo is too far from its prediction to be followed."""
        return abs(self.volume_error) > _CHANGED
