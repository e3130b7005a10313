"""PortAudio looks for devices again only when no stream is open, so all of them must close for a moment."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Protocol

from chordtui.audio.devices.device import Backend, Device


class Stream(Protocol):
    """An open stream that can close for a moment, while PortAudio looks for devices."""

    def step_aside(self) -> None:
        """Close, until `come_back` is called."""

    def come_back(self) -> None:
        """Open again."""


class Input(Protocol):
    """A microphone's stream, whose reopening renews the list of devices."""

    def reopen(self) -> None:
        """Close and open again, with the other streams aside meanwhile. It returns when that is done."""


# Each adds itself while it has a device open.
OTHER_STREAMS: set[Stream] = set()
MICROPHONES: set[Input] = set()
_ONE_AT_A_TIME = threading.Lock()
# The old and the true outputs, where renewing did not help. A frozen stream never closes, and so keeps the list old.
_FUTILE: set[tuple[frozenset[str], frozenset[str]]] = set()


@contextmanager
def others_aside() -> Iterator[None]:
    """Close every stream but the microphones' while the `with` statement lasts."""
    with _ONE_AT_A_TIME:
        streams = list(OTHER_STREAMS)
        for stream in streams:
            stream.step_aside()
        try:
            yield
        finally:
            for stream in streams:
                stream.come_back()


def renew_list() -> None:
    """Have PortAudio look for devices again. It interrupts all sound, in and out."""
    microphones = list(MICROPHONES)
    for microphone in microphones:
        microphone.reopen()
    if not microphones:
        with others_aside():
            pass


def names_of(devices: list[Device]) -> frozenset[str]:
    """Return the names of the devices that are listed."""
    return frozenset(device.name for device in devices if device.listed)


def renew_old_outputs(open_backend: Callable[[], Backend]) -> bool:
    """Whether the library's list of outputs was out of date, and has been put right."""
    if not OTHER_STREAMS and not MICROPHONES:
        return False
    with closing(open_backend()) as backend:
        listing = backend.devices_now() if backend.keeps_old_list else None
        if not listing:
            return False
        old = names_of(backend.devices(inputs=False))
    true = names_of(listing.outputs)
    if not true or true == old or (old, true) in _FUTILE:
        return False
    renew_list()
    with closing(open_backend()) as backend:
        if names_of(backend.devices(inputs=False)) != old:
            return True
    _FUTILE.add((old, true))
    return False
