"""Audio that comes through a pipe, as a live source. It is not played aloud, as it may be a microphone's."""

import asyncio
import threading
from collections.abc import AsyncIterator, Iterator
from itertools import chain
from queue import Empty, Queue
from typing import Any

import av
import numpy as np

from chordtui.audio import clock
from chordtui.audio.channels import ChannelFollower, check_channel
from chordtui.audio.files.audio_file import check_rate
from chordtui.audio.files.pipe import Pipe
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError

# FFmpeg would otherwise listen for seconds before it gave a sample, and cut a WAV file into long packets. A writer
# cannot know the length that it puts in a WAV file's header.
_OPTIONS = {
    "format_whitelist": "aac,au,flac,matroska,mp3,ogg,wav",
    "probesize": "32",
    "max_size": "2048",
    "ignore_length": "1",
}
_STEP_SECONDS = 1 / 60
_MOST_WAITING_BLOCKS = 256
_LONGEST_BLOCK_SECONDS = 0.5
# What a live writer sent while the app was starting is caught up with. A faster one is then held to the speed.
_HEAD_START_SECONDS = 4.0


class PipedAudio:
    """Audio from a pipe as a source. Like a microphone, it cannot go back, and loses what comes in a pause."""

    def __init__(self, pipe: Pipe, channel: int | None, speed: float) -> None:
        self.name = pipe.name
        self.paused = False
        self._speed = speed
        self._began = clock.now()
        self._is_damaged = False
        self._closed = False
        self._given = 0
        self._decoded: Queue[Array | None] = Queue(_MOST_WAITING_BLOCKS)
        frames = self._frames(pipe)
        first = next(frames, None)
        if first is None:
            raise ChordtuiError(f"{self.name} holds no audio: send WAV, FLAC, Ogg or MP3")
        self.rate: int = first.rate
        check_rate(self.rate, self.name)
        check_channel(channel, first.layout.nb_channels, self.name)
        self._mix = ChannelFollower(self.rate, channel, every_channel=True)
        threading.Thread(target=self._decode, args=(first, frames), name="decoder", daemon=True).start()

    def _frames(self, pipe: Pipe) -> Iterator[Any]:
        try:
            container = av.open(pipe, "r", container_options=_OPTIONS, metadata_errors="replace")
            # Some versions of PyAV crash on decoding a track that has no decoder.
            tracks = [stream for stream in container.streams.audio if stream.codec_context]
            for packet in container.demux(tracks[0]):
                try:
                    yield from packet.decode()
                except av.FFmpegError:
                    self._is_damaged = True
        except (av.FFmpegError, IndexError):
            self._is_damaged = True

    def _decode(self, first: Any, later: Iterator[Any]) -> None:
        """At the rate of the first frame and with its channels, whatever follows."""
        layout = first.layout
        converters: dict[tuple[int, str, str], Any] = {}
        for frame in chain([first], later):
            if self._closed:
                break
            frame.pts = None
            shape = (frame.rate, frame.layout.name, frame.format.name)
            if shape not in converters:
                converters[shape] = av.AudioResampler("flt", layout, self.rate)
            for converted in converters[shape].resample(frame):
                self._decoded.put(converted.to_ndarray().reshape(-1, layout.nb_channels))
        self._decoded.put(None)

    def now(self) -> float:
        return self._given / self.rate

    def _gathered(self, wanted: float) -> tuple[Array, bool]:
        """About so many samples if they are there, and whether the stream has ended with them."""
        blocks = [np.zeros(0, np.float32)]
        while wanted > 0:
            try:
                block = self._decoded.get_nowait()
            except Empty:
                break
            if block is None:
                return np.concatenate(blocks), True
            blocks.append(self._mix(block))
            wanted -= len(block)
        return np.concatenate(blocks), False

    async def blocks(self) -> AsyncIterator[Array | Notice]:
        taken = 0
        has_ended = False
        longest = _LONGEST_BLOCK_SECONDS * self.rate
        while not has_ended and not self._closed:
            due = (_HEAD_START_SECONDS + (clock.now() - self._began) * self._speed) * self.rate
            block, has_ended = self._gathered(min(due - taken, longest))
            taken += len(block)
            heard = block[:0] if self.paused else block
            self._given += len(heard)
            yield heard  # even an empty one lets the session stop
            await asyncio.sleep(0 if len(block) >= longest else _STEP_SECONDS)
        if self._is_damaged:
            yield Notice("file", f"{self.name} is damaged: what cannot be decoded is left out", lasting=True)

    def close(self) -> None:
        self._closed = True
