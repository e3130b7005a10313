"""The bounded queue from the device's callback to the event loop."""

import asyncio
from collections import deque
from contextlib import suppress
from typing import NamedTuple

from chordtui.dsp.arrays import Array

MOST_BLOCKS = 256  # nine seconds
_CHECK_SECONDS = 0.3
# Checks in a row that find nothing new before a running device is taken for dead.
_CHECKS_TO_GIVE_UP = 3


class Captured(NamedTuple):
    """One block from the device's callback."""

    samples: Array
    # The number of its first sample, counting those that the queue had no room for.
    first: int
    captured_at: float
    overflow: bool


class BlockQueue:
    """The bounded queue from the device's callback to the event loop."""

    def __init__(self, patience: float) -> None:
        """`patience` is the seconds that the device may take to give its first block."""
        self._loop = asyncio.get_running_loop()
        self._waiting: deque[Captured] = deque()
        self._wanted = 1
        self._ready = asyncio.Event()
        self._checks_to_start = patience / _CHECK_SECONDS
        self._offered = 0
        self._ended = False
        self._loop.call_later(_CHECK_SECONDS, self._check, 0, 0)

    def put(self, captured: Captured) -> None:
        """For the callback: it never waits, and drops the block if the queue is full."""
        self._offered += 1
        if len(self._waiting) < MOST_BLOCKS:
            self._waiting.append(captured)
            if len(self._waiting) >= self._wanted:
                self._wake()

    def end(self) -> None:
        """From any thread. The blocks that are waiting still come first."""
        self._ended = True
        self._wake()

    def _wake(self) -> None:
        with suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(self._ready.set)

    async def get(self, wanted: int) -> list[Captured]:
        """All that are waiting, once there are so many. Empty when the device has gone quiet, or after `end`."""
        self._wanted = wanted
        while len(self._waiting) < wanted and not self._ended:
            self._ready.clear()
            await self._ready.wait()
        return [self._waiting.popleft() for _ in range(len(self._waiting))]

    def _check(self, offered_before: int, idle_checks: int) -> None:
        # Counted in checks, not by the clock, so that waking from a suspend is not taken for a dead device.
        idle_checks = idle_checks + 1 if self._offered == offered_before else 0
        if idle_checks >= (_CHECKS_TO_GIVE_UP if self._offered else self._checks_to_start):
            self.end()
        elif not self._ended:
            self._loop.call_later(_CHECK_SECONDS, self._check, self._offered, idle_checks)
