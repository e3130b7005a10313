"""A stretch of a file's bytes, as a file of its own."""

import io
import threading
from contextlib import suppress
from typing import IO, Any


class Excerpt(io.RawIOBase):
    """A stretch of a file's bytes, as a file of its own. Excerpts of one file may be read from different threads."""

    def __init__(self, file: IO[bytes], start: int, size: int, lock: "threading.Lock | None" = None) -> None:
        self.size = size
        self._file = file
        self._start = start
        self._lock = lock or threading.Lock()
        self._position = 0

    def part(self, start: int = 0, end: int | None = None) -> "Excerpt":
        """Make an excerpt of this one, with a position of its own."""
        return Excerpt(self._file, self._start + start, (end or self.size) - start, self._lock)

    def at(self, offset: int, count: int) -> bytes:
        """A disk that has gone, or a file that was closed meanwhile, looks like the end of the audio."""
        with self._lock, suppress(OSError, ValueError):
            self._file.seek(self._start + offset)
            return self._file.read(max(0, min(count, self.size - offset)))
        return b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self.size}
        self._position = max(0, origins[whence] + offset)
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self.at(self._position, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
