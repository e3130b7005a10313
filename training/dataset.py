"""Many clips as arrays of magnitudes and labels, in shards on disk."""

import math
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.neural.features import PitchSpectra
from chordtui.theory.pitch import STANDARD_A4
from training import records
from training.clips import Clip
from training.randomness import Rng
from training.studio import Studio

# Each scene's percentage of the clips. All but the records are rendered.
SCENES = {
    "chords": 13,
    "rich chords": 9,
    "lessons": 14,
    "song": 10,
    "jazz": 3,
    "figures": 8,
    "pop909": 2,
    "power": 4,
    "band": 21,
    "records": 10,
    "notes": 4,
    "noise": 2,
}
SHARD_CLIPS = 50
_LABELS = ("classes", "exact", "or_power", "bass", "notes", "cents")
# Magnitudes are stored in a byte each, in half decibels down from full scale.
_STEP_DB = 0.5
MAGNITUDE_OF_BYTE: Array = (10 ** ((np.arange(256) - 255) * _STEP_DB / 20)).astype(np.float32)

# One clip's magnitudes and labels, or those of many.
Arrays = dict[str, Array]


def _as_bytes(magnitudes: Array) -> Array:
    steps = np.log10(magnitudes + np.float32(1e-12)) * (20 / _STEP_DB)
    return np.clip(steps + 255.5, 0, 255).astype(np.uint8)


def _clip(rng: Rng, scene: str, studio: Studio, songs: list[records.Record]) -> Clip:
    if scene == "records":
        return records.excerpt(rng, songs, studio)
    return studio.render(rng, scene)


def _write_shard(path: Path, clips: list[Clip]) -> None:
    columns = {name: np.array([getattr(clip, name) for clip in clips]) for name in _LABELS}
    columns["magnitudes"] = np.array([_as_bytes(PitchSpectra(STANDARD_A4).feed(clip.audio)) for clip in clips])
    partial = path.with_suffix(".partial.npz")
    np.savez(partial, allow_pickle=False, **columns)
    partial.rename(path)


def render_shards(
    material: Path, make_studio: Callable[[], Studio], folder: Path, clips: int, seed: int
) -> dict[str, list[Path]]:
    """Each scene's shards. Those already in `folder` are kept, so that a stopped run goes on."""
    folder.mkdir(parents=True, exist_ok=True)
    paths: dict[str, list[Path]] = {}
    missing = []
    for scene, share in SCENES.items():
        count = math.ceil(clips * share / 100 / SHARD_CLIPS)
        paths[scene] = [folder / f"{seed}-{scene.replace(' ', '-')}-{index:03}.npz" for index in range(count)]
        for index, path in enumerate(paths[scene]):
            if not path.exists():
                missing.append((path, scene, (seed, zlib.crc32(scene.encode()), index)))
    if missing:
        studio = make_studio()
        songs = records.read_records(material / "songs")
        for path, scene, seeds in missing:
            rngs = [np.random.default_rng([*seeds, index]) for index in range(SHARD_CLIPS)]
            _write_shard(path, [_clip(rng, scene, studio, songs) for rng in rngs])
    return paths


def read_clips(paths: list[Path]) -> list[Arrays]:
    clips = []
    for path in paths:
        with np.load(path) as stored:
            shard = dict(stored)
        clips += [{name: column[index] for name, column in shard.items()} for index in range(SHARD_CLIPS)]
    return clips
