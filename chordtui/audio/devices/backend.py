"""Opens the audio library, and guards the program against calls into it that never return."""

import os
import sys
import threading
from collections.abc import Callable

from chordtui.audio.devices.device import Backend, Device, NoDeviceError

_THREAD_NAME = "audio device"
# Windows takes seconds to go through its four interfaces, and a frozen sound server takes for ever.
LISTING_PATIENCE = 10


def _library() -> Backend:
    if os.environ.get("CHORDTUI_AUDIO") != "miniaudio":
        try:
            from chordtui.audio.devices.pyaudio_backend import PyAudioBackend

            return PyAudioBackend()
        except (ImportError, OSError):
            pass
    from chordtui.audio.devices.miniaudio_backend import MiniaudioBackend

    return MiniaudioBackend()


def open_backend() -> Backend:
    """PyAudio where it is installed, unless CHORDTUI_AUDIO=miniaudio."""
    if sys.platform != "linux":
        return _library()
    from chordtui.audio.devices.pulse import WithEveryChannel

    return WithEveryChannel(_library())


def list_devices() -> tuple[str, list[Device], list[Device]]:
    """The audio library's name, the inputs and the outputs, each device once."""
    found = []

    def ask() -> None:
        backend = open_backend()
        try:
            inputs = [device for device in backend.devices(inputs=True) if device.listed]
            outputs = [device for device in backend.devices(inputs=False) if device.listed]
            found.append((backend.name, inputs, outputs))
        finally:
            backend.close()

    within(LISTING_PATIENCE, ask, "sound system")
    return found[0]


def in_background(work: Callable[[], object]) -> threading.Thread:
    """For any call into a backend: a daemon thread cannot keep the program from ending."""
    thread = threading.Thread(target=work, daemon=True, name=_THREAD_NAME)
    thread.start()
    return thread


def device_is_stuck() -> bool:
    """Say whether a call into a device has not returned."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


def no_answer(what: str) -> NoDeviceError:
    """Make the error for a device that does not answer."""
    return NoDeviceError(f"the {what} does not answer: plug it in again, or restart the sound server")


def within(seconds: float, work: Callable[[], None], what: str, undo: Callable[[], None] | None = None) -> None:
    """Do `work`, unless the device takes too long to answer. If it succeeds after all, `undo` follows it."""
    failures: list[Exception] = []
    # Whoever takes this first decides: the worker that it is done, or the caller that it is too late.
    decided = threading.Lock()

    def attempt() -> None:
        try:
            work()
        except Exception as error:
            failures.append(error)
        too_late = not decided.acquire(blocking=False)
        if too_late and undo and not failures:
            undo()

    in_background(attempt).join(seconds)
    if decided.acquire(blocking=False):
        raise no_answer(what)
    if failures:
        raise failures[0]
