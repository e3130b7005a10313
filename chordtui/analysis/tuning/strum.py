"""The pitch of every open string, from the partials of one strum."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.pitch import Partials
from chordtui.theory.pitch import midi_to_hz

# Each string's cents, by its MIDI number; None where it cannot be told.
StrumCents = dict[int, float | None]

# A string is told only short of a semitone, so that a fretted note is not taken for one out of tune. It is looked for
# further off, or a lower string's partial would pass for it.
_MOST_CENTS = 70
_CENTS = np.arange(-140, 141, 2)
_HARMONICS = np.arange(1, 15)
_STIFFNESS = np.array([1e-5, 4e-5, 8e-5, 1.3e-4, 2e-4, 3e-4, 4.5e-4, 6.5e-4])[:, None]
# (stiffnesses, harmonics): cents above the first partial. A stiff string's partials run sharp.
_SERIES = 1200 * np.log2(_HARMONICS * np.sqrt((1 + _STIFFNESS * _HARMONICS**2) / (1 + _STIFFNESS)))
# The search uses the lowest harmonics, and trusts each less than the one below.
_SEARCHED = 8
_TRUST = _HARMONICS[:_SEARCHED] ** -0.6
# A real partial strays from its series by some cents, and a low one by a part of a hertz as well.
_SLACK_CENTS = 3.0
_SLACK_HZ = 0.4
_MOST_SLACKS = 2.5
# A peak that other strings account for still counts for this much, as strings in tune share their peaks.
_LEAST_OWN = 0.15
# The B and the high E lie on partials of the low strings, so each string is fitted again after all the others.
_PASSES = 2
# Only what exceeds the others' claim this many times proves that a string was struck, and so much proof is needed.
_PROOF_MARGIN = 3
_LEAST_PROOF = 0.6
# A string is not told if a pitch this far from the best fits nearly as well.
_RIVAL_CENTS = 8
_RIVAL_SHARE = 0.95
# In a strum of the open strings most can be told, and their partials hold most of the power. In a chord they do not.
_LEAST_TOLD = 0.6
_LEAST_EXPLAINED = 0.85


@dataclass(frozen=True)
class _StringFit:
    """One string's series of partials. The arrays have an entry for each harmonic."""

    peaks: Array
    # Zero where no peak lies near enough.
    levels: Array
    # The level that the other strings account for.
    claimed: Array
    # The string's pitch, going by this partial alone.
    cents: Array
    is_ambiguous: bool


def _nearest(positions: Array, wanted: Array) -> Array:
    return np.searchsorted((positions[1:] + positions[:-1]) / 2, wanted)


def _own_levels(levels: Array, claimed: Array) -> Array:
    return np.maximum(_LEAST_OWN * levels, levels - claimed)


def _fit(partials: Partials, hz: float, claimed: Array) -> _StringFit:
    """The pitch and the stiffness whose series meets most of what the other strings have left."""
    positions = 1200 * np.log2(partials.hz / hz)
    slack = _SLACK_CENTS + 1200 * np.log2(1 + _SLACK_HZ / (hz * _HARMONICS))
    wanted = _CENTS[:, None, None] + _SERIES[:, :_SEARCHED]
    peaks = _nearest(positions, wanted)
    closeness = np.exp(-0.5 * ((positions[peaks] - wanted) / slack[:_SEARCHED]) ** 2)
    weights = np.sqrt(_own_levels(partials.levels, claimed))
    scores = (weights[peaks] * closeness) @ _TRUST
    pitch, stiffness = np.unravel_index(scores.argmax(), scores.shape)
    rival = scores[np.abs(_CENTS - _CENTS[pitch]) > _RIVAL_CENTS].max()

    peaks = _nearest(positions, _CENTS[pitch] + _SERIES[stiffness])
    cents = positions[peaks] - _SERIES[stiffness]
    is_near = np.abs(cents - _CENTS[pitch]) < _MOST_SLACKS * slack
    levels = np.where(is_near, partials.levels[peaks], 0)
    return _StringFit(peaks, levels, claimed[peaks], cents, is_ambiguous=rival > _RIVAL_SHARE * scores.max())


def _claims(fit: _StringFit, peak_count: int) -> Array:
    """How much of each peak is this string's. A partial above both its neighbours is partly another string's."""
    padded = np.concatenate([fit.levels[:1], fit.levels, [0]])
    levels = np.minimum(fit.levels, np.maximum(padded[:-2], padded[2:]))
    return np.bincount(fit.peaks, levels, peak_count)


def _cents_of(fit: _StringFit, loudest: float) -> float | None:
    proof = np.sqrt(np.maximum(0, fit.levels - _PROOF_MARGIN * fit.claimed) / loudest).sum()
    if fit.is_ambiguous or proof < _LEAST_PROOF or not fit.levels[:2].any():
        return None
    # The pitch is that of the first partial, as for one string, so the low ones count for most.
    weights = _own_levels(fit.levels, fit.claimed) ** 2 / _HARMONICS
    cents = float(np.average(fit.cents, weights=weights))
    return cents if abs(cents) < _MOST_CENTS else None


def read_strum(partials: Partials, strings: Collection[int], a4: float) -> StrumCents | None:
    """None unless the partials are those of these strings, played open."""
    peak_count = len(partials.hz)
    if not 1 < len(strings) <= peak_count:
        return None
    claims = {string: np.zeros(peak_count) for string in strings}
    fits = {}
    # From the top down, or a low string would take the string an octave above it for its own even partials.
    for string in _PASSES * sorted(strings, reverse=True):
        claimed = np.sum([claims[other] for other in strings if other != string], axis=0)
        fits[string] = _fit(partials, midi_to_hz(string, a4), claimed)
        claims[string] = _claims(fits[string], peak_count)
    cents = {string: _cents_of(fits[string], partials.levels.max()) for string in strings}
    if len(told_strings(cents)) < math.ceil(_LEAST_TOLD * len(strings)):
        return None
    is_explained = np.any([claim > 0 for claim in claims.values()], axis=0)
    powers = partials.levels**2
    return cents if powers[is_explained].sum() > _LEAST_EXPLAINED * powers.sum() else None


def told_strings(strum: StrumCents) -> dict[int, float]:
    """Keep the strings of a strum whose cents could be read."""
    return {string: cents for string, cents in strum.items() if cents is not None}


def worst_string(strum: StrumCents) -> tuple[int, float]:
    """The string that is furthest out, and its cents."""
    return max(told_strings(strum).items(), key=lambda each: abs(each[1]))
