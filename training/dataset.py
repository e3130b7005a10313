"""Many clips as arrays of features and labels, in shards on disk."""

import multiprocessing
from collections.abc import Callable
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.features import Features
from chordtui.engines.neural.thinning import Thinner
from chordtui.theory.pitch import STANDARD_A4
from training.clips import FRAMES, SCENES, Studio
from training.score import weighted

SHARD_CLIPS = 120
Shard = dict[str, Array]

# Forked workers inherit this; the banks of notes are too large to send.
_studio: Studio


def _render_shard(path: Path, seed: tuple[int, ...]) -> None:
    columns: dict[str, list[Array]] = {name: [] for name in ("features", "classes", "exact", "bass", "notes")}
    for index in range(SHARD_CLIPS):
        rng = np.random.default_rng([*seed, index])
        clip = _studio.render(rng, weighted(rng, SCENES))
        columns["features"].append(np.round(Features(STANDARD_A4).feed(clip.audio) * 255).astype(np.uint8))
        for name in ("classes", "exact", "bass", "notes"):
            columns[name].append(getattr(clip, name))
    partial = path.with_suffix(".partial.npz")
    np.savez(partial, allow_pickle=False, **{name: np.stack(rows) for name, rows in columns.items()})
    partial.rename(path)


def render_shards(studio: Callable[[], Studio], folder: Path, count: int, seed: int) -> list[Path]:
    """The shards' paths. Those already in `folder` are kept, so that a stopped run goes on."""
    global _studio
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"{seed}-{index:04}.npz" for index in range(count)]
    missing = [(path, (seed, index)) for index, path in enumerate(paths) if not path.exists()]
    if missing:
        _studio = studio()
        with multiprocessing.get_context("fork").Pool() as pool:
            pool.starmap(_render_shard, missing, chunksize=1)
    return paths


def partly_thinned(shard: Shard, rng: np.random.Generator) -> Shard:
    """A third of the clips give way to audio with the frames skipped that a transcript skips."""
    order = rng.permutation(SHARD_CLIPS)
    kept = [Thinner(int(rng.integers(2, 4))).choose(shard["features"][clip] / np.float32(255)) for clip in order]
    for column in shard.values():
        stream = np.concatenate([column[clip][frames] for clip, frames in zip(order, kept, strict=True)])
        replaced = column[: SHARD_CLIPS // 3]
        replaced[:] = stream[: len(replaced) * FRAMES].reshape(replaced.shape)
    return shard


def read_shard(path: Path) -> Shard:
    with np.load(path) as stored:
        return dict(stored)
