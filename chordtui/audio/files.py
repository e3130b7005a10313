"""Reading audio files, whatever a recorder left in them."""

import io
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Self

import numpy as np
import soundfile

from chordtui.audio import transcode
from chordtui.audio.channels import ChannelFollower, check_channel
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable, reason

STANDARD_INPUT = "-"
_BLOCK_SECONDS = 0.5
_LOWEST_RATE, _HIGHEST_RATE = 4000, 768000


class _Stream(soundfile.SoundFile):
    """soundfile seeks after each read, which fails where a file lacks its length and upsets an MP3."""

    def seekable(self) -> bool:
        return False


class _WithLength(io.RawIOBase):
    """A WAV file as it would be if its recorder had gone back to fill in the length."""

    def __init__(self, file: IO[bytes], field: int) -> None:
        self._file, self._field = file, field
        file.seek(0)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        start = self._file.tell()
        data = bytearray(self._file.read(len(buffer)))
        for at in range(max(start, self._field), min(start + len(data), self._field + 4)):
            data[at - start] = 0xFF
        buffer[: len(data)] = data
        return len(data)


def _empty_length_field(head: bytes) -> int | None:
    at = 12
    while head[:4] == b"RIFF" and at + 8 <= len(head):
        size = int.from_bytes(head[at + 4 : at + 8], "little")
        if head[at : at + 4] == b"data":
            return at + 4 if size == 0 else None
        at += 8 + size + size % 2
    return None


class AudioFile:
    """Mono blocks from a file, or from standard input for "-"."""

    def __init__(self, path: str | Path, channel: int | None = None) -> None:
        piped = str(path) == STANDARD_INPUT
        self.name = "standard input" if piped else printable(Path(path).name)
        self._label = self.name if piped else printable(str(path))
        self._resources = ExitStack()
        try:
            self._sound = self._resources.enter_context(self._open(None if piped else Path(path)))
            self.rate: int = self._sound.samplerate
            if not _LOWEST_RATE <= self.rate <= _HIGHEST_RATE:
                raise ChordtuiError(f"{self._label} has a sample rate of {self.rate} Hz: export it at 8 to 192 kHz")
            check_channel(channel, self._sound.channels, self._label)
            self._follow = ChannelFollower(self.rate, channel)
            # Set when the file turns out to be damaged part of the way in.
            self.warning = ""
            self._position = 0
            self._first: Array | None = self._read()
            if not len(self._first):
                raise ChordtuiError(f"{self._label} holds no audio: record or export it again")
        except OSError as error:
            self.close()
            raise ChordtuiError(f"cannot read {self._label} ({reason(error)}): check the path") from None
        except BaseException:
            self.close()
            raise

    def _scratch_file(self) -> Path:
        return Path(self._resources.enter_context(tempfile.TemporaryDirectory(prefix="chordtui-")), "audio")

    def _open(self, path: Path | None) -> _Stream:
        if path is None and sys.stdin.isatty():
            raise ChordtuiError("nothing is piped to standard input: name a file in place of -")
        source = sys.stdin.buffer if path is None else self._resources.enter_context(path.open("rb"))
        if path is None or not source.seekable():
            path = self._scratch_file()
            with path.open("wb") as copy:
                shutil.copyfileobj(source, copy)
            source = self._resources.enter_context(path.open("rb"))
        head = source.read(1 << 16)
        if not head:
            raise ChordtuiError(f"{self._label} is empty: record or export it again")
        try:
            if field := _empty_length_field(head):
                return _Stream(_WithLength(source, field))
            # Given a descriptor, libsndfile judges by content; a name would have to survive its encoding.
            return _Stream(os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0)))
        except soundfile.SoundFileError:
            if not transcode.is_container(head):
                formats = "WAV, FLAC, AIFF, MP3, Ogg, Opus or M4A"
                raise ChordtuiError(f"{self._label} is not an audio file: give {formats}") from None
        decoded = self._scratch_file()
        transcode.to_wav(path, decoded, self._label)
        return _Stream(decoded)

    @property
    def duration(self) -> float | None:
        """Seconds, if the header says."""
        return self._sound.frames / self.rate if 0 < self._sound.frames < 1 << 40 else None

    def _read(self) -> Array:
        if self.warning:
            return np.zeros(0, np.float32)
        frames = round(_BLOCK_SECONDS * self.rate)
        if self._sound.subtype == "PCM_16" and self._sound.format != "FLAC":
            # numpy converts these four times as fast as libsndfile.
            whole = self._sound.read(frames, "int16", always_2d=True)
            self._position += len(whole)
            return self._follow(np.multiply(whole, np.float32(2**-15), dtype=np.float32))
        # A failed read does not say how far it got, so the buffer starts out marked.
        buffer = np.empty((frames, self._sound.channels), np.float32)
        buffer[:, 0] = np.inf
        try:
            count = self._sound.buffer_read_into(buffer, "float32")
        except soundfile.SoundFileError:
            count = int(np.isfinite(buffer[:, 0]).sum())
            at = (self._position + count) / self.rate
            self.warning = f"{self._label} is damaged or cut short after {at:.1f} s: the rest is left out"
        self._position += count
        return self._follow(buffer[:count])

    def read(self) -> Array:
        """The next half second; empty at the end."""
        first, self._first = self._first, None
        return self._read() if first is None else first

    def blocks(self) -> Iterator[Array]:
        while len(block := self.read()):
            yield block

    def seek(self, sample: int) -> int:
        """Go to a sample if the format allows, and tell where reading goes on."""
        try:
            self._position = self._sound.seek(max(0, min(sample, self._sound.frames)))
            self._first, self.warning = None, ""
        except soundfile.SoundFileError:
            pass
        return self._position - (0 if self._first is None else len(self._first))

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
