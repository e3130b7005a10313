import io
import json
import os
import shutil
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from helpers import spans, strummed_file, write
from rig import CHORDTUI, Terminal, wait_for

from chordtui.audio.files.pipe import Pipe

REPLAY = ("replay", "--headless", "--no-log", "--mute")
needs_named_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")


def encoded(guitar, kind):
    data = io.BytesIO()
    soundfile.write(data, np.stack([guitar[0], guitar[0]], axis=1), guitar[1], format=kind)
    return data.getvalue()


def roots(lines):
    return "".join(dict.fromkeys(line.split("\t")[1][0] for line in lines.splitlines()))


@contextmanager
def fed_pipe(data, seconds_open):
    """A named pipe whose writer stays for a while after its last byte, and the event of its leaving."""
    os.mkfifo("pipe")
    leaving = threading.Event()

    def feed():
        with suppress(BrokenPipeError), Path("pipe").open("wb", buffering=0) as pipe:
            pipe.write(data)
            leaving.wait(seconds_open)
            leaving.set()

    threading.Thread(target=feed, daemon=True).start()
    yield leaving
    leaving.set()


@needs_named_pipes
@pytest.mark.parametrize("kind", ["WAV", "AU", "FLAC", "OGG", "MP3"])
def test_a_pipe_is_heard_before_it_ends(cli, guitar, kind):
    with fed_pipe(encoded(guitar, kind), 60) as left:
        outcome = cli(*REPLAY, "pipe", "--speed", 1000, "--duration", 8.6)
        assert not left.is_set()
    assert (roots(outcome.out), outcome.err) == ("GDEC", "")


@needs_named_pipes
def test_a_stream_gives_what_its_file_does_whatever_length_its_header_has(cli, guitar_file, monkeypatch):
    options = ("--speed", 1000, "--json", "--bpm", 96, "--offset", 0.5)
    data = guitar_file.read_bytes()
    with fed_pipe(data[:40] + (100).to_bytes(4, "little") + data[44:], 60) as leaving:
        is_streaming = Pipe.is_streaming

        def decide_and_let_the_writer_go(pipe):
            answer = is_streaming(pipe)
            leaving.set()
            return answer

        monkeypatch.setattr(Pipe, "is_streaming", decide_and_let_the_writer_go)
        streamed = cli(*REPLAY, "pipe", *options).out
    assert sorted(streamed.splitlines()) == sorted(cli(*REPLAY, guitar_file, *options).out.splitlines())


@needs_named_pipes
def test_a_file_that_is_poured_in_is_still_a_file(cli, guitar):
    with fed_pipe(encoded(guitar, "OGG"), 0):
        assert cli(*REPLAY, "pipe", "--bpm", 96, "--offset", 60).refused("less than 10.4")


@needs_named_pipes
def test_a_format_with_its_index_at_the_end_is_waited_for(cli, guitar):
    with av.open("take.m4a", "w") as container:
        stream = container.add_stream("aac", rate=guitar[1], layout="mono")
        frame = av.AudioFrame.from_ndarray(guitar[0][None], format="fltp", layout="mono")
        frame.rate = guitar[1]
        container.mux([*stream.encode(frame), *stream.encode(None)])
    with fed_pipe(Path("take.m4a").read_bytes(), 2):
        outcome = cli(*REPLAY, "pipe", "--speed", 1000)
    assert (roots(outcome.out), "waiting for the end" in outcome.err) == ("GDEC", True)


@needs_named_pipes
@pytest.mark.parametrize(
    ("data", "seconds", "words"), [(b"", 0, "empty"), (b"words", 0, "no audio"), (b"OggS" + bytes(99), 1, "no audio")]
)
def test_a_pipe_without_audio_is_refused(cli, data, seconds, words):
    with fed_pipe(data, seconds):
        assert cli(*REPLAY, "pipe").refused("pipe", words)


@pytest.mark.skipif(os.name == "nt", reason="it sends a signal")
def test_standard_input_is_followed_and_a_silent_writer_does_not_hold_the_end_up(guitar):
    command = [*CHORDTUI, "replay", "-", "--json", "--no-log"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(encoded(guitar, "WAV")[: 44 + 4 * guitar[1]])
        process.stdin.flush()
        assert next(event["chord"] for event in map(json.loads, process.stdout) if "chord" in event) == "G:maj"
        process.send_signal(signal.SIGINT)
        assert (process.wait(20), process.stderr.read()) == (0, b"")


def test_a_stream_has_a_screen(guitar_file):
    words = '(cat guitar.wav; sleep 3) | "$@" replay - --speed 8 --log a.lab'
    with Terminal(["sh", "-c", words, "sh", *CHORDTUI], os.environ) as terminal:
        wait_for(lambda: terminal.shows("standard input") and terminal.shows("Em"))


@pytest.mark.parametrize(
    ("command", "written"),
    [
        ("transcribe", "a.lab b.lab c.lab"),
        ("notes", "a.notes b.notes c.notes"),
        ("beats", "a.beats b.beats"),
        ("form", "a.sections b.sections"),
    ],
)
def test_a_folder_stands_for_its_recordings(cli, command, written):
    write("takes/._a.wav", "a Mac's attributes")
    write("takes/deeper.wav/notes.txt", "Buy new strings.")
    shutil.copy(strummed_file("takes/a.wav", spans("C G")), "takes/b.WAV")
    cli("export", write("takes/c.txt", "| C | G |"), "--to", "midi", "-o", "takes/c.mid")
    assert cli(command, "takes").refused("-o DIR")
    assert cli(command, "takes", "-o", "out").status == 0
    assert sorted(path.name for path in Path("out").iterdir()) == written.split()
    assert next(Path("out").glob("a.*")).read_text() == cli(command, "takes/a.wav").out
    assert cli(command, "takes/deeper.wav", "-o", "out").refused("deeper.wav", "no recordings")
