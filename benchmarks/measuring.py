"""What the benchmarks share. They read /proc, so they need Linux."""

import compileall
import io
import os
import subprocess
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

import chordtui
from chordtui.cli.main import run
from chordtui.session.opening import DEMO

_POLL_SECONDS = 0.02


class Cost(NamedTuple):
    cpu: float
    wall: float
    megabytes: float


def compile_source() -> None:
    """Write the bytecode, as pip does. Under PYTHONDONTWRITEBYTECODE, a clone is compiled anew at every start."""
    compileall.compile_dir(Path(chordtui.__file__).parent, quiet=1)


def cost_of(command: list[str], env: dict[str, str] | None = None) -> Cost:
    """A child starts with its parent's peak memory, so the peak is read from /proc while it runs."""
    began = time.monotonic()
    peak = 0.0
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=env)
    while True:
        ended, status, usage = os.wait4(process.pid, os.WNOHANG)
        if ended:
            break
        time.sleep(_POLL_SECONDS)
        peak = max(peak, megabytes(process.pid, "VmHWM"))
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return Cost(cpu=usage.ru_utime + usage.ru_stime, wall=time.monotonic() - began, megabytes=peak)


def cpu_seconds(pid: int) -> float:
    # The command's name, in brackets, may hold spaces. The fields are counted from after it.
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    user_ticks, system_ticks = map(int, fields[11:13])
    return (user_ticks + system_ticks) / os.sysconf("SC_CLK_TCK")


def megabytes(pid: int, field: str = "VmRSS") -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith(field)), 0.0)


def long_recording(minutes: float, rate: int = 44100, channels: int = 1) -> Path:
    """The demo over and over, as a 16-bit WAV in the current folder."""
    path = Path(f"{minutes}-{rate}-{channels}.wav")
    if not path.exists():
        samples, own_rate = soundfile.read(DEMO)
        loop = np.outer(soxr.resample(samples, own_rate, rate), np.ones(channels))
        total = round(minutes * 60 * rate)
        with soundfile.SoundFile(path, "w", rate, channels) as file:
            for start in range(0, total, len(loop)):
                file.write(loop[: total - start])
    return path


def long_mp3(minutes: float) -> Path:
    """The same in stereo, as records mostly come."""
    path = Path(f"{minutes}.mp3")
    if not path.exists():
        with soundfile.SoundFile(path, "w", 44100, 2) as file:
            for block in soundfile.blocks(long_recording(minutes, channels=2), 44100):
                file.write(block)
    return path


@contextmanager
def empty_home() -> Iterator[None]:
    """Work in a temporary folder, which also takes the place of the user's settings, logs and cache."""
    with TemporaryDirectory() as folder, chdir(folder):
        os.environ |= {"XDG_DATA_HOME": folder, "XDG_CONFIG_HOME": folder, "XDG_CACHE_HOME": f"{folder}/cache"}
        yield


def printed(*words: object) -> str:
    """Run a command in this process, and return all that it prints."""
    text = io.StringIO()
    with redirect_stdout(text), redirect_stderr(text):
        run([str(word) for word in words])
    return text.getvalue()


def report(what: str, figure: str) -> None:
    print(f"{what:52}{figure}", flush=True)
