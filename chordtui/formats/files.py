"""Names and moves of files that work on every system."""

import os
import re
import shutil
import time
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from chordtui.errors import ChordtuiError, printable, reason

_LONGEST_FILE_NAME = 60
# Characters that some system refuses in a file name.
_UNSAFE_IN_NAME = re.compile(r'[\\/:*?"<>|]')
# Windows takes these for devices, whatever follows a dot.
_RESERVED = re.compile(r"^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(?=\.|$)", re.IGNORECASE)
# Windows's errors for a file that another program holds open: access denied, and a sharing violation.
_HELD_OPEN = (5, 32)
_WAITS = (0.02, 0.05, 0.1, 0.3, 0.5)


def composed(name: str) -> str:
    """Join each letter with its accents, as they are typed. macOS often stores them apart."""
    return unicodedata.normalize("NFC", name)


def folded(name: str) -> str:
    """Spell a name so that two are equal if any disk would take them for the same."""
    return composed(name).casefold()


def title_from(path: Path) -> str:
    """Make a title of a file's name, for a song or a recording that states none."""
    return printable(composed(path.stem))


def as_on_disk(source: str) -> str:
    """Find the file that a log names. Its text is read composed, and some disks tell the two forms apart."""
    if source.isascii():
        return source
    folder, name = os.path.split(source)
    apart = partial(unicodedata.normalize, "NFD")
    return next(filter(os.path.lexists, (source, str(Path(folder, apart(name))), apart(source))), source)


def file_stem(title: str) -> str:
    """Turn a title into a file's name, without its suffix."""
    stem = _UNSAFE_IN_NAME.sub(" ", printable(composed(title)))[:_LONGEST_FILE_NAME].strip(" .")
    return _RESERVED.sub(r"\1_", stem) or "Song"


def numbered_stems(stem: str) -> Iterator[str]:
    """Yield the names for a file that must not replace another: take, take-2, take-3 and so on."""
    yield stem
    for number in count(2):
        yield f"{stem}-{number}"


def names_for(folder: Path, title: str, suffix: str) -> Iterator[Path]:
    """Yield the paths for a title in order of preference: Title, Title 2 and so on."""
    stem = file_stem(title)
    yield folder / f"{stem}{suffix}"
    for number in count(2):
        yield folder / f"{stem} {number}{suffix}"


def _is_respelt(path: Path, old: Path) -> bool:
    """Whether the path is the old file's, as a disk that ignores case and the form of accents sees it."""
    return folded(str(path)) == folded(str(old)) and path.exists() and path.samefile(old)


def free_path(folder: Path, title: str, suffix: str, *, renamed: Path | None = None) -> Path:
    """Find the first path for a title that no file has, apart from the one that is being `renamed`."""
    paths = names_for(folder, title, suffix)
    return next(path for path in paths if not os.path.lexists(path) or (renamed and _is_respelt(path, renamed)))


def _is_held_open(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _HELD_OPEN


def patiently(change: Callable[[], object]) -> None:
    """Move, replace or delete a file. On Windows it waits a moment for a virus scanner or an indexer to let go."""
    for seconds in _WAITS:
        try:
            change()
            return
        except OSError as error:
            if not _is_held_open(error):
                raise
        time.sleep(seconds)
    change()


def refusal(verb: str, path: Path, error: OSError, remedy: str) -> ChordtuiError:
    """Word a disk's refusal, with the usual remedy unless another program is the cause."""
    if _is_held_open(error):
        remedy = "another program may have it open, so close it there and try again"
    return ChordtuiError(f"cannot {verb} {printable(str(path))} ({reason(error)}): {remedy}")


def move_file(old: Path, new: Path) -> None:
    """Move a file to a path from `free_path`, and make its folder if that is missing. A failure leaves no copy."""
    if _is_respelt(new, old):  # some disks do nothing when only the case changes
        detour = free_path(new.parent, new.stem, new.suffix)
        move_file(old, detour)
        old = detour
    was_free = not os.path.lexists(new)
    try:
        new.parent.mkdir(parents=True, exist_ok=True)
        patiently(lambda: shutil.move(old, new, shutil.copy))
    except OSError as error:
        if was_free:
            with suppress(OSError):
                new.unlink()
        raise refusal("move", old, error, "check its folder") from None
