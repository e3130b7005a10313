"""The bytes of a pipe, and whether they are a whole file or a stream that is still going."""

import os
import re
import stat
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from queue import Empty, Queue
from time import monotonic

from chordtui.audio.files.kinds import OPENING_BYTES, STANDARD_INPUT
from chordtui.errors import printable, warn

# WAV, AU, FLAC, Ogg, MP3, AAC and Matroska need nothing that lies further on.
_STREAMABLE = re.compile(
    rb"(RIFF|RF64)....WAVE|\.snd\0|fLaC|OggS|ID3[\2-\4]|\xff[\xe2-\xfd]|\x1a\x45\xdf\xa3", re.DOTALL
)
_CHUNK_BYTES = 1 << 16
_MOST_WAITING_CHUNKS = 64
# A file is being poured in for as long as each trial brings this many bytes, which is more than live stereo can.
_TRIAL_SECONDS = 0.3
_POURED_BYTES = 1 << 20
_MOST_POURED_BYTES = 1 << 28


def is_pipe(path: Path) -> bool:
    """Say whether a path, or standard input for "-", is a pipe."""
    with suppress(OSError):
        mode = (os.fstat(sys.stdin.fileno()) if str(path) == STANDARD_INPUT else path.stat()).st_mode
        return stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)
    return False


class Pipe:
    """Reads a pipe in a thread of its own, which lets the program end while the writer is silent."""

    def __init__(self, path: Path) -> None:
        is_standard = str(path) == STANDARD_INPUT
        self.name = "standard input" if is_standard else printable(path.name)
        # Its own descriptor, since the screen points that of standard input at the keyboard.
        source = os.dup(sys.stdin.fileno()) if is_standard else path
        self._file = open(source, "rb", buffering=0)  # noqa: SIM115, PTH123
        self._arriving: Queue[bytes] = Queue(_MOST_WAITING_CHUNKS)
        self._arrived: deque[bytes] = deque()
        self._has_ended = False
        threading.Thread(target=self._drain, name="pipe", daemon=True).start()

    def _drain(self) -> None:
        with suppress(OSError), self._file:
            while chunk := self._file.read(_CHUNK_BYTES):
                self._arriving.put(chunk)
        self._arriving.put(b"")

    def _take(self, patience: float | None = None) -> int:
        chunk = self._arriving.get(timeout=patience)
        self._arrived.append(chunk)
        self._has_ended = not chunk
        return len(chunk)

    def _trial(self) -> int:
        taken = 0
        deadline = monotonic() + _TRIAL_SECONDS
        with suppress(Empty):
            while not self._has_ended and monotonic() < deadline:
                taken += self._take(max(0, deadline - monotonic()))
        return taken

    def is_streaming(self) -> bool:
        """Wait for the first bytes, and say whether they are to be heard as they come. Ask it once, before reading."""
        size = 0
        while size < OPENING_BYTES and not self._has_ended:
            size += self._take()
        opening = b"".join(self._arrived)
        while size < _MOST_POURED_BYTES and (taken := self._trial()) >= _POURED_BYTES:
            size += taken
        if self._has_ended:
            return False
        if not _STREAMABLE.match(opening):
            warn(f"waiting for the end of {self.name}: send WAV, FLAC, Ogg or MP3 to have it heard as it comes")
            return False
        return True

    def read(self, size: int = _CHUNK_BYTES) -> bytes:
        """Return the next bytes as soon as there are any, and none at the end."""
        if not self._arrived and not self._has_ended:
            self._take()
        chunk = self._arrived.popleft() if self._arrived else b""
        if len(chunk) > size:
            self._arrived.appendleft(chunk[size:])
        return chunk[:size]
