"""Watches for a microphone that is not plugged in yet."""

import threading
from collections.abc import Iterator
from contextlib import suppress

from chordtui.audio.devices.backend import in_background, open_backend

# A look may start a process, so it is done ever less often.
_FIRST_LOOK_SECONDS = 2.0
_LAST_LOOK_SECONDS = 10.0
_LOOK_SLOWING = 1.1


def look_intervals() -> Iterator[float]:
    """The seconds to wait before each look for a missing device."""
    interval = _FIRST_LOOK_SECONDS
    while True:
        yield interval
        interval = min(_LAST_LOOK_SECONDS, interval * _LOOK_SLOWING)


def _has_input() -> bool:
    backend = open_backend()
    try:
        listing = backend.devices_now()
    finally:
        backend.close()
    return listing is not None and any(device.listed for device in listing.inputs)


class Lookout:
    """Watches for a microphone on a thread of its own, until it has `found` one or is closed."""

    def __init__(self) -> None:
        self.found = False
        self._closed = threading.Event()
        in_background(self._run)

    def _run(self) -> None:
        intervals = look_intervals()
        while not self.found and not self._closed.wait(next(intervals)):
            with suppress(OSError):
                self.found = _has_input()

    def close(self) -> None:
        self._closed.set()
