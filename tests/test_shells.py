"""What Windows's shells and consoles do differently."""

import io
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import write
from scripted import Script

from chordtui.cli.shells import set_up_output, with_wildcards_expanded
from chordtui.ui import terminal


def test_wildcards_are_expanded(cli, guitar_file):
    for name in ("takes [1]/a.wav", "takes [1]/b.wav"):
        shutil.copy(guitar_file, write(name, ""))
    assert cli("transcribe", "takes [1]/*.wav", "-o", "out").status == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.lab", "b.lab"]
    assert cli("transcribe", "none-*.wav").refused("none-*.wav")


def test_an_options_value_is_no_wildcard():
    write("USB.txt", "")
    words = ["--device", "USB*", "--json", "USB*"]
    assert with_wildcards_expanded(words, "--device".__eq__) == [*words[:3], "USB.txt"]


def test_output_in_a_code_page_falls_back_on_plain_signs():
    write("Ωж.lab", "0 2 Bb:maj\n2 4 F#:hdim7\n4 6 Eb:maj\n")
    env = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-m", "chordtui", "show", "Ωж.lab"]
    text = subprocess.run(command, env=env, capture_output=True, check=True).stdout.decode("cp1252")
    assert "Bb" in text and "Eb" in text and "?" not in text and "\\u26" not in text and "\\u25" not in text


def test_redirected_output_on_windows_is_utf_8(monkeypatch):
    streams = [io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True) for _ in range(2)]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(sys, "stdout", streams[0])
        patch.setattr(sys, "stderr", streams[1])
        patch.delenv("PYTHONIOENCODING", raising=False)
        set_up_output()
    for stream in streams:
        stream.write("B♭ F♯ \udce9")
        assert stream.buffer.getvalue().decode() == "B♭ F♯ \\udce9"


class Stream(io.StringIO):
    def __init__(self, descriptor, kind):
        super().__init__()
        self._descriptor, self.kind = descriptor, kind

    def isatty(self):
        return self.kind in ("console", "NUL")

    def fileno(self):
        return self._descriptor


@pytest.mark.parametrize(
    ("out", "err", "has_screen"),
    [("console", "file", True), ("file", "console", True), ("NUL", "console", True), ("NUL", "NUL", False)],
)
def test_on_windows_the_screen_is_on_standard_output(monkeypatch, out, err, has_screen):
    streams = {1: Stream(1, out), 2: Stream(2, err)}

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(terminal, "_is_console", lambda descriptor: streams[descriptor].kind == "console")
        for name, descriptor in (("stdout", 1), ("__stdout__", 1), ("stderr", 2), ("__stderr__", 2)):
            patch.setattr(sys, name, streams[descriptor])
        assert terminal.claim() == has_screen
        if has_screen:
            assert sys.__stdout__.kind == "console" and terminal.is_open() and terminal.is_reading()


def test_taps_are_timed_by_the_finest_clock(monkeypatch):
    session = Script().session  # whose own time stands still
    for tap in range(4):
        monkeypatch.setattr(time, "perf_counter", lambda tap=tap: tap * 60 / 133)
        session.beat.tap()
    assert session.status.bpm == 133
