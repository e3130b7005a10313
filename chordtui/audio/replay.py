"""A file as a live source. A deck plays it, and the session is given each sample when it has been heard."""

import asyncio
import math
from collections.abc import AsyncIterator, Callable
from dataclasses import replace

import numpy as np

from chordtui.audio.output.deck import Deck
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.output.playback import Playback
from chordtui.audio.source import Notice, PlayableFile
from chordtui.dsp.arrays import Array
from chordtui.theory.time.transport import Transport

_STEP_SECONDS = 1 / 60
_PAUSED_POLL_SECONDS = 0.05
_FASTEST_ALOUD = 4
# A seek stops this far short of the end, which would finish the replay.
_END_MARGIN_SECONDS = 0.5
_SHORTEST_LOOP_SECONDS = 0.2
# After a stall it catches up by no more than this: the rest counts as a pause.
_MOST_CATCHING_UP_SECONDS = 1.0
# The turn of a loop is told this long before it is heard, as its clicks are made ahead.
_WARNING_SECONDS = 0.4


class Replay:
    """A file as a live source. The session's time is the audio played so far; `position` is the place in the file."""

    def __init__(self, file: PlayableFile, mixer: Mixer | None, speed: float = 1.0) -> None:
        self._file = file.twin()
        self._deck = Deck(file, mixer if speed <= _FASTEST_ALOUD else None)
        self.name = file.name
        self.rate = file.rate
        self.duration = file.duration
        self.speed = speed
        self.transport = Transport(speed=speed)
        # Given a sample's number at the speaker's rate, a count, that rate and the speed, it returns clicks to mix in.
        self.clicks: Callable[[int, int, int, float], Array] | None = None
        # Called with the session's time and the seconds skipped.
        self.on_jump: Callable[[float, float], None] = lambda time, seconds: None
        self.on_change: Callable[[], None] = lambda: None
        self._paused = False
        self._has_begun = False
        self._closed = False
        # In samples: the session's time, and that time when the deck was last loaded.
        self._given = 0
        self._loaded_at = 0
        self._turn_told_at: int | None = None
        self._read_from(0)

    @property
    def position(self) -> float:
        """The seconds of the file that are being heard."""
        return max(0, self._place) / self.rate

    @property
    def paused(self) -> bool:
        return self._paused

    @paused.setter
    def paused(self, paused: bool) -> None:
        if paused != self._paused:
            self._paused = paused
            self._load()

    def now(self) -> float:
        return self._given / self.rate

    def wait_first(self, seconds: float) -> None:
        """Begin before time 0, for a count-in."""
        self._given = -round(seconds * self.rate)
        self._read_from(self._given)
        self._load()

    def seek(self, seconds: float) -> None:
        """Go on from this place in the file."""
        place = round(max(0, min(seconds, self.duration - _END_MARGIN_SECONDS)) * self.rate)
        loop = self.transport.loop
        if loop and place >= round(loop[1] * self.rate):
            place = round(loop[0] * self.rate)
        self.on_jump(self.now(), (place - self._place) / self.rate)
        self._read_from(place)
        self._load()

    def mark_loop(self) -> None:
        """Set the loop's start, then its end, then clear both."""
        marked = self.transport.marked((self.position, self.position))
        is_too_short = marked.loop is not None and marked.loop[1] - marked.loop[0] <= _SHORTEST_LOOP_SECONDS
        self.transport = self.transport.looping() if self.transport.loop or is_too_short else marked
        if self.transport.loop:
            self.seek(self.transport.loop[0])
        elif not self.transport.mark:
            self._load()
        self.on_change()

    def _read_from(self, place: int) -> None:
        """`place` is a sample of the file. Before 0 there is silence."""
        self._place = place
        self._reading = self._file.blocks(max(0, place))
        self._unread = np.zeros(max(0, -place), np.float32)

    def _load(self) -> None:
        """The deck goes on from the sample that the session will get next."""
        origin = self.now() / self.speed
        playback = Playback(self._place / self.rate, self.speed, loop=self.transport.loop)
        if clicks := self.clicks:

            def overlay(_: Playback, first: int, count: int, rate: int) -> Array:
                return clicks(round(origin * rate) + first, count, rate, self.speed)

            playback = replace(playback, overlay=overlay)
        self._loaded_at = self._given
        self._deck.load(playback, playing=self._has_begun and not self._paused)

    def _samples_due(self) -> float:
        """How many have been heard that the session has not had. A file may go on past the end that it tells of."""
        if self._deck.at_end:
            return math.inf
        due = round(self._deck.played()[1] * self.speed * self.rate) - (self._given - self._loaded_at)
        if due > _MOST_CATCHING_UP_SECONDS * self.speed * self.rate:
            self._load()
            return 0
        return due

    def _samples_to_turn(self) -> float:
        """Until the loop goes back to its start. There, it does."""
        loop = self._deck.playback.loop
        if not loop:
            return math.inf
        left = round(loop[1] * self.rate) - self._place
        if left <= _WARNING_SECONDS * self.speed * self.rate and self._turn_told_at != self._given + left:
            self._turn_told_at = self._given + left
            self.on_jump(self._turn_told_at / self.rate, loop[0] - loop[1])
        if left <= 0:
            self._read_from(round(loop[0] * self.rate))
        return max(0, left)

    async def _read_on(self) -> bool:
        """False at the end of the file."""
        reading = self._reading
        block = await asyncio.to_thread(next, reading, self._unread[:0])
        if reading is self._reading:  # unless there was a seek meanwhile
            self._unread = block
        return len(block) > 0 or reading is not self._reading

    async def blocks(self) -> AsyncIterator[Array | Notice]:
        self._has_begun = True
        self._load()
        trouble_told = ""
        while not self._closed and (len(self._unread) or await self._read_on()):
            if self._deck.trouble and self._deck.trouble != trouble_told:
                yield Notice("speaker", f"playing silently: {self._deck.trouble}")
            trouble_told = self._deck.trouble
            due = 0 if self._paused else min(self._samples_to_turn(), self._samples_due())
            is_behind = due > len(self._unread)
            block = self._unread[: int(min(max(0, due), len(self._unread)))]
            self._unread = self._unread[len(block) :]
            self._place += len(block)
            self._given += len(block)
            if len(block) and self._given > 0:
                yield block
            if not is_behind:
                await asyncio.sleep(_PAUSED_POLL_SECONDS if self._paused else _STEP_SECONDS)
        if self._file.warning:
            yield Notice("file", self._file.warning, lasting=True)

    def close(self) -> None:
        self._closed = True
        self._deck.close()
