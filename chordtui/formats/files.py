"""Names for new files that every system takes, and moving files."""

import os
import re
import shutil
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from chordtui.errors import ChordtuiError, printable, reason

_LONGEST_FILE_NAME = 60
# Characters that some system refuses in a file name.
_UNSAFE_IN_NAME = re.compile(r'[\\/:*?"<>|]')


def file_stem(title: str) -> str:
    """Turn a title into a file's name, without its suffix."""
    return _UNSAFE_IN_NAME.sub(" ", printable(title))[:_LONGEST_FILE_NAME].strip(" .") or "Song"


def names_for(folder: Path, title: str, suffix: str) -> Iterator[Path]:
    """Yield the paths for a title in order of preference: Title, Title 2 and so on."""
    stem = file_stem(title)
    yield folder / f"{stem}{suffix}"
    for number in count(2):
        yield folder / f"{stem} {number}{suffix}"


def free_path(folder: Path, title: str, suffix: str) -> Path:
    """Find the first path for a title that no file has."""
    return next(path for path in names_for(folder, title, suffix) if not os.path.lexists(path))


def move_file(old: Path, new: Path) -> None:
    """Move a file, and make the new folder if it is missing."""
    try:
        new.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(old, new)
    except OSError as error:
        raise ChordtuiError(f"cannot move {printable(str(old))} ({reason(error)}): check its folder") from None
