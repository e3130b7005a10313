"""Cuts the band's sounds: python -m scripts.cut_sounds NOTES FluidR3_GM.sf2

NOTES holds a folder of recorded notes for each source, named by MIDI number. It needs fluidsynth.
chordtui/band/sounds/CREDITS.txt says where each source comes from.
"""

import argparse
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import mido
import numpy as np
import soundfile
import soxr

from chordtui.band.bank import SOUNDS_FOLDER, faded
from chordtui.band.notes import DRUMS
from chordtui.dsp.arrays import Array
from chordtui.theory.pitch import midi_to_hz

NOTE_RATE = 22050
DRUM_RATE = 44100
# The folder in NOTES, the pitches to take from it and the seconds to keep.
RECORDED = {
    "guitar": ("guitar-steel-martin", range(40, 84), 3.2),
    "piano": ("piano-salamander", range(36, 97), 3.2),
    "ukulele": ("ukulele", range(60, 72), 1.8),
}
FINGERED_BASS = 33
BASS_PITCHES = range(29, 51, 3)
BASS_SECONDS = 3.2
DRUM_CHANNEL = 9
# The peak of each drum, which sets the balance of the kit, and the seconds to keep.
KIT = {
    "kick": (0.9, 0.35), "rim": (0.5, 0.2), "snare": (0.9, 0.4), "hat": (0.25, 0.15), "low-tom": (0.7, 0.6),
    "pedal": (0.22, 0.15), "open-hat": (0.3, 0.4), "high-tom": (0.7, 0.5), "crash": (0.5, 2.5), "ride": (0.25, 1.3),
}  # fmt: skip
NOTE_RMS = 0.16
HIGHEST_PEAK = 0.9
SECONDS_APART = 5


def synthesised(font: Path, channel: int, program: int, pitches: Sequence[int], rate: int) -> dict[int, Array]:
    """Dry, and in mono."""
    midi = mido.MidiFile()
    track = midi.add_track()
    track.append(mido.Message("program_change", channel=channel, program=program))
    second = 2 * midi.ticks_per_beat
    for pitch in pitches:
        track.append(mido.Message("note_on", channel=channel, note=pitch, velocity=105, time=second))
        track.append(mido.Message("note_off", channel=channel, note=pitch, time=(SECONDS_APART - 1) * second))
    with tempfile.TemporaryDirectory() as folder:
        midi.save(f"{folder}/notes.mid")
        options = ["-ni", "-R0", "-C0", "-O", "float", "-r", str(DRUM_RATE), "-F", f"{folder}/notes.wav"]
        subprocess.run(["fluidsynth", *options, font, f"{folder}/notes.mid"], check=True, capture_output=True)
        sound = soxr.resample(soundfile.read(f"{folder}/notes.wav")[0].mean(axis=1), DRUM_RATE, rate)
    starts = (round((index * SECONDS_APART + 0.99) * rate) for index in range(len(pitches)))
    return {pitch: sound[start:][: (SECONDS_APART - 1) * rate] for pitch, start in zip(pitches, starts, strict=True)}


def sharpness(sound: Array, pitch: int) -> float:
    """The ratio of its frequency to the right one, by its first three partials once the attack is over."""
    steady = sound[NOTE_RATE // 10 : 2 * NOTE_RATE]
    size = 2**20
    power = np.abs(np.fft.rfft(steady * np.hanning(len(steady)), size)) ** 2
    ratios = []
    weights = []
    for partial in (1, 2, 3):
        right = partial * midi_to_hz(pitch) * size / NOTE_RATE
        near = np.arange(round(0.96 * right), round(1.04 * right))
        ratios.append(np.average(near, weights=power[near]) / right)
        weights.append(power[near].sum())
    return float(np.average(ratios, weights=weights))


def trimmed(sound: Array, rate: int, seconds: float) -> Array:
    """From a millisecond before the attack, and dying away over its last third."""
    attack = int(np.argmax(np.abs(sound) > 0.05 * np.abs(sound).max()))
    sound = sound[max(0, attack - rate // 1000) :][: round(seconds * rate)]
    return faded(sound, 0, len(sound) // 3)


def finished_note(sound: Array, pitch: int, seconds: float) -> Array:
    """In tune, and as loud as the others."""
    sound = trimmed(sound, NOTE_RATE, seconds)
    sound = soxr.resample(sound, NOTE_RATE / sharpness(sound, pitch), NOTE_RATE, "VHQ")
    rms = np.sqrt(np.mean(sound[: NOTE_RATE // 3] ** 2))
    return sound * min(NOTE_RMS / rms, HIGHEST_PEAK / np.abs(sound).max())


def all_sounds(notes: Path, font: Path) -> Iterator[tuple[str, int, Array, int]]:
    """The instrument, pitch, samples and rate of each."""
    for instrument, (folder, pitches, seconds) in RECORDED.items():
        for path in sorted((notes / folder).glob("*.flac")):
            pitch = int(path.stem)
            if pitch in pitches:
                sound = soxr.resample(*soundfile.read(path), NOTE_RATE)
                yield instrument, pitch, finished_note(sound, pitch, seconds), NOTE_RATE
    for pitch, sound in synthesised(font, 0, FINGERED_BASS, BASS_PITCHES, NOTE_RATE).items():
        yield "bass", pitch, finished_note(sound, pitch, BASS_SECONDS), NOTE_RATE
    kit = synthesised(font, DRUM_CHANNEL, 0, list(DRUMS.values()), DRUM_RATE)
    for drum, (peak, seconds) in KIT.items():
        sound = trimmed(kit[DRUMS[drum]], DRUM_RATE, seconds)
        yield "drums", DRUMS[drum], sound * peak / np.abs(sound).max(), DRUM_RATE


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.cut_sounds")
    parser.add_argument("notes", type=Path)
    parser.add_argument("font", type=Path)
    options = parser.parse_args()
    for instrument, pitch, sound, rate in all_sounds(options.notes, options.font):
        path = SOUNDS_FOLDER / instrument / f"{pitch:03}.ogg"
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, sound, rate, compression_level=0.2)


if __name__ == "__main__":
    main()
