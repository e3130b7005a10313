"""Every device and its level, for as long as the player is choosing."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from chordtui.audio import clock
from chordtui.audio.devices.backend import in_background, open_backend
from chordtui.audio.devices.block_queue import Captured
from chordtui.audio.devices.connection import Connection
from chordtui.audio.devices.device import Backend, Device, Listing, named
from chordtui.audio.devices.sharing import OTHER_STREAMS, names_of, renew_list
from chordtui.audio.output.speaker import choose_output
from chordtui.errors import ChordtuiError

_BLOCK_SECONDS = 0.1
_LOOK_SECONDS = 3
_DEAD_AFTER_SECONDS = 1
# Each costs a stream, and ALSA may list dozens of names for one card.
_MOST_METERS = 8


class _Meter:
    def __init__(self, backend: Backend, name: str) -> None:
        self.power: float | None = None
        self._heard_at = -math.inf
        self._backend = backend
        with suppress(ChordtuiError, OSError):
            device = named(backend.devices(inputs=True), name)
            if device:
                Connection(backend, device, None, _BLOCK_SECONDS).deliver = self._handle

    def _handle(self, captured: Captured) -> None:
        self._heard_at = clock.now()
        self.power = float(np.nan_to_num(captured.samples[::4].T.copy().var(axis=1)).max())

    @property
    def is_alive(self) -> bool:
        return clock.now() - self._heard_at < _DEAD_AFTER_SECONDS

    def close(self) -> None:
        self._backend.close()


class Survey:
    """Lists the devices and measures their levels.

    It works on a thread of its own. `inputs` and `outputs` are None until they have been listed.
    """

    def __init__(self, input_in_use: Callable[[], str | None], output_wanted: Callable[[], str | None]) -> None:
        """`input_in_use` names the microphone, which has a level already. Without one, no inputs are listed."""
        self.inputs: list[Device] | None = None
        self.outputs: list[Device] | None = None
        # The one that sound would go to.
        self.output_name: str | None = None
        self._output_wanted = output_wanted
        self._input_in_use = input_in_use
        self._meters: dict[str, _Meter] = {}
        self._renewed_for: set[str] = set()
        self._busy = threading.Lock()
        self._woken = threading.Event()
        self._closed = False
        OTHER_STREAMS.add(self)
        in_background(self._run)

    def input_power(self, name: str) -> float | None:
        """The mean square of its loudest channel; None if it cannot be heard."""
        meter = self._meters.get(name)
        return meter.power if meter and meter.is_alive else None

    def look_again(self) -> None:
        """List the devices again at once."""
        self._woken.set()

    def _run(self) -> None:
        while not self._closed:
            with suppress(OSError):
                self._look()
            self._woken.wait(_LOOK_SECONDS)
            self._woken.clear()
        with self._busy:
            self._close_meters()
        OTHER_STREAMS.discard(self)

    def _look(self) -> None:
        with self._busy:
            listing, keeps_old_list = self._list()
        # A device that was plugged in after PortAudio made its list can be neither measured nor played on.
        if keeps_old_list and self.outputs is not None and not self._closed:
            known = names_of([*(self.inputs or []), *self.outputs]) | self._renewed_for
            if new := names_of(listing.inputs + listing.outputs) - known:
                self._renewed_for |= new
                renew_list()
        with suppress(ChordtuiError):
            self.output_name = choose_output(listing.outputs, self._output_wanted()).name
        self.inputs, self.outputs = listing
        with self._busy:
            self._measure(listing.inputs)

    def _list(self) -> tuple[Listing, bool]:
        """The devices to offer, and whether the library keeps an old list."""
        backend = open_backend()
        try:
            # The library's own list is quick, and may be old.
            fresh = None if self.outputs is None else backend.devices_now()
            inputs, outputs = fresh or (backend.devices(inputs=True), backend.devices(inputs=False))
        finally:
            backend.close()
        in_use = self._input_in_use()
        # ALSA leaves a card out of its list while anyone has it open.
        busy = [
            device
            for device in self.inputs or []
            if not named(inputs, device.name) and (device.name == in_use or self.input_power(device.name) is not None)
        ]
        inputs = [device for device in inputs + busy if device.listed and in_use]
        outputs = [device for device in outputs if device.listed]
        return Listing(inputs, outputs), backend.keeps_old_list

    def _measure(self, inputs: list[Device]) -> None:
        """Opening a Bluetooth microphone would drop its headphones to the quality of a telephone call."""
        wired = [device for device in inputs if not device.is_bluetooth]
        names = [device.name for device in wired[:_MOST_METERS] if device.name != self._input_in_use()]
        for name in self._meters.keys() - names:
            self._meters.pop(name).close()
        for name in names:
            if name not in self._meters and not self._closed:
                self._meters[name] = _Meter(open_backend(), name)

    def _close_meters(self) -> None:
        while self._meters:
            self._meters.popitem()[1].close()

    def step_aside(self) -> None:
        self._busy.acquire()
        self._close_meters()

    def come_back(self) -> None:
        self._busy.release()
        self._woken.set()

    def close(self) -> None:
        self._closed = True
        self._woken.set()
