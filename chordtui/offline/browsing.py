"""Finding a recording from part of its path."""

import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from chordtui.audio.files.kinds import AUDIO_SUFFIXES
from chordtui.errors import printable, reason

# More would take long to list, and typing narrows them down.
_MOST_ENTRIES = 300


def text_for(folder: Path) -> str:
    """A folder as it is typed, ready for a name to follow."""
    folder = Path(os.path.abspath(folder))  # noqa: PTH100 (it settles "..", and leaves links alone)
    with suppress(ValueError, RuntimeError):
        folder = "~" / folder.relative_to(Path.home())
    return str(folder).removesuffix(os.sep) + os.sep


def path_of(text: str) -> str:
    """What was meant. A terminal quotes or escapes a file that is dropped on it, and puts it after what was there."""
    pasted = re.search(r"""(['"])([/~].*|[A-Za-z]:.*)\1\s*$""", text)
    if pasted:
        return os.path.expanduser(pasted[2])  # noqa: PTH111 (Path's own raises on ~nobody)
    if "file://" in text:
        return unquote(text.rpartition("file://")[2].strip())
    # As in a shell's prompt for a file, a second root or home starts the path afresh.
    text = re.split(r"[/\\](?=/|~[/\\]|[A-Za-z]:\\)", text)[-1]
    if os.sep == "/" and not os.path.lexists(text):
        text = re.sub(r"\\(.)", r"\1", text)
    return os.path.expanduser(text)  # noqa: PTH111


def entries_for(typed: str) -> tuple[dict[Path, bool], str]:
    """What matches the last part of a path, each with whether it is a folder, and a remark if nothing does."""
    if os.path.isfile(typed.rstrip()):  # noqa: PTH113 (Path's own raises on a name that is too long)
        return {Path(typed.rstrip()): False}, ""
    parent, name = os.path.split(typed)
    folder = Path(parent)
    words = name.casefold().split()
    try:
        with os.scandir(folder) as listing:
            found = [entry for entry in listing if all(word in entry.name.casefold() for word in words)]
        shown = [entry for entry in found if not entry.name.startswith(".") or name.startswith(".")]
        shown.sort(key=lambda entry: entry.name.casefold())
        folders = [Path(entry) for entry in shown if entry.is_dir()]
        audio = [Path(entry) for entry in shown if entry.is_file() and Path(entry).suffix.lower() in AUDIO_SUFFIXES]
    except OSError as error:
        return {}, f"cannot read {printable(str(folder))} ({reason(error)}): check the path"
    except ValueError:
        return {}, "that is no path: type a folder or a file"
    entries = dict.fromkeys(audio[:_MOST_ENTRIES], False) | dict.fromkeys(folders[:_MOST_ENTRIES], True)
    if name in ("", ".."):
        return entries | {folder / "..": True}, ""
    return entries, "" if entries else "no recording or folder here has that name"


def dropped_file(text: str) -> Path | None:
    """A terminal pastes the path of a file that is dropped on it."""
    name = path_of(text.strip())
    return Path(name) if os.path.isfile(name) else None  # noqa: PTH113
