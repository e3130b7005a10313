"""The small interface that PyAudio and miniaudio both stand behind."""

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable, quoted

# (frames, channels) samples; the monotonic time at which the first was captured; whether audio was lost.
InputCallback = Callable[[Array, float, bool], None]
# Frames wanted, and the monotonic time at which the first will sound; it returns mono samples.
OutputCallback = Callable[[int, float], Array]
_THREAD_NAME = "audio device"


class NoDeviceError(ChordtuiError):
    """There is no input, or no output, at all."""


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    channels: int
    rate: int
    is_default: bool = False


class Backend(Protocol):
    """An instance owns at most one stream. Its methods raise OSError, and may hang on a frozen device."""

    name: str

    def devices(self, inputs: bool) -> list[Device]: ...

    def open_input(self, device: Device, rate: int, channels: int, block: int, callback: InputCallback) -> None: ...

    def open_output(self, device: Device, callback: OutputCallback) -> None: ...

    def close(self) -> None: ...


def open_backend() -> Backend:
    """PyAudio where it is installed, unless CHORDTUI_AUDIO=miniaudio."""
    if os.environ.get("CHORDTUI_AUDIO") != "miniaudio":
        try:
            from chordtui.audio.pyaudio_backend import PyAudioBackend

            return PyAudioBackend()
        except (ImportError, OSError):
            pass
    from chordtui.audio.miniaudio_backend import MiniaudioBackend

    return MiniaudioBackend()


def choose_device(devices: list[Device], wanted: str | None, kind: str) -> Device:
    """By number or part of a name. PortAudio crashes on a number that it lacks, so this always comes first."""
    if not devices:
        raise NoDeviceError(f"no {kind} device was found: plug one in, and check it with 'chordtui devices'")
    if wanted is None:
        return next((device for device in devices if device.is_default), devices[0])
    text = wanted.strip().casefold()
    found = (
        [device for device in devices if text in (str(device.index), device.name.casefold())]
        or [device for device in devices if text in device.name.casefold() and not text.isdigit()]
    )  # fmt: skip
    if len({device.name for device in found}) == 1:
        return found[0]
    choices = ", ".join(f"{device.index} ({printable(device.name)})" for device in found or devices)
    problem = f"several {kind} devices match" if found else f"no {kind} device matches"
    raise ChordtuiError(f"{problem} {quoted(wanted)}: choose from {choices}")


def in_background(work: Callable[[], object]) -> threading.Thread:
    """For any call into a backend: a daemon thread cannot keep the program from ending."""
    thread = threading.Thread(target=work, daemon=True, name=_THREAD_NAME)
    thread.start()
    return thread


def device_is_stuck() -> bool:
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def within(seconds: float, work: Callable[[], None], what: str) -> None:
    """Do `work`, unless the device takes too long to answer."""
    failures: list[Exception] = []

    def attempt() -> None:
        try:
            work()
        except Exception as error:
            failures.append(error)

    thread = in_background(attempt)
    thread.join(seconds)
    if thread.is_alive():
        raise NoDeviceError(f"the {what} does not answer: plug it in again, or restart the sound server")
    if failures:
        raise failures[0]
