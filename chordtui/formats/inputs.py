"""The files that this command has read, which no output of it may replace."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from chordtui.errors import ChordtuiError, printable

_inputs: set[Path] = set()


def note_inputs(paths: Iterable[Path]) -> None:
    """Count files among the inputs. Whatever opens a user's file calls it."""
    _inputs.update(path.absolute() for path in paths)


def noted_inputs() -> list[Path]:
    """List the inputs so far, as for another process that writes on this one's behalf."""
    return list(_inputs)


def forget_inputs() -> None:
    """Begin a new command, which has read nothing yet."""
    _inputs.clear()


def check_not_an_input(path: Path) -> None:
    """Refuse a file that was read under any name. The disk is asked, so links, case and accents make no difference."""
    if not path.is_file():
        return
    target = path.stat()
    sources: list[int | Path] = [0, *noted_inputs()]  # standard input may be a file too
    for source in sources:
        with suppress(OSError):
            if os.path.samestat(target, os.stat(source)):  # noqa: PTH116 (Path's own takes no descriptor)
                raise ChordtuiError(f"{printable(str(path))} is an input, so it is kept: choose another name or folder")
