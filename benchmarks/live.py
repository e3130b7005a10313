"""The cost and the delay of the live screen, on the virtual microphone."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
import soundfile

from benchmarks.measuring import cpu_seconds, long_recording, megabytes, report
from chordtui.formats.registry import read_annotation
from chordtui.offline.transcription import transcribe_file
from chordtui.session.opening import DEMO
from chordtui.settings import Settings
from chordtui.theory.chords.symbols import symbol
from tests.helpers import RATE, click_times, pluck
from tests.rig import CHORDTUI, Devices, Terminal, wait_for

_ESCAPES = re.compile(rb"\x1b\[[0-9;?<>]*[a-zA-Z]")
# Output that comes closer together than this belongs to one frame.
_BETWEEN_FRAMES = 0.006
_RATE = 48000
_ROOM_DECIBELS = -60
# The command's words, and the keys to press, one a second.
_SCREENS: dict[str, tuple[list[str], list[str]]] = {
    "listening": ([], []),
    "listening with the metronome": (["--bpm", "96"], []),
    "tuner": (["tune"], []),
    "devices": ([], ["a"]),
    "help": ([], ["?"]),
    "palette": ([], ["\x10"]),
    "open": ([], ["o"]),
    "songs": ([], ["p"]),
    "take": (["practice", "blues"], [" "]),
    "take with the band in the microphone": (["practice", "blues", "--band", "blues"], [" "]),
    "tab": (["practice", "blues", "--strum", "travis", "--notes"], [" "]),
    "keys": (["practice", "blues", "--strum", "travis", "--notes", "--instrument", "piano"], [" "]),
    "results": (["practice", "blues"], [" ", *[""] * 10, "e"]),
    "drills": ([], ["d"]),
    "drill": (["drill", "G", "D", "Em", "C"], []),
    "progress": ([], ["s"]),
    "player": (["play", str(DEMO)], ["", "", ""]),
    "playing along": (["play", str(DEMO)], ["", "", "", "x", " "]),
}


def watch(terminal: Terminal, seconds: float) -> int:
    """Reads the screen for a while, and counts its frames."""
    frames = 0
    end = time.monotonic() + seconds
    last = 0.0
    while (now := time.monotonic()) < end and terminal.process.poll() is None:
        if terminal.read(min(0.1, end - now)):
            now = time.monotonic()
            terminal.raw = b""
            if now - last >= _BETWEEN_FRAMES:
                frames += 1
            last = now
    return frames


def screen_cost(terminal: Terminal, seconds: float) -> tuple[float, float]:
    """The share of a core, and the frames a second."""
    before = cpu_seconds(terminal.process.pid)
    frames = watch(terminal, seconds)
    return (cpu_seconds(terminal.process.pid) - before) / seconds, frames / seconds


def _room_noise() -> Path:
    """A microphone in a quiet room gives noise, mostly low, and never exact zeros."""
    white = np.random.default_rng(0).standard_normal(90 * _RATE)
    noise = np.convolve(white, 0.97 ** np.arange(200), "same")
    soundfile.write("room.wav", noise / noise.std() * 10 ** (_ROOM_DECIBELS / 20), _RATE, "FLOAT")
    return Path("room.wav")


def _open_strings() -> Path:
    """One note at a time, which is more work for the tuner's screen than chords are."""
    plucks = [pluck(note - 0.1, 2) for note in (40, 45, 50, 55, 59, 64)]
    soundfile.write("strings.wav", np.tile(np.concatenate(plucks), 3), RATE, "FLOAT")
    return Path("strings.wav")


def screen() -> None:
    with Devices() as devices:
        devices.play(long_recording(2))
        with Terminal([*CHORDTUI], devices.env) as terminal:
            watch(terminal, 12)
            share, frames = screen_cost(terminal, 30)
            peak = megabytes(terminal.process.pid, "VmHWM")
        report("live at 110 x 32", f"{frames:.1f} frames a second, {share:.1%} of a core, {peak:.0f} MB")
        app = devices.headless("--headless")
        time.sleep(3)
        before = cpu_seconds(app.pid)
        time.sleep(20)
        share = (cpu_seconds(app.pid) - before) / 20
        report("headless", f"{share:.1%} of a core, {megabytes(app.pid, 'VmHWM'):.0f} MB")


def rest() -> None:
    """One run of the app: playing, paused while the playing goes on, and then a quiet room."""
    room = _room_noise()
    with Devices() as devices, Terminal([*CHORDTUI], devices.env) as terminal:
        devices.play(room)
        playing = devices.play(long_recording(2))
        watch(terminal, 12)
        busy, _ = screen_cost(terminal, 15)
        report("playing", f"{busy:.1%} of a core")
        terminal.press(" ")
        watch(terminal, 4)
        paused, _ = screen_cost(terminal, 15)
        report("paused", f"{paused:.1%} of a core, {paused / busy:.2f} of playing")
        playing.terminate()
        terminal.press(" ")
        watch(terminal, 4)
        silent, _ = screen_cost(terminal, 15)
        report(f"a room at {_ROOM_DECIBELS} dB", f"{silent:.1%} of a core, {silent / busy:.2f} of playing")


def screens() -> None:
    """Each screen, opened by its command or its keys, while the demo plays at the microphone."""
    for name, (words, keys) in _SCREENS.items():
        with Devices() as devices, Terminal([*CHORDTUI, *words], devices.env) as terminal:
            wait_for(lambda: terminal.shows("─"))
            if "--band" in words:
                devices.bleed()
            devices.play(_open_strings() if name == "tuner" else long_recording(1))
            for key in keys:
                watch(terminal, 1)
                terminal.press(key)
            watch(terminal, 5)
            share, frames = screen_cost(terminal, 12)
        report(f"{name} at 110 x 32", f"{frames:.1f} frames a second, {share:.1%} of a core")


def _extra_delays(recording: Path) -> list[float]:
    """For each chord, the seconds that the screen adds. A second recorder tells when each sample got there."""
    audio = bytearray()
    origins = []
    drawn = []
    with Devices() as devices, Terminal([*CHORDTUI, "--vocabulary", "triads"], devices.env) as terminal:
        wait_for(lambda: terminal.shows("dB"))
        shape = ("--format=float32le", f"--rate={_RATE}", "--channels=1", "--latency-msec=5")
        tap = devices.start("parec", "-d", "mic.monitor", *shape, stdout=subprocess.PIPE)
        os.set_blocking(tap.stdout.fileno(), False)
        playing = devices.play(recording)
        while playing.poll() is None:
            if data := terminal.read(0.001):
                drawn.append((time.monotonic(), _ESCAPES.sub(b"", data).decode(errors="replace")))
            if heard := tap.stdout.read():
                audio += heard
                origins.append(time.monotonic() - len(audio) / 4 / _RATE)
    soundfile.write("heard.wav", np.frombuffer(audio[: len(audio) // 4 * 4], np.float32), _RATE, "FLOAT")
    origin = float(np.percentile(origins, 5))
    extras = []
    for span in transcribe_file(Path("heard.wav"), Settings(vocabulary="triads"), shown=True).spans:
        due = origin + span.start
        title = f"now  {symbol(span.chord)} "
        if span.chord and span.duration > 1:
            extras += [at - due for at, text in drawn if title in text and -0.2 < at - due < 0.5][:1]
    return extras


def delay() -> None:
    extras = _extra_delays(long_recording(1))
    figure = f"median {1000 * median(extras):.0f} ms of {len(extras)} changes"
    report("onset to screen, above the as-shown delay", figure)


def waking() -> None:
    """The same delay for a first chord: ten single strums, each after five seconds of a quiet room."""
    strum = soundfile.read(long_recording(1, _RATE), start=_RATE // 3, frames=2 * _RATE)[0]
    strum *= np.minimum(1, np.linspace(10, 0, len(strum)))
    audio = np.tile(np.pad(strum, (5 * _RATE + 137, 0)), 10)
    soundfile.write("strums.wav", audio + soundfile.read(_room_noise(), frames=len(audio))[0], _RATE, "FLOAT")
    extras = _extra_delays(Path("strums.wav"))
    report("the same for a first chord after silence", f"median {1000 * median(extras):.0f} ms of {len(extras)}")


def start() -> None:
    ours = []
    theirs = []
    cpu = []
    with Devices() as devices:
        for _ in range(9):
            began = time.monotonic()
            subprocess.run([sys.executable, "-c", "import numpy, textual.app"], check=True)
            theirs.append(time.monotonic() - began)
            began = time.monotonic()
            with Terminal([*CHORDTUI, "--no-log"], devices.env) as terminal:
                while b"chroma" not in terminal.raw:
                    terminal.read(0.1)
                ours.append(time.monotonic() - began)
                cpu.append(cpu_seconds(terminal.process.pid))
    figure = f"{median(ours):.2f} s, {median(ours) / median(theirs):.2f} times the imports' {median(theirs):.2f} s"
    report("start to first frame", f"{figure}; {median(cpu):.2f} s of CPU")


def endurance() -> None:
    recording = long_recording(180, 11025)
    rows = []
    with Terminal([*CHORDTUI, "replay", recording, "--speed", 100, "--log", "long.lab"], os.environ) as terminal:
        while terminal.process.poll() is None:
            size = megabytes(terminal.process.pid)
            rows.append((size, 10 / max(1, watch(terminal, 10))))
    for name, (size, seconds) in (("start", rows[1]), ("middle", rows[len(rows) // 2]), ("end", rows[-2])):
        report(f"three hours replayed fast, near the {name}", f"{size:.0f} MB, a frame every {1000 * seconds:.0f} ms")
    log = read_annotation(Path("long.lab"))
    # The recording repeats every 35 s, so the B7 of each round should keep one place in it.
    places = [span.start % 35 for span in log.spans if symbol(span.chord) == "B7"]
    drift = 1000 * (median(places[-20:]) - median(places[:20]))
    report("its log", f"ends at {log.duration:.3f} s of 10800; chords drift by {drift:+.1f} ms")


def clicks(minutes: float = 10) -> None:
    with Devices() as devices:
        recorder = devices.record("speaker.monitor", "speaker.raw")
        devices.play(long_recording(minutes))
        with Terminal([*CHORDTUI, "--bpm", 133, "--duration", 60 * minutes + 2], devices.env) as terminal:
            watch(terminal, 60 * minutes + 30)
        recorder.terminate()
        recorder.wait()
    times = click_times(np.fromfile("speaker.raw", np.float32), 48000)[0]
    beat = 60 / 133
    errors = times - np.round((times - times[0]) / beat) * beat
    missing = round((times[-1] - times[0]) / beat) + 1 - len(times)
    worst = 1000 * np.abs(errors - np.median(errors)).max()
    figure = f"worst of {len(times)} is {worst:.2f} ms off the grid; {missing} missing"
    report(f"{minutes:g} minutes of clicks under the screen", figure)
