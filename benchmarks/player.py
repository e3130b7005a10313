"""How soon the player opens, what it costs, and how clean it sounds."""

import shutil
import time
from pathlib import Path
from statistics import median

import numpy as np
import soundfile

from benchmarks.live import screen_cost, watch
from benchmarks.measuring import cpu_seconds, long_mp3, long_recording, megabytes, report
from benchmarks.sound import E_MAJOR, chord, steadiness
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.output.playback import Playback, sound_of
from chordtui.paths import cache_folder
from tests.rig import CHORDTUI, Devices, Terminal

_TRIES = 3
_RATE = 48000
_PATIENCE = 600
# What is on the screen once it can be used, and once it has the chords.
_USABLE = "quit"
_CHORDS = "major"


def _seconds_until(terminal: Terminal, words: str, began: float) -> float:
    while not terminal.shows(words):
        if terminal.process.poll() is not None or time.monotonic() > began + _PATIENCE:
            raise SystemExit(f"the player never showed {words!r}")
        terminal.read(0.01)
    return time.monotonic() - began


def _open_once(song: Path, devices: Devices) -> tuple[float, float, float]:
    began = time.monotonic()
    with Terminal([*CHORDTUI, "play", song], devices.env) as terminal:
        usable = _seconds_until(terminal, _USABLE, began)
        return usable, _seconds_until(terminal, _CHORDS, began), cpu_seconds(terminal.process.pid)


def opening() -> None:
    song = long_mp3(4)
    runs: dict[str, list[tuple[float, float, float]]] = {"first": [], "again": []}
    with Devices() as devices:
        for _ in range(_TRIES):
            shutil.rmtree(cache_folder() / "recordings", ignore_errors=True)
            for times in runs.values():
                times.append(_open_once(song, devices))
    for name, times in runs.items():
        usable, chords, cpu = map(median, zip(*times, strict=True))
        report(f"a four-minute MP3, {name}", f"screen in {usable:.2f} s, chords in {chords:.2f} s, {cpu:.2f} s of CPU")


def player() -> None:
    with Devices() as devices, Terminal([*CHORDTUI, "play", long_mp3(4)], devices.env) as terminal:
        _seconds_until(terminal, _CHORDS, time.monotonic())
        for name, keys in (("playing", ""), ("with every effect", "[[[[[(lm"), ("paused", " ")):
            terminal.press(keys)
            watch(terminal, 3)
            share, frames = screen_cost(terminal, 15)
            report(f"player at 110 x 32, {name}", f"{frames:.1f} frames a second, {share:.1%} of a core")


def hour() -> None:
    song = long_recording(60, channels=2)
    with Devices() as devices, Terminal([*CHORDTUI, "play", song], devices.env) as terminal:
        seconds = _seconds_until(terminal, _CHORDS, time.monotonic())
        terminal.press("[[[C*m")
        watch(terminal, 5)
        peak = megabytes(terminal.process.pid, "VmHWM")
    report("player, an hour of stereo", f"chords in {seconds:.0f} s, {peak:.0f} MB")


def stretch() -> None:
    soundfile.write("chord.wav", chord(E_MAJOR, 10, 44100), 44100, "FLOAT")
    for speed, semitones in ((0.25, 0), (0.5, 0), (0.75, 0), (2, 0), (1, -2), (0.5, 5)):
        sound = np.zeros(0, np.float32)
        with AudioFile("chord.wav") as file:
            blocks = sound_of(file, Playback(speed=speed, semitones=semitones), _RATE)
            while len(sound) < 4 * _RATE:
                sound = np.concatenate([sound, next(blocks)[:, 0]])
        worst = steadiness(sound[_RATE : 4 * _RATE], _RATE, [hz * 2 ** (semitones / 12) for hz in E_MAJOR])
        wavering = f"wavers by {worst.cents_wavering:.2f} cents and {worst.decibels_wavering:.3f} dB"
        report(f"E major at {speed}x, {semitones:+d} semitones", f"{worst.cents_off:.2f} cents off, {wavering}")
