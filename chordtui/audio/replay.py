"""A file as a live source."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chordtui.audio import clock
from chordtui.audio.devices.device import NoDeviceError
from chordtui.audio.output.speaker import open_speaker
from chordtui.audio.playback import Overlay, Playback
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError

if TYPE_CHECKING:
    from chordtui.audio.files.audio_file import AudioFile

_BLOCK_SECONDS = 1 / 60
_LONGEST_BLOCK_SECONDS = 0.5
_PAUSED_POLL_SECONDS = 0.05
_FASTEST_ALOUD = 4
# A seek stops this far short of the end, which would finish the replay.
_END_MARGIN_SECONDS = 0.5
_SHORTEST_LOOP_SECONDS = 0.2
# After a stall it catches up by no more than this: the rest counts as a pause.
_MOST_CATCHING_UP_SECONDS = 0.25


class _Sounding(NamedTuple):
    """A block that has gone to the speaker."""

    heard_at: float
    samples: Array
    position: float


class Replay:
    """The session's time is the audio played so far; `position` is the place in the file."""

    def __init__(self, file: "AudioFile", speed: float = 1.0, mute: bool = False, output: str | None = None) -> None:
        self._file = file
        self.speed = speed
        self._output = output
        self._mute = mute or speed > _FASTEST_ALOUD
        self._wants_speaker = not self._mute
        self.name = file.name
        self.rate = file.rate
        self.duration = file.duration
        self.paused = False
        self._closed = False
        # Seconds in the file; the second is None while only A is set.
        self.loop: tuple[float, float | None] | None = None
        self.overlay: Overlay | None = None
        # Called with the session's time and the seconds skipped.
        self.on_jump: Callable[[float, float], None] | None = None
        self._playback: Playback | None = None
        self._unread = np.zeros(0, np.float32)
        # In samples: the place in the file, and the session's time of what has been played and of what has been heard.
        self._read_at = 0
        self._made = 0
        self._given = 0
        self.position = 0.0

    def wait_first(self, seconds: float) -> None:
        """Begin before time 0, for a count-in."""
        self._made = self._given = -round(seconds * self.rate)

    def now(self) -> float:
        return self._given / self.rate

    def seek(self, seconds: float) -> None:
        if self.duration:
            seconds = min(seconds, self.duration - _END_MARGIN_SECONDS)
        before = self._read_at
        self._read_at = self._file.seek(round(max(0, seconds) * self.rate))
        self._unread = self._unread[:0]
        self.position = self._read_at / self.rate
        if self.on_jump:
            self.on_jump(self._made / self.rate, (self._read_at - before) / self.rate)

    def mark_loop(self) -> None:
        """Set A, then B, then clear both."""
        if self.loop is None:
            self.loop = (self.position, None)
        elif self.loop[1] is None and abs(self.position - self.loop[0]) > _SHORTEST_LOOP_SECONDS:
            self.loop = (min(self.loop[0], self.position), max(self.loop[0], self.position))
        else:
            self.loop = None

    def _next_block(self) -> Array:
        size = round(min(_LONGEST_BLOCK_SECONDS, _BLOCK_SECONDS * self.speed) * self.rate)
        if self._made < 0:
            return np.zeros(min(size, -self._made), np.float32)
        if self.loop and self.loop[1] is not None:
            if self._read_at >= round(self.loop[1] * self.rate):
                self.seek(self.loop[0])
            size = max(1, min(size, round(self.loop[1] * self.rate) - self._read_at))
        if len(self._unread) < size:
            self._unread = np.concatenate([self._unread, self._file.read()])
        block = self._unread[:size]
        self._unread = self._unread[size:]
        self._read_at += len(block)
        return block

    async def _open_speaker(self) -> Notice | None:
        self._wants_speaker = False
        self._close_speaker(patience=0)
        try:
            speaker = await open_speaker(self._output)
        except ChordtuiError as error:
            cause = "no speaker was found" if isinstance(error, NoDeviceError) else error
            return Notice("speaker", f"playing silently: {cause}")
        self._playback = Playback(speaker, self.rate, self.speed, self._made / self.rate, self.overlay)
        return None

    def switch_output(self, name: str | None) -> None:
        """Go on through another speaker, or with None through the default."""
        self._output = name
        self._wants_speaker = not self._mute

    def _close_speaker(self, patience: float) -> None:
        if self._playback:
            self._playback.speaker.close(patience)
        self._playback = None

    def _play(self, block: Array, ends_at: float) -> _Sounding:
        self._made += len(block)
        if self._playback:
            self._playback.play(block)
            ends_at += self._playback.delay
        return _Sounding(ends_at, block, self._read_at / self.rate)

    async def blocks(self) -> AsyncIterator[Array | Notice]:
        # Each block waits here until it is heard, so that the screen keeps step with the sound.
        sounding: deque[_Sounding] = deque()
        next_at = clock.now()
        ended = False
        while (sounding or not ended) and not self._closed:
            # A speaker dies when it is unplugged or the computer sleeps, and then another may serve.
            has_died = self._playback and not self._playback.speaker.alive
            if has_died and self._playback and not self._playback.speaker.ready:
                self._close_speaker(patience=0)
                yield Notice("speaker", "playing silently: the speaker stopped")
            elif self._wants_speaker or has_died:
                if notice := await self._open_speaker():
                    yield notice
                next_at = clock.now()
            now = clock.now()
            next_at = now if self.paused else max(next_at, now - _MOST_CATCHING_UP_SECONDS)
            if not self.paused and not ended and next_at <= now:
                block = self._next_block()
                ended = not len(block)
                next_at += len(block) / self.rate / self.speed
                sounding.append(self._play(block, next_at))
            while sounding and sounding[0].heard_at <= now:
                _, block, self.position = sounding.popleft()
                self._given += len(block)
                if len(block) and self._given > 0:
                    yield block
            if self.paused or ended:
                await asyncio.sleep(_BLOCK_SECONDS if sounding else _PAUSED_POLL_SECONDS)
            else:
                await asyncio.sleep(max(0, next_at - clock.now()))
        if self._file.warning:
            yield Notice("file", self._file.warning, lasting=True)

    def close(self) -> None:
        self._closed = True
        self._close_speaker(patience=0.5)
        self._file.close()
