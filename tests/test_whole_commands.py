"""Every interactive command, run to its end on a terminal."""

import os
import re
import signal
from pathlib import Path

import pytest
from fake_devices import LAPTOP, SPEAKERS
from helpers import spans, strummed_file, write
from rig import CHORDTUI, Terminal, wait_for

FAST = "--mute --speed 8"
# The words, and what the last lines must hold.
COMMANDS = {
    "listen --duration 1": "log: ",
    f"replay take.wav {FAST}": "log: ",
    "demo --speed 50": "",
    "tune --duration 1": "",
    "play take.wav --duration 1": "",
    "chart.txt --duration 1": "too little was played",
    "practice take.wav --duration 2": "",
    f"practice chart.txt --input take.wav {FAST}": "Mine: 100%",
    f"practice chart.txt --follow --input take.wav {FAST}": "Mine: 100%",
    f"practice chart.txt --wait --input take.wav {FAST}": "Mine: 100%",
    f"drill C G Am --input take.wav {FAST}": "2 changes",
    f"drill C G --random --seed 2 --duration 2 --input take.wav {FAST}": "C G in 2 s: ",
}


@pytest.mark.parametrize("words", COMMANDS)
def test_a_command_runs_to_its_end_on_a_screen(words, fake_devices):
    fake_devices.plug(LAPTOP, SPEAKERS)
    strummed_file("take.wav", spans("C G Am F N", 2))
    write("chart.txt", "title: Mine\ntempo: 120\n| C | G | Am | F |")
    with Terminal([*CHORDTUI, *words.split()], os.environ) as terminal:
        wait_for(lambda: not terminal.read() and terminal.process.poll() is not None)
        terminal.shows("")
        drawn, _, afterwards = terminal.raw.decode().rpartition("\x1b[?1049l")
    assert (terminal.process.returncode, "Traceback" in afterwards) == (0, False), afterwards
    assert "╭" in drawn
    assert COMMANDS[words] in afterwards


@pytest.mark.skipif(not Path("/proc").is_dir(), reason="it needs /proc to see that a process has stopped")
@pytest.mark.parametrize("name", ["SIGTSTP", "SIGSTOP"])
def test_the_screen_is_whole_again_after_a_suspend(name):
    with Terminal([*CHORDTUI, "demo", "--mute"], os.environ) as terminal:
        wait_for(lambda: terminal.shows("songs"))
        terminal.process.send_signal(getattr(signal, name))
        wait_for(
            lambda: not terminal.read() and re.search(r"\) T ", Path(f"/proc/{terminal.process.pid}/stat").read_text())
        )
        terminal.raw = b""
        terminal.process.send_signal(signal.SIGCONT)
        wait_for(lambda: terminal.shows("songs") and terminal.shows("history"))
