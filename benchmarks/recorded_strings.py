"""Open strings at known pitches, made from recordings of single notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from chordtui.analysis.transcript import Reading
from chordtui.analysis.tuning.recorded import pitch_and_strum
from chordtui.dsp.arrays import RATE, Array
from chordtui.theory.pitch import STANDARD_A4, hz_to_midi

# A note's true pitch is the tuner's steady reading of so many seconds of it, alone.
_TRUE_SECONDS = 2
_FADE_SECONDS = 0.3
_LEVEL = 0.03
_NOISE = 3e-4
LEAD_SECONDS = 0.5


@dataclass
class Samples:
    """Audio in memory, which can be read as a file is."""

    audio: Array
    rate: int = RATE
    duration: float | None = None

    def blocks(self) -> Iterator[Array]:
        yield self.audio


@cache
def _recorded(path: Path) -> tuple[Array, float | None]:
    """The note at a standard level, and its true pitch unless it has no steady one near its name."""
    samples, rate = soundfile.read(path, dtype="float32")
    audio = soxr.resample(samples, rate, RATE)
    audio *= _LEVEL / audio[: RATE // 2].std()
    audio *= np.minimum(1, np.arange(len(audio))[::-1] / (_FADE_SECONDS * RATE))
    hz, _ = pitch_and_strum(Reading(Samples(audio[: _TRUE_SECONDS * RATE])), STANDARD_A4)
    return audio, hz_to_midi(hz) if hz and round(hz_to_midi(hz)) == int(path.stem) else None


def string_at(instrument: Path, midi: float) -> Array:
    """The instrument's nearest note, resampled to exactly this pitch."""
    for path in sorted(instrument.glob("*.flac"), key=lambda each: abs(int(each.stem) - round(midi))):
        audio, pitch = _recorded(path)
        if pitch:
            return soxr.resample(audio, RATE * 2 ** ((midi - pitch) / 12), RATE)
    raise SystemExit(f"{instrument} holds no steady note")


def mixed(sounds: list[Array], starts: list[float], seconds: float) -> Array:
    """After a lead of quiet, and over noise 40 dB below a string."""
    audio = np.random.default_rng(0).normal(0, _NOISE, round((LEAD_SECONDS + seconds) * RATE))
    for sound, start in zip(sounds, starts, strict=True):
        part = audio[round((LEAD_SECONDS + start) * RATE) :][: len(sound)]
        part += sound[: len(part)]
    return audio.astype(np.float32)


def detuned(notes: list[int], rng: np.random.Generator) -> list[float]:
    """Half of the strings are within 4 cents, where their partials collide, and the rest within 40."""
    return [note + rng.uniform(-1, 1) * rng.choice([0.04, 0.4]) for note in notes]


def plucked(instrument: Path, pitches: Sequence[float], rng: np.random.Generator) -> list[Array]:
    """Each up to 3 dB louder or softer."""
    return [string_at(instrument, midi) * 10 ** (rng.uniform(-3, 3) / 20) for midi in pitches]


def strummed(instrument: Path, pitches: Sequence[float], rng: np.random.Generator) -> Array:
    """Down or up, with 10 to 50 ms from one string to the next."""
    starts = rng.uniform(0.01, 0.05) * np.arange(len(pitches))[:: rng.choice([1, -1])]
    return mixed(plucked(instrument, pitches, rng), starts.tolist(), seconds=2.4)
