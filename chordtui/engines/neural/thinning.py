"""Chooses the frames that a transcript needs: all of those at an attack, and few while a chord only rings."""

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.features import BINS

_NOVEL = 0.03
_AFTER_NOVELTY = 2
_COMPARED = 3


class Thinner:
    def __init__(self, longest_step: int) -> None:
        self._longest_step = longest_step
        self._earlier = np.zeros((_COMPARED, BINS), np.float32)
        self._since_novel = self._since_kept = longest_step

    def choose(self, features: Array) -> Array:
        """Whether to keep each frame. The very first is always kept."""
        short = np.concatenate([self._earlier, features[:, 1]])
        self._earlier = short[-_COMPARED:]
        before = np.maximum(np.maximum(short[:-3], short[1:-2]), short[2:-1])
        kept = []
        for novelty in np.maximum(0, features[:, 1] - before).mean(axis=1).tolist():
            self._since_novel = 0 if novelty > _NOVEL else self._since_novel + 1
            self._since_kept += 1
            kept.append(self._since_novel < _AFTER_NOVELTY or self._since_kept >= self._longest_step)
            self._since_kept *= not kept[-1]
        return np.array(kept, bool)
