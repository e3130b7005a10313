"""The trained network in numpy. training/model.py is the same one in PyTorch."""

from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.features import BINS, SEMITONES
from chordtui.engines.neural.layout import GROWTH_FRAMES, NEIGHBOURHOODS, NOTES, OCTAVES, ROTATIONS

WEIGHTS = Path(__file__).with_name("weights.npz")
_BY_PITCH_CLASS = NEIGHBOURHOODS.reshape(OCTAVES, 12, -1).swapaxes(0, 1).ravel()


class _Dense:
    def __init__(self, weight: Array, bias: Array) -> None:
        self._weight, self._bias = np.ascontiguousarray(weight.T), bias

    def __call__(self, inputs: Array) -> Array:
        outputs = inputs.reshape(-1, inputs.shape[-1]) @ self._weight
        outputs += self._bias
        return outputs.reshape(*inputs.shape[:-1], -1)


def _relu(values: Array) -> Array:
    return np.maximum(values, 0, out=values)


class _Gru:
    """PyTorch's GRU, with signs and factors folded into the weights so that exp is its only costly call."""

    def __init__(self, weights: dict[str, Array], name: str) -> None:
        self.width = width = weights[f"{name}.weight_hh_l0"].shape[1]
        scale = np.array([-1, -1, -2], np.float32)[:, None, None]
        self._from_input, self._from_state = (
            np.ascontiguousarray(weights[f"{name}.weight_{side}_l0"].reshape(3, width, -1).swapaxes(1, 2)) * scale
            for side in ("ih", "hh")
        )
        self._input_bias, state_bias = (
            weights[f"{name}.bias_{side}_l0"].reshape(3, 1, width) * scale for side in ("ih", "hh")
        )
        self._input_bias[:2] += state_bias[:2]
        self._candidate_bias = state_bias[2]

    def __call__(self, inputs: Array, state: Array) -> Array:
        """The state after each step, for (steps, rows, features) inputs."""
        states = np.empty((len(inputs), *state.shape), np.float32)
        driven = inputs.reshape(-1, inputs.shape[-1]) @ self._from_input
        driven += self._input_bias
        driven = driven.reshape(3, *states.shape)
        sums = np.empty((3, *state.shape), np.float32)
        gates, (reset, update, candidate), one, two = sums[:2], sums, np.float32(1), np.float32(2)
        with np.errstate(over="ignore"):
            for gate_drive, candidate_drive, new in zip(driven[:2].swapaxes(0, 1), driven[2], states, strict=True):
                np.matmul(state, self._from_state, out=sums)
                gates += gate_drive
                np.exp(gates, out=gates)
                gates += one  # each gate is now the reciprocal of its sigmoid
                candidate += self._candidate_bias
                candidate /= reset
                candidate += candidate_drive
                np.exp(candidate, out=candidate)
                candidate += one
                np.divide(two, candidate, out=candidate)
                candidate -= one  # tanh
                np.subtract(state, candidate, out=new)
                new /= update
                new += candidate
                state = new
        return states


def _chord_and_bass(scores: Array) -> tuple[Array, Array]:
    no_chord = scores[..., -2].mean(axis=-1, keepdims=True)
    return np.concatenate([scores[..., :-2].reshape(len(scores), -1), no_chord], axis=-1), scores[..., -1]


class Network:
    """`listen` carries its state from call to call; the other methods read what it returns, as logits."""

    def __init__(self, path: Path = WEIGHTS) -> None:
        with np.load(path, allow_pickle=False) as stored:
            weights = dict(stored)
        root = weights["root.weight"]
        rotated = root.reshape(len(root), 12, -1)[:, np.argsort(ROTATIONS)].swapaxes(0, 1)
        self._roots = _Dense(rotated.reshape(12 * len(root), -1), np.tile(weights["root.bias"], 12))
        self._note, self._fold, self._now, self._in_hindsight, self._note_heard, self._note_recalled = (
            _Dense(weights[f"{name}.weight"], weights[f"{name}.bias"])
            for name in ("note", "fold", "now", "in_hindsight", "note_heard", "note_recalled")
        )
        self._memory, self._hindsight = _Gru(weights, "memory"), _Gru(weights, "hindsight")
        self._state = np.zeros((12, self._memory.width), np.float32)
        self._earlier = np.zeros((GROWTH_FRAMES, BINS), np.float32)

    def listen(self, features: Array) -> tuple[Array, Array]:
        """Each root's memory, (frames, 12, width), and each note's evidence, (frames, 12, OCTAVES, width)."""
        frames = len(features)
        long = np.concatenate([self._earlier, features[:, 0]])
        self._earlier = long[-GROWTH_FRAMES:]
        rows = np.zeros((frames, SEMITONES + 1, 3, 3), np.float32)
        for channel, spectrum in enumerate((features[:, 0], features[:, 1], 2 * (features[:, 0] - long[:frames]))):
            rows[:, :-1, channel] = spectrum.reshape(frames, SEMITONES, 3)
        gathered = rows.reshape(frames, -1, 9).take(_BY_PITCH_CLASS, axis=1)
        notes = _relu(self._note(gathered.reshape(frames, 12, OCTAVES, -1)))
        classes = _relu(self._fold(notes.reshape(frames, 12, -1)))
        roots = _relu(self._roots(classes.reshape(frames, -1)))
        memory = self._memory(roots.reshape(frames, 12, -1), self._state)
        self._state = memory[-1]
        return memory, notes

    def now(self, memory: Array) -> tuple[Array, Array]:
        """The chord, over layout.CLASSES, and the bass, over pitch classes."""
        return _chord_and_bass(self._now(memory))

    def in_hindsight(self, memory: Array) -> tuple[Array, Array]:
        """The same as `now`, with each frame judged by the later ones too."""
        backward = self._hindsight(memory[::-1], np.zeros((12, self._hindsight.width), np.float32))[::-1]
        return _chord_and_bass(self._in_hindsight(np.concatenate([memory, backward], axis=-1)))

    def notes(self, memory: Array, evidence: Array) -> Array:
        logits = self._note_heard(evidence)[..., 0] + self._note_recalled(memory)
        return logits.swapaxes(1, 2).reshape(-1, NOTES)
