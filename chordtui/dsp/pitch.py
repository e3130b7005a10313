"""The pitch of one note, from its partials."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.click import LOWEST_HZ as CLICK_HZ
from chordtui.dsp.peaks import spectral_peaks
from chordtui.dsp.spectrum import Spectra

LOWEST_HZ, HIGHEST_HZ = 26.5, 2400.0
_MOST_PARTIALS = 24
_QUIETEST = 1e-4


@dataclass(frozen=True)
class Partials:
    hz: Array
    levels: Array
    # Hertz within which the window cannot tell two partials apart.
    resolution: float
    # Their share of all the power in the band.
    tonality: float


@lru_cache(maxsize=32)
def _analysis(length: int) -> tuple[Spectra, int, float]:
    """The transform, its size, and the bins that one sinusoid's power fills."""
    # A Gaussian's log spectrum is a parabola, and stays one when the note decays, so peaks interpolate exactly.
    bell = np.exp(-0.5 * np.linspace(-3.4, 3.4, length) ** 2)
    window, size = bell - bell[0], 1 << (3 * length // 2).bit_length()
    return Spectra(window, size), size, size * float((window**2).sum() / window.sum() ** 2)


def find_partials(samples: Array) -> Partials:
    """The strongest sinusoids that stand clear of the noise around them."""
    spectra, size, lobe = _analysis(len(samples))
    spectrum = spectra(samples[None])[0, : int((CLICK_HZ - 100) * size / RATE)]
    bands = spectrum[: len(spectrum) // 10 * 10].reshape(10, -1)
    quartiles = np.partition(bands, bands.shape[1] // 4, axis=1)[:, bands.shape[1] // 4]
    noise = np.interp(np.arange(len(spectrum)), (np.arange(10) + 0.5) * bands.shape[1], quartiles)
    bins, levels = spectral_peaks(spectrum, np.maximum(6.5 * noise, max(0.012 * spectrum.max(), _QUIETEST / 10)))
    audible = bins * RATE / size > LOWEST_HZ
    bins, levels = bins[audible], levels[audible]
    kept = np.sort(np.argsort(levels)[-_MOST_PARTIALS:])
    tonality = float((levels[kept] ** 2).sum() * lobe / ((spectrum**2).sum() + 1e-30))
    return Partials(bins[kept] * RATE / size, levels[kept].astype(float), RATE / len(samples), tonality)


def _harmonic_numbers(partials: Partials, fundamentals: Array) -> Array:
    """(fundamentals, partials): which harmonic each partial is, or 0. Stiff strings run sharp."""
    ratios = partials.hz / fundamentals[:, None]
    numbers = np.maximum(1, np.round(ratios - np.minimum(0.2, 3e-5 * ratios**3)))
    error = ratios - numbers
    slack = np.minimum(0.12, 0.008 * numbers + 0.15 * partials.resolution / fundamentals[:, None])
    return numbers * ((error > -slack) & (error < slack + np.minimum(0.25, 2.5e-4 * numbers**3)))


def explained(partials: Partials, fundamental: float) -> float:
    """The share of the partials that belong to a note."""
    weights = partials.levels
    return float(weights @ (_harmonic_numbers(partials, np.array([fundamental]))[0] > 0) / weights.sum())


def find_fundamental(partials: Partials) -> float | None:
    """Roughly, the note that explains the partials with the fewest gaps; None for noise or a chord."""
    if not len(partials.hz) or partials.levels.max() < _QUIETEST or partials.tonality < 0.6:
        return None
    strongest = partials.hz[np.argsort(partials.levels)[-4:]]
    candidates = (strongest[:, None] / np.arange(1, 9)).ravel()
    candidates = candidates[(candidates > max(LOWEST_HZ, 4 * partials.resolution)) & (candidates < HIGHEST_HZ)]
    if not len(candidates):
        return None
    numbers = _harmonic_numbers(partials, candidates)
    weights = partials.levels**0.8
    share = (numbers > 0) @ weights / weights.sum()
    # A note an octave too low explains as much, but every other one of its harmonics is missing.
    series = np.arange(1, 13)
    present = (numbers[:, :, None] == series).any(axis=1)
    expected = series <= np.maximum(1, (numbers * (weights > 0.2 * weights.max())).max(axis=1))[:, None]
    importance = expected * np.where(series == 1, 0.5, 1.0)
    gaps = (importance * ~present).sum(axis=1) / importance.sum(axis=1)
    best = int((share - 0.3 * gaps - 0.01 * ~present[:, 0]).argmax())
    # A major chord is harmonics 2 to 6 of a note that nobody plays, and lacks the seventh.
    chordal = (
        not present[best, 0] and expected[best, 4 if candidates[best] < 66 else 7] and not present[best, [6, 10]].any()
    )
    return None if share[best] < 0.75 or gaps[best] > 0.5 or chordal else float(candidates[best])


def refine_fundamental(partials: Partials, rough: float) -> float | None:
    """The first partial's frequency, even where it is faint or absent.

    Partial k of a stiff string has (f_k / k)² = a + b k², which is fitted to the lowest eight.
    """
    numbers = _harmonic_numbers(partials, np.array([rough]))[0]
    chosen = [np.where(numbers == k, partials.levels, 0).argmax() for k in range(1, 9) if (numbers == k).any()]
    if not chosen:
        return None
    k, hz, levels = numbers[chosen], partials.hz[chosen], partials.levels[chosen]
    if len(k) == 1 or (k[0] == 1 and levels[0] > 0.3 * levels.max() and rough > 25 * partials.resolution):
        return float(hz[0] / k[0])
    weights = levels * np.sqrt(k)
    design = np.stack([np.ones(len(k)), k**2], axis=1)
    a, b = np.linalg.lstsq(design * weights[:, None], (hz / k) ** 2 * weights, rcond=None)[0]
    if 0 < b < 0.003 * a:
        return float(np.sqrt(a + b))
    return float(np.average(hz / k, weights=weights**2))


def detuning(partials: Partials, a4: float) -> complex:
    """The partials' mean distance from equal temperament, as a point whose angle is a semitone for a turn."""
    low = partials.hz < 1200
    turns = 12 * np.log2(partials.hz[low] / a4)
    return complex(partials.levels[low] @ np.exp(2j * np.pi * turns) / (partials.levels.sum() + 1e-30))
