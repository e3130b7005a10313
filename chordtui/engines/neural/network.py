"""The trained network in numpy. training/model.py is the same one in PyTorch."""

from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.features import BINS, SEMITONES
from chordtui.engines.neural.layout import GROWTH_FRAMES, NEIGHBOURHOODS, NOTES, OCTAVES, ROTATIONS

WEIGHTS = Path(__file__).with_name("weights.npz")
_BY_PITCH_CLASS = NEIGHBOURHOODS.reshape(OCTAVES, 12, -1).swapaxes(0, 1).ravel()
# As arrays, which numpy takes half again as fast as scalars.
_ZERO, _ONE, _TWO = (np.array(value, np.float32) for value in range(3))


class _Dense:
    def __init__(self, weight: Array, bias: Array) -> None:
        self._weight, self._bias = np.ascontiguousarray(weight.T), np.tile(bias, 12)

    def __call__(self, rows: Array) -> Array:
        outputs = rows.reshape(-1, len(self._weight)).dot(self._weight)
        # Adding a bias to long rows is several times faster than to short ones.
        by_twelves = outputs.reshape(-1, len(self._bias))
        by_twelves += self._bias
        return outputs


def _relu(values: Array) -> Array:
    return np.maximum(values, _ZERO, out=values)


class _Gru:
    """PyTorch's GRU, with signs and factors folded into the weights so that exp is its only costly call."""

    def __init__(self, weights: dict[str, Array], name: str) -> None:
        self.width = width = weights[f"{name}.weight_hh_l0"].shape[1]
        scale = np.array([-1, -1, -2], np.float32)[:, None, None]
        self._from_input, self._from_state = (
            np.ascontiguousarray(weights[f"{name}.weight_{side}_l0"].reshape(3, width, -1).swapaxes(1, 2) * scale)
            for side in ("ih", "hh")
        )
        input_bias, state_bias = (weights[f"{name}.bias_{side}_l0"].reshape(3, 1, -1) * scale for side in ("ih", "hh"))
        input_bias[:2] += state_bias[:2]
        self._input_bias, self._candidate_bias = np.tile(input_bias, 12), np.tile(state_bias[2], (12, 1))

    def __call__(self, inputs: Array, state: Array) -> Array:
        """The state after each step, (steps, 12, width), for twelve rows of `inputs` a step."""
        drives: Array = (inputs.reshape(-1, inputs.shape[-1]) @ self._from_input).reshape(3, -1, 12 * self.width)
        drives += self._input_bias
        drives = drives.reshape(3, -1, 12, self.width)
        states, sums = np.empty_like(drives[0]), np.empty((3, 12, self.width), np.float32)
        gates, (reset, update, candidate) = sums[:2], sums
        add, divide, exp, from_state, bias = np.add, np.divide, np.exp, self._from_state, self._candidate_bias
        with np.errstate(over="ignore"):
            for to_reset, to_update, to_candidate, new in zip(*drives, states, strict=True):
                np.matmul(state, from_state, sums)
                add(reset, to_reset, reset)
                add(update, to_update, update)
                add(exp(gates, gates), _ONE, gates)  # the reciprocal of each gate's sigmoid
                add(divide(add(candidate, bias, candidate), reset, candidate), to_candidate, candidate)
                divide(_TWO, add(exp(candidate, candidate), _ONE, candidate), candidate)
                np.subtract(candidate, _ONE, candidate)  # tanh
                state = add(divide(np.subtract(state, candidate, new), update, new), candidate, new)
        return states


def _chord_and_bass(scores: Array) -> tuple[Array, Array]:
    scores = scores.reshape(-1, 12, scores.shape[-1])
    no_chord = scores[:, :, -2].sum(axis=1, keepdims=True) / 12
    return np.concatenate([scores[:, :, :-2].reshape(len(scores), -1), no_chord], axis=1), scores[:, :, -1]


class Network:
    """`listen` carries its state from call to call; the other methods read what it returns, as logits."""

    def __init__(self, path: Path = WEIGHTS) -> None:
        with np.load(path, allow_pickle=False) as stored:
            weights = dict(stored)
        self._note, self._fold, self._root, self._now, self._in_hindsight, self._note_heard, self._note_recalled = (
            _Dense(weights[f"{name}.weight"], weights[f"{name}.bias"])
            for name in ("note", "fold", "root", "now", "in_hindsight", "note_heard", "note_recalled")
        )
        self._memory, self._hindsight = _Gru(weights, "memory"), _Gru(weights, "hindsight")
        self._state = np.zeros((12, self._memory.width), np.float32)
        self._earlier = np.zeros((GROWTH_FRAMES, BINS), np.float32)

    def listen(self, features: Array) -> tuple[Array, Array]:
        """Each root's memory, (frames, 12, width), and the evidence for each note."""
        frames = len(features)
        long = np.concatenate([self._earlier, features[:, 0]])
        self._earlier = long[-GROWTH_FRAMES:]
        spectra = np.zeros((frames, 3, BINS + 3), np.float32)
        spectra[:, :2, :BINS] = features
        np.multiply(long[GROWTH_FRAMES:] - long[:frames], _TWO, spectra[:, 2, :BINS])
        rows = spectra.reshape(frames, 3, SEMITONES + 1, 3).swapaxes(1, 2).reshape(frames, -1, 9)
        notes = _relu(self._note(rows.take(_BY_PITCH_CLASS, axis=1)))
        classes = _relu(self._fold(notes)).reshape(frames, 12, -1)
        memory = self._memory(_relu(self._root(classes.take(ROTATIONS, axis=1))), self._state)
        self._state = memory[-1]
        return memory, notes

    def now(self, memory: Array) -> tuple[Array, Array]:
        """The chord, over layout.CLASSES, and the bass, over pitch classes."""
        return _chord_and_bass(self._now(memory))

    def in_hindsight(self, memory: Array) -> tuple[Array, Array]:
        """The same as `now`, with each frame judged by later ones too."""
        backward = self._hindsight(memory[::-1], np.zeros((12, self._hindsight.width), np.float32))
        return _chord_and_bass(self._in_hindsight(np.concatenate([memory, backward[::-1]], axis=2)))

    def notes(self, memory: Array, evidence: Array) -> Array:
        logits = self._note_heard(evidence).reshape(-1, OCTAVES) + self._note_recalled(memory)
        return logits.reshape(-1, 12, OCTAVES).swapaxes(1, 2).reshape(-1, NOTES)
