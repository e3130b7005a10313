"""A stretch of a file's bytes, mended so that a decoder reads all of it. The file itself is never changed."""

import io
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

_CHUNK = 1 << 18
# Other data often looks like one frame's header, but hardly ever like this many that each lead to the next.
FRAMES_TO_BELIEVE = 6
MOST_BYTES_BEFORE_AUDIO = 1 << 20


@dataclass(frozen=True)
class Part:
    """One whole recording. A file has several if it was made by joining others."""

    start: int
    end: int
    # Bytes that go before the stretch.
    header: bytes = b""
    # Offsets in the file, in order, each with the bytes that replace those there.
    patches: tuple[tuple[int, bytes], ...] = ()
    # Seconds of audio that were destroyed just before it.
    lost_before: float = 0.0
    # Whether the file holds more audio than this format can describe.
    overlong: bool = False
    # Whether some of it is unreadable, in a way that libsndfile would pass over.
    damaged: bool = False
    # Whether the file ends before its audio should, as after a broken download.
    cut_short: bool = False


def read_at(file: IO[bytes], offset: int, count: int) -> bytes:
    file.seek(offset)
    return file.read(count)


def occurrences(file: IO[bytes], pattern: bytes, start: int, end: int) -> Iterator[int]:
    """Each offset from `start` to `end` at which `pattern` begins."""
    for offset in range(start, end, _CHUNK):
        chunk = read_at(file, offset, min(_CHUNK, end - offset) + len(pattern) - 1)
        found = chunk.find(pattern)
        while found >= 0:
            yield offset + found
            found = chunk.find(pattern, found + 1)


def after_id3(file: IO[bytes], offset: int) -> int:
    """The first offset past any ID3v2 tags that begin at `offset`."""
    while True:
        header = read_at(file, offset, 10)
        if len(header) < 10 or not header.startswith(b"ID3"):
            return offset
        size = 0
        for byte in header[6:]:
            size = size << 7 | byte & 0x7F
        offset += 10 + size
        if header[5] & 0x10:  # a footer follows
            offset += 10


class PartReader(io.RawIOBase):
    """A part as a file of its own."""

    def __init__(self, file: IO[bytes], part: Part) -> None:
        self._file = file
        self._part = part
        self._size = len(part.header) + part.end - part.start
        self._patch_ends = [offset + len(patch) for offset, patch in part.patches]
        self._position = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}
        self._position = max(0, origins[whence] + offset)
        return self._position

    def readinto(self, buffer: Any) -> int:
        count = max(0, min(len(buffer), self._size - self._position))
        data = self._part.header[self._position : self._position + count]
        if len(data) < count:
            offset = self._part.start + self._position + len(data) - len(self._part.header)
            data += self._patched(offset, count - len(data))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def _patched(self, start: int, count: int) -> bytearray:
        data = bytearray(read_at(self._file, start, count))
        end = start + len(data)
        for offset, patch in self._part.patches[bisect_right(self._patch_ends, start) :]:
            if offset >= end:
                break
            first = max(offset, start)
            last = min(offset + len(patch), end)
            data[first - start : last - start] = patch[first - offset : last - offset]
        return data
