"""The network in PyTorch. chordtui/engines/neural/network.py is the same one in numpy."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from chordtui.engines.neural.features import SEMITONES
from chordtui.engines.neural.layout import GROWTH_FRAMES, NAMES, NEIGHBOURHOODS, NOTES, OCTAVES, ROTATIONS

NOTE_WIDTH, CLASS_WIDTH, ROOT_WIDTH, MEMORY, HINDSIGHT = 32, 24, 80, 112, 48
# Scores for one root: each quality, no chord, and the root being the bass.
CHORD_OUTPUTS = len(NAMES) + 2


class Outputs(NamedTuple):
    """Logits, each (frames, clips, ...), and the state to carry on with."""

    now: tuple[Tensor, Tensor]
    in_hindsight: tuple[Tensor, Tensor]
    notes: Tensor
    state: Tensor


def _chord_and_bass(scores: Tensor) -> tuple[Tensor, Tensor]:
    no_chord = scores[..., -2].mean(dim=-1, keepdim=True)
    return torch.cat([scores[..., :-2].flatten(-2), no_chord], dim=-1), scores[..., -1]


class ChordNetwork(nn.Module):
    """Every root is judged by the same weights, so a chord learnt in one key is known in all."""

    def __init__(self) -> None:
        super().__init__()
        self.note = nn.Linear(NEIGHBOURHOODS.shape[1] * 9, NOTE_WIDTH)
        self.fold = nn.Linear(OCTAVES * NOTE_WIDTH, CLASS_WIDTH)
        self.root = nn.Linear(12 * CLASS_WIDTH, ROOT_WIDTH)
        self.memory = nn.GRU(ROOT_WIDTH, MEMORY)
        self.hindsight = nn.GRU(MEMORY, HINDSIGHT)
        self.now = nn.Linear(MEMORY, CHORD_OUTPUTS)
        self.in_hindsight = nn.Linear(MEMORY + HINDSIGHT, CHORD_OUTPUTS)
        self.note_heard = nn.Linear(NOTE_WIDTH, 1)
        self.note_recalled = nn.Linear(MEMORY, OCTAVES)
        for layer in (self.note, self.fold, self.root):
            nn.init.kaiming_normal_(layer.weight)
        for gru in (self.memory, self.hindsight):
            # Update gates that start with time constants from one frame to a few seconds.
            width = gru.hidden_size
            gru.bias_hh_l0.data[width : 2 * width] = torch.linspace(-1, 4, width)

    def forward(self, features: Tensor, state: Tensor | None = None) -> Outputs:
        """`features` is (GROWTH_FRAMES + frames, clips, 2, BINS)."""
        growth = 2 * (features[GROWTH_FRAMES:, :, :1] - features[:-GROWTH_FRAMES, :, :1])
        spectra = torch.cat([features[GROWTH_FRAMES:], growth], dim=2)
        frames, clips = spectra.shape[:2]
        rows = spectra.view(frames, clips, 3, SEMITONES, 3).transpose(2, 3).flatten(3)
        rows = functional.pad(rows, (0, 0, 0, 1))
        # Notes in the order pitch class, then octave, so that folding is a reshape.
        by_class = torch.from_numpy(NEIGHBOURHOODS.reshape(OCTAVES, 12, -1).swapaxes(0, 1).flatten())
        notes = self.note(rows.index_select(2, by_class).view(frames, clips, NOTES, -1)).relu_()
        classes = self.fold(notes.view(frames, clips, 12, -1)).relu_()
        # Rotating the weights for each root is cheaper than rotating the input.
        weight = self.root.weight.view(ROOT_WIDTH, 12, CLASS_WIDTH)[:, np.argsort(ROTATIONS)]
        weight = weight.transpose(0, 1).reshape(12 * ROOT_WIDTH, -1)
        roots = functional.linear(classes.flatten(2), weight, self.root.bias.repeat(12)).relu_()
        memory, state = self.memory(roots.view(frames, clips * 12, -1), state)
        both = torch.cat([memory, self.hindsight(memory.flip(0))[0].flip(0)], dim=-1)
        by_root = (frames, clips, 12, -1)
        sounding = self.note_heard(notes).view(by_root) + self.note_recalled(memory).view(by_root)
        return Outputs(
            _chord_and_bass(self.now(memory).view(by_root)),
            _chord_and_bass(self.in_hindsight(both).view(by_root)),
            sounding.transpose(2, 3).flatten(2),
            state,
        )

    def export(self, path: Path) -> None:
        weights = {name: value.numpy() for name, value in self.state_dict().items()}
        np.savez(path, allow_pickle=False, **weights)

    @classmethod
    def load(cls, path: Path) -> "ChordNetwork":
        network = cls()
        with np.load(path) as weights:
            network.load_state_dict({name: torch.from_numpy(value) for name, value in weights.items()})
        return network
