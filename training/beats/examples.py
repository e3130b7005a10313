"""What the network learns from: rendered clips, and real music with the beats that it found there itself."""

import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chordtui.analysis.beats.tracker import beats_of
from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.attacks.envelopes import STEP_SECONDS, OnsetEnvelopes
from chordtui.engines.beats.network import BeatNetwork, change_envelope
from chordtui.engines.registry import make_engine
from chordtui.theory.pitch import STANDARD_A4
from chordtui.theory.time.spans import Span
from training.beats import patterns
from training.beats.performance import CLIP_SECONDS, Clip, Stage
from training.beats.sources import Sources
from training.instruments import read_audio

_FONTS = ("sf2/FluidR3_GM.sf2", "sf2/TimGM6mb.sf2")
# An excerpt of real music is learned from if its beats are this probable on average, and this even in length.
_TRUSTED = 0.6
_EVEN = 0.1


@dataclass
class Example:
    inputs: Array
    beats: Array
    # Each beat's number in its bar.
    numbers: Array


def _heard(sound: Array) -> tuple[OnsetEnvelopes, list[Span], Array]:
    sound = sound[: len(sound) // HOP * HOP]
    envelopes = OnsetEnvelopes()
    for start in range(0, len(sound), 3 * RATE):
        envelopes.feed(sound[start : start + 3 * RATE])
    spans = make_engine("neural", STANDARD_A4, None).transcribe([sound])
    inputs = np.column_stack([envelopes.between(0, len(envelopes)), change_envelope(spans, len(envelopes))])
    return envelopes, spans, inputs.astype(np.float16)


class Renderer:
    def __init__(self, material: Path, styles: Path, fonts: Path) -> None:
        self._stage = Stage(material)
        self._fonts = fonts
        sources = Sources(material, styles)
        self._mixture = {
            sources.band: 11,
            patterns.made_up: 16,
            sources.guitarist: 10,
            patterns.comping: 5,
            sources.pianist: 4,
            patterns.free_time: 2,
        }

    def _clips(self, seed: int, number: int) -> list[Clip]:
        rng = np.random.default_rng([seed, number])
        pieces = [compose(rng) for compose, count in self._mixture.items() for _ in range(count)]
        clips = self._stage.perform(rng, pieces, self._fonts / _FONTS[number % len(_FONTS)])
        return [*clips, self._stage.noises(rng), self._stage.noises(rng)]

    def shard(self, folder: Path, seed: int, number: int) -> list[Example]:
        """Fifty clips, kept in `folder` so that a later run need not render them again."""
        path = folder / f"beats-{seed}-{number}.pickle"
        if not path.exists():
            examples = [Example(_heard(clip.sound)[2], clip.beats, clip.numbers) for clip in self._clips(seed, number)]
            path.write_bytes(pickle.dumps(examples))
        return pickle.loads(path.read_bytes())


def self_labelled(material: Path, network: BeatNetwork) -> Iterator[Example]:
    """The whole song settles beats that a few seconds of it leave in doubt, and the network can learn from that."""
    frames = round(CLIP_SECONDS / STEP_SECONDS)
    for path in [*sorted(material.glob("songs/*.opus")), *sorted(material.glob("strokes/*.flac"))]:
        envelopes, spans, inputs = _heard(read_audio(path))
        activations = network.activations(envelopes, spans)
        beats = beats_of(activations)
        times = np.array(beats.times)
        numbers = np.array(beats.numbers)
        for first in range(0, len(inputs) - frames, frames // 2):
            start = first * STEP_SECONDS
            inside = (times > start - 1) & (times < start + CLIP_SECONDS + 1)
            if not beats or inside.sum() < CLIP_SECONDS * beats.bpm / 60:
                continue
            odds = np.exp(activations.beat[(times[inside] / STEP_SECONDS).astype(int)])
            is_even = np.abs(np.diff(times[inside]) * beats.bpm / 60 - 1).max() < _EVEN
            if is_even and np.mean(odds / (1 + odds)) > _TRUSTED:
                yield Example(inputs[first : first + frames], times[inside] - start, numbers[inside])
