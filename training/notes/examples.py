"""Takes as the network meets them: kept on disk as spectra, and cut into batches with their targets."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.notes.features import (
    BINS,
    GROWTH_FRAMES,
    LOWEST_PITCH,
    PITCHES,
    SPECTRA,
    NoteSpectra,
    RunningPeak,
    features_of,
)
from chordtui.dsp.notes.layout import AGES, SOUNDING_AGE
from chordtui.theory.pitch import STANDARD_A4
from training.notes.scenes import FRAMES, NOISES, SCENES, NoteStudio, Take
from training.randomness import Rng, from_db, happens, pick, weighted
from training.score import Note

SHARD = 100
# The last shard in every so many has no notes, and a false note in such a take costs this much more.
_NOISE_EVERY = 6
_NOISE_WEIGHT = 3
# The rows of a frame's labels.
_ONSET, _SOUNDING, _COUNTS = range(3)
_EXAMPLE = np.dtype(
    [
        # Square roots, or quiet takes would be lost in 16 bits.
        ("roots", np.float16, (FRAMES, SPECTRA, BINS)),
        ("peaks", np.float32, FRAMES),
        ("labels", np.float16, (FRAMES, 3, PITCHES)),
    ]
)
# A note this far under the loudest that began just before it is a slip: to report it is neither right nor wrong.
_FAINTEST = from_db(-22)
_REST_FRAMES = 10
_LONGEST_REST_FRAMES = 800


def _labels(notes: list[Note]) -> Array:
    labels = np.zeros((FRAMES + 2, 3, PITCHES), np.float32)
    labels[:, _COUNTS] = 1
    starts, gains = np.array([(note.start, note.gain) for note in notes]).reshape(-1, 2).T
    for note in notes:
        column = labels[:, :, note.pitch - LOWEST_PITCH]
        # Frame k ends at (k + 1) hops. An onset is shared between the two frames whose middles lie around it.
        place = max(0.0, note.start / FRAME_SECONDS - 0.5)
        first = int(place)
        column[first : first + 2, _ONSET] += (first + 1 - place, place - first)
        span = slice(first + 1, max(first + 2, round((note.end + note.release) / FRAME_SECONDS)))
        column[span, _SOUNDING] = 1
        if note.gain < _FAINTEST * gains[(starts > note.start - 0.4) & (starts < note.start + 0.05)].max():
            column[first : span.stop, _COUNTS] = 0
    return labels[:FRAMES]


def _peaks(rng: Rng, magnitudes: Array, labels: Array) -> Array:
    """A short rest often stands for a long one, in which the running peak would have sunk to the room's level."""
    peak = RunningPeak()
    peaks = []
    for first in range(0, FRAMES, _REST_FRAMES):
        rest = slice(first, first + _REST_FRAMES)
        if not labels[rest, _SOUNDING].any() and happens(rng, 0.3):
            peak.fade(int(rng.integers(_LONGEST_REST_FRAMES)))
        peaks.append(peak.feed(magnitudes[rest]))
    return np.concatenate(peaks)


def _example(rng: Rng, take: Take) -> tuple[Array, Array, Array]:
    magnitudes = NoteSpectra(STANDARD_A4).feed(take.audio)
    labels = _labels(take.notes)
    return np.sqrt(magnitudes), _peaks(rng, magnitudes, labels), labels


def render_shard(studio: Callable[[], NoteStudio], folder: Path, seed: int, number: int) -> Array:
    """SHARD examples, which are rendered unless `folder` has them."""
    path = folder / f"takes-{seed}-{number:03}.npy"
    if not path.exists():
        rng = np.random.default_rng([seed, number])
        scenes = SCENES if (number + 1) % _NOISE_EVERY else NOISES
        examples = [_example(rng, studio().render(rng, *weighted(rng, scenes))) for _ in range(SHARD)]
        partial = path.with_suffix(".partial.npy")
        np.save(partial, np.array(examples, _EXAMPLE))
        partial.rename(path)
    return np.load(path, mmap_mode="r")


def _tone(rng: Rng) -> Array:
    """A fresh equaliser for each use of an example."""
    knots = pick(rng, (4, 10, 30))
    decibels = np.interp(np.arange(BINS), np.linspace(0, BINS, knots), rng.normal(0, 2.5, knots))
    return (10 ** (decibels / 20)).astype(np.float32)


def excerpt(rng: Rng, shards: list[Array], frames: int) -> tuple[Array, Array, Array]:
    """Features (frames, CHANNELS, BINS), then targets and how much each counts, both (outputs, PITCHES, frames)."""
    example = pick(rng, shards)[rng.integers(SHARD)]
    first = int(rng.integers(AGES, FRAMES - frames + 1))
    magnitudes = example["roots"][first - GROWTH_FRAMES : first + frames].astype(np.float32) ** 2 * _tone(rng)
    features = features_of(magnitudes, example["peaks"][first : first + frames] * from_db(rng.normal(0, 2)))
    labels = example["labels"][first - AGES : first + frames].transpose(1, 2, 0).astype(np.float32, order="C")
    spans = [slice(AGES - age, AGES - age + frames) for age in (*range(AGES), SOUNDING_AGE)]
    targets = [labels[_ONSET, :, span] for span in spans[:AGES]] + [labels[_SOUNDING, :, spans[AGES]]]
    weight = 1 if example["labels"][:, _ONSET].any() else _NOISE_WEIGHT
    return features, np.stack(targets), weight * np.stack([labels[_COUNTS, :, span] for span in spans])
