"""Banks of single notes: recorded, taken from soundfonts, or invented."""

import pickle
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr

from chordtui.dsp.arrays import RATE, Array
from training.invented import invent_strings, invent_wavetable

FONT_FOLDER = Path("/usr/share/sounds")
TRAINING_FONTS = ("sf2/FluidR3_GM.sf2", "sf3/MuseScore_General_Lite.sf3")
HELD_OUT_FONT = "sf2/TimGM6mb.sf2"

# General MIDI programs by the way that they are played; 128 * bank + program beyond bank 0.
_PROGRAMS = {
    "guitar": (24, 25, 26, 27),
    "electric": (27,),
    "ukulele": (24,),
    "distorted": (29, 30),
    "piano": (0, 1, 2, 3),
    "keys": (4, 5, 6, 7, 11, 16, 17, 19, 46, 48, 50, 62, 89, 90),
    "pad": (18, 49, 52, 61, 81, 88),
    "accordion": (20, 21, 22, 23),
    "bass": (32, 33, 34, 35, 38, 39),
    "lead": (22, 30, 40, 52, 53, 56, 65, 71, 73, 80),
}
_VARIATIONS = {"guitar": (1049,), "ukulele": (1048,), "accordion": (1045,)}
_PITCHES = range(28, 97, 2)
# Seconds that each note is sampled for, and between notes.
_HELD = 6
_REST = 1
# The steel-string guitar and the ukulele.
_FAVOURITES = (25, 1048)
_DRUM_CHANNEL = 9
_DRUM_KITS = (0, 8, 16, 24, 25, 32, 40)
_DRUMS = range(35, 60)
# How a folder of recorded notes is played, by the start of its name. The rest are guitars.
_RECORDED_KINDS = {
    "piano": "piano",
    "keys": "keys",
    "bass": "bass",
    "accordion": "accordion",
    "distorted": "distorted",
    "ukulele": "ukulele",
}
# Recorded instruments are chosen more often than those of soundfonts, and invented ones far less.
_RECORDED_WEIGHT = 3.0
_INVENTED_WEIGHT = 0.3
# How each kind of invented instrument is made and played, how many there are, and their lowest note.
_INVENTED = (
    (invent_strings, "guitar", 48, 36),
    (invent_strings, "ukulele", 12, 55),
    (invent_strings, "piano", 12, 28),
    (invent_wavetable, "guitar", 36, 36),
    (invent_wavetable, "ukulele", 12, 55),
    (invent_wavetable, "keys", 36, 28),
)


@dataclass
class Instrument:
    kind: str
    notes: dict[int, Array]
    # How often it is chosen among its kind.
    weight: float = 1.0


def read_audio(path: Path) -> Array:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return soxr.resample(samples.mean(axis=1), rate, RATE)


def tidy(notes: dict[int, Array]) -> dict[int, Array]:
    """Equal loudness, a faded end, and no entries for notes that the source lacks."""
    tidied = {}
    for pitch, sound in notes.items():
        level = float(np.sqrt(np.mean(sound[: RATE // 2] ** 2)))
        if level > 1e-4:
            fade = np.minimum(1, np.arange(len(sound), 0, -1) / min(0.3 * RATE, len(sound) / 2))
            tidied[pitch] = (sound * fade / level).astype(np.float32)
    return tidied


def play_midi(song: mido.MidiFile, font: Path, rate: int, *options: str) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "song.mid")
        sound = Path(folder, "song.wav")
        song.save(source)
        command = ["fluidsynth", "-ni", "-r", str(rate), "-O", "float", *options, "-F", sound, font, source]
        subprocess.run([str(word) for word in command], check=True, capture_output=True)
        return soundfile.read(sound, dtype="float32")[0].mean(axis=1)


def sample_font(
    font: Path,
    program: int,
    channel: int = 0,
    pitches: range = _PITCHES,
    held: int = _HELD,
    velocities: tuple[int, ...] = (70, 110, 90),
) -> dict[int, Array]:
    """Play each pitch alone for `held` seconds, with the velocities in turn."""
    second = 960  # ticks, at MIDI's default tempo
    track = [
        mido.Message("control_change", channel=channel, control=0, value=program // 128),
        mido.Message("program_change", channel=channel, program=program % 128),
    ]
    for index, pitch in enumerate(pitches):
        rest = _REST * second if index else 0
        velocity = velocities[index % len(velocities)]
        track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=velocity, time=rest))
        track.append(mido.Message("note_off", channel=channel, note=pitch, time=held * second))
        # All sound off, or a pad's long release would lie under the next note.
        track.append(mido.Message("control_change", channel=channel, control=120, time=second // 10))
    song = mido.MidiFile(tracks=[mido.MidiTrack(track)])
    dry = play_midi(song, font, 2 * RATE, "-R", "0", "-C", "0", "-o", "synth.dynamic-sample-loading=1")
    sound = soxr.resample(dry, 2 * RATE, RATE)
    spacing = (held + 0.1 + _REST) * RATE
    return {pitch: sound[round(index * spacing) :][: held * RATE] for index, pitch in enumerate(pitches)}


def font_instruments(font: Path, variations: bool = True) -> list[Instrument]:
    instruments = []
    for kind, programs in _PROGRAMS.items():
        extra = _VARIATIONS.get(kind, ()) if variations else ()
        for program in programs + extra:
            weight = 2.0 if program in _FAVOURITES else 1.0
            instruments.append(Instrument(kind, tidy(sample_font(font, program)), weight))
    return instruments + drum_kits(font)


def drum_kits(font: Path) -> list[Instrument]:
    return [Instrument("drums", tidy(sample_font(font, kit, _DRUM_CHANNEL, _DRUMS, held=2))) for kit in _DRUM_KITS]


def _recorded_instruments(folder: Path) -> list[Instrument]:
    notes = tidy({int(path.stem): read_audio(path) for path in sorted(folder.glob("*.flac"))})
    kind = _RECORDED_KINDS.get(folder.name.split("-")[0], "guitar")
    instruments = [Instrument(kind, notes, _RECORDED_WEIGHT)]
    if "nylon" in folder.name:
        instruments.append(Instrument("ukulele", notes, 2.0))
    if "electric" in folder.name or "archtop" in folder.name:
        instruments.append(Instrument("electric", notes, _RECORDED_WEIGHT))
    return instruments


def training_instruments(material: Path, fonts: Path, seed: int) -> list[Instrument]:
    instruments = [each for font in TRAINING_FONTS for each in font_instruments(fonts / font)]
    for folder in sorted((material / "notes").iterdir()):
        instruments += _recorded_instruments(folder)
    rng = np.random.default_rng(seed)
    for invent, kind, count, lowest in _INVENTED:
        for _ in range(count):
            notes = tidy(invent(rng, range(lowest, 92, 3)))
            instruments.append(Instrument(kind, notes, _INVENTED_WEIGHT))
    return instruments


def kept_instruments(material: Path, fonts: Path, seed: int, folder: Path) -> list[Instrument]:
    """The training instruments, kept in `folder`, since sampling the soundfonts takes minutes."""
    kept = folder / f"instruments-{seed}.pickle"
    if not kept.exists():
        folder.mkdir(parents=True, exist_ok=True)
        partial = kept.with_suffix(".partial")
        partial.write_bytes(pickle.dumps(training_instruments(material, fonts, seed)))
        partial.rename(kept)
    with kept.open("rb") as file:
        return pickle.load(file)
