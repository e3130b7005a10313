"""The training loop."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from chordtui.engines.neural.layout import CLASS_TO_FAMILY, FAMILY_OF_CLASS, GROWTH_FRAMES
from training.clips import FRAMES, UNLABELLED
from training.dataset import SHARD_CLIPS, Shard, partly_thinned, read_shard
from training.model import MEMORY, ChordNetwork, Outputs

BATCH = 8
WINDOW = 168  # frames that one gradient reaches back over; the state itself carries on
STEPS_PER_SHARD = SHARD_CLIPS // BATCH * (FRAMES // WINDOW)
_MATRIX_RATE, _OTHER_RATE = 0.008, 0.004
_THINNED_FROM = 0.35  # of the run: the network first learns at the full frame rate

Batch = dict[str, Tensor]


def _batches(shard: Shard, rng: np.random.Generator) -> Iterator[tuple[int, bool, Batch]]:
    """(lane, whether its clips start here, batch). Lanes take turns, so steps in a row are unrelated."""
    features = np.pad(shard.pop("features"), ((0, 0), (GROWTH_FRAMES, 0), (0, 0), (0, 0)))
    lanes = rng.permutation(SHARD_CLIPS).reshape(-1, BATCH)
    for start in range(0, FRAMES, WINDOW):
        for lane, clips in enumerate(lanes):
            batch = {name: column[clips, start : start + WINDOW] for name, column in shard.items()}
            batch["features"] = features[clips, start : start + WINDOW + GROWTH_FRAMES] / np.float32(255)
            tensors = {name: torch.from_numpy(value.swapaxes(0, 1).copy()) for name, value in batch.items()}
            yield lane, start == 0, tensors


def _chord_loss(chord: Tensor, bass: Tensor, batch: Batch) -> Tensor:
    known, classes = batch["classes"] != UNLABELLED, batch["classes"].clamp(min=0)
    log_chances = chord.log_softmax(dim=-1)
    families = log_chances.exp() @ torch.from_numpy(CLASS_TO_FAMILY)
    family = (families.gather(-1, torch.from_numpy(FAMILY_OF_CLASS)[classes, None])[..., 0] + 1e-9).log()
    quality = log_chances.gather(-1, classes[..., None])[..., 0] - family
    bass_loss = functional.cross_entropy(
        bass.flatten(0, 1), batch["bass"].flatten(), ignore_index=UNLABELLED, reduction="none"
    )
    return -((family + 0.8 * quality * batch["exact"]) * known).mean() + 0.35 * bass_loss.mean()


def _losses(outputs: Outputs, batch: Batch) -> Tensor:
    notes = functional.binary_cross_entropy_with_logits(outputs.notes, batch["notes"].float())
    return torch.stack([_chord_loss(*outputs.now, batch), _chord_loss(*outputs.in_hindsight, batch), notes])


class _Muon(torch.optim.Optimizer):
    """Orthogonalised momentum (Jordan et al., 2024). PyTorch's own uses bfloat16, which most CPUs emulate."""

    def __init__(self, matrices: list[Tensor]) -> None:
        super().__init__(matrices, {"lr": _MATRIX_RATE})

    @torch.no_grad()
    def step(self) -> None:
        group = self.param_groups[0]
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            update = matrix.grad.lerp(momentum.lerp_(matrix.grad, 0.05), 0.95)
            tall = update.shape[0] > update.shape[1]
            update = (update.T if tall else update) / (update.norm() + 1e-7)
            for _ in range(5):
                gram = update @ update.T
                update = 3.4445 * update + (-4.775 * gram + 2.0315 * gram @ gram) @ update
            scale = max(1, matrix.shape[0] / matrix.shape[1]) ** 0.5
            matrix.mul_(1 - 0.02 * group["lr"]).sub_(update.T if tall else update, alpha=group["lr"] * scale)


def train(shards: list[Path], passes: int, seed: int, checkpoint: Path) -> ChordNetwork:
    """Train on `shards`, going on from `checkpoint` if a stopped run left one."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    network = ChordNetwork()
    inner = ("note", "fold", "root", "memory", "hindsight")
    matrices = {n: p for n, p in network.named_parameters() if p.ndim == 2 and n.split(".")[0] in inner}
    others = [p for n, p in network.named_parameters() if n not in matrices]
    optimisers = [_Muon(list(matrices.values())), torch.optim.Adam(others, _OTHER_RATE, betas=(0.9, 0.99))]
    states = torch.zeros(SHARD_CLIPS // BATCH, 1, BATCH * 12, MEMORY)
    done = 0
    if checkpoint.exists():
        done, states, saved = torch.load(checkpoint)
        for part, values in zip([network, *optimisers], saved, strict=True):
            part.load_state_dict(values)
    order = shards * passes
    for index in range(done, len(order)):
        rng, began, total = np.random.default_rng([seed, index]), time.monotonic(), torch.zeros(3)
        shard = read_shard(order[index])
        shard = partly_thinned(shard, rng) if index >= _THINNED_FROM * len(order) else shard
        for step, (lane, starts, batch) in enumerate(_batches(shard, rng), index * STEPS_PER_SHARD):
            # Half of the clips inherit the last one's state, as in a session that lasts for hours.
            state = states[lane] * (0 if starts and rng.random() < 0.5 else 1)
            outputs = network(batch["features"], state)
            states[lane] = outputs.state.detach()
            losses = _losses(outputs, batch)
            network.zero_grad()
            (losses @ torch.tensor([1.0, 0.6, 4.0])).backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            progress = step / (len(order) * STEPS_PER_SHARD)
            for optimiser in optimisers:
                rate = optimiser.defaults["lr"] * min((step + 1) / 60, 1, 0.01 + (1 - progress) / 0.7)
                optimiser.param_groups[0]["lr"] = rate
                optimiser.step()
            total += losses.detach() / STEPS_PER_SHARD
        torch.save((index + 1, states, [part.state_dict() for part in (network, *optimisers)]), checkpoint)
        print(f"{index + 1}/{len(order)}  now {total[0]:.3f}  hindsight {total[1]:.3f}  notes {total[2]:.4f}"
              f"  {time.monotonic() - began:.0f} s", flush=True)  # fmt: skip
    return network
