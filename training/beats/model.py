"""The beat network in PyTorch, and its training. chordtui/engines/beats/network.py runs it in numpy."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from chordtui.dsp.arrays import Array
from chordtui.dsp.attacks.envelopes import BANDS, STEP_SECONDS
from chordtui.engines.beats.network import DILATIONS, INPUTS, TEMPOS
from training.beats.examples import Example
from training.randomness import Rng, happens, log_uniform, pick

_WIDTH = 32
_BATCH = 8
_FRAMES = 768
_LEARNING_RATE = 4e-3
# Frames by which a label may be out.
_SPREAD = 1.2
# Octaves by which a tempo may be out.
_TEMPO_SPREAD = 0.06
# Beats are few among the frames, so each counts for more.
_BEAT_WEIGHT = 3.0


class Model(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Conv1d(INPUTS, _WIDTH, 5, padding=2)
        self.wide = nn.ModuleList(nn.Conv1d(_WIDTH, _WIDTH, 3, padding=step, dilation=step) for step in DILATIONS)
        self.mix = nn.ModuleList(nn.Conv1d(_WIDTH, _WIDTH, 1) for _ in DILATIONS)
        self.last = nn.Conv1d(_WIDTH, 2 + len(TEMPOS), 1)

    def forward(self, inputs: Tensor) -> Tensor:
        """(clips, frames, INPUTS) to (clips, outputs, frames)."""
        # As pictures one row high, with the channels innermost, convolutions run several times faster.
        hidden = _convolve(self.first, inputs[:, None].permute(0, 3, 1, 2))
        for wide, mix in zip(self.wide, self.mix, strict=True):
            hidden = hidden + _convolve(mix, _convolve(wide, hidden).relu())
        return _convolve(self.last, hidden.relu())[:, :, 0]

    def export(self, path: Path) -> None:
        np.savez(path, **{name: values.numpy().astype(np.float16) for name, values in self.state_dict().items()})


def _convolve(layer: nn.Conv1d, rows: Tensor) -> Tensor:
    weight = layer.weight[:, :, None]
    return functional.conv2d(rows, weight, layer.bias, padding=(0, *layer.padding), dilation=(1, *layer.dilation))


def _excerpt(rng: Rng, example: Example) -> tuple[Array, Array, Array]:
    """Inputs at another tempo, with some evidence missing; each frame's beat and bar line; the tempo."""
    pace = min(log_uniform(rng, 0.87, 1.15), (len(example.inputs) - 2) / _FRAMES)
    places = rng.uniform(0, len(example.inputs) - 1.5 - pace * _FRAMES) + pace * np.arange(_FRAMES)
    whole = places.astype(int)
    part = (places % 1).astype(np.float32)[:, None]
    inputs = example.inputs[whole] * (1 - part) + example.inputs[whole + 1] * part
    inputs *= rng.lognormal(0, 0.2, INPUTS).astype(np.float32)
    inputs[:, rng.random(INPUTS) < 0.06] = 0
    if happens(rng, 0.3):
        inputs[:, :BANDS] += rng.exponential(rng.uniform(0, 0.25), (_FRAMES, BANDS))
    if happens(rng, 0.1):
        inputs[:, -1] = 0
    targets = np.zeros((2, _FRAMES), np.float32)
    tempo = np.zeros(len(TEMPOS), np.float32)
    if len(example.beats):
        bpm = pace * 60 / np.median(np.diff(example.beats))
        tempo[:] = np.exp(-0.5 * (np.log2(TEMPOS / bpm) / _TEMPO_SPREAD) ** 2)
        distances = np.abs(places[:, None] - example.beats / STEP_SECONDS) / pace
        numbers = example.numbers[distances.argmin(axis=1)]
        targets[0] = np.exp(-0.5 * (distances.min(axis=1) / _SPREAD) ** 2)
        targets[1] = numbers == 1
    return inputs.astype(np.float32), targets, tempo / (tempo.sum() + 1e-9)


def train(model: Model, rng: Rng, examples: list[Example], steps: int, rate: float = _LEARNING_RATE) -> None:
    optimiser = torch.optim.AdamW(model.parameters(), rate, weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, total_steps=steps, pct_start=0.1)
    losses = []
    for step in range(1, steps + 1):
        batch = [_excerpt(rng, pick(rng, examples)) for _ in range(_BATCH)]
        inputs, targets, tempos = (torch.from_numpy(np.stack(arrays)) for arrays in zip(*batch, strict=True))
        with torch.autocast("cpu", torch.bfloat16):
            logits = model(inputs).float()
        weights = 1 + (_BEAT_WEIGHT - 1) * targets[:, 0]
        beat_loss = functional.binary_cross_entropy_with_logits(logits[:, 0], targets[:, 0], weights)
        bar_loss = functional.binary_cross_entropy_with_logits(logits[:, 1], targets[:, 1], targets[:, 0])
        tempo_loss = -(logits[:, 2:, ::16].log_softmax(dim=1) * tempos[:, :, None]).sum(dim=1).mean()
        optimiser.zero_grad()
        (beat_loss + 2 * bar_loss + 0.1 * tempo_loss).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1)
        optimiser.step()
        schedule.step()
        losses.append((beat_loss.item(), bar_loss.item(), tempo_loss.item()))
        if step % 250 == 0:
            print(f"step {step}: losses", np.mean(losses[-250:], axis=0).round(4), flush=True)
