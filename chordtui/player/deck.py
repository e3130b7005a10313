"""Plays a route aloud, or silently, and tells where in the file the listener is."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chordtui.audio import clock
from chordtui.audio.devices.backend import NoDeviceError
from chordtui.audio.files.audio_file import AudioFile
from chordtui.audio.output.speaker import Speaker
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError
from chordtui.player.route import Route, sound_of

_CHUNK_SECONDS = 0.04
# Chunks made ahead of the speaker, to ride out a busy moment.
_RESERVE = 15
# Chunks of the old route that still play after a change of speed, pitch or loop, while the new one is made.
_HANDOVER = 2
_FADE_SECONDS = 0.01
_NAP_SECONDS = 0.1
# Enough to reach back over the delay of a Bluetooth speaker.
_MARKS = 150


@dataclass(frozen=True)
class _Chunk:
    # None for the fade that ends a route.
    route: Route | None
    # Seconds into the route.
    seconds: float
    samples: Array


@dataclass(frozen=True)
class _Mark:
    """At `time` on audio.clock, the listener is `seconds` into `route`, and goes on for `length`."""

    time: float
    route: Route
    seconds: float = 0.0
    length: float = 0.0


class Deck:
    """It owns `file`. A thread opens the speaker and makes the sound; without a speaker, only the time runs."""

    def __init__(self, file: AudioFile, open_speaker: Callable[[], Speaker] | None) -> None:
        self.duration = file.duration
        # Why it is silent, if it was not asked to be.
        self.trouble = ""
        # Told of all that goes to the speaker: when it will sound, the samples and their rate.
        self.tap: Callable[[float, Array, int], None] | None = None
        self._file = file
        self._open_speaker = open_speaker
        self._speaker: Speaker | None = None
        self._seeking_speaker = open_speaker is not None
        self._route = Route()
        self._running = False
        self._closed = False
        self._queue: deque[_Chunk] = deque()
        self._marks = deque([_Mark(0, self._route)], _MARKS)
        # What would have sounded next when the route changed, for the new one to fade in over.
        self._interrupted = np.zeros(0, np.float32)
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._work, daemon=True, name="player")
        self._thread.start()

    @property
    def route(self) -> Route:
        return self._route

    @property
    def speaker(self) -> Speaker | None:
        return self._speaker

    @property
    def audible(self) -> bool:
        return self._speaker is not None or self._seeking_speaker

    def played_at(self, time: float) -> tuple[Route, float]:
        """The route that sounds at a recent time of audio.clock, and how many seconds into it."""
        marks = self._marks.copy()
        mark = next((mark for mark in reversed(marks) if mark.time <= time), marks[0])
        return mark.route, mark.seconds + min(max(0, time - mark.time), mark.length)

    @property
    def position(self) -> float:
        route, seconds = self.played_at(clock.now())
        return min(route.position(seconds), self.duration or math.inf)

    @property
    def at_end(self) -> bool:
        return self.position == self.duration

    @property
    def playing(self) -> bool:
        return self._running and not self.at_end

    def play(self, start: float | None = None) -> None:
        """From `start`, or from where it is."""
        self.load(replace(self._route, start=self.position if start is None else start), playing=True)

    def pause(self) -> None:
        self.load(replace(self._route, start=self.position), playing=False)

    def load(self, route: Route, *, playing: bool) -> None:
        """Whenever it starts to play, a speaker that was missing is looked for again."""
        with self._changed:
            if playing and self._open_speaker and not self._speaker:
                self._seeking_speaker = True
            self._running = playing
            self._jump(route)

    def seek(self, seconds: float) -> None:
        with self._changed:
            self._running = self.playing
            self._jump(replace(self._route, start=min(max(0, seconds), self.duration or math.inf)))

    def change(self, **settings: Any) -> None:
        """Go on from here without a break, with other values for some of the route's fields."""
        with self._changed:
            route = replace(self._route, start=self.position, **settings)
            first_dropped = self._queue[_HANDOVER] if len(self._queue) > _HANDOVER else None
            if not first_dropped or not first_dropped.route:
                self._jump(route)
                return
            start = first_dropped.route.position(first_dropped.seconds)
            if route.loop_ahead and start >= route.loop_ahead[1]:
                start = route.position((start - route.start) / route.speed)  # set just before its end was reached
            while len(self._queue) > _HANDOVER:
                self._queue.pop()
            self._interrupted = first_dropped.samples
            self._route = replace(route, start=start)
            self._changed.notify()

    def _jump(self, route: Route) -> None:
        if self._queue and self._speaker:
            last = self._queue[0].samples[: round(_FADE_SECONDS * self._speaker.rate)]
            fading = last * np.linspace(1, 0, len(last), dtype=np.float32)
            self._queue = deque([_Chunk(None, 0, fading)])
        self._interrupted = self._interrupted[:0]
        self._route = route
        runs_silently = self._running and not self.audible
        self._marks = deque([_Mark(clock.now(), route, 0, math.inf if runs_silently else 0)], _MARKS)
        self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(1)

    def _voice(self, first: int, count: int) -> Array:
        sound = np.zeros(count, np.float32)
        speaker = self._speaker
        if not speaker:
            return sound
        if speaker.clock.readings:
            heard_at = speaker.clock.origin + first / speaker.rate
        else:
            heard_at = clock.now() + speaker.clock.delay
        filled = 0
        with self._changed:
            while filled < count and self._queue:
                chunk = self._queue.popleft()
                used = min(len(chunk.samples), count - filled)
                sound[filled : filled + used] = chunk.samples[:used]
                length = used / speaker.rate
                if chunk.route:
                    self._marks.append(_Mark(heard_at + filled / speaker.rate, chunk.route, chunk.seconds, length))
                if used < len(chunk.samples):
                    self._queue.appendleft(_Chunk(chunk.route, chunk.seconds + length, chunk.samples[used:]))
                filled += used
        tap = self.tap  # another thread may take it away
        if tap:
            tap(heard_at, sound, speaker.rate)
        return sound

    def _work(self) -> None:
        route: Route | None = None
        chunks: Iterator[_Chunk] = iter([])
        try:
            while not self._closed:
                self._keep_speaker()
                with self._changed:
                    if not (self._speaker and self.playing and len(self._queue) < _RESERVE):
                        self._changed.wait(_NAP_SECONDS)
                        continue
                    if route is not self._route:
                        route = self._route
                        chunks = self._chunks(route, self._speaker.rate, self._interrupted)
                chunk = next(chunks)
                with self._changed:
                    if route is self._route:
                        self._queue.append(chunk)
        except (ChordtuiError, OSError) as error:
            self._fall_silent(f"the file can no longer be read ({error})")
            self._open_speaker = None
        finally:
            if self._speaker:
                self._speaker.close()
            self._file.close()

    def _chunks(self, route: Route, rate: int, interrupted: Array) -> Iterator[_Chunk]:
        size = round(_CHUNK_SECONDS * rate)
        fade = round(_FADE_SECONDS * rate)
        waiting = np.zeros(0, np.float32)
        made = 0
        for block in sound_of(self._file, route, rate):
            waiting = np.concatenate([waiting, block], dtype=np.float32)
            while len(waiting) >= size:
                samples = waiting[:size]
                waiting = waiting[size:]
                if not made:
                    before = interrupted[:fade] if len(interrupted) >= fade else 0
                    samples[:fade] = before + (samples[:fade] - before) * np.linspace(0, 1, fade)
                yield _Chunk(route, made / rate, samples)
                made += size

    def change_speaker(self, open_speaker: Callable[[], Speaker]) -> None:
        """Go on through another, unless it was asked to be silent."""
        with self._changed:
            if self._open_speaker:
                self._open_speaker = open_speaker
                self._fall_silent("")
                self.load(self._route, playing=self._running)

    def _keep_speaker(self) -> None:
        with self._changed:
            if self._speaker and not self._speaker.alive:
                self._fall_silent("the speaker stopped")
            open_speaker = self._open_speaker
            if not self._seeking_speaker or not open_speaker:
                return
        # Opening takes a while, in which another speaker may be chosen.
        try:
            speaker = open_speaker()
        except ChordtuiError as error:
            if open_speaker is self._open_speaker:
                self._fall_silent("no speaker was found" if isinstance(error, NoDeviceError) else str(error))
            return
        with self._changed:
            if open_speaker is not self._open_speaker:
                speaker.close(patience=0)
                return
            self._speaker = speaker
            self._seeking_speaker = False
            self.trouble = ""
            speaker.voice = self._voice

    def _fall_silent(self, reason: str) -> None:
        with self._changed:
            if self._speaker:
                self._speaker.close(patience=0)
            self._speaker = None
            self._seeking_speaker = False
            self._queue.clear()
            self.trouble = reason
            self._jump(replace(self._route, start=self.position))
