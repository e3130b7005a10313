"""Rebuilds the weights of the network that finds strokes: python -m training.strokes MATERIAL"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from chordtui.dsp.attacks.stroke_network import DELAY, DILATIONS, FEATURES, STEP_SECONDS, WEIGHTS, StrokeFeatures
from training.stroke_clips import StrokeClips, strummed_takes

_CLIPS = 3600
_WIDTH = 40
_STEPS = 20000
_BATCH = 4
_RATE = 0.005
# Seconds from an attack at which the wanted output has fallen to 0.6.
_TOLERANCE = 0.014


class StrokeModel(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(FEATURES, _WIDTH)
        self.middle = nn.ModuleList(nn.Linear(3 * _WIDTH, _WIDTH) for _ in DILATIONS)
        self.last = nn.Linear(_WIDTH, 1)
        nn.init.constant_(self.last.bias, -3)  # most steps hold no stroke

    def forward(self, inputs: Tensor) -> Tensor:
        hidden = self.first(inputs).relu()
        for layer, dilation in zip(self.middle, DILATIONS, strict=True):
            history = functional.pad(hidden, (0, 0, 2 * dilation, 0))
            taps = torch.cat([history[:, : -2 * dilation], history[:, dilation:-dilation], hidden], dim=2)
            hidden = hidden + layer(taps).relu()
        return self.last(hidden)[..., 0]


def examples(clips: StrokeClips, count: int, seed: int) -> tuple[Tensor, Tensor]:
    """For each step of each clip, its features and the wanted output."""
    inputs = []
    wanted = []
    for index in range(count):
        audio, attacks = clips.render(np.random.default_rng([seed, index]))
        features = StrokeFeatures().feed(audio).features
        times = (np.arange(len(features)) - DELAY) * STEP_SECONDS
        distances = np.abs(times[:, None] - np.array(attacks)).min(axis=1, initial=1)
        inputs.append(features.astype(np.float16))
        wanted.append(np.exp(-0.5 * (distances / _TOLERANCE) ** 2))
    return torch.from_numpy(np.array(inputs)), torch.from_numpy(np.array(wanted, np.float32))


def train(inputs: Tensor, wanted: Tensor, steps: int, seed: int) -> StrokeModel:
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    model = StrokeModel()
    optimiser = torch.optim.AdamW(model.parameters(), _RATE, weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _RATE, total_steps=steps, pct_start=0.1)
    for _ in range(steps):
        chosen = torch.randint(len(inputs), (_BATCH,))
        loss = functional.binary_cross_entropy_with_logits(model(inputs[chosen].float()), wanted[chosen])
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 0.3)
        optimiser.step()
        schedule.step()
    return model


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.strokes")
    parser.add_argument("material", type=Path, help="holds strokes/, notes/, voices/, noise/, rooms/ and speakers/")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    options = parser.parse_args()
    torch.set_num_threads(1)
    clips = StrokeClips(options.material, strummed_takes(options.material / "strokes", held_out=False))
    model = train(*examples(clips, _CLIPS, options.seed), _STEPS, options.seed)
    np.savez(options.out, allow_pickle=False, **{name: value.numpy() for name, value in model.state_dict().items()})


if __name__ == "__main__":
    main()
