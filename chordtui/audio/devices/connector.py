"""Finds and opens the input that should be listened to, again and again, on a thread of its own."""

import threading
from collections.abc import Callable

from chordtui.audio.devices.backend import LISTING_PATIENCE, in_background
from chordtui.audio.devices.connection import Connection
from chordtui.audio.devices.device import Backend, Device, choose_device, named
from chordtui.audio.devices.lookout import look_intervals
from chordtui.audio.devices.remembered import remembered
from chordtui.audio.devices.sharing import MICROPHONES, OTHER_STREAMS, others_aside
from chordtui.errors import ChordtuiError, reason

_RETRY_SECONDS = 0.5
# Seconds before another try when nothing usable is plugged in, and the most after one that failed.
_NOTHING_THERE_SECONDS = 2.0
_LONGEST_RETRY_SECONDS = 10.0
# Reopening interrupts the sound, so each time that it proves futile the next try waits twice as long.
_LONGEST_WAIT_TO_REOPEN = 60.0
# A close that takes longer than this has met a frozen device, and is left behind.
_CLOSING_PATIENCE = 2


class Connector:
    """Finds and opens the input, again and again.

    The home device is the one that was chosen, or else the first one opened.

    While it is missing the default stands in for it, unless it was asked for with `wanted`.
    """

    def __init__(
        self,
        open_backend: Callable[[], Backend],
        wanted: str | None,
        channel: int | None,
        block_seconds: float,
    ) -> None:
        self._open_backend = open_backend
        self._wanted = wanted
        self._channel = channel
        self._block_seconds = block_seconds
        self.home = remembered("input") if wanted is None else None
        self._home_host = ""
        self._insists = wanted is not None
        # The latest device that was picked, which may still be opening.
        self.device: Device | None = None
        self.connection: Connection | None = None
        # Why the latest attempt failed.
        self.failure: ChordtuiError | None = None
        self.first_picked = threading.Event()
        self.first_tried = threading.Event()
        # Called on the connector's thread when it has taken the connection away, to look for a better one.
        self.on_change: Callable[[], None] = lambda: None
        self._woken = threading.Event()
        self._wait_to_reopen = 0.0
        # While there has never been a device, nobody is waiting for it to come back.
        self._first_looks = look_intervals()
        self._drop = False
        self._closed = False
        # Clear while someone waits for the device to be reopened.
        self._reopened = threading.Event()
        self._reopened.set()
        MICROPHONES.add(self)
        self._thread = in_background(self._run)

    def reconnect(self, dead: Connection) -> None:
        """Drop a connection that has died, unless it has been replaced already."""
        if dead is self.connection:
            self._drop = True
            self._woken.set()

    def switch(self, name: str | None) -> None:
        """Make another device the home, or with None the default. Its channels are other ones, so none is picked."""
        if name != self.home:
            self._channel = None
        self.home = name
        self._wanted = None
        self._wait_to_reopen = 0.0
        self._home_host = ""
        self._insists = False
        self._drop = True
        self._woken.set()

    def reopen(self) -> None:
        self._reopened.clear()
        self._drop = True
        self._woken.set()
        if not self._closed:
            self._reopened.wait(LISTING_PATIENCE)

    def close(self, patience: float) -> None:
        self._closed = True
        MICROPHONES.discard(self)
        self._reopened.set()
        self._woken.set()
        self._thread.join(patience)

    def _wait(self, seconds: float | None) -> None:
        self._woken.wait(seconds)
        self._woken.clear()

    def _run(self) -> None:
        try:
            self._connect()
        finally:
            self.first_picked.set()
            self.first_tried.set()
        while not self._closed:
            if self.connection:
                self._keep(self.connection)
            else:
                self._search()
        if self.connection:
            self.connection.close()

    def _keep(self, connection: Connection) -> None:
        """Until it dies, another is chosen, or the home device is back."""
        intervals = look_intervals()
        waited = 0.0
        while not self._closed and not self._drop:
            if connection.device.name == self.home:
                self._wait_to_reopen = 0.0
                self._wait(None)
                continue
            interval = next(intervals)
            self._wait(interval)
            waited += interval
            if not self._closed and not self._drop and waited >= self._wait_to_reopen:
                listing = connection.backend.devices_now()
                if not listing or self._home_among(listing.inputs):
                    self._wait_longer()
                    break
        if not self._closed:
            self._drop = False
            self.connection = None
            self.on_change()
            in_background(connection.close).join(_CLOSING_PATIENCE)
            self._connect_afresh()

    def _wait_longer(self) -> None:
        self._wait_to_reopen = min(_LONGEST_WAIT_TO_REOPEN, 2 * self._wait_to_reopen + _RETRY_SECONDS)

    def _search(self) -> None:
        self._wait(_RETRY_SECONDS if self.device else next(self._first_looks))
        self._drop = False
        if not self._closed:
            self._connect_afresh()

    def _connect_afresh(self) -> None:
        """Other streams keep PortAudio's list old, but they are interrupted only when there is something to gain."""
        if not self._reopened.is_set():
            with others_aside():
                self._connect()
            self._reopened.set()
            return
        if not OTHER_STREAMS:
            self._connect()
            return
        backend = self._open_backend()
        listing = backend.devices_now() if backend.keeps_old_list else None
        backend.close()
        if not backend.keeps_old_list:
            self._connect()
        elif listing and not self._could_use_any(listing.inputs):
            self._wait(_NOTHING_THERE_SECONDS)
        else:
            with others_aside():
                self._connect()
            if not self.connection:
                self._wait_longer()
                self._wait(min(_LONGEST_RETRY_SECONDS, self._wait_to_reopen))

    def _could_use_any(self, devices: list[Device]) -> bool:
        return bool(self._home_among(devices) if self._insists else devices)

    def _home_among(self, devices: list[Device]) -> Device | None:
        if self.home is None:
            return None
        same_host = [device for device in devices if device.host == self._home_host]
        return named(same_host, self.home) or named(devices, self.home)

    def _candidates(self, devices: list[Device]) -> list[Device]:
        """In the order in which to try them."""
        if self.home is None:
            first = choose_device(devices, self._wanted, "input")
            self.home = first.name
            self._home_host = first.host
            return [first]
        home = self._home_among(devices)
        if self._insists:
            return [home or choose_device([], None, "input")]
        default = choose_device(devices, None, "input")
        if not home:
            return [default]
        return [home] if home.name == default.name else [home, default]

    def _connect(self) -> None:
        backend = self._open_backend()
        try:
            for device in self._candidates(backend.devices(inputs=True)):
                self._try(backend, device)
                if self.connection:
                    return
        except ChordtuiError as error:
            self.failure = error
        except OSError as error:
            self.failure = ChordtuiError(f"cannot list the inputs ({reason(error)}): see 'chordtui devices'")
        backend.close()

    def _try(self, backend: Backend, device: Device) -> None:
        self.device = device
        self.first_picked.set()
        # A channel's number means nothing on a stand-in that lacks it.
        channel = self._channel
        if channel and device.name != self.home and channel > device.channels:
            channel = None
        try:
            if not self._closed:
                self.connection = Connection(backend, device, channel, self._block_seconds)
                self.failure = None
        except ChordtuiError as error:
            self.failure = error
