"""Decodes compressed audio, and the sound of videos, with FFmpeg through PyAV."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any

import av
import numpy as np

from chordtui.audio.files.excerpt import Excerpt
from chordtui.audio.files.tags import decoded_tags
from chordtui.dsp.arrays import Array

# FFmpeg would also follow a playlist to other files, so it may read only these.
_CONTAINERS = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,flv,matroska,mov,mp3,mpeg,mpegts,ogg,w64,wav,wv"
# These are frames and nothing else. They have no signature, and their length is only a guess.
BARE_FORMATS = ("mp3", "aac")
# Other data often looks like one frame, but hardly ever like this many in a row.
_FRAMES_TO_BELIEVE = 8
# A frame borrows from those before it, so decoding starts this many seconds ahead of a seek.
_RUN_UP = 0.6
# A jump in the timestamps between these seconds is lost audio. Silence takes its place, so later times stay true.
_SHORTEST_GAP = 0.1
_LONGEST_GAP = 600
# A broken download leaves a file padded with zeros.
_MOST_ZEROS = 4096
_BLOCK_FRAMES = 1 << 14
# Of several tracks, one is passed over if it stays below this level for so many seconds.
_SILENT_LEVEL = 1e-3
_SECONDS_TRIED = 30


def _as_array(frame: Any) -> Array:
    return frame.to_ndarray().reshape(-1, frame.layout.nb_channels)


def _opened(excerpt: Excerpt, container: str | None = None, *, endless: bool = False) -> Any:
    options = {"format_whitelist": _CONTAINERS} | ({"ignore_length": "1"} if endless else {})
    return av.open(excerpt.part(), "r", container, container_options=options, metadata_errors="surrogateescape")


def lacks_a_decoder(excerpt: Excerpt) -> bool:
    """Tell whether a file has sound in a format that FFmpeg does not know."""
    with suppress(av.FFmpegError), _opened(excerpt) as container:
        return any(not stream.codec_context for stream in container.streams.audio)
    return False


class Compressed:
    """A decoder of one sound track. It raises ValueError if there is no audio.

    `track` is FFmpeg's number for it, and by default that of the file's main track, unless only another has sound.
    With `endless`, a WAV file's own length is not believed.
    """

    def __init__(
        self, excerpt: Excerpt, container: str | None = None, *, endless: bool = False, track: int | None = None
    ) -> None:
        self._excerpt = excerpt
        self._forced = container
        self._endless = endless
        self.damaged = False
        self.cut_short = False
        try:
            self._container = _opened(excerpt, container, endless=endless)
            self._track, *others = self._ranked_tracks() if track is None else [track]
            self._stream = self._container.streams[self._track]
            first = next(frame for _, frames in self._decoded() for frame in frames or ())
        except (av.FFmpegError, IndexError, StopIteration) as error:
            raise ValueError(error) from None
        self.other_tracks: list[Callable[[], Any]] = [partial(self._of_track, other) for other in others]
        self.rate: int = first.rate
        self.channels: int = first.layout.nb_channels
        self.codec: str = self._stream.codec_context.name
        self._first_time: float = first.time or 0.0
        self.lead_in = self._seconds_after_picture()
        self.is_bare = self._container.format.name in BARE_FORMATS or self.codec.startswith("mp3")
        # WMV gives every track the length of the longest.
        is_wmv = self._container.format.name == "asf" and self._container.streams.video
        self._declared = None if self.is_bare or is_wmv or endless else self._stream.duration

    def _of_track(self, track: int) -> "Compressed":
        return Compressed(self._excerpt, self._forced, endless=self._endless, track=track)

    def _ranked_tracks(self) -> list[int]:
        """List the tracks that can be decoded: those with sound first, and among them the file's main one."""
        streams = self._container.streams
        # Some versions of PyAV crash on decoding a track that has no decoder.
        tracks = [stream.index for stream in streams.audio if stream.codec_context]
        if len(tracks) < 2:
            return tracks
        main = streams.best("audio") or streams.audio[0]
        silent = {}
        for track in tracks:
            with suppress(ValueError):
                silent[track] = self._of_track(track)._begins_silent()
        return sorted(silent, key=lambda track: (silent[track], track != main.index))

    def _begins_silent(self) -> bool:
        tried = 0
        for block in self._samples(self._frames()):
            if np.abs(block).max(initial=0) > _SILENT_LEVEL:
                return False
            tried += len(block)
            if tried > _SECONDS_TRIED * self.rate:
                break
        return True

    def _seconds_after_picture(self) -> float:
        if not self._container.streams.video:
            return 0.0
        late = self._first_time - (self._container.start_time or 0) / av.time_base
        return late if _SHORTEST_GAP < late < _LONGEST_GAP else 0.0

    @property
    def tags(self) -> dict[str, str]:
        """The title and the artist, where it has them. Only in Ogg is a track's title that of the song."""
        holder = self._stream if self._container.format.name == "ogg" else self._container
        return decoded_tags(holder.metadata, self._excerpt)

    def _open(self) -> None:
        self._container = _opened(self._excerpt, self._forced, endless=self._endless)
        self._stream = self._container.streams[self._track]

    def _packets(self) -> Iterator[Any]:
        with suppress(av.FFmpegError, IndexError):
            yield from self._container.demux(self._stream)

    def _decoded(self) -> Iterator[tuple[Any, list[Any] | None]]:
        """Each packet and its frames, which are None if it cannot be decoded."""
        for packet in self._packets():
            try:
                frames = packet.decode()
            except av.FFmpegError:
                frames = None
            yield packet, frames

    @property
    def is_steady(self) -> bool:
        """Whether the file goes on as audio after its first frame."""
        return sum(1 for _, frames in islice(self._decoded(), _FRAMES_TO_BELIEVE) if frames) == _FRAMES_TO_BELIEVE

    def end_of_audio(self) -> int:
        """Find the byte at which the frames turn into something else. In a container it is a little before that."""
        end = 0
        for packet, frames in self._decoded():
            if frames is None and end:
                break
            if frames and packet.pos is not None:
                end = packet.pos + packet.size if self.is_bare else packet.pos
        return end

    @cached_property
    def seconds(self) -> float:
        """The length of the sound, without its lead-in."""
        if self._declared:
            return float(self._declared * self._stream.time_base)
        own = self._of_track(self._track)
        own._open()
        counted = 0
        end = 0
        for packet in own._packets():
            counted += packet.duration or 0
            end = max(end, (packet.pts or 0) + (packet.duration or 0))
        # Matroska rounds each packet's length down to a millisecond, but not the sum of them.
        if "matroska" in self._container.format.name:
            return float(end * self._stream.time_base) - self._first_time
        return float(counted * self._stream.time_base)

    def _frames(self) -> Iterator[Any]:
        """Packets that fail before the first frame or after the last are only tags or padding."""
        has_begun = False
        has_failed = False
        for _, frames in self._decoded():
            has_failed = has_failed or (has_begun and frames is None)
            for frame in frames or ():
                has_begun = True
                self.damaged = self.damaged or has_failed
                yield frame

    def _frames_from(self, seconds: float) -> tuple[float, Iterator[Any]]:
        """From that time or somewhat sooner, and the time of the first."""
        if seconds > _RUN_UP:
            with suppress(av.FFmpegError, StopIteration):
                timestamp = (self._first_time + seconds - _RUN_UP) / self._stream.time_base
                self._container.seek(int(timestamp), stream=self._stream)
                frames = self._frames()
                first = next(frames)
                if first.time is not None and first.time - self._first_time <= seconds:
                    return first.time - self._first_time, chain([first], frames)
        try:
            self._open()
        except av.FFmpegError:  # the file has gone since it was opened
            return 0.0, iter(())
        return 0.0, self._frames()

    def _gathered(self, frames: Iterator[Any]) -> Iterator[Any]:
        """Many frames as one, which is converted for much less work. A gap comes as its seconds."""
        fifo = av.AudioFifo()
        expected = math.inf
        for frame in frames:
            time = expected if frame.time is None else frame.time
            if _SHORTEST_GAP < time - expected < _LONGEST_GAP:
                yield from (fifo.read(), time - expected)
            expected = time + frame.samples / frame.sample_rate
            frame.pts = None
            try:
                fifo.write(frame)
            except ValueError:  # its rate or its channels have changed
                yield fifo.read()
                fifo = av.AudioFifo()
                fifo.write(frame)
            if fifo.samples >= _BLOCK_FRAMES:
                yield fifo.read()
        yield fifo.read()

    def _samples(self, frames: Iterator[Any]) -> Iterator[Array]:
        """At the rate of the first frame, whatever rates follow."""
        converters: dict[tuple[int, str, str], Any] = {}
        for frame in filter(None, self._gathered(frames)):
            if isinstance(frame, float):
                self.damaged = True
                yield np.zeros((round(frame * self.rate), self.channels), np.float32)
                continue
            frame.pts = None
            shape = (frame.rate, frame.layout.name, frame.format.name)
            if shape not in converters:
                converters[shape] = av.AudioResampler("flt", frame.layout, self.rate)
            yield from map(_as_array, converters[shape].resample(frame))
        for converter in converters.values():
            yield from map(_as_array, converter.resample(None))

    def blocks(self, start: int) -> Iterator[Array]:
        """Give (frames, channels) samples from the frame of that number on."""
        seconds, frames = self._frames_from(start / self.rate)
        position = round(seconds * self.rate)
        for block in self._samples(frames):
            yield block[max(0, start - position) :]
            position += len(block)
        self.cut_short = not self.damaged and self._ends_early(position / self.rate)

    def _ends_early(self, seconds: float) -> bool:
        if self._declared and seconds < self.seconds - 2 * _SHORTEST_GAP:
            return True
        stream = self._stream
        size = self._excerpt.size
        kind = self._container.format.name
        # Only an MP3 with a header that counts its bytes has a start time.
        if kind == "mp3" and stream.start_time:
            promised = stream.duration * stream.time_base * stream.bit_rate / 8
            if promised > size + _MOST_ZEROS:
                return True
        # Where the length is known, zeros after the end are only padding. An Ogg file's is that of its last whole page.
        is_whole = self.codec.startswith("pcm") or (self._declared and kind != "ogg")
        return not is_whole and not any(self._excerpt.at(max(0, size - _MOST_ZEROS), _MOST_ZEROS))
