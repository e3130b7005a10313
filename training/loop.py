"""The training loop."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np
import torch
from torch import Tensor

from training.losses import Batch, chord_loss, note_loss
from training.model import ChordNetwork, State
from training.muon import Muon
from training.randomness import Rng, happens, weighted
from training.remix import Remixer

BATCH = 10
WINDOW = 112  # frames that one gradient reaches back over; the hidden state itself carries on
# Batches of clips take turns, so that steps in a row are unrelated.
_LANES = 8
# How often clips are heard at each stride. A clip lasts fewer steps at a longer one, so most steps are live.
_STRIDES = {1: 4.5, 2: 1, 3: 4.5}
# The backward pass is seldom wanted at the live stride, and costs a quarter of a step.
_TWO_WAY_WHEN_LIVE = 0.2
_LOSS_WEIGHTS = {"causal": 1.0, "two-way": 0.8, "notes": 3.0}
_MATRIX_RATE = 0.006
_OTHER_RATE = 0.003
_WARM_UP_STEPS = 60
# The rates fall to almost nothing over this last share of the run.
_COOLING = 0.75
# The last share is in full precision, as the engine is.
_FULL_PRECISION = 0.01
_CHECKPOINT_STEPS = 500
# The result is the mean of the checkpoints from this share of the run on (Izmailov et al., 2018). The last one alone
# fits rendered audio better, but shows more wrong names on real strums.
_AVERAGED_FROM = 0.27


@dataclass(frozen=True)
class Stage:
    """One run of the loop."""

    steps: int
    # The share of the full learning rates that it reaches.
    rate: float
    # The share of the run from which more single chords are heard.
    late_from: float
    # The share of the starting weights in the result, so that less is forgotten.
    kept: float = 0.0


class _Lane:
    """Batches of clips, a window at a time, and the network's state between the windows."""

    def __init__(self, remixer: Remixer, rng: Rng) -> None:
        self.state: State | None = None
        self.windows = self._windows(remixer, rng)

    def _windows(self, remixer: Remixer, rng: Rng) -> Iterator[tuple[int, Batch]]:
        while True:
            stride = weighted(rng, _STRIDES)
            examples = [remixer.example(rng, stride) for _ in range(BATCH)]
            # Half of the clips inherit the last ones' state, as in a session that lasts for hours.
            if happens(rng, 0.5):
                self.state = None
            for start in range(0, len(examples[0]["classes"]), WINDOW):
                columns = {name: [each[name][start : start + WINDOW] for each in examples] for name in examples[0]}
                yield stride, {name: torch.from_numpy(np.stack(rows, axis=1)) for name, rows in columns.items()}


def _losses(network: ChordNetwork, lane: _Lane, rng: Rng, precision: torch.dtype) -> dict[str, Tensor]:
    stride, batch = next(lane.windows)
    state = (lane.state[0].to(precision), lane.state[1].to(precision)) if lane.state else None
    with torch.autocast("cpu", enabled=precision == torch.bfloat16):
        encoding = network(batch["features"].to(precision), stride, state)
        logits = {"causal": network.causal(encoding.states)}
        if stride > 1 or happens(rng, _TWO_WAY_WHEN_LIVE):
            logits["two-way"] = network.two_way(encoding.states)
    lane.state = (encoding.last[0].detach(), encoding.last[1].detach())
    losses = {name: chord_loss(each, batch, is_live=name == "causal" and stride == 1) for name, each in logits.items()}
    return losses | {"notes": note_loss(encoding.notes, batch)}


def _optimisers(network: ChordNetwork) -> list[torch.optim.Optimizer]:
    matrices = []
    others = []
    for name, values in network.named_parameters():
        if ".weight" in name and "output" not in name:
            matrices.append(values)
        else:
            others.append(values)
    return [Muon(matrices, _MATRIX_RATE), torch.optim.Adam(others, _OTHER_RATE, betas=(0.9, 0.99))]


def _share_of_rate(step: int, steps: int) -> float:
    warming = (step + 1) / _WARM_UP_STEPS
    cooling = 0.01 + (1 - step / steps) / _COOLING
    return min(warming, cooling, 1)


def train(network: ChordNetwork, remixer: Remixer, stage: Stage, seed: int, folder: Path) -> None:
    """Checkpoints are kept in `folder`, and a stopped run goes on from its last one."""
    folder.mkdir(parents=True, exist_ok=True)
    torch.set_flush_denormal(True)
    steps = stage.steps
    start = {name: weights.clone() for name, weights in network.state_dict().items()}
    optimisers = _optimisers(network)
    done = 0
    checkpoints = _checkpoints(folder)
    if checkpoints:
        done, saved = torch.load(checkpoints[max(checkpoints)])
        for part, values in zip([network, *optimisers], saved, strict=True):
            part.load_state_dict(values)
    # bfloat16 is twice as fast where the processor has it, and far slower where it has not.
    quick = torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32
    rng = np.random.default_rng([seed, done])
    lanes = [_Lane(remixer, rng) for _ in range(_LANES)]
    history: dict[str, list[float]] = defaultdict(list)
    for step in range(done, steps):
        remixer.is_late = step / steps >= stage.late_from
        precision = quick if step / steps < 1 - _FULL_PRECISION else torch.float32
        losses = _losses(network, lanes[step % _LANES], rng, precision)
        network.zero_grad()
        torch.stack([_LOSS_WEIGHTS[name] * loss for name, loss in losses.items()]).sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        with torch.autocast("cpu", enabled=precision == torch.bfloat16):
            for optimiser in optimisers:
                optimiser.param_groups[0]["lr"] = optimiser.defaults["lr"] * stage.rate * _share_of_rate(step, steps)
                optimiser.step()
        for name, loss in losses.items():
            history[name].append(loss.item())
        if (step + 1) % _CHECKPOINT_STEPS == 0 or step + 1 == steps:
            _save(folder / f"{step + 1}.pt", (step + 1, [part.state_dict() for part in (network, *optimisers)]))
            means = "  ".join(f"{name} {fmean(values):.4f}" for name, values in sorted(history.items()))
            print(f"{time.strftime('%X')}  step {step + 1} of {steps}  {means}", flush=True)
            history.clear()
    averaged = _averaged(folder, round(steps * _AVERAGED_FROM))
    network.load_state_dict({name: weights.lerp(start[name], stage.kept) for name, weights in averaged.items()})


def _checkpoints(folder: Path) -> dict[int, Path]:
    return {int(path.stem): path for path in sorted(folder.glob("*.pt"))}


def _averaged(folder: Path, first_step: int) -> dict[str, Tensor]:
    kept = [torch.load(path)[1][0] for step, path in _checkpoints(folder).items() if step >= first_step]
    return {name: torch.stack([weights[name] for weights in kept]).mean(dim=0) for name in kept[0]}


def _save(checkpoint: Path, contents: object) -> None:
    partial = checkpoint.with_suffix(".partial")
    torch.save(contents, partial)
    partial.replace(checkpoint)
