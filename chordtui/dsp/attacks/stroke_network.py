"""How likely it is that a stroke began, every 9 ms, by a small causal network. See docs/model.md."""

from functools import cache, reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import Spectra, leaning_window

WEIGHTS = Path(__file__).with_suffix(".npz")
STEPS_PER_HOP = 4
STEP = HOP // STEPS_PER_HOP
STEP_SECONDS = STEP / RATE
# Output number k is about the time (k - DELAY) * STEP_SECONDS. It has heard 61 ms past that.
DELAY = 6
DILATIONS = (1, 2, 4, 8, 16)

# The short window hears the pick. The long one parts the partials, and so hears a ringing string struck again.
_SHORT = 256
_LONG = 768
_SHORT_SPECTRA = Spectra(np.hanning(_SHORT))
_LONG_SPECTRA = Spectra(leaning_window(_LONG, rise=0.7))
# In bins of the short window, 43 Hz each. The last four bands hold the metronome's click.
_BAND_EDGES = np.array([1, 3, 5, 8, 11, 15, 20, 26, 33, 41, 50, 60, 74, 89, 105, 122])
_UNDER_CLICK = slice(1, 60)
_CLICK = slice(60, None)
# A clipped click spills less than this share of itself into the bins under it.
_CLICK_SPILL = 0.15
# A rise is measured from the greatest of the spectra so many steps before, which beats and vibrato do not exceed.
_LAGS = (2, 3, 5, 7)
# Levels are relative to the loudest recent sound. That fades by 4 dB a second, and stops at -60 dBFS.
_FADE = 4 / 20 * np.log(10) * STEP_SECONDS
_QUIETEST = 1.7e-3
# Levels are logarithmic down to 74 dB under it.
_FLOOR = 2e-4
FEATURES = 5 * (len(_BAND_EDGES) - 1)


class Steps(NamedTuple):
    """What StrokeFeatures finds in some audio, with a row for each step."""

    features: Array
    # As a share of the loudest recent sound, and 0 where only the click is heard.
    loudness: Array
    # The median rise of the log spectrum, which the click in its few bands does not move.
    rise: Array


def _by_hop(rows: Array, matrix: Array) -> Array:
    """A product for each hop, so that not even the rounding depends on how many hops come at once."""
    return (rows.reshape(-1, STEPS_PER_HOP, rows.shape[1]) @ matrix).reshape(len(rows), -1)


class _Bands:
    """One window's spectra, compared with earlier ones and averaged in bands."""

    def __init__(self, size: int) -> None:
        edges = _BAND_EDGES * size // _SHORT
        widths = np.diff(edges)
        self._bins = slice(edges[0], edges[-1])
        self._pool = np.repeat(np.diag(1 / widths), widths, axis=0).astype(np.float32)
        self._earlier = np.zeros((max(_LAGS), widths.sum()), np.float32)

    def feed(self, spectra: Array, floor: Array) -> list[Array]:
        """The level, the rise and the fall of the log spectrum."""
        steps = len(spectra)
        history = np.concatenate([self._earlier, spectra[:, self._bins]])
        self._earlier = history[steps:]
        earlier = [history[-steps - lag : -lag] for lag in _LAGS]
        now = history[-steps:] + floor
        level = np.log(now / floor)
        rise = np.log(np.maximum(now / (reduce(np.maximum, earlier) + floor), 1))
        fall = np.log(np.maximum((earlier[0] + floor) / now, 1))
        return [_by_hop(each, self._pool) for each in (level, rise, fall)]


class StrokeFeatures:
    """What the network hears. It does not depend on the gain of the microphone."""

    def __init__(self) -> None:
        self._framer = Framer(_LONG, STEP)
        self._short = _Bands(_SHORT)
        self._long = _Bands(_LONG)
        self._steps = 0
        # The logarithm of the loudest recent sound, carried back to step 0 as if it had faded since then.
        self._loudest = -np.inf

    def feed(self, audio: Array) -> Steps:
        """Any number of whole hops."""
        frames = self._framer.feed(audio)
        short = _SHORT_SPECTRA(frames)
        loudness = np.linalg.norm(short[:, _UNDER_CLICK], axis=1)
        loudest = self._follow(loudness)
        floor = _FLOOR * loudest[:, None]
        level, rise, _ = self._short.feed(short, floor)
        fine_level, fine_rise, fine_fall = self._long.feed(_LONG_SPECTRA(frames), floor)
        columns = [level / 2 - 2, level - fine_level, 2 * rise, 3 * fine_rise, 3 * fine_fall]
        is_click = loudness < _CLICK_SPILL * np.linalg.norm(short[:, _CLICK], axis=1)
        shares = np.where(is_click, 0, np.minimum(loudness / loudest, 1))
        return Steps(np.concatenate(columns, axis=1), shares, np.median(rise, axis=1))

    def skip(self, samples: int) -> None:
        """Let some samples pass unheard."""
        self._steps += samples // STEP

    def _follow(self, loudness: Array) -> Array:
        faded = _FADE * (self._steps + np.arange(len(loudness)))
        peaks = np.maximum.accumulate(np.log(np.maximum(loudness, _QUIETEST)) + faded)
        peaks = np.maximum(peaks, self._loudest)
        self._loudest = peaks[-1]
        self._steps += len(loudness)
        return np.exp(peaks - faded).astype(np.float32)


@cache
def _weights() -> dict[str, Array]:
    with np.load(WEIGHTS, allow_pickle=False) as stored:
        return {name: np.ascontiguousarray(value.T) for name, value in stored.items()}


def _layer(name: str, inputs: Array) -> Array:
    return _by_hop(inputs, _weights()[f"{name}.weight"]) + _weights()[f"{name}.bias"]


class StrokeNetwork:
    """The trained network that hears strokes, by dilated convolutions over the last half second."""

    def __init__(self) -> None:
        width = len(_weights()["first.bias"])
        self._earlier = [np.zeros((2 * dilation, width), np.float32) for dilation in DILATIONS]

    def feed(self, features: Array) -> Array:
        """The chance of a stroke, for each step of whole hops."""
        hidden = np.maximum(_layer("first", features), 0)
        for index, dilation in enumerate(DILATIONS):
            history = np.concatenate([self._earlier[index], hidden])
            self._earlier[index] = history[len(hidden) :]
            taps = np.concatenate([history[: len(hidden)], history[dilation:-dilation], hidden], axis=1)
            hidden = hidden + np.maximum(_layer(f"middle.{index}", taps), 0)
        odds = _layer("last", hidden)[:, 0]
        return (1 + np.tanh(odds / 2)) / 2  # the logistic function, in a form that cannot overflow
