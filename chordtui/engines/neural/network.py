"""The trained network in numpy. training/model.py is the same one in PyTorch."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.spectrum import BINS_PER_SEMITONE
from chordtui.engines.neural.features import CHANNELS, SEMITONES, STRIDES
from chordtui.engines.neural.layout import NEIGHBOURHOODS, NOTES, OCTAVES, ROTATIONS

WEIGHTS = Path(__file__).with_name("weights.npz")
# Frames whose work fits in the processor's cache.
BATCH = 32
_NEIGHBOURS = NEIGHBOURHOODS.ravel()
# As arrays, which numpy takes half again as fast as scalars.
_ZERO, _ONE, _TWO = (np.array(value, np.float32) for value in range(3))


class Logits(NamedTuple):
    """For each frame: the chord, over layout.CLASSES, and the bass, over pitch classes."""

    chord: Array
    bass: Array


class _Dense:
    """A layer for rows that come in twelves."""

    def __init__(self, weight: Array, bias: Array) -> None:
        self._weight = np.ascontiguousarray(weight.T)
        self._bias = np.tile(bias, 12)

    def __call__(self, rows: Array) -> Array:
        outputs = rows.reshape(-1, len(self._weight)).dot(self._weight)
        # Adding a bias to long rows is several times faster than to short ones.
        by_twelves = outputs.reshape(-1, len(self._bias))
        by_twelves += self._bias
        return outputs


def _relu(values: Array) -> Array:
    return np.maximum(values, _ZERO, out=values)


class _Lstm:
    """PyTorch's LSTM for the twelve roots, with signs and factors folded into the weights to leave only exp."""

    def __init__(self, weights: dict[str, Array], name: str) -> None:
        self.width = weights[f"{name}.weight_hh_l0"].shape[1]
        # For the input gate, forget gate, candidate and output gate: tanh(x) is 2 * sigmoid(2 * x) - 1.
        scale = np.array([-1, -1, -2, -1], np.float32)[:, None, None]

        def by_gate(values: Array) -> Array:
            return np.ascontiguousarray(values.reshape(4, self.width, -1).swapaxes(1, 2) * scale)

        self._from_input = by_gate(weights[f"{name}.weight_ih_l0"])
        self._from_hidden = by_gate(weights[f"{name}.weight_hh_l0"])
        self._bias = np.tile(by_gate(weights[f"{name}.bias_ih_l0"] + weights[f"{name}.bias_hh_l0"]), 12)

    def fresh_state(self) -> Array:
        """The hidden state and the cell state."""
        return np.zeros((2, 12, self.width), np.float32)

    def __call__(self, inputs: Array, state: Array) -> Array:
        """The hidden state after each frame, (frames, 12, width). `state` is brought up to date."""
        drives: Array = (inputs.reshape(-1, inputs.shape[-1]) @ self._from_input).reshape(4, -1, 12 * self.width)
        drives += self._bias
        drives = drives.reshape(4, -1, 12, self.width).swapaxes(0, 1)
        outputs = np.empty((len(drives), 12, self.width), np.float32)
        gates = np.empty((4, 12, self.width), np.float32)
        admit, keep, candidate, emit = gates
        hidden, cell = state
        with np.errstate(over="ignore"):
            for drive, output in zip(drives, outputs, strict=True):
                np.matmul(hidden, self._from_hidden, gates)
                gates += drive
                np.exp(gates, gates)
                gates += _ONE  # now the reciprocal of each sigmoid
                np.divide(_TWO, candidate, candidate)
                candidate -= _ONE
                candidate /= admit
                cell /= keep
                cell += candidate
                hidden = np.tanh(cell, output)
                hidden /= emit
        state[0] = hidden
        return outputs


def _chord_and_bass(scores: Array) -> Logits:
    """Each root's scores are for its qualities, for no chord, and for its being the bass."""
    scores = scores.reshape(-1, 12, scores.shape[-1])
    chords = scores[:, :, :-2].reshape(len(scores), -1)
    no_chord = scores[:, :, -2].sum(axis=1, keepdims=True) / 12
    return Logits(np.concatenate([chords, no_chord], axis=1), scores[:, :, -1])


@cache
def _read(path: Path) -> dict[str, Array]:
    with np.load(path, allow_pickle=False) as stored:
        return dict(stored)


class Network:
    """The trained chord network.

    `encode` carries its state from call to call; the other methods read what it returns.
    """

    def __init__(self, path: Path = WEIGHTS, stride: int = 1) -> None:
        weights = _read(path)

        def dense(name: str) -> _Dense:
            return _Dense(weights[f"{name}.weight"], weights[f"{name}.bias"])

        self._note = dense("note")
        self._fold = dense("fold")
        self._root = _Dense(weights["root.weight"], weights["root_bias"][STRIDES.index(stride)])
        self._forward = _Lstm(weights, "forward_lstm")
        self._backward = _Lstm(weights, "backward_lstm")
        self._causal_output = dense("causal_output")
        self._two_way_output = dense("two_way_output")
        self._note_output = dense("note_output")
        self._state = self._forward.fresh_state()

    def encode(self, features: Array) -> tuple[Array, Array]:
        """Each root's hidden state, (frames, 12, width), and the evidence for each note, (frames, 12, OCTAVES)."""
        frames = len(features)
        rows = np.zeros((frames, SEMITONES + 1, CHANNELS, BINS_PER_SEMITONE), np.float32)
        rows[:, :SEMITONES] = features.reshape(frames, CHANNELS, SEMITONES, -1).swapaxes(1, 2)
        notes = _relu(self._note(rows.reshape(frames, SEMITONES + 1, -1).take(_NEIGHBOURS, axis=1)))
        folded = self._fold(notes).reshape(frames, 12, -1)
        classes = np.maximum(folded[..., :-OCTAVES], _ZERO)
        roots = _relu(self._root(classes.take(ROTATIONS, axis=1)))
        return self._forward(roots, self._state), folded[..., -OCTAVES:]

    def causal(self, states: Array) -> Logits:
        """Return the chord and the bass of each frame, with no look ahead."""
        return _chord_and_bass(self._causal_output(states))

    def two_way(self, states: Array) -> Logits:
        """With a backward pass, so that each frame is judged by later ones too."""
        state = self._backward.fresh_state()
        scores = []
        for end in range(len(states), 0, -BATCH):
            batch = states[max(0, end - BATCH) : end]
            backward = self._backward(batch[::-1], state)
            scores.append(self._two_way_output(np.concatenate([batch, backward[::-1]], axis=2)))
        return _chord_and_bass(np.concatenate(scores[::-1]))

    def notes(self, states: Array, evidence: Array) -> Array:
        """(frames, NOTES) probabilities that each note from LOWEST_NOTE sounds."""
        logits = evidence + self._note_output(states).reshape(evidence.shape)
        return 0.5 + 0.5 * np.tanh(0.5 * logits.swapaxes(1, 2).reshape(-1, NOTES))
