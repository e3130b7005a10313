"""The microphone as a source that survives overflows, freezes, sleep and a pulled plug."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from chordtui.audio import clock
from chordtui.audio.clock import LossWatch, StreamClock
from chordtui.audio.devices.backend import LISTING_PATIENCE, no_answer, open_backend
from chordtui.audio.devices.block_queue import BlockQueue, Captured
from chordtui.audio.devices.connection import Connection
from chordtui.audio.devices.connector import Connector
from chordtui.audio.devices.device import Backend, Device
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.playback.rates import rate_converter
from chordtui.errors import printable

# The start waits this long for a refusal. A device that is slower is waited for while the program runs.
_OPENING_PATIENCE = 2
# After this long the session's time runs without it, so that a run with a set duration ends.
_LONGEST_OPENING = 30
# A Bluetooth microphone needs 1 to 2 s for its first block. One that misses this is given twice as long.
_FIRST_BLOCK_PATIENCE = 4
_MOST_FIRST_BLOCK_PATIENCE = 32
# A longer gap is the computer's sleep. It counts as a pause, and only a short silence marks it.
_LONGEST_GAP = 30
_PAUSE_MARK_SECONDS = 1
# While there is no device, silence is given this often, and this far behind the present.
_SILENCE_SECONDS = 0.1
# A change of device that takes longer than this is told.
_CHANGE_PATIENCE = 3
_NO_MICROPHONE = Device(-1, "no microphone", 1, 48000)


@dataclass
class _Stream:
    """How far one connection has been heard."""

    connection: Connection
    convert: Callable[[Array], Array]
    watch: LossWatch = field(default_factory=LossWatch)
    # The number of the sample that should come next.
    expected: int = 0


def _joined(items: list[Array | Notice]) -> Iterator[Array | Notice]:
    """The audio between notices in one piece, which is analysed for much less work than its parts."""
    blocks: list[Array] = []
    for item in items:
        if not isinstance(item, Notice):
            blocks.append(item)
            continue
        if blocks:
            yield np.concatenate(blocks)
        blocks = []
        yield item
    if blocks:
        yield np.concatenate(blocks)


class Microphone:
    """The microphone as a source, which survives overflows, freezes, sleep and a pulled plug."""

    def __init__(
        self,
        device: str | None,
        channel: int | None,
        backend: Callable[[], Backend] = open_backend,
        hops: int = 1,
        *,
        optional: bool = False,
    ) -> None:
        """Blocks are `hops` analysis frames long: each costs a wake-up, and waking costs more than the work.

        Without `device` it is the remembered one, whenever that is plugged in, or else the default.
        An `optional` one gives silence until there is a device.
        """
        self._block_seconds = hops * FRAME_SECONDS
        self._connector = connector = Connector(backend, device, channel, self._block_seconds)
        answered = connector.first_picked.wait(LISTING_PATIENCE)
        refused = answered and connector.first_tried.wait(_OPENING_PATIENCE) and not connector.connection
        # Whether any device has opened, or is about to.
        self.has_been_found = not refused and connector.device is not None
        if not self.has_been_found and not optional:
            failure = connector.failure
            self.close()
            raise failure or no_answer("microphone")
        # The device in use.
        self.device = connector.device if connector.device and self.has_been_found else _NO_MICROPHONE
        self.rate = connector.connection.rate if connector.connection else self.device.rate
        self.paused = False
        # Seconds of audio that are given at a time, if that is more than a block.
        self.gathering = 0.0
        self.clock = StreamClock()
        self._count = 0
        self._closed = False
        self._trouble_told = False
        # Whether the home device has gone missing since it was last heard.
        self._is_awaited = False
        self._first_block_patience = _FIRST_BLOCK_PATIENCE

    @property
    def name(self) -> str:
        return printable(self.device.name)

    @property
    def is_standing_in(self) -> bool:
        """Whether the device in use is only a stand-in for one that is missing."""
        return self._connector.home not in (None, self.device.name)

    @property
    def origin(self) -> float:
        """The time of the session's first sample, by `clock.now`."""
        return self.clock.origin if self.clock.readings else clock.now() - self._seconds

    @property
    def _seconds(self) -> float:
        return self._count / self.rate

    def now(self) -> float:
        seconds = clock.now() - self.origin
        # Just after a sleep the clock has jumped, and no block has yet put the origin right.
        return seconds if seconds < self._seconds + _LONGEST_GAP else self._seconds

    def switch(self, name: str | None) -> None:
        """Go over to the input with this name, or to the default. A notice tells when it has happened."""
        self._is_awaited = False
        self._connector.switch(name)

    def _silence(self, seconds: float) -> Iterator[Array]:
        missing = round(seconds * self.rate)
        for start in range(0, missing, self.rate):
            block = np.zeros(min(self.rate, missing - start), np.float32)
            self._count += len(block)
            yield block

    def _fill_until(self, wall_time: float) -> Iterator[Array | Notice]:
        gap = wall_time - self.origin - self._seconds if self.clock.readings else 0.0
        if gap <= _LONGEST_GAP:
            yield from self._silence(gap)
            return
        self.clock.restart(wall_time - self._seconds - _PAUSE_MARK_SECONDS)
        length = f"{gap:.0f} s" if gap < 120 else f"{gap / 60:.0f} minutes"
        yield Notice("gap", f"nothing was heard for {length}: that counts as a pause")
        yield from self._silence(_PAUSE_MARK_SECONDS)

    def _trouble(self, text: str) -> Notice:
        self._trouble_told = True
        return Notice("device", text, lasting=True)

    def _arrival(self, device: Device) -> Iterator[Notice]:
        """Says which device is heard, if that is news."""
        is_news = self._trouble_told or device.name != self.device.name
        self.device = device
        self.has_been_found = True
        self._trouble_told = False
        home = self._connector.home or device.name
        if device.name != home:
            if is_news or not self._is_awaited:
                yield Notice("device", f"listening to {self.name} until {printable(home)} can be heard")
            self._is_awaited = True
            return
        if is_news:
            yield Notice("device", f"{self.name} is back" if self._is_awaited else f"listening to {self.name}")
        self._is_awaited = False

    async def _listen(self, connection: Connection) -> AsyncIterator[Array | Notice]:
        """Until the device goes quiet, or the connector takes it away."""
        queue = BlockQueue(self._first_block_patience)
        self._connector.on_change = queue.end
        if connection is not self._connector.connection:
            queue.end()
        connection.deliver = queue.put
        stream = _Stream(connection, rate_converter(connection.rate, self.rate))
        while blocks := await queue.get(max(1, round(self.gathering / self._block_seconds))):
            for item in _joined([item for captured in blocks for item in self._take(stream, captured)]):
                yield item
        if not stream.expected and connection is self._connector.connection:
            self._first_block_patience = min(_MOST_FIRST_BLOCK_PATIENCE, 2 * self._first_block_patience)

    def _take(self, stream: _Stream, captured: Captured) -> Iterator[Array | Notice]:
        """A block in mono at the session's rate, after silence for whatever was lost before it."""
        connection = stream.connection
        if not stream.expected or self._slept_before(captured):
            yield from self._fill_until(captured.captured_at)
            yield from self._arrival(connection.device)
            stream.watch = LossWatch()
            stream.expected = captured.first
        lost = (captured.first - stream.expected) / connection.rate
        stream.expected = captured.first + len(captured.samples)
        lost += stream.watch.check(captured.captured_at, self._seconds + lost, captured.overflow)
        if lost:
            yield Notice("lost", f"{lost:.2f} s of audio was lost: the computer was too busy to listen")
            yield from self._silence(lost)
        self.clock.note(captured.captured_at, self._seconds)
        mono = np.zeros(len(captured.samples), np.float32) if self.paused else connection.follow(captured.samples)
        samples = stream.convert(mono)
        self._count += len(samples)
        yield samples

    def _slept_before(self, captured: Captured) -> bool:
        return captured.captured_at - self.origin - self._seconds > _LONGEST_GAP

    async def _wait_for_first(self) -> AsyncIterator[Notice]:
        """The session's time begins with the first block, if that comes at all soon."""
        if not self._connector.connection:
            yield self._trouble(f"waiting for {self.name} to start")
        deadline = clock.now() + _LONGEST_OPENING
        while not self._closed and not self._connector.first_tried.is_set() and clock.now() < deadline:
            await asyncio.sleep(_SILENCE_SECONDS)
        if not self._connector.connection:
            yield self._trouble(str(self._connector.failure or no_answer("microphone")))

    async def _wait_for_another(self, old: Connection | None) -> AsyncIterator[Array | Notice]:
        since = clock.now()
        if not self.clock.readings:
            self.clock.restart(since - self._seconds)
        while not self._closed and self._connector.connection in (None, old):
            if self.has_been_found and not self._trouble_told and clock.now() - since > _CHANGE_PATIENCE:
                yield self._trouble(f"waiting for {printable(self._connector.home or self.name)} to start")
            for item in self._fill_until(clock.now() - _SILENCE_SECONDS):
                yield item
            await asyncio.sleep(_SILENCE_SECONDS / 2)

    async def blocks(self) -> AsyncIterator[Array | Notice]:
        if self.has_been_found:
            async for notice in self._wait_for_first():
                yield notice
        while not self._closed:
            connection = self._connector.connection
            if connection:
                async for item in self._listen(connection):
                    yield item
                if connection is self._connector.connection and not self._closed:
                    self._connector.reconnect(connection)
                    self._is_awaited = True
                    name = printable(connection.device.name)
                    yield self._trouble(f"{name} is unplugged or not answering: trying to reconnect")
            async for item in self._wait_for_another(connection):
                yield item

    def close(self) -> None:
        self._closed = True
        self._connector.close(patience=0.5)
