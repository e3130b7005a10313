"""Finds a bare metronome, which the network never heard in training."""

from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.attacks.envelopes import OnsetEnvelopes

# A click reaches this share of the full amplitude, after so many frames below it.
_LOUD = 0.1
_FRAMES_OF_QUIET = 4
_FRAMES_OF_A_CLICK = 4
# Clicks fill less of the time than this, where notes ring on.
_MOST_SOUNDING = 0.4
_FEWEST_CLICKS = 8
# The share of the gaps that must be equal to within a frame. The rest may be broken by a knock or a cough.
_LEAST_REGULAR = 0.85
# An accent's spectrum is further from the usual click's than this, and than so many times the clicks' own scatter.
_ACCENT = 0.3
_SCATTERS = 2
# Sounds that scatter more than this are a drummer's, whose strokes need not be the beat.
_MOST_SCATTER = 0.6
# The scatter is the distance within which this share of them lies.
_UNACCENTED = 0.6


class ClickTrack(NamedTuple):
    """A metronome's clicks, as the frame at which each begins and whether it is accented."""

    frames: Array
    accented: Array


def find_click_track(envelopes: OnsetEnvelopes) -> ClickTrack | None:
    """Find the clicks of a recording that holds nothing but like, short sounds at an even pace."""
    loudness = envelopes.loudness()
    loud = np.flatnonzero(loudness > _LOUD * np.quantile(loudness, 0.99))
    frames = loud[np.diff(loud, prepend=-np.inf) > _FRAMES_OF_QUIET]
    if len(frames) < _FEWEST_CLICKS or len(loud) > _MOST_SOUNDING * (loud[-1] - loud[0]):
        return None
    gaps = np.diff(frames)
    is_regular = np.mean(np.abs(gaps - np.median(gaps)) <= 1) >= _LEAST_REGULAR
    distances = _distances(envelopes.levels(), frames)
    scatter = float(np.quantile(distances, _UNACCENTED))
    if not is_regular or scatter > _MOST_SCATTER:
        return None
    return ClickTrack(frames, distances > max(_ACCENT, _SCATTERS * scatter))


def _distances(levels: Array, frames: Array) -> Array:
    """Measure how far each click's spectrum is from the usual one, as a share of that one's size."""
    around = frames[:, None] + np.arange(-1, _FRAMES_OF_A_CLICK)
    spectra = np.exp(levels.take(around, axis=0, mode="clip")).sum(axis=1)
    usual = np.median(spectra, axis=0)
    return np.linalg.norm(spectra - usual, axis=1) / np.linalg.norm(usual)
