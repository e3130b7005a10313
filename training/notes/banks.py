"""The instruments that the note network learns from, over their whole range and with each attack at time zero."""

import pickle
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from training.instruments import TRAINING_FONTS, Instrument, drum_kits, read_audio, sample_font, tidy
from training.invented import invent_strings, invent_wavetable

# General MIDI programs and the pitches to sample, by the way that they are played.
_PROGRAMS = {
    "guitar": ((24, 25, 26, 27, 1049), range(36, 90, 2)),
    "piano": ((0, 1, 3), range(21, 109, 2)),
    "keys": ((2, 4, 5, 6, 11, 12, 16, 21, 46), range(30, 100, 3)),
    "bass": ((32, 33, 34, 35, 36), range(23, 68, 2)),
    "lead": ((22, 40, 42, 56, 65, 71, 73), range(45, 94, 3)),
}
_HELD_SECONDS = 4
# The kind and the weight of a folder of recorded notes, by the first of these that its name starts with.
_RECORDED = {
    "piano-splendid": ("piano", 2.0),
    "piano": ("piano", 5.0),
    "keys": ("keys", 3.0),
    "accordion": ("keys", 1.0),
    "bass": ("bass", 2.0),
    "guitar-steel": ("guitar", 6.0),
    "guitar-iowa": ("guitar", 5.0),
    "nylon": ("guitar", 4.0),
    "banjo": ("guitar", 1.0),
    "ukulele": ("guitar", 0.5),
    "distorted": ("guitar", 0.5),
    "": ("guitar", 2.0),
}
# How each kind of invented instrument is made and played, how many there are, and their pitches.
_INVENTED = (
    (invent_strings, "guitar", 24, range(37, 90, 4)),
    (invent_strings, "piano", 8, range(22, 108, 4)),
    (invent_strings, "bass", 8, range(24, 66, 4)),
    (invent_wavetable, "keys", 16, range(28, 100, 4)),
)
_INVENTED_WEIGHT = 0.3
# A plucked or struck note has begun at this share of its early peak.
_BEGUN = 0.12
_LEAD_IN = 24


def _from_attack(sound: Array) -> Array:
    early = np.abs(sound[: RATE // 4])
    begun = int(np.argmax(early > _BEGUN * early.max()))
    return sound[max(0, begun - _LEAD_IN) :]


def _instrument(kind: str, notes: dict[int, Array], weight: float = 1.0) -> Instrument:
    return Instrument(kind, tidy({pitch: _from_attack(sound) for pitch, sound in notes.items()}), weight)


def _sampled(material: Path, fonts: Path, seed: int) -> list[Instrument]:
    instruments = drum_kits(fonts / TRAINING_FONTS[0])
    for font, velocities in zip(TRAINING_FONTS, ((100, 60), (50, 110, 80)), strict=True):
        for kind, (programs, pitches) in _PROGRAMS.items():
            for program in programs:
                notes = sample_font(fonts / font, program, 0, pitches, _HELD_SECONDS, velocities)
                instruments.append(_instrument(kind, notes))
    for folder in sorted((material / "notes").iterdir()):
        kind, weight = next(use for name, use in _RECORDED.items() if folder.name.startswith(name))
        notes = {int(path.stem): read_audio(path) for path in sorted(folder.glob("*.flac"))}
        instruments.append(_instrument(kind, notes, weight))
    rng = np.random.default_rng(seed)
    for invent, kind, count, pitches in _INVENTED:
        instruments += [_instrument(kind, invent(rng, pitches), _INVENTED_WEIGHT) for _ in range(count)]
    return instruments


def kept_banks(material: Path, fonts: Path, seed: int, folder: Path) -> list[Instrument]:
    """The instruments, kept in `folder`, since sampling the soundfonts takes a minute."""
    kept = folder / f"banks-{seed}.pickle"
    if not kept.exists():
        folder.mkdir(parents=True, exist_ok=True)
        partial = kept.with_suffix(".partial")
        partial.write_bytes(pickle.dumps(_sampled(material, fonts, seed)))
        partial.rename(kept)
    return pickle.loads(kept.read_bytes())
