"""The network in PyTorch. chordtui/engines/neural/network.py is the same one in numpy."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from chordtui.dsp.spectrum import BINS_PER_SEMITONE
from chordtui.engines.neural.features import CHANNELS, SEMITONES, STRIDES
from chordtui.engines.neural.layout import NAMES, NEIGHBOURHOODS, NOTES, OCTAVES

NOTE_WIDTH = 48
CLASS_WIDTH = 32
ROOT_WIDTH = 96
FORWARD_WIDTH = 128
BACKWARD_WIDTH = 64
# Scores for one root: each quality, no chord, and the root being the bass.
_CHORD_OUTPUTS = len(NAMES) + 2
_VALUES_A_SEMITONE = CHANNELS * BINS_PER_SEMITONE


# An LSTM's hidden state and cell state.
State = tuple[Tensor, Tensor]


class Encoding(NamedTuple):
    states: Tensor  # (frames, clips * 12, FORWARD_WIDTH)
    notes: Tensor  # logits, (frames, clips, NOTES)
    last: State


class Logits(NamedTuple):
    """Each is (frames, clips, ...)."""

    chord: Tensor
    bass: Tensor


def _chord_and_bass(scores: Tensor) -> Logits:
    scores = scores.float().unflatten(1, (-1, 12))
    no_chord = scores[..., -2].mean(dim=-1, keepdim=True)
    return Logits(torch.cat([scores[..., :-2].flatten(-2), no_chord], dim=-1), scores[..., -1])


def _down_columns(layer: nn.Linear, columns: Tensor) -> Tensor:
    """The layer for (groups, inputs, examples)."""
    return torch.baddbmm(layer.bias[:, None], layer.weight.expand(len(columns), -1, -1), columns)


def _lstm(inputs: int, width: int) -> nn.LSTM:
    """PyTorch has a fused CPU kernel for the LSTM and none for the GRU, which takes twice as long to train."""
    lstm = nn.LSTM(inputs, width)
    # Time constants start spread from one frame to a few seconds (Tallec and Ollivier, 2018).
    forgetting = torch.linspace(-1, 3.5, width)
    biases = lstm.get_parameter("bias_hh_l0").data
    biases[:width] = -forgetting
    biases[width : 2 * width] = forgetting
    return lstm


class ChordNetwork(nn.Module):
    """Every root is judged by the same weights, so a chord learnt in one key is known in all."""

    def __init__(self) -> None:
        super().__init__()
        self.note = nn.Linear(NEIGHBOURHOODS.shape[-1] * _VALUES_A_SEMITONE, NOTE_WIDTH)
        # Its last outputs are the evidence for the pitch class's note in each octave.
        self.fold = nn.Linear(OCTAVES * NOTE_WIDTH, CLASS_WIDTH + OCTAVES)
        self.root = nn.Linear(12 * CLASS_WIDTH, ROOT_WIDTH, bias=False)
        # A bias for each stride tells the recurrent layers how fast time passes.
        self.root_bias = nn.Parameter(torch.zeros(len(STRIDES), ROOT_WIDTH))
        self.forward_lstm = _lstm(ROOT_WIDTH, FORWARD_WIDTH)
        self.backward_lstm = _lstm(FORWARD_WIDTH, BACKWARD_WIDTH)
        self.causal_output = nn.Linear(FORWARD_WIDTH, _CHORD_OUTPUTS)
        self.two_way_output = nn.Linear(FORWARD_WIDTH + BACKWARD_WIDTH, _CHORD_OUTPUTS)
        self.note_output = nn.Linear(FORWARD_WIDTH, OCTAVES)
        for layer in (self.note, self.fold, self.root):
            nn.init.kaiming_normal_(layer.weight)

    def forward(self, features: Tensor, stride: int, state: State | None = None) -> Encoding:
        """`features` is (frames, clips, CHANNELS, BINS)."""
        frames, clips = features.shape[:2]
        # With the examples last, gathering each note's neighbours copies long runs of numbers.
        columns = features.flatten(0, 1).flatten(1).T.contiguous()
        rows = columns.view(CHANNELS, SEMITONES, BINS_PER_SEMITONE, -1).transpose(0, 1).flatten(1)
        rows = functional.pad(rows, (0, 0, 0, 1))
        neighbours = rows.index_select(0, torch.from_numpy(NEIGHBOURHOODS.flatten()))
        notes = _down_columns(self.note, neighbours.view(NOTES, -1, frames * clips)).relu_()
        folded = _down_columns(self.fold, notes.view(12, -1, frames * clips))
        classes, evidence = folded.split([CLASS_WIDTH, OCTAVES], dim=1)
        # Rotating the weights for each root is cheaper than rotating the input.
        weight = self.root.weight.view(ROOT_WIDTH, 12, CLASS_WIDTH)
        weight = torch.cat([weight.roll(root, dims=1) for root in range(12)]).flatten(1)
        bias = self.root_bias[STRIDES.index(stride)].repeat(12)
        roots = functional.linear(classes.relu().flatten(0, 1).T, weight, bias).relu_()
        states, last = self.forward_lstm(roots.view(frames, clips * 12, -1), state)
        by_root = (frames, clips, 12, OCTAVES)
        sounding = evidence.permute(2, 0, 1).reshape(by_root) + self.note_output(states).view(by_root)
        return Encoding(states, sounding.float().transpose(2, 3).flatten(2), last)

    def causal(self, states: Tensor) -> Logits:
        return _chord_and_bass(self.causal_output(states))

    def two_way(self, states: Tensor) -> Logits:
        """With a backward pass, so that each frame is judged by later ones too."""
        backward = self.backward_lstm(states.flip(0))[0].flip(0)
        return _chord_and_bass(self.two_way_output(torch.cat([states, backward], dim=-1)))

    def load(self, path: Path) -> None:
        with np.load(path, allow_pickle=False) as stored:
            self.load_state_dict({name: torch.from_numpy(stored[name]) for name in self.state_dict()})

    def export(self, path: Path) -> None:
        weights = {name: value.numpy() for name, value in self.state_dict().items()}
        np.savez(path, allow_pickle=False, **weights)
