"""The note network in PyTorch. All pitches share their weights.

Its states are (channels, pitches * frames), so a step in time or in pitch is a shift of whole rows, which is quick.
"""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from chordtui.dsp.notes.features import CHANNELS, PITCHES, SEMITONES
from chordtui.dsp.notes.layout import AGES, DILATIONS, HARMONICS, MEMORY_RATE, RIVALS
from chordtui.dsp.spectrum import BINS_PER_SEMITONE

_BINS_READ = BINS_PER_SEMITONE + 4
_PARTIAL = 16
_WIDTH = 48
_SPOKEN = 8


def _overlaps(shifts: list[int], known: int, wanted: int) -> list[tuple[slice, slice]]:
    """For each shift, the columns that are written and those that are read."""
    spans = [(max(0, -shift), min(wanted, known - shift), shift) for shift in shifts]
    return [(slice(first, last), slice(first + shift, last + shift)) for first, last, shift in spans]


class _Shifted(torch.autograd.Function):
    """Stacks shifted copies of the states. Autograd's own slices would take most of the time."""

    @staticmethod
    def forward(context: Any, states: Tensor, shifts: list[int], columns: int) -> Tensor:
        context.shape = states.shape
        context.overlaps = _overlaps(shifts, states.shape[1], columns)
        copies = states.new_empty(len(shifts), len(states), columns)
        for copy, (written, read) in zip(copies, context.overlaps, strict=True):
            copy[:, : written.start] = 0
            copy[:, written] = states[:, read]
            copy[:, written.stop :] = 0
        return copies.flatten(0, 1)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:  # type: ignore[override]
        total = gradient.new_zeros(context.shape)
        for part, (written, read) in zip(gradient.chunk(len(context.overlaps)), context.overlaps, strict=True):
            total[:, read].add_(part[:, written])
        return total, None, None


def _at_pitches(states: Tensor, offsets: tuple[int, ...], frames: int) -> Tensor:
    return _Shifted.apply(states, [offset * frames for offset in offsets], PITCHES * frames)


@cache
def _running_mean(frames: int) -> Tensor:
    """The weight of each frame, by row, in the running mean at each frame, by column."""
    ages = torch.arange(frames) - torch.arange(frames)[:, None]
    return (MEMORY_RATE * (1 - MEMORY_RATE) ** ages.abs()).triu()


class _Layer(nn.Linear):
    def forward(self, columns: Tensor) -> Tensor:
        outputs = self.weight.to(columns.dtype) @ columns
        return outputs if self.bias is None else outputs.add_(self.bias.to(columns.dtype)[:, None])


class _Exchange(nn.Module):
    """Each pitch hears from its rivals, and from all pitches at once, now and over the last second."""

    def __init__(self) -> None:
        super().__init__()
        self.speak = _Layer(_WIDTH, _SPOKEN)
        self.own = _Layer(_WIDTH, _WIDTH, bias=False)
        self.rivals = _Layer(len(RIVALS) * _SPOKEN, _WIDTH, bias=False)
        self.all = _Layer(4 * _SPOKEN, _WIDTH)
        self.mix = _Layer(_WIDTH, _WIDTH, bias=False)

    def forward(self, states: Tensor, frames: int) -> Tensor:
        spoken = self.speak(states).relu_()
        by_pitch = spoken.view(_SPOKEN, PITCHES, frames)
        present = torch.cat([by_pitch.mean(dim=1), by_pitch.amax(dim=1)])
        summary = self.all(torch.cat([present, present @ _running_mean(frames).to(present.dtype)]))
        heard = self.rivals(_at_pitches(spoken, RIVALS, frames))
        heard += self.own(states)
        heard += summary.repeat(1, PITCHES)
        return self.mix(heard.relu_()).add_(states)


class NoteNetwork(nn.Module):
    """Maps features (frames, CHANNELS, BINS) to logits (AGES + 1, PITCHES, frames).

    The past of the first frames is the end of the pitch below, so they mean nothing.
    """

    def __init__(self) -> None:
        super().__init__()
        self.partials = _Layer(CHANNELS * _BINS_READ, 2 * _PARTIAL)
        self.narrow = _Layer(2 * _PARTIAL, _PARTIAL)
        self.harmonics = _Layer(len(HARMONICS) * _PARTIAL, _WIDTH, bias=False)
        self.register = nn.Parameter(torch.zeros(_WIDTH, 12))
        self.times = nn.ModuleList(_Layer(3 * _WIDTH, _WIDTH) for _ in DILATIONS)
        self.exchanges = nn.ModuleList(_Exchange() for _ in range(2))
        self.head = _Layer(_WIDTH, AGES + 1)
        nn.init.constant_(self.head.bias, -5)

    def _registers(self) -> Tensor:
        """What each pitch knows of its own height: a smooth curve, so that it cannot learn a sample by heart."""
        return functional.interpolate(self.register[None], PITCHES, mode="linear", align_corners=True)[0]

    def forward(self, features: Tensor) -> Tensor:
        frames = len(features)
        spectra = functional.pad(features.permute(1, 2, 0).contiguous(), (0, 0, 2, 2))
        bins = spectra.unfold(1, _BINS_READ, BINS_PER_SEMITONE).permute(0, 3, 1, 2).reshape(-1, SEMITONES * frames)
        partials = self.narrow(self.partials(bins).relu_())
        states = self.harmonics(_at_pitches(partials, HARMONICS, frames)).view(_WIDTH, PITCHES, frames)
        states = (states + self._registers().to(states.dtype)[:, :, None]).flatten(1).relu()
        for depth, (layer, dilation) in enumerate(zip(self.times, DILATIONS, strict=True)):
            taps = _Shifted.apply(states, [-2 * dilation, -dilation, 0], PITCHES * frames)
            states = states + layer(taps).relu_()
            if depth % 2 == 0:
                states = self.exchanges[depth // 2](states, frames)
        return self.head(states).view(-1, PITCHES, frames)

    def export(self, path: Path) -> None:
        """Write the weights as chordtui.dsp.notes.network reads them."""
        weights = self.state_dict() | {"register": self._registers().detach().T}
        arrays: dict[str, Any] = {name: value.numpy().astype(np.float16) for name, value in weights.items()}
        np.savez_compressed(path, **arrays)
