"""Reading audio files, whatever a recorder left in them."""

import copy
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import IO, Self

import numpy as np

from chordtui.audio.channels import ChannelFollower, check_channel
from chordtui.audio.files.excerpt import Excerpt
from chordtui.audio.files.joined import Decoder, recordings_in
from chordtui.audio.files.kinds import STANDARD_INPUT
from chordtui.audio.files.lengths import lacks_its_end
from chordtui.audio.files.pipe import Pipe
from chordtui.dsp.arrays import Array
from chordtui.dsp.conditioning import finite
from chordtui.dsp.framing import in_blocks_of
from chordtui.dsp.playback.rates import converted
from chordtui.errors import ChordtuiError, printable, reason
from chordtui.formats.files import title_from
from chordtui.formats.inputs import note_inputs

BLOCK_SECONDS = 0.5
# A rate outside these is a damaged header.
LOWEST_RATE = 4000
HIGHEST_RATE = 768000
# A pipe is read to its end first, because decoders seek. Only what exceeds this goes to the disk.
_MOST_PIPED_IN_MEMORY = 1 << 28


def check_rate(rate: int, name: str) -> None:
    """Refuse a sample rate that no recording has."""
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise ChordtuiError(f"{name} has a sample rate of {rate} Hz: export it at 8 to 192 kHz")


def _with_channels(block: Array, channels: int) -> Array:
    if block.shape[1] == channels:
        return block
    return np.repeat(block.mean(axis=1, keepdims=True), channels, axis=1)


def _why_it_has_no_audio(whole: Excerpt) -> str:
    from chordtui.audio.files.compressed import lacks_a_decoder

    if lacks_its_end(whole):
        return "is cut short, and what is left cannot be played: copy or download it again"
    if lacks_a_decoder(whole):
        return "has its sound in a format that cannot be decoded: export it as WAV, MP3 or AAC"
    return "holds no audio: give a recording, such as WAV, MP3, M4A or a video"


class AudioFile:
    """The sound of a file, or of standard input for "-". It can be read from any sample, by one reader at a time.

    `pipe` has the bytes of a path that is being read already.
    """

    def __init__(self, path: str | Path, channel: int | None = None, pipe: Pipe | None = None) -> None:
        self.path = Path(path)
        is_piped = str(path) == STANDARD_INPUT
        self.name = "standard input" if is_piped else printable(Path(path).name)
        self._label = "standard input" if is_piped else printable(str(path))
        self._channel = channel
        self._other_tracks = ""
        self._damage = ""
        # For each recording but the last, the sample at which it ends.
        self._ends: list[int] = []
        with ExitStack() as resources:
            try:
                self._open(self._seekable(path, pipe, resources))
            except OSError as error:
                raise ChordtuiError(f"cannot read {self._label} ({reason(error)}): check the path") from None
            self._resources = resources.pop_all()

    def _seekable(self, path: str | Path, pipe: Pipe | None, resources: ExitStack) -> IO[bytes]:
        source: IO[bytes] | Pipe
        if pipe:
            source = pipe
        elif str(path) != STANDARD_INPUT:
            source = resources.enter_context(Path(path).open("rb"))  # noqa: SIM115
            note_inputs([Path(path)])
            if source.seekable():
                return source
        elif sys.stdin.isatty():
            raise ChordtuiError("nothing is piped to standard input: name a file in place of -")
        else:
            source = sys.stdin.buffer
        kept = resources.enter_context(tempfile.SpooledTemporaryFile(_MOST_PIPED_IN_MEMORY))  # noqa: SIM115
        shutil.copyfileobj(source, kept)
        return kept

    def _open(self, file: IO[bytes]) -> None:
        size = file.seek(0, os.SEEK_END)
        if not size:
            raise ChordtuiError(f"{self._label} is empty: record or export it again")
        whole = Excerpt(file, 0, size)
        self._openers = recordings_in(whole)
        if not self._openers:
            raise ChordtuiError(f"{self._label} {_why_it_has_no_audio(whole)}")
        self._lacks_its_end = lacks_its_end(whole)
        self._decoders = [opener() for opener in self._openers]
        self._choose_track()
        first = self._decoders[0]
        self.rate = first.rate
        self.channels = first.channels
        # Seconds of silence that stand before a video's sound, so that its times are the picture's.
        self.lead_in = first.lead_in
        tags = first.tags
        self.title = printable(tags.get("title", "").strip()) or title_from(self.path)
        self.artist = printable(tags.get("artist", "").strip())
        check_rate(self.rate, self._label)

    def _choose_track(self) -> None:
        """Turn to the track that has the chosen channel. Channels are counted on from one track to the next."""
        others = self._decoders[0].other_tracks
        tracks = [self._decoders[0], *(opener() for opener in others)]
        check_channel(self._channel, sum(track.channels for track in tracks), self._label)
        if others and not self._channel:
            self._other_tracks = (
                f"{self._label} has {len(tracks)} sound tracks, and one was read: "
                f"--channel {tracks[0].channels + 1} chooses the next"
            )
        for opener, track in zip(others, tracks[1:], strict=True):
            if self._channel and self._channel > self._decoders[0].channels:
                self._channel -= self._decoders[0].channels
                self._openers[0] = opener
                self._decoders[0] = track

    @property
    def warning(self) -> str:
        """What has been left out so far, such as other sound tracks or a damaged part."""
        return "; ".join(filter(None, (self._other_tracks, self._damage)))

    def twin(self) -> "AudioFile":
        """Make a second reader of the same file. It lasts until this one is closed."""
        twin = copy.copy(self)
        twin._decoders = [opener() for opener in self._openers]
        twin._ends = list(self._ends)
        return twin

    @cached_property
    def duration(self) -> float:
        """The length in seconds, to within about a tenth."""
        return self.lead_in + sum(decoder.seconds for decoder in self._decoders)

    def _in_shape(self, decoder: Decoder, start: int) -> Iterator[Array]:
        """At the rate of the first recording, and with its channels."""
        blocks = decoder.blocks(round(start * decoder.rate / self.rate))
        return converted((_with_channels(block, self.channels) for block in blocks), decoder.rate, self.rate)

    def _frames(self, start: int) -> Iterator[Array]:
        begins = round(self.lead_in * self.rate)
        for at in range(start, begins, self.rate):
            yield np.zeros((min(self.rate, begins - at), self.channels), np.float32)
        for index, decoder in enumerate(self._decoders):
            if index < len(self._ends) and start >= self._ends[index]:
                begins = self._ends[index]
                continue
            # Only decoding tells just where a recording ends, so one that may be passed over is read from its start.
            is_sure = index < len(self._ends) or decoder is self._decoders[-1]
            position = max(start, begins) if is_sure else begins
            for block in self._in_shape(decoder, position - begins):
                yield block[max(0, start - position) :]
                position += len(block)
            self._note_damage(decoder, position)
            if not is_sure:
                self._ends.append(position)
            begins = position

    def _note_damage(self, decoder: Decoder, end: int) -> None:
        if decoder.cut_short or (self._lacks_its_end and decoder is self._decoders[-1]):
            self._damage = f"{self._label} is damaged or cut short after {end / self.rate:.1f} s: the rest is left out"
        elif decoder.damaged:
            self._damage = f"{self._label} is damaged: what cannot be decoded is left out"

    def blocks(self, start: int = 0) -> Iterator[Array]:
        """Give the sound in mono, from that sample on, half a second at a time."""
        mix = ChannelFollower(self.rate, self._channel, every_channel=True)
        return map(mix, in_blocks_of(round(BLOCK_SECONDS * self.rate), self._frames(start)))

    def stereo_blocks(self, start: int = 0) -> Iterator[Array]:
        """Give (frames, 2) samples to be played, from that sample on."""
        if self.channels == 2 and not self._channel:
            return map(finite, self._frames(start))
        return (np.stack([block, block], axis=1) for block in self.blocks(start))

    def close(self) -> None:
        """Close the file, for its twins too."""
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
