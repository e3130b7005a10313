"""Stored clips made new each time that they are heard, which is far cheaper than rendering more."""

from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.decoding import runs
from chordtui.engines.neural.features import BINS, Compressor
from chordtui.engines.neural.layout import FAMILY_OF_CLASS
from training.clips import UNLABELLED
from training.dataset import MAGNITUDE_OF_BYTE, SCENES, Arrays, read_clips
from training.overlays import Fragments, Singers, loudness, with_sung_notes
from training.randomness import Rng, from_db, happens, pick, weighted

# How often each scene is sung over, and how often chords from the records are laid over it.
_SUNG = {"band": 0.6, "records": 0.3, "song": 0.4, "figures": 0.4, "jazz": 0.3, "pop909": 0.3, "chords": 0.1}
_DOUBLED = {"band": 0.25, "records": 0.4}
_SUNG_ALONE = 0.3  # of the scenes of noise
_NOISY = 0.08
# Bands and records teach the network to pass over stray notes, until it misses a quiet seventh. So the later part
# of training hears more single chords.
_LATE_SCENES = SCENES | {"chords": 18, "rich chords": 15, "lessons": 19, "records": 12}


def _tone(rng: Rng) -> Array:
    """Gains for each bin: uneven, and tilted."""
    knots = pick(rng, (5, 10, 24))
    decibels = rng.normal(0, rng.uniform(1, 4), knots) + rng.normal(0, 4) * np.linspace(-1, 1, knots)
    return np.interp(np.linspace(0, knots - 1, BINS), np.arange(knots), 10 ** (decibels / 20)).astype(np.float32)


def _changes(classes: Array) -> Arrays:
    """For each frame, how many have passed since the root or the triad changed, and the class before that."""
    edges = runs(FAMILY_OF_CLASS[classes])
    firsts = np.concatenate([np.full(last - first, first) for first, last in edges])
    return {"age": np.arange(len(classes)) - firsts, "before": classes[np.maximum(0, firsts - 1)]}


class Remixer:
    def __init__(self, material: Path, shards: dict[str, list[Path]], seed: int) -> None:
        self._clips = {scene: read_clips(paths) for scene, paths in shards.items()}
        self.is_late = False
        self._singers = Singers(np.random.default_rng(seed), material)
        self._fragments = Fragments(self._clips["records"])

    def _overlays(self, rng: Rng, scene: str, clip: Arrays) -> list[tuple[Array, float]]:
        """Magnitudes of unit loudness, and their decibels above the clip's. The clip's labels change to suit."""
        overlays = []
        singing = None
        if happens(rng, _SUNG.get(scene, 0)):
            singing = self._singers.over(rng, clip)
            overlays.append((singing[0], rng.uniform(-9, 7)))
        elif scene == "noise" and happens(rng, _SUNG_ALONE):
            singing = self._singers.alone(rng)
            overlays.append((singing[0], rng.uniform(5, 35)))
        if singing and scene != "records":
            clip["notes"] = with_sung_notes(clip["notes"], singing[1])
        if singing and scene == "band":
            # Under a singer, power chords go by the names that a songbook would print.
            clip["or_power"] = np.zeros_like(clip["or_power"])
        if happens(rng, _DOUBLED.get(scene, 0)):
            overlays.append((self._fragments.over(rng, clip), rng.uniform(-9, 3)))
            clip["exact"] = np.zeros_like(clip["exact"])
            clip["bass"] = np.full_like(clip["bass"], UNLABELLED)
            clip["notes"] = np.full_like(clip["notes"], UNLABELLED)
        if happens(rng, _NOISY):
            noise = MAGNITUDE_OF_BYTE[pick(rng, self._clips["noise"])["magnitudes"]]
            overlays.append((noise / noise.max(), rng.uniform(-24, -4)))
        return overlays

    def example(self, rng: Rng, stride: int) -> Arrays:
        """The features and labels of one clip, at one frame in `stride`."""
        scene = weighted(rng, _LATE_SCENES if self.is_late else SCENES)
        clip = dict(pick(rng, self._clips[scene]))
        kept = slice(int(rng.integers(stride)), None, stride)
        magnitudes = MAGNITUDE_OF_BYTE.take(clip["magnitudes"][kept], mode="clip")
        overlays = self._overlays(rng, scene, clip)
        if overlays:
            # Unrelated sounds add in power.
            level = loudness(magnitudes)
            power = np.square(magnitudes, out=magnitudes)
            for sound, decibels in overlays:
                power += np.square(sound[kept] * (level * from_db(decibels)))
            magnitudes = np.sqrt(power, out=power)
        magnitudes *= _tone(rng)
        example = {name: clip[name][kept] for name in ("classes", "exact", "or_power", "bass", "notes")}
        example |= {name: column[kept] for name, column in _changes(clip["classes"]).items()}
        example["features"] = Compressor(stride).feed(magnitudes)
        return example
