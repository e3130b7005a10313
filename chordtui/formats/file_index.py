"""What was found in each of many files, kept in the cache so that only those that have changed are read again."""

import json
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from chordtui import __version__
from chordtui.errors import ChordtuiError, printable, reason
from chordtui.formats.text import write_file
from chordtui.paths import cache_folder

# Held while live sound is analysed, and no file is begun meanwhile. Beside a busy thread, each of numpy's
# many small calls has to win the interpreter back, and the listening falls behind.
LISTENING_FIRST = threading.RLock()


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_mtime_ns, status.st_size]


class FileIndex:
    """A cache of files' summaries, which starts afresh if anything is wrong with it.

    `read` gives a file's summary as plain JSON values. `conditions` are whatever else that depends on.
    """

    def __init__(self, name: str, read: Callable[[Path], Any], conditions: str) -> None:
        self._path = cache_folder() / f"{name}.json"
        self._read = read
        # Another installation of chordtui may read the files differently, and so may another version in its place.
        self._conditions = f"{conditions} {__version__} {Path(__file__).stat().st_mtime_ns}"
        self._entries: dict[str, Any] = {}
        self._asked: set[str] = set()
        self._has_changed = False
        with suppress(OSError):
            digest, _, entries = self._path.read_bytes().partition(b"\n")
            if digest == self._digest(entries):
                self._entries = json.loads(entries)

    def _digest(self, entries: bytes) -> bytes:
        """The file's first line. It differs after any damage, and under other conditions."""
        return json.dumps([self._conditions, zlib.crc32(entries)]).encode()

    def is_known(self, path: Path) -> bool:
        """Tell whether a file's summary is in the cache, and the file has not changed since."""
        with suppress(KeyError, OSError):
            return bool(self._entries[str(path)][0] == _stamp(path))
        return False

    def summary(self, path: Path) -> Any:
        """Give a file's summary, for which the file is read unless it is known."""
        try:
            stamp = _stamp(path)
        except OSError as error:
            raise ChordtuiError(f"cannot read {printable(str(path))} ({reason(error)}): check the path") from None
        name = str(path)
        self._asked.add(name)
        if name not in self._entries or self._entries[name][0] != stamp:
            with LISTENING_FIRST:
                pass
            self._entries[name] = [stamp, self._read(path)]
            self._has_changed = True
        return self._entries[name][1]

    def save(self, *, is_complete: bool = True) -> None:
        """Write the cache, if the disk lets it. Once every file has been asked for, the others are forgotten."""
        if self._has_changed:
            kept = (
                {name: self._entries[name] for name in self._asked & self._entries.keys()}
                if is_complete
                else self._entries
            )
            entries = json.dumps(kept).encode()
            with suppress(ChordtuiError):
                write_file(self._path, self._digest(entries) + b"\n" + entries)
        self._has_changed = False
