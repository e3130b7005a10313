"""A file's position, loop, speed and pitch: it plays aloud, or silently, and tells where the listener is."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chordtui.audio import clock
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.output.playback import Playback, sound_of
from chordtui.audio.output.speaker import Speaker
from chordtui.audio.source import PlayableFile
from chordtui.dsp.arrays import Array
from chordtui.dsp.framing import in_blocks_of

_CHUNK_SECONDS = 0.04
# Chunks made ahead of the speaker, to ride out a busy moment.
_RESERVE = 15
# Chunks of the old playback that still sound after a change of speed, pitch or loop, while the new one is made.
_HANDOVER = 2
_FADE_SECONDS = 0.01
_NAP_SECONDS = 0.1
# Enough to reach back over the delay of a Bluetooth speaker.
_MARKS = 150


@dataclass(frozen=True)
class _Chunk:
    # None for the fade that ends a playback.
    playback: Playback | None
    # The number of its first sample, from the start of the playback.
    first: int
    samples: Array


@dataclass(frozen=True)
class _Mark:
    """At `time` on audio.clock, the listener is `seconds` into `playback`, and goes on for `length`."""

    time: float
    playback: Playback
    seconds: float = 0.0
    length: float = 0.0


class Deck:
    """A file that plays at a speed and a pitch. It owns `file`. With no mixer, or no speaker, only the time runs."""

    def __init__(self, file: PlayableFile, mixer: Mixer | None) -> None:
        self.duration = file.duration
        self.playback = Playback()
        self._file = file
        self._mixer = mixer
        # The speaker that the sound is made for, and whether the time waits for one.
        self._speaker: Speaker | None = None
        self._is_aloud = mixer is not None
        self._running = False
        self._closed = False
        self._queue: deque[_Chunk] = deque()
        self._chunks: Iterator[_Chunk] = iter(())
        self._marks = deque([_Mark(0, self.playback)], _MARKS)
        self._changed = threading.Condition()
        self._worker: threading.Thread | None = None

    @property
    def trouble(self) -> str:
        """Why it is silent, if it was not asked to be."""
        return self._mixer.trouble if self._mixer else ""

    def played(self) -> tuple[Playback, float]:
        """The playback that the listener hears, and the seconds that it has played for."""
        now = clock.now()
        marks = self._marks.copy()
        mark = next((mark for mark in reversed(marks) if mark.time <= now), marks[0])
        return mark.playback, mark.seconds + min(max(0, now - mark.time), mark.length)

    @property
    def position(self) -> float:
        """The seconds of the file that the listener hears."""
        playback, seconds = self.played()
        return min(playback.position(seconds), self.duration)

    @property
    def at_end(self) -> bool:
        """Whether the file has been played to its end."""
        return self.position == self.duration

    @property
    def playing(self) -> bool:
        """Whether its time is running."""
        return self._running and not self.at_end

    def play(self, start: float | None = None) -> None:
        """Play from `start`, or from where it is."""
        self.load(replace(self.playback, start=self.position if start is None else start, is_held=False), playing=True)

    def pause(self) -> None:
        """Stop where it is."""
        self.load(replace(self.playback, start=self.position, is_held=False), playing=False)

    def hold(self) -> None:
        """Keep up the sound of this moment, and that of any other that is sought, until it plays or pauses."""
        self.load(replace(self.playback, start=self.position, is_held=True), playing=True)

    def seek(self, seconds: float) -> None:
        """Go to a place in the file, and play on there if it was playing."""
        self.load(replace(self.playback, start=min(max(0, seconds), self.duration)), playing=self.playing)

    def load(self, playback: Playback, *, playing: bool) -> None:
        """Begin another playback at once, playing or paused."""
        with self._changed:
            if self._mixer and playing and not self._running and not self._closed:
                self._mixer.add(self._voice)
                if not self._worker:
                    self._worker = threading.Thread(target=self._work, args=(self._mixer,), daemon=True, name="deck")
                    self._worker.start()
            self._running = playing
            self._cue(playback)

    def change(self, **settings: Any) -> None:
        """Go on from here without a break, with other values for some fields of the playback."""
        with self._changed:
            playback = replace(self.playback, start=self.position, **settings)
            first_dropped = self._queue[_HANDOVER] if len(self._queue) > _HANDOVER else None
            if not first_dropped or not first_dropped.playback or not self._speaker:
                self._cue(playback)
                return
            start = first_dropped.playback.position(first_dropped.first / self._speaker.rate)
            if playback.loop_ahead and start >= playback.loop_ahead[1]:  # it was set just before its end was reached
                start = playback.position((start - playback.start) / playback.speed)
            while len(self._queue) > _HANDOVER:
                self._queue.pop()
            self.playback = replace(playback, start=start)
            self._chunks = self._make(self.playback, 0, self._speaker.rate, first_dropped.samples)
            self._changed.notify()

    def close(self) -> None:
        """Stop the sound, and close the file."""
        with self._changed:
            self._closed = True
            self._changed.notify()
        if self._mixer:
            self._mixer.remove(self._voice)
        self._file.close()

    def _cue(self, playback: Playback, seconds: float = 0.0) -> None:
        """Drop what has been made, and go on so far into a playback."""
        if self._speaker:
            if self._queue:
                last = self._queue[0].samples[: round(_FADE_SECONDS * self._speaker.rate)]
                self._queue = deque([_Chunk(None, 0, last * np.linspace(1, 0, len(last), dtype=np.float32)[:, None])])
            self._chunks = self._make(playback, seconds, self._speaker.rate, np.zeros((1, 2)))
        self.playback = playback
        runs_silently = self._running and not self._is_aloud
        self._marks = deque([_Mark(clock.now(), playback, seconds, math.inf if runs_silently else 0)], _MARKS)
        self._changed.notify()

    def _make(self, playback: Playback, seconds: float, rate: int, interrupted: Array) -> Iterator[_Chunk]:
        """It fades in over `interrupted`, which would otherwise have sounded."""
        size = round(_CHUNK_SECONDS * rate)
        fade = round(_FADE_SECONDS * rate)
        for index, samples in enumerate(in_blocks_of(size, sound_of(self._file, playback.after(seconds), rate))):
            if index == 0:
                before = interrupted[:fade]
                samples[:fade] = before + (samples[:fade] - before) * np.linspace(0, 1, fade)[:, None]
            yield _Chunk(playback, round(seconds * rate) + index * size, samples)

    def _voice(self, speaker: Speaker, first: int, count: int) -> Array | None:
        with self._changed:
            if speaker is not self._speaker or not self._queue:
                self._changed.notify()
                return None
            sound = np.zeros((count, 2), np.float32)
            filled = 0
            while filled < count and self._queue:
                chunk = self._queue.popleft()
                used = min(len(chunk.samples), count - filled)
                sound[filled : filled + used] = chunk.samples[:used]
                if playback := chunk.playback:
                    heard_at = speaker.time_of(first) + filled / speaker.rate
                    self._marks.append(_Mark(heard_at, playback, chunk.first / speaker.rate, used / speaker.rate))
                    if playback.overlay and not playback.is_held:
                        sound[filled : filled + used] += playback.overlay(playback, chunk.first, used, speaker.rate)
                if used < len(chunk.samples):
                    self._queue.appendleft(_Chunk(playback, chunk.first + used, chunk.samples[used:]))
                filled += used
        return sound

    def _follow(self, mixer: Mixer) -> None:
        """When a speaker comes or goes, the playback goes on from where the listener is."""
        if mixer.speaker is not self._speaker or self._is_aloud == bool(mixer.trouble):
            playback, seconds = self.played()
            self._speaker = mixer.speaker
            self._is_aloud = not mixer.trouble
            self._queue.clear()
            self._cue(self.playback, seconds if playback is self.playback else 0)

    def _work(self, mixer: Mixer) -> None:
        while not self._closed:
            with self._changed:
                self._follow(mixer)
                if not (self._speaker and self.playing and len(self._queue) < _RESERVE):
                    self._changed.wait(_NAP_SECONDS)
                    continue
                chunks = self._chunks
            chunk = next(chunks)
            with self._changed:
                if chunks is self._chunks:
                    self._queue.append(chunk)
