"""A virtual microphone and speaker, and a terminal, around the real program. Benchmarks use it too."""

import os
import re
import select
import shutil
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

CHORDTUI = [sys.executable, "-m", "chordtui"]
MISSING = [tool for tool in ("pulseaudio", "pactl", "paplay", "parec") if not shutil.which(tool)]
PATIENCE = 20


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


class Devices:
    def __init__(self, rate=48000, library="pyaudio"):
        script = Path(__file__).with_name("virtual-audio")
        self._host = subprocess.Popen(
            ["bash", script, "sh", "-c", "env -0; printf '\\0'; exec cat"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"VIRTUAL_AUDIO_RATE": str(rate)},
            bufsize=0,
        )
        listing = b""
        while not listing.endswith(b"\0\0"):
            listing += (more := self._host.stdout.read(65536))
            assert more, "the virtual devices did not start"
        self.env = dict(entry.split("=", 1) for entry in listing.decode().split("\0") if entry)
        self.env["CHORDTUI_AUDIO"] = library
        self._children = []

    def start(self, *command, **options):
        self._children.append(subprocess.Popen([str(word) for word in command], env=self.env, **options))
        return self._children[-1]

    def play(self, path):
        return self.start("paplay", "-d", "mic", path, stderr=subprocess.DEVNULL)

    def record(self, source, path):
        """Raw 32-bit floats at 48 kHz."""
        with Path(path).open("wb") as file:
            shape = ("--format=float32le", "--rate=48000", "--channels=1", "--latency-msec=50")
            return self.start("parec", "-d", source, *shape, stdout=file)

    def add_interface(self, channel_map, rate=96000):
        """Another input, which becomes the default. `paplay -d interface --no-remap` feeds its channels in order."""
        shape = (f"rate={rate}", f"channels={len(channel_map)}", f"channel_map={','.join(channel_map)}", "norewinds=1")
        loading = ("pactl", "load-module", "module-null-sink", "sink_name=interface", *shape)
        module = self.start(*loading, stdout=subprocess.PIPE).communicate()[0].decode().strip()
        self.start("pactl", "set-default-source", "interface.monitor").wait()
        del self.env["PULSE_SOURCE"]
        return module

    def bleed(self, milliseconds=30):
        loop = (
            "module-loopback",
            "source=speaker.monitor",
            "sink=mic",
            f"latency_msec={milliseconds}",
            "adjust_time=0",
        )
        self.start("pactl", "load-module", *loop, stdout=subprocess.DEVNULL).wait()

    def signal(self, number):
        os.kill(int(self.env["VIRTUAL_AUDIO_PID"]), number)

    def headless(self, *words):
        with Path("out.txt").open("w") as out, Path("err.txt").open("w") as err:
            return self.start(*CHORDTUI, *words, stdin=subprocess.DEVNULL, stdout=out, stderr=err)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for child in self._children:
            child.send_signal(signal.SIGKILL)
            child.wait()
        self._host.communicate()


class Terminal:
    """Runs a command on a pseudo-terminal and keeps what it draws."""

    def __init__(self, command, env, size=(110, 32)):
        pty = pytest.importorskip("pty", reason="this system has no POSIX terminal")
        import fcntl
        import termios

        self._master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], 0, 0))
        env = {name: value for name, value in env.items() if name not in ("COLUMNS", "LINES")}
        env |= {"TERM": "xterm-256color", "COLORTERM": "truecolor"}
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env=env,
            start_new_session=True,
        )
        os.close(slave)
        self.raw = b""

    def read(self, seconds=0.0):
        """What was drawn since the last call, waiting a while for something."""
        try:
            data = os.read(self._master, 1 << 20) if select.select([self._master], [], [], seconds)[0] else b""
        except OSError:
            data = b""
        self.raw += data
        return data

    def shows(self, words):
        while self.read():
            pass
        return words in re.sub(r"\x1b\[[0-9;?<>]*[a-zA-Z]", "", self.raw.decode(errors="replace"))

    def press(self, keys):
        os.write(self._master, keys.encode())

    def hang_up(self):
        if self._master is not None:
            os.close(self._master)
        self._master = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()
