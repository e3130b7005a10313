"""A file as a live source."""

import asyncio
import time
from collections import deque
from collections.abc import AsyncIterator, Callable
from typing import TYPE_CHECKING

import numpy as np

from chordtui.audio.backend import NoDeviceError
from chordtui.audio.playback import Overlay, Playback
from chordtui.audio.source import Notice
from chordtui.audio.speaker import Speaker
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError

if TYPE_CHECKING:
    from chordtui.audio.files import AudioFile

_BLOCK_SECONDS = 1 / 60
_FASTEST_ALOUD = 4


class Replay:
    """The session's time is the audio played so far; `position` is the place in the file."""

    def __init__(self, file: "AudioFile", speed: float = 1.0, mute: bool = False, output: str | None = None) -> None:
        self._file, self.speed, self._output = file, speed, output
        self._mute = mute or speed > _FASTEST_ALOUD
        self.name, self.rate, self.duration = file.name, file.rate, file.duration
        self.paused = self._closed = False
        # Seconds in the file; the second is None while only A is set.
        self.loop: tuple[float, float | None] | None = None
        self.overlay: Overlay | None = None
        # Called with the session's time and the seconds skipped.
        self.on_jump: Callable[[float, float], None] | None = None
        self._playback: Playback | None = None
        self._unread = np.zeros(0, np.float32)
        self._read_at = self._made = self._given = 0
        self.position = 0.0

    def wait_first(self, seconds: float) -> None:
        """Begin before time 0, for a count-in."""
        self._made = self._given = -round(seconds * self.rate)

    def now(self) -> float:
        return self._given / self.rate

    def seek(self, seconds: float) -> None:
        last = max(0, self.duration - 0.5) if self.duration else seconds
        target, before = round(max(0, min(seconds, last)) * self.rate), self._read_at
        self._read_at = self._file.seek(target)
        self._unread, self.position = self._unread[:0], self._read_at / self.rate
        if self.on_jump:
            self.on_jump(self._made / self.rate, (self._read_at - before) / self.rate)

    def mark_loop(self) -> None:
        """Set A, then B, then clear both."""
        if self.loop is None:
            self.loop = (self.position, None)
        elif self.loop[1] is None and abs(self.position - self.loop[0]) > 0.2:
            self.loop = (min(self.loop[0], self.position), max(self.loop[0], self.position))
        else:
            self.loop = None

    def _next_block(self) -> Array:
        size = round(min(0.5, _BLOCK_SECONDS * self.speed) * self.rate)
        if self._made < 0:
            return np.zeros(min(size, -self._made), np.float32)
        if self.loop and self.loop[1] is not None:
            if self._read_at >= round(self.loop[1] * self.rate):
                self.seek(self.loop[0])
            size = max(1, min(size, round(self.loop[1] * self.rate) - self._read_at))
        if len(self._unread) < size:
            self._unread = np.concatenate([self._unread, self._file.read()])
        block, self._unread = self._unread[:size], self._unread[size:]
        self._read_at += len(block)
        return block

    async def _open_speaker(self) -> Notice | None:
        try:
            speaker = await asyncio.to_thread(Speaker, self._output)
        except ChordtuiError as error:
            cause = "no speaker was found" if isinstance(error, NoDeviceError) else error
            return Notice("speaker", f"playing silently: {cause}")
        self._playback = Playback(speaker, self.rate, self.speed, self._made / self.rate, self.overlay)
        return None

    async def blocks(self) -> AsyncIterator[Array | Notice]:
        if not self._mute and (notice := await self._open_speaker()):
            yield notice
        # Each block waits here until it is heard, so that the screen keeps step with the sound.
        sounding: deque[tuple[float, Array, float]] = deque()
        next_at, ended = time.monotonic(), False
        while (sounding or not ended) and not self._closed:
            now = time.monotonic()
            next_at = now if self.paused else max(next_at, now - 0.25)
            if not self.paused and not ended and next_at <= now:
                block = self._next_block()
                ended = not len(block)
                self._made += len(block)
                next_at += len(block) / self.rate / self.speed
                if self._playback:
                    self._playback.play(block)
                delay = self._playback.delay if self._playback else 0
                sounding.append((next_at + delay, block, self._read_at / self.rate))
            while sounding and sounding[0][0] <= now:
                _, block, self.position = sounding.popleft()
                self._given += len(block)
                if len(block) and self._given > 0:
                    yield block
            if self._playback and not self._playback.speaker.alive:
                self._playback.speaker.close(patience=0)
                self._playback = None
                yield Notice("speaker", "playing silently: the speaker stopped")
            await asyncio.sleep(_BLOCK_SECONDS if self.paused or ended else max(0, next_at - time.monotonic()))
        if self._file.warning:
            yield Notice("file", self._file.warning, lasting=True)

    def close(self) -> None:
        self._closed = True
        if self._playback:
            self._playback.speaker.close()
        self._file.close()
