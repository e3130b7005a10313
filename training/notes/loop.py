"""The note network's training loop."""

import time
from pathlib import Path
from statistics import fmean

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from chordtui.dsp.arrays import Array
from chordtui.dsp.notes.layout import AGES
from training.muon import Muon
from training.notes.examples import excerpt
from training.notes.model import NoteNetwork
from training.randomness import Rng

_EXCERPTS = 4
_FRAMES = 96
# The first frames of an excerpt lack their past.
_UNJUDGED = 10
# By output: the ages at which most notes are decided count most, and the last is whether a note sounds.
_OUTPUT_WEIGHTS = torch.tensor([0.4, 1, 1.5, 1, 1, 0.7, 0.7, 0.7, 0.5])[:, None, None]
_MATRIX_RATE = 0.008
_OTHER_RATE = 0.003
_WARM_UP_STEPS = 60
# The rates fall to almost nothing over this last share of the run.
_COOLING = 0.6
_CHECKPOINT_STEPS = 250


def _loss(network: NoteNetwork, rng: Rng, shards: list[Array]) -> Tensor:
    features, targets, counts = map(torch.from_numpy, excerpt(rng, shards, _FRAMES))
    counts[:, :, :_UNJUDGED] = 0
    # bfloat16 is twice as fast where the processor has it, and far slower where it has not.
    logits = network(features.bfloat16() if torch.cpu._is_avx512_bf16_supported() else features)
    weights = counts * _OUTPUT_WEIGHTS
    total = functional.binary_cross_entropy_with_logits(logits.float(), targets, weights, reduction="sum")
    return total / (_FRAMES * AGES * _EXCERPTS)


def _optimisers(network: NoteNetwork) -> list[torch.optim.Optimizer]:
    matrices = []
    others = []
    for name, values in network.named_parameters():
        if name.endswith(".weight") and not name.startswith("head"):
            matrices.append(values)
        else:
            others.append(values)
    return [Muon(matrices, _MATRIX_RATE), torch.optim.Adam(others, _OTHER_RATE, betas=(0.9, 0.99))]


def train(network: NoteNetwork, shards: list[Array], steps: int, seed: int, checkpoint: Path) -> None:
    """Train for `steps` steps in all, going on from `checkpoint` if a stopped run left one."""
    torch.set_flush_denormal(True)
    optimisers = _optimisers(network)
    parts = (network, *optimisers)
    done = 0
    if checkpoint.exists():
        done, saved = torch.load(checkpoint)
        for part, values in zip(parts, saved, strict=True):
            part.load_state_dict(values)
    losses = []
    for step in range(done, steps):
        rng = np.random.default_rng([seed, step])
        network.zero_grad()
        for _ in range(_EXCERPTS):
            loss = _loss(network, rng, shards)
            loss.backward()
            losses.append(loss.item() * _EXCERPTS)
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        share = min((step + 1) / _WARM_UP_STEPS, 0.01 + (1 - step / steps) / _COOLING, 1)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = optimiser.defaults["lr"] * share
            optimiser.step()
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == steps:
            partial = checkpoint.with_suffix(".partial")
            torch.save((step + 1, [part.state_dict() for part in parts]), partial)
            partial.replace(checkpoint)
            print(f"{time.strftime('%X')}  step {step + 1} of {steps}  loss {fmean(losses):.4f}", flush=True)
            losses.clear()
