"""The pitch of one note, from its partials."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.peaks import spectral_peaks
from chordtui.dsp.playback.click import LOWEST_HZ as CLICK_HZ
from chordtui.dsp.spectrum import Spectra

# A little beyond B0 and C7.
LOWEST_HZ = 26.5
HIGHEST_HZ = 2400.0
_MOST_PARTIALS = 24
_QUIETEST = 1e-4
_WINDOW_DEVIATIONS = 3.4
_CLICK_MARGIN_HZ = 100
# The noise is each band's lower quartile. A partial must stand this far above it, and within 38 dB of the strongest.
_NOISE_BANDS = 10
_ABOVE_NOISE = 6.5
_WEAKEST_SHARE = 0.012
# A strum has more partials, down to 54 dB under the strongest. A faint peak near a strong one is its side lobe.
_MOST_FINE_PARTIALS = 200
_WEAKEST_FINE_SHARE = 0.002
_SIDE_LOBES = 8
_SIDE_LOBE_SHARE = 0.06
# A stiff string's harmonic k is sharp by an amount that grows as k cubed, here in fundamentals: usually, and at most.
_USUAL_STRETCH = 3e-5
_USUAL_STRETCH_LIMIT = 0.2
_MOST_STRETCH = 2.5e-4
_MOST_STRETCH_LIMIT = 0.25
# A partial may miss its harmonic by a share of its frequency and a share of the window's resolution, up to a limit.
_SLACK_OF_FREQUENCY = 0.008
_SLACK_OF_RESOLUTION = 0.15
_SLACK_LIMIT = 0.12
# Below this share of the power in partials, the sound is noise.
_LEAST_TONALITY = 0.6
# The fundamental is taken to be one of the strongest partials, divided by a small whole number.
_STRONGEST_PARTIALS = 4
_LOW_HARMONICS = np.arange(1, 9)
_FEWEST_PERIODS = 4
# Levels are compressed, so that one loud partial does not decide alone.
_COMPRESSION = 0.8
# Harmonics are expected up to the highest that has this share of the strongest's weight.
_HARMONICS = np.arange(1, 13)
_PROMINENT_SHARE = 0.2
# Small microphones lose the fundamental, so its absence is only half a gap, and otherwise only breaks a tie.
_IMPORTANCE = np.where(_HARMONICS == 1, 0.5, 1.0)
_GAP_PENALTY = 0.3
_NO_FUNDAMENTAL_PENALTY = 0.01
_LEAST_EXPLAINED = 0.75
_MOST_GAPS = 0.5
# Below C2, a missing fundamental is far more often a chord's than a bass string's.
_CHORD_ROOT_HZ = 66
# A first partial that is this strong, and has this many periods in the window, needs no help from the others.
_CLEAR_SHARE = 0.3
_CLEAR_PERIODS = 25
# No string is stiffer than this, so a steeper fit is noise.
_MOST_INHARMONICITY = 0.003
# Higher partials are mostly overtones, which are not equal-tempered.
_HIGHEST_TEMPERED_HZ = 1200


@dataclass(frozen=True)
class Partials:
    """The peaks of a spectrum, each with its hertz and its level."""

    hz: Array
    levels: Array
    # Hertz within which the window cannot tell two partials apart.
    resolution: float
    # Their share of all the power in the band.
    tonality: float

    def only(self, kept: Array) -> "Partials":
        """Keep some of the partials."""
        return Partials(self.hz[kept], self.levels[kept], self.resolution, self.tonality)


# The transform, its size, and the bins that one sinusoid's power fills.
_Analysis = tuple[Spectra, int, float]


def _analysis(window: Array) -> _Analysis:
    size = 1 << (3 * len(window) // 2).bit_length()
    return Spectra(window, size), size, size * float((window**2).sum() / window.sum() ** 2)


@lru_cache(maxsize=32)
def _gaussian(length: int) -> _Analysis:
    # A Gaussian's log spectrum is a parabola, and stays one when the note decays, so peaks interpolate exactly.
    bell = np.exp(-0.5 * np.linspace(-_WINDOW_DEVIATIONS, _WINDOW_DEVIATIONS, length) ** 2)
    return _analysis(bell - bell[0])


def _noise_floor(spectrum: Array) -> Array:
    width = len(spectrum) // _NOISE_BANDS
    bands = spectrum[: width * _NOISE_BANDS].reshape(_NOISE_BANDS, width)
    quartiles = np.partition(bands, width // 4, axis=1)[:, width // 4]
    centres = (np.arange(_NOISE_BANDS) + 0.5) * width
    return np.interp(np.arange(len(spectrum)), centres, quartiles)


def _strongest(samples: Array, analysis: _Analysis, most: int, weakest_share: float) -> Partials:
    spectra, size, lobe = analysis
    spectrum = spectra(samples[None])[0, : int((CLICK_HZ - _CLICK_MARGIN_HZ) * size / RATE)]
    weakest = max(weakest_share * spectrum.max(), _QUIETEST / 10)
    bins, levels = spectral_peaks(spectrum, np.maximum(_ABOVE_NOISE * _noise_floor(spectrum), weakest))
    hz = bins * RATE / size
    levels = levels[hz > LOWEST_HZ]
    hz = hz[hz > LOWEST_HZ]
    kept = np.sort(np.argsort(levels)[-most:])
    tonality = float((levels[kept] ** 2).sum() * lobe / ((spectrum**2).sum() + 1e-30))
    return Partials(hz[kept], levels[kept].astype(float), RATE / len(samples), tonality)


def find_partials(samples: Array) -> Partials:
    """The strongest sinusoids that stand clear of the noise around them, below the metronome's click."""
    return _strongest(samples, _gaussian(len(samples)), _MOST_PARTIALS, _WEAKEST_SHARE)


def find_fine_partials(samples: Array) -> Partials:
    """The same for a second or two of many strings: more partials, fainter, and closer together."""
    hann = _analysis(np.hanning(len(samples)))
    partials = _strongest(samples, hann, _MOST_FINE_PARTIALS, _WEAKEST_FINE_SHARE)
    is_beside = np.abs(partials.hz[:, None] - partials.hz) < _SIDE_LOBES * partials.resolution
    loudest_beside = np.where(is_beside, partials.levels, 0).max(axis=1, initial=0)
    return partials.only(partials.levels > _SIDE_LOBE_SHARE * loudest_beside)


def levels_at(samples: Array, hz: Array) -> Array:
    """The spectrum at these frequencies, on the scale of `find_partials`."""
    spectra, size, _ = _gaussian(len(samples))
    return spectra(samples[None])[0, np.round(hz * size / RATE).astype(int)]


def _harmonic_numbers(partials: Partials, fundamentals: Array) -> Array:
    """(fundamentals, partials): which harmonic each partial is, or 0. Stiff strings run sharp."""
    ratios = partials.hz / fundamentals[:, None]
    usual_stretch = np.minimum(_USUAL_STRETCH_LIMIT, _USUAL_STRETCH * ratios**3)
    numbers = np.maximum(1, np.round(ratios - usual_stretch))
    error = ratios - numbers
    blur = _SLACK_OF_RESOLUTION * partials.resolution / fundamentals[:, None]
    slack = np.minimum(_SLACK_LIMIT, _SLACK_OF_FREQUENCY * numbers + blur)
    most_stretch = np.minimum(_MOST_STRETCH_LIMIT, _MOST_STRETCH * numbers**3)
    return np.where((error > -slack) & (error < slack + most_stretch), numbers, 0)


def harmonics_of(partials: Partials, fundamental: float) -> Array:
    """Whether each partial belongs to a note."""
    return _harmonic_numbers(partials, np.array([fundamental]))[0] > 0


def explained(partials: Partials, fundamental: float) -> float:
    """The share of the partials that belong to a note."""
    return float(partials.levels[harmonics_of(partials, fundamental)].sum() / partials.levels.sum())


def _candidates(partials: Partials) -> Array:
    strongest = partials.hz[np.argsort(partials.levels)[-_STRONGEST_PARTIALS:]]
    candidates = (strongest[:, None] / _LOW_HARMONICS).ravel()
    lowest = max(LOWEST_HZ, _FEWEST_PERIODS * partials.resolution)
    return candidates[(candidates > lowest) & (candidates < HIGHEST_HZ)]


def _is_chord(fundamental: float, present: set[int], highest_expected: int) -> bool:
    """A major chord is harmonics 2 to 6 of a note that nobody plays, and lacks the seventh and the eleventh."""
    # Strings a fourth apart are its harmonics 3 and 4. A real bass note that has lost 1 and 2 still has 5 and 7.
    if fundamental < _CHORD_ROOT_HZ and not present & {1, 2} and not present >= {5, 7}:
        return True
    reaches_a_triad = highest_expected >= (5 if fundamental < _CHORD_ROOT_HZ else 8)
    return reaches_a_triad and not present & {1, 7, 11}


def find_fundamental(partials: Partials) -> float | None:
    """Roughly, the note that explains the partials with the fewest gaps; None for noise or a chord."""
    if not len(partials.hz) or partials.levels.max() < _QUIETEST or partials.tonality < _LEAST_TONALITY:
        return None
    candidates = _candidates(partials)
    if not len(candidates):
        return None
    numbers = _harmonic_numbers(partials, candidates)
    weights = partials.levels**_COMPRESSION
    share = np.where(numbers > 0, weights, 0).sum(axis=1) / weights.sum()
    # A note an octave too low explains as much, but every other one of its harmonics is missing.
    present = (numbers[:, :, None] == _HARMONICS).any(axis=1)
    is_prominent = weights > _PROMINENT_SHARE * weights.max()
    highest_expected = np.maximum(1, numbers[:, is_prominent].max(axis=1))
    importance = np.where(highest_expected[:, None] >= _HARMONICS, _IMPORTANCE, 0)
    gaps = np.where(present, 0, importance).sum(axis=1) / importance.sum(axis=1)
    scores = share - _GAP_PENALTY * gaps - np.where(present[:, 0], 0, _NO_FUNDAMENTAL_PENALTY)
    best = int(scores.argmax())
    if share[best] < _LEAST_EXPLAINED or gaps[best] > _MOST_GAPS:
        return None
    if _is_chord(candidates[best], set(_HARMONICS[present[best]].tolist()), highest_expected[best]):
        return None
    return float(candidates[best])


def refine_fundamental(partials: Partials, rough: float) -> float | None:
    """The first partial's frequency, even where it is faint or absent.

    Partial k of a stiff string has (f_k / k)² = a + b k², which is fitted to the lowest eight.
    """
    numbers = _harmonic_numbers(partials, np.array([rough]))[0]
    chosen = [np.where(numbers == k, partials.levels, 0).argmax() for k in _LOW_HARMONICS if k in numbers]
    if not chosen:
        return None
    k = numbers[chosen]
    hz = partials.hz[chosen]
    levels = partials.levels[chosen]
    first_is_strong = k[0] == 1 and levels[0] > _CLEAR_SHARE * levels.max()
    if len(k) == 1 or (first_is_strong and rough > _CLEAR_PERIODS * partials.resolution):
        return float(hz[0] / k[0])
    weights = levels * np.sqrt(k)
    design = np.stack([np.ones(len(k)), k**2], axis=1)
    a, b = np.linalg.lstsq(design * weights[:, None], (hz / k) ** 2 * weights, rcond=None)[0]
    if 0 < b < _MOST_INHARMONICITY * a:
        return float(np.sqrt(a + b))
    return float(np.average(hz / k, weights=weights**2))


def detuning(partials: Partials, a4: float) -> complex:
    """The partials' mean distance from equal temperament, as a point whose angle is a semitone for a turn."""
    low = partials.hz < _HIGHEST_TEMPERED_HZ
    turns = 12 * np.log2(partials.hz[low] / a4)
    return complex(partials.levels[low] @ np.exp(2j * np.pi * turns) / (partials.levels.sum() + 1e-30))
