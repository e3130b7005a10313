"""The trained note network in numpy. training/notes/model.py is the same one in PyTorch."""

from functools import cache
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.notes.features import BINS, CHANNELS, PITCHES, SEMITONES
from chordtui.dsp.notes.layout import DILATIONS, HARMONICS, MEMORY_RATE, RIVALS
from chordtui.dsp.spectrum import BINS_PER_SEMITONE

WEIGHTS = Path(__file__).with_name("weights.npz")
# A semitone reads its own bins and this many on either side.
_MARGIN = 2
_ZERO = np.array(0, np.float32)


def _rows_at(offsets: tuple[int, ...], rows: int) -> Array:
    """For each pitch, the rows at these offsets. Row `rows` stands for all that lie outside."""
    reach = np.arange(PITCHES)[:, None] + offsets
    return np.where((reach >= 0) & (reach < rows), reach, rows).ravel()


_HARMONIC_ROWS = _rows_at(HARMONICS, SEMITONES)
_RIVAL_ROWS = _rows_at(RIVALS, PITCHES)
_SEMITONE_BINS = (
    BINS_PER_SEMITONE * np.arange(SEMITONES)[:, None, None]
    + (BINS + 2 * _MARGIN) * np.arange(CHANNELS)[:, None]
    + np.arange(BINS_PER_SEMITONE + 2 * _MARGIN)
).reshape(SEMITONES, -1)


@cache
def _weights() -> dict[str, Array]:
    """The weights, with each layer's matrix turned to multiply rows."""
    with np.load(WEIGHTS, allow_pickle=False) as stored:
        return {
            name: np.ascontiguousarray(values.T if name.endswith(".weight") else values, np.float32)
            for name, values in stored.items()
        }


def _relu(values: Array) -> Array:
    return np.maximum(values, _ZERO, out=values)


def _gathered(states: Array, rows: Array) -> Array:
    frames, count, width = states.shape
    padded = np.zeros((frames, count + 1, width), np.float32)
    padded[:, :count] = states
    return padded.take(rows, axis=1).reshape(frames, PITCHES, -1)


class NoteNetwork:
    """Turns features into each pitch's chances of having begun and of sounding."""

    def __init__(self) -> None:
        self._weights = _weights()
        width = self._weights["register"].shape[1]
        self._pasts = [np.zeros((2 * dilation, PITCHES, width), np.float32) for dilation in DILATIONS]
        self._means: dict[str, Array] = {}

    def feed(self, features: Array) -> Array:
        """Map (frames, CHANNELS, BINS) to probabilities, (frames, PITCHES, AGES + 1)."""
        padded = np.zeros((len(features), CHANNELS, BINS + 2 * _MARGIN), np.float32)
        padded[:, :, _MARGIN:-_MARGIN] = features
        bins = padded.reshape(len(features), -1).take(_SEMITONE_BINS, axis=1)
        partials = self._layer("narrow", _relu(self._layer("partials", bins)))
        states = _relu(self._layer("harmonics", _gathered(partials, _HARMONIC_ROWS)) + self._weights["register"])
        for depth in range(len(DILATIONS)):
            states += self._over_time(depth, states)
            if depth % 2 == 0:
                states += self._exchange(f"exchanges.{depth // 2}", states)
        return 0.5 + 0.5 * np.tanh(0.5 * self._layer("head", states))

    def _layer(self, name: str, inputs: Array) -> Array:
        # Each frame is a product of its own, so the size of the blocks cannot change the rounding.
        outputs = inputs @ self._weights[f"{name}.weight"]
        bias = self._weights.get(f"{name}.bias")
        if bias is not None:
            outputs += bias
        return outputs

    def _over_time(self, depth: int, states: Array) -> Array:
        dilation = DILATIONS[depth]
        known = np.concatenate([self._pasts[depth], states])
        self._pasts[depth] = known[len(states) :]
        taps = np.concatenate([known[: len(states)], known[dilation:-dilation], states], axis=2)
        return _relu(self._layer(f"times.{depth}", taps))

    def _exchange(self, name: str, states: Array) -> Array:
        spoken = _relu(self._layer(f"{name}.speak", states))
        present = np.concatenate([spoken.sum(axis=1) / PITCHES, spoken.max(axis=1)], axis=1)
        means = np.empty_like(present)
        for index, frame in enumerate(present):
            before = self._means.get(name, _ZERO)
            means[index] = self._means[name] = before + MEMORY_RATE * (frame - before)
        summary = np.concatenate([present, means], axis=1)
        heard = self._layer(f"{name}.rivals", _gathered(spoken, _RIVAL_ROWS))
        heard += self._layer(f"{name}.own", states)
        heard += self._layer(f"{name}.all", summary[:, None])
        return self._layer(f"{name}.mix", _relu(heard))
