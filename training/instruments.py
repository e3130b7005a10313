"""Banks of single notes: recorded, taken from soundfonts, or invented."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr

from chordtui.dsp.arrays import RATE, Array
from training.strings import invent_strings

FONT_FOLDER = Path("/usr/share/sounds")
TRAINING_FONTS = ("sf2/FluidR3_GM.sf2", "sf3/MuseScore_General_Lite.sf3")
HELD_OUT_FONT = "sf2/TimGM6mb.sf2"

# General MIDI programs by the way that they are played; 128 * bank + program beyond bank 0.
_PROGRAMS = {
    "guitar": (24, 25, 26, 27),
    "ukulele": (24,),
    "distorted": (29, 30),
    "piano": (0, 1, 2, 3),
    "keys": (4, 5, 6, 7, 11, 16, 17, 19, 46, 48, 50, 62, 89, 90),
    "accordion": (20, 21, 22, 23),
    "bass": (32, 33, 34),
    "lead": (40, 52, 53, 56, 65, 71, 73),
}
_VARIATIONS = {"guitar": (1049,), "ukulele": (1048,), "accordion": (1045,)}
_PITCHES = range(28, 97, 2)
_HELD, _SPACING = 6, 8


@dataclass
class Instrument:
    kind: str
    notes: dict[int, Array]
    # How often it is chosen among its kind.
    weight: float = 1.0


def read_audio(path: Path) -> Array:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return soxr.resample(samples.mean(axis=1), rate, RATE)


def _tidy(notes: dict[int, Array]) -> dict[int, Array]:
    """Equal loudness, a faded end, and no entries for notes that the source lacks."""
    tidied = {}
    for pitch, sound in notes.items():
        level = float(np.sqrt(np.mean(sound[: RATE // 2] ** 2)))
        if level > 1e-4:
            fade = np.minimum(1, np.arange(len(sound), 0, -1) / (0.3 * RATE))
            tidied[pitch] = (sound * fade / level).astype(np.float32)
    return tidied


def play_midi(song: mido.MidiFile, font: Path, rate: int, *options: str) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        source, sound = Path(folder, "song.mid"), Path(folder, "song.wav")
        song.save(source)
        command = ["fluidsynth", "-ni", "-r", str(rate), "-O", "float", *options, "-F", sound, font, source]
        subprocess.run([str(word) for word in command], check=True, capture_output=True)
        return soundfile.read(sound, dtype="float32")[0].mean(axis=1)


def _sample_font(font: Path, program: int) -> dict[int, Array]:
    second = 960  # ticks, at MIDI's default tempo
    track = [
        mido.Message("control_change", control=0, value=program // 128),
        mido.Message("program_change", program=program % 128),
    ]
    for index, pitch in enumerate(_PITCHES):
        rest = (_SPACING - _HELD) * second if index else 0
        track.append(mido.Message("note_on", note=pitch, velocity=(70, 110, 90)[index % 3], time=rest))
        track.append(mido.Message("note_off", note=pitch, time=_HELD * second))
    song = mido.MidiFile(tracks=[mido.MidiTrack(track)])
    dry = play_midi(song, font, 2 * RATE, "-R", "0", "-C", "0", "-o", "synth.dynamic-sample-loading=1")
    sound = soxr.resample(dry, 2 * RATE, RATE)
    return {pitch: sound[i * _SPACING * RATE :][: _HELD * RATE] for i, pitch in enumerate(_PITCHES)}


def font_instruments(font: Path, variations: bool = True) -> list[Instrument]:
    return [
        Instrument(kind, _tidy(_sample_font(font, program)), 2.0 if program in (25, 1048) else 1.0)
        for kind, programs in _PROGRAMS.items()
        for program in programs + (_VARIATIONS.get(kind, ()) if variations else ())
    ]


def training_instruments(material: Path, fonts: Path, seed: int) -> list[Instrument]:
    instruments = [each for font in TRAINING_FONTS for each in font_instruments(fonts / font)]
    for folder in sorted((material / "notes").iterdir()):
        notes = _tidy({int(path.stem): read_audio(path) for path in sorted(folder.glob("*.flac"))})
        instruments.append(Instrument("piano" if "piano" in folder.name else "guitar", notes, 3.0))
        if "nylon" in folder.name:
            instruments.append(Instrument("ukulele", notes, 2.0))
    rng = np.random.default_rng(seed)
    for kind, count, lowest in (("guitar", 48, 36), ("ukulele", 12, 55), ("piano", 12, 28)):
        for _ in range(count):
            instruments.append(Instrument(kind, _tidy(invent_strings(rng, range(lowest, 92, 3))), 0.3))
    return instruments
