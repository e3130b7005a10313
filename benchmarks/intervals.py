"""How far a figure might move on other recordings of the same kind. Intervals are of 90%."""

import math
from collections.abc import Sequence

import numpy as np

_PERCENTILES = (5, 95)
_DEVIATIONS = 1.645
_RESAMPLINGS = 2000


def with_interval(marks: Sequence[bool]) -> str:
    """The percentage of independent trials that are right, with Wilson's interval."""
    count = len(marks)
    share = sum(marks) / count
    spread = _DEVIATIONS**2 / count
    centre = (share + spread / 2) / (1 + spread)
    reach = _DEVIATIONS * math.sqrt((share * (1 - share) + spread / 4) / count) / (1 + spread)
    return f"{100 * share:.1f} ({100 * (centre - reach):.1f} to {100 * (centre + reach):.1f})"


def resampled_interval(figures: Sequence[float], weights: Sequence[float]) -> tuple[float, float]:
    """For the weighted mean of some recordings' figures, by drawing the recordings again at random."""
    draws = np.random.default_rng(0).integers(len(figures), size=(_RESAMPLINGS, len(figures)))
    means = np.average(np.array(figures)[draws], weights=np.array(weights)[draws], axis=1)
    low, high = np.percentile(means, _PERCENTILES)
    return float(low), float(high)
