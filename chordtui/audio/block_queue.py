"""The bounded queue from the device's callback to the event loop."""

import asyncio
from contextlib import suppress
from typing import NamedTuple

from chordtui.dsp.arrays import Array

MOST_BLOCKS = 256  # nine seconds
_CHECK_SECONDS = 0.3
# Checks in a row that find nothing new, before the first block and after it.
_CHECKS_TO_START, _CHECKS_TO_GIVE_UP = 5, 3


class Captured(NamedTuple):
    samples: Array
    # The number of its first sample, counting those that the queue had no room for.
    first: int
    captured_at: float
    overflow: bool


class BlockQueue:
    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._queue: asyncio.Queue[Captured | None] = asyncio.Queue(MOST_BLOCKS)
        # Each is written by one thread only. Blocks on their way to a stalled loop count too.
        self._put = self._got = 0
        self._loop.call_later(_CHECK_SECONDS, self._check, 0, 0)

    def put(self, captured: Captured) -> None:
        """For the callback: it never waits, and drops the block if the queue is full."""
        if self._put - self._got < MOST_BLOCKS:
            self._put += 1
            with suppress(RuntimeError):  # the loop has ended
                self._loop.call_soon_threadsafe(self._queue.put_nowait, captured)

    async def get(self) -> Captured | None:
        """None once the device has gone quiet."""
        captured = await self._queue.get()
        self._got += 1
        return captured

    def _check(self, before: int, idle: int) -> None:
        # Counted in checks, not by the clock, so that waking from a suspend is not taken for a dead device.
        idle = idle + 1 if self._put == before == self._got else 0
        if idle >= (_CHECKS_TO_GIVE_UP if self._put else _CHECKS_TO_START):
            self._queue.put_nowait(None)
        else:
            self._loop.call_later(_CHECK_SECONDS, self._check, self._put, idle)
