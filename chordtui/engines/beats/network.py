"""How likely each frame is to be a beat, and a bar line. training/beats/model.py is the same network in PyTorch.

A temporal convolutional network, after M. Davies and S. Böck, "Temporal Convolutional Networks for Musical
Audio Beat Tracking", EUSIPCO 2019.
"""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.attacks.envelopes import ENVELOPES, STEP_SECONDS, OnsetEnvelopes
from chordtui.dsp.decoding import softmax
from chordtui.theory.time.spans import Span

WEIGHTS = Path(__file__).with_name("weights.npz")
INPUTS = ENVELOPES + 1
# Frames between the taps of each layer. Together they reach 9 s each way, and any beat's length is a short sum of them.
DILATIONS = (1, 2, 4, 8, 16, 32, 64, 3, 11, 23, 46, 128, 19, 38)
# The tempos that it tells apart, a twelfth of an octave from each other.
TEMPOS = 45 * 2 ** (np.arange(30) / 12)
TEMPO_STEP = 40
# Frames judged at once, and frames read on each side of those.
_STRETCH = 12000
_MARGIN = 512
# A change that keeps its root, such as C to C7, says less about the beat.
_SAME_ROOT = 0.4
# Frames by which a transcript typically misplaces a change.
_CHANGE_SPREAD = 2


class Activations(NamedTuple):
    """The beat network's outputs for a stretch of audio."""

    # Log odds for each frame: of a beat, and of a bar line if it is a beat.
    beat: Array
    bar_line: Array
    # The probability of each of TEMPOS, for every TEMPO_STEP frames.
    tempo: Array


def change_envelope(spans: Sequence[Span], frames: int) -> Array:
    """Make an envelope with a bump wherever a chord begins."""
    envelope = np.zeros(frames, np.float32)
    for before, span in pairwise(spans):
        frame = round(span.start / STEP_SECONDS)
        if span.chord and frame < frames:
            envelope[frame] = _SAME_ROOT if before.chord and before.chord.root == span.chord.root else 1
    reach = 3 * _CHANGE_SPREAD
    bump = 2 * np.exp(-0.5 * (np.arange(-reach, reach + 1) / _CHANGE_SPREAD) ** 2)
    return np.convolve(envelope, bump)[reach:-reach].astype(np.float32)


class BeatNetwork:
    """The trained network that hears beats, bar lines and the tempo."""

    def __init__(self, path: Path = WEIGHTS) -> None:
        with np.load(path, allow_pickle=False) as stored:
            self._weights = {name: values.astype(np.float32) for name, values in stored.items()}

    def _convolve(self, name: str, rows: Array, dilation: int = 1) -> Array:
        weight = self._weights[f"{name}.weight"]
        taps = weight.shape[2]
        reach = dilation * (taps // 2)
        padded = np.pad(rows, ((reach, reach), (0, 0)))
        total = np.tile(self._weights[f"{name}.bias"], (len(rows), 1))
        for tap in range(taps):
            total += padded[tap * dilation :][: len(rows)] @ np.ascontiguousarray(weight[:, :, tap].T)
        return total

    def logits(self, inputs: Array) -> Array:
        """(frames, INPUTS) to (frames, 2 + len(TEMPOS))."""
        hidden = self._convolve("first", inputs)
        for layer, dilation in enumerate(DILATIONS):
            heard = np.maximum(0, self._convolve(f"wide.{layer}", hidden, dilation))
            hidden += self._convolve(f"mix.{layer}", heard)
        return self._convolve("last", np.maximum(0, hidden))

    def activations(self, envelopes: OnsetEnvelopes, spans: Sequence[Span]) -> Activations:
        """Run the network over some envelopes, and the changes of their chords."""
        frames = len(envelopes)
        changes = change_envelope(spans, frames)
        odds = np.zeros((frames, 2), np.float32)
        tempos = []
        for start in range(0, frames, _STRETCH):
            first = max(0, start - _MARGIN)
            last = start + _STRETCH + _MARGIN
            inputs = np.column_stack([envelopes.between(first, last), changes[first:last]])
            logits = self.logits(inputs)[start - first :][:_STRETCH]
            odds[start : start + _STRETCH] = logits[:, :2]
            tempos.append(softmax(logits[::TEMPO_STEP, 2:]))
        return Activations(odds[:, 0], odds[:, 1], np.concatenate(tempos))
