"""The microphone as a source that survives overflows, freezes and a pulled plug."""

import asyncio
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import cast

import numpy as np

from chordtui.audio.backend import Backend, Device, choose_device, in_background, open_backend, within
from chordtui.audio.block_queue import BlockQueue, Captured
from chordtui.audio.channels import ChannelFollower, check_channel
from chordtui.audio.clock import LossWatch, StreamClock
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.errors import ChordtuiError, printable, reason

_OTHER_RATES = (48000, 44100, 32000, 24000, 16000, 8000, 96000)
# Sound servers claim 32 channels or more, whatever is behind them.
_SERVERS = ("default", "pulse", "pipewire", "sysdefault")


class _Connection:
    """One opening of the device."""

    def __init__(self, backend: Backend, wanted: str | None, channel: int | None, hops: int) -> None:
        self.backend, self._seconds = backend, hops * FRAME_SECONDS
        self.deliver: Callable[[Captured], None] | None = None
        self._frames = 0
        try:
            self.device = choose_device(backend.devices(inputs=True), wanted, "input")
            check_channel(channel, self.device.channels, printable(self.device.name))
            self.rate = self._open(self.device, channel or 1)
        except BaseException:
            backend.close()
            raise
        self.follow = ChannelFollower(self.rate, channel)

    def _open(self, device: Device, needed: int) -> int:
        own = max(2, needed) if device.name in _SERVERS and device.channels >= 32 else device.channels
        refusal = OSError()
        for rate in dict.fromkeys((device.rate, *_OTHER_RATES)):
            for channels in dict.fromkeys(count for count in (own, 2, 1) if needed <= count <= own):
                try:
                    self.backend.open_input(device, rate, channels, round(rate * self._seconds), self._hand_over)
                except OSError as error:
                    refusal = error
                else:
                    return rate
        raise ChordtuiError(
            f"cannot open {printable(device.name)} ({reason(refusal)}): "
            "close other programs that use it, or pick another from 'chordtui devices'"
        )

    def _hand_over(self, samples: Array, captured_at: float, overflow: bool) -> None:
        if deliver := self.deliver:
            deliver(Captured(samples, self._frames, captured_at, overflow))
            self._frames += len(samples)


class Microphone:
    def __init__(
        self, device: str | None, channel: int | None, backend: Callable[[], Backend] = open_backend, hops: int = 1
    ) -> None:
        """Blocks are `hops` analysis frames long: each costs a wake-up, and waking costs more than the work."""
        self._channel, self._backend, self._hops = channel, backend, hops
        self._connection: _Connection | None = None
        self._closed = threading.Event()
        within(5, lambda: self._connect(device), "microphone")
        opened = cast(_Connection, self._connection)
        # Numbers change when a device is plugged in again; its name does not.
        self._wanted = device and opened.device.name
        self.name, self.rate = printable(opened.device.name), opened.rate
        self.paused = False
        self.clock = StreamClock()
        self._count = 0

    def _connect(self, wanted: str | None) -> None:
        self._connection = _Connection(self._backend(), wanted, self._channel, self._hops)

    def _reconnect(self, old: _Connection) -> None:
        old.backend.close()
        while not self._connection and not self._closed.wait(0.5):
            with suppress(ChordtuiError, OSError):
                self._connect(self._wanted)

    @property
    def origin(self) -> float:
        """The monotonic time of the session's first sample."""
        return self.clock.origin if self.clock.readings else time.monotonic() - self._seconds

    def now(self) -> float:
        return time.monotonic() - self.origin

    def _silence(self, seconds: float) -> Iterator[Array]:
        missing = round(seconds * self.rate)
        for start in range(0, missing, self.rate):
            block = np.zeros(min(self.rate, missing - start), np.float32)
            self._count += len(block)
            yield block

    async def _listen(self, connection: _Connection, resumed: bool) -> AsyncIterator[Array | Notice]:
        """Until the device goes quiet."""
        queue, watch, expected = BlockQueue(), LossWatch(), 0
        connection.deliver = queue.put
        convert = _rate_converter(connection.rate, self.rate)
        while captured := await queue.get():
            if resumed and not expected:
                for block in self._silence(captured.captured_at - self.origin - self._seconds):
                    yield block
                yield Notice("device", f"{self.name} is back")
            lost = (captured.first - expected) / connection.rate
            expected = captured.first + len(captured.samples)
            lost += watch.check(captured.captured_at, self._seconds + lost, captured.overflow)
            if lost:
                yield Notice("lost", f"{lost:.2f} s of audio was lost: the computer was too busy to listen")
                for block in self._silence(lost):
                    yield block
            self.clock.note(captured.captured_at, self._seconds)
            samples = convert(connection.follow(captured.samples))
            self._count += len(samples)
            yield np.zeros_like(samples) if self.paused else samples

    @property
    def _seconds(self) -> float:
        return self._count / self.rate

    async def blocks(self) -> AsyncIterator[Array | Notice]:
        began, resumed = time.monotonic(), False
        while connection := self._connection:
            async for item in self._listen(connection, resumed):
                yield item
            connection.deliver, self._connection, resumed = None, None, True
            if not self.clock.readings:
                self.clock.note(began, 0)
            in_background(partial(self._reconnect, connection))
            yield Notice("device", f"{self.name} is unplugged or not answering: trying to reconnect", True)
            while not self._connection:
                for block in self._silence(self.now() - 0.1 - self._seconds):
                    yield block
                await asyncio.sleep(0.05)

    def close(self) -> None:
        self._closed.set()
        if connection := self._connection:
            connection.deliver, self._connection = None, None
            in_background(connection.backend.close).join(0.5)


def _rate_converter(source: int, target: int) -> Callable[[Array], Array]:
    """A headset may come back at another rate."""
    if source == target:
        return lambda samples: samples
    import soxr

    return soxr.ResampleStream(source, target, 1).resample_chunk
