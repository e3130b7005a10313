"""The real program, with the real audio libraries, on a virtual microphone and speaker."""

import os
import signal
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import soundfile
from fake_devices import INTERFACE, SPEAKERS
from helpers import GUITAR_TRIADS, click_times, read, triads
from rig import CHORDTUI, MISSING, PATIENCE, Devices, Terminal, wait_for

pytestmark = pytest.mark.skipif(bool(MISSING), reason=f"no virtual microphone without {', '.join(MISSING)}")
needs_pyaudio = pytest.mark.skipif(not find_spec("pyaudio"), reason="PyAudio is not installed")
LIBRARIES = [pytest.param("pyaudio", marks=needs_pyaudio), "miniaudio"]


def text_of(name):
    return Path(name).read_text() if Path(name).exists() else ""


def listening(devices, *options):
    app = devices.headless("--headless", "--log", "take.lab", "--record", *options)
    wait_for(Path("take.wav").exists)
    return app


def assert_in_step(name="take.lab"):
    log = read(text_of(name))
    assert soundfile.info(Path(name).with_suffix(".wav")).duration == pytest.approx(log.duration, abs=0.001)
    return log


@pytest.mark.parametrize(
    ("library", "rate"), [pytest.param("pyaudio", 48000, marks=needs_pyaudio), ("miniaudio", 16000)]
)
def test_a_guitar_at_the_microphone_reaches_the_log(library, rate, guitar_file):
    with Devices(rate, library) as devices:
        devices.headless("devices").wait()
        assert library in text_of("out.txt").lower() and "*" in text_of("out.txt").splitlines()[1]
        app = listening(devices)
        devices.play(guitar_file).wait()
        app.send_signal(signal.SIGINT)
        assert app.wait(PATIENCE) == 0
    heard = [span for span in assert_in_step().spans if span.chord]
    assert triads(heard) == GUITAR_TRIADS
    sound, own_rate = soundfile.read("take.wav")
    assert heard[0].start == pytest.approx((np.abs(sound) > 0.01).argmax() / own_rate, abs=0.02)
    assert text_of("err.txt").splitlines()[-2:] == ["log: take.lab", "recording: take.wav"]
    assert "ALSA" not in text_of("err.txt")


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(
    ("first_two", "options"), [(["aux6", "aux7"], []), (["front-left", "front-right"], ["--channel", 5])]
)
def test_a_guitar_on_the_fifth_of_eight_aux_channels(library, first_two, options, guitar):
    soundfile.write("eight.wav", np.outer(guitar[0][: 3 * guitar[1]], np.eye(8)[4]), guitar[1])
    with Devices(library=library) as devices:
        devices.add_interface([*first_two, *(f"aux{number}" for number in range(6))])
        devices.headless("devices").wait()
        assert "*" in text_of("out.txt").splitlines()[1]
        assert "(8 channels, 96000 Hz)" in text_of("out.txt").splitlines()[1]
        listening(devices, *options)
        devices.start("paplay", "-d", "interface", "--no-remap", "eight.wav")
        wait_for(lambda: "G:maj" in text_of("out.txt"))


def test_an_unplugged_interface_is_reported_and_not_swapped_in_silence():
    with Devices(library="miniaudio") as devices:
        module = devices.add_interface([f"aux{number}" for number in range(4)])
        listening(devices)
        devices.start("pactl", "unload-module", module).wait()
        wait_for(lambda: "is unplugged" in text_of("err.txt") and "until" in text_of("err.txt"))


def test_a_kill_loses_only_the_chord_in_progress(guitar_file):
    with Devices() as devices:
        app = listening(devices)
        devices.play(guitar_file)
        wait_for(lambda: "D:maj" in text_of("out.txt"))
        time.sleep(0.8)
        app.kill()
        app.wait()
    log = read(text_of("take.lab"))
    assert triads(log.spans) == ["G"]
    assert len(soundfile.read("take.wav")[0]) / soundfile.info("take.wav").samplerate > log.duration


@pytest.mark.parametrize("ending", ["q", "ctrl-c", "sigterm", "closed terminal"])
def test_every_ending_finishes_the_log_and_the_recording(ending, guitar_file):
    with (
        Devices() as devices,
        Terminal([*CHORDTUI, "--log", "take.lab", "--record"], devices.env) as terminal,
    ):
        wait_for(lambda: terminal.shows("history") and Path("take.wav").exists())
        devices.play(guitar_file)
        wait_for(lambda: terminal.shows("now  D"))
        if ending == "closed terminal":
            terminal.hang_up()
        else:
            terminal.process.terminate() if ending == "sigterm" else terminal.press("q" if ending == "q" else "\x03")
            wait_for(lambda: terminal.shows("recording: take.wav"))
        assert terminal.process.wait(PATIENCE) == 0
        assert b"ALSA" not in terminal.raw and b"Traceback" not in terminal.raw
    assert triads(assert_in_step().spans)[0] == "G"


def test_the_screen_is_drawn_when_standard_error_goes_to_a_file():
    with Terminal(["sh", "-c", 'exec "$@" 2>err.txt', "sh", *CHORDTUI, "demo", "--mute"], os.environ) as terminal:
        wait_for(lambda: terminal.shows("G B D"))
    assert text_of("err.txt") == ""


def test_a_terminal_that_stops_reading_does_not_stop_the_log(guitar_file):
    command = [*CHORDTUI, "replay", guitar_file, "--mute", "--speed", 2, "--log", "take.lab"]
    with Terminal(command, os.environ):
        wait_for(lambda: "10.400" in text_of("take.lab"))
    assert triads(read(text_of("take.lab")).spans) == GUITAR_TRIADS


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("fault", ["SIGKILL", "SIGSTOP"], ids=["unplugged", "frozen"])
def test_a_dead_device_is_told_and_quitting_does_not_hang(library, fault):
    with Devices(library=library) as devices:
        app = listening(devices, "--bpm", 100)
        wait_for(lambda: "tempo" in text_of("take.lab"))
        devices.signal(getattr(signal, fault))
        wait_for(lambda: "unplugged or not answering" in text_of("err.txt"))
        app.terminate()
        assert app.wait(PATIENCE) == 0
    assert assert_in_step().spans


@pytest.mark.parametrize("library", LIBRARIES)
def test_it_reconnects_by_itself(library, guitar_file):
    with Devices(library=library) as devices:
        app = listening(devices)
        devices.signal(signal.SIGSTOP)
        wait_for(lambda: "not answering" in text_of("err.txt"))
        devices.signal(signal.SIGCONT)
        wait_for(lambda: "is back" in text_of("err.txt"))
        devices.play(guitar_file)
        wait_for(lambda: "G:maj" in text_of("out.txt"))
        time.sleep(0.6)
        app.terminate()
        app.wait(PATIENCE)
    assert triads(assert_in_step().spans) == ["G"]


def test_a_bad_device_number_says_what_is_there():
    with Devices() as devices:
        assert devices.headless("--headless", "--device", 99).wait(PATIENCE) == 2
    assert "no input device matches '99': choose from 0 (default)" in text_of("err.txt")


@pytest.mark.parametrize("library", LIBRARIES)
def test_with_no_devices_the_screen_plays_the_demo_and_headless_fails(library, home):
    with Devices(library=library) as devices:
        devices.signal(signal.SIGKILL)
        assert devices.headless("--headless").wait(PATIENCE) == 2
        assert text_of("err.txt").count("\n") == 1 and "no input device" in text_of("err.txt")
        assert devices.headless("demo", "--headless", "--duration", 1).wait(PATIENCE) == 0
        assert "playing silently" in text_of("err.txt")
        with Terminal(CHORDTUI, devices.env) as terminal:
            wait_for(lambda: terminal.shows("no microphone found") and terminal.shows("G B D"))
    assert not list(home.rglob("*.lab"))


@pytest.mark.parametrize("choosing", [False, True])
def test_a_microphone_plugged_in_during_the_demo_takes_over_and_is_logged(choosing, fake_devices, home):
    fake_devices.plug(SPEAKERS)
    with Terminal(CHORDTUI, os.environ) as terminal:
        wait_for(lambda: terminal.shows("no microphone found"))
        if choosing:
            terminal.press("a")
            wait_for(lambda: terminal.shows("input and output"))
        fake_devices.plug(INTERFACE, SPEAKERS)
        wait_for(lambda: terminal.shows("Focusrite"))
        terminal.press("q")
        wait_for(lambda: terminal.shows("log: "))
    (log,) = home.rglob("*.lab")
    assert "Focusrite" in log.read_text()


def speaker_sound(devices, *words):
    recorder = devices.record("speaker.monitor", "speaker.raw")
    assert devices.headless(*words).wait(PATIENCE) == 0
    recorder.terminate()
    recorder.wait()
    return np.fromfile("speaker.raw", np.float32)


@pytest.mark.parametrize("bleed", [False, True], ids=["clean", "with bleed"])
@pytest.mark.parametrize("library", LIBRARIES)
def test_the_clicks_reach_the_speaker_on_the_grid(library, bleed):
    with Devices(library=library) as devices:
        if bleed:
            devices.bleed()
        words = (
            "--headless",
            "--bpm",
            150,
            "--meter",
            "3/4",
            "--duration",
            4.5,
            "--log",
            "take.lab",
            "--record",
        )
        times, heights = click_times(speaker_sound(devices, *words), 48000)
    # The median, because a busy machine may underrun; benchmarks/clicks.py measures the worst click.
    assert len(times) >= 6 and np.median(np.abs(np.diff(times) - 0.4)) < 0.0002
    assert heights[0] > 1.3 * heights[1]
    log = assert_in_step()
    assert log.grid.tempos[0].bpm == 150 and not triads(log.spans) and not text_of("out.txt")
    assert np.abs(soundfile.read("take.wav")[0]).max() > 0.1 if bleed else "permission" in text_of("err.txt")


def test_a_bar_of_a_take_is_played_back_on_the_speaker(guitar_file):
    Path("song.txt").write_text("| G | D | Em | C |")
    with Devices() as devices, Terminal([*CHORDTUI, "practice", "song.txt", "--follow"], devices.env) as terminal:
        wait_for(lambda: terminal.shows("play G to begin"))
        devices.play(guitar_file)
        wait_for(lambda: terminal.shows("hear bar"))
        devices.record("speaker.monitor", "speaker.raw")
        terminal.press(" ")
        wait_for(lambda: terminal.shows("") and np.abs(np.fromfile("speaker.raw", np.float32)).max(initial=0) > 0.2)


def test_a_replay_is_played_aloud_unless_muted(guitar_file):
    with Devices() as devices:
        words = ("replay", guitar_file, "--headless", "--no-log", "--duration", 1.5)
        assert np.abs(speaker_sound(devices, *words)).max() > 0.1
        assert not speaker_sound(devices, *words, "--mute")[24000:].any()
