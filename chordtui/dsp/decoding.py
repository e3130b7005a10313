"""From scores frame by frame to one path."""

from itertools import pairwise

import numpy as np

from chordtui.dsp.arrays import Array


def softmax(logits: Array) -> Array:
    """Turn each row of logits into probabilities."""
    weights = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


class StickyViterbi:
    """The best path when every change costs the same. It keeps one bit for each state and frame."""

    def __init__(self, states: int, change_cost: float) -> None:
        self._scores = np.zeros(states, np.float32)
        self._cost = np.float32(change_cost)
        self._chunks: list[tuple[Array, list[int]]] = []

    def feed(self, log_likelihoods: Array) -> None:
        """Take in the next log likelihoods, (frames, states)."""
        scores = self._scores - self._scores.max()
        stays = np.empty(log_likelihoods.shape, bool)
        leaders = []
        for row, stay in zip(log_likelihoods, stays, strict=True):
            leader = int(scores.argmax())
            leaders.append(leader)
            floor = scores[leader] - self._cost
            np.greater_equal(scores, floor, out=stay)
            np.maximum(scores, floor, out=scores)
            scores += row
        self._scores = scores
        self._chunks.append((np.packbits(stays, axis=1), leaders))

    def path(self) -> Array:
        """Return the state of each frame so far, on the best path."""
        state = int(self._scores.argmax())
        path = []
        for packed, leaders in reversed(self._chunks):
            stays = np.unpackbits(packed, axis=1)
            for frame in reversed(range(len(leaders))):
                path.append(state)
                if not stays[frame, state]:
                    state = leaders[frame]
        return np.array(path[::-1], int)


def viterbi(log_likelihoods: Array, log_transitions: Array) -> Array:
    """The best path for (frames, states) scores and (from, to) transitions."""
    scores = np.zeros(len(log_transitions))
    sources = np.zeros(log_likelihoods.shape, np.uint8)
    for frame, row in enumerate(log_likelihoods):
        options = scores[:, None] + log_transitions
        sources[frame] = options.argmax(axis=0)
        scores = options.max(axis=0) + row
    state = int(scores.argmax())
    path = np.zeros(len(sources), int)
    for frame in reversed(range(len(sources))):
        path[frame] = state
        state = int(sources[frame, state])
    return path


def mode_filter(states: Array, width: int) -> Array:
    """The commonest state within `width` frames centred on each; a tie keeps the frame's own."""
    best = states.copy()
    best_count = np.zeros(len(states))
    index = np.arange(len(states))
    low = np.maximum(0, index - width // 2)
    high = np.minimum(len(states), index + width // 2 + 1)
    for state in np.unique(states):
        totals = np.concatenate([[0], np.cumsum(states == state)])
        tie_break = np.where(states == state, 0.5, 0)
        count = totals[high] - totals[low] + tie_break
        best[count > best_count] = state
        best_count = np.maximum(count, best_count)
    return best


def runs(states: Array) -> list[tuple[int, int]]:
    """The first frame of each run of one state, and the frame after its last."""
    edges = [0, *(np.flatnonzero(np.diff(states)) + 1).tolist(), len(states)]
    return list(pairwise(edges)) if len(states) else []
