"""What the player has chosen on the screen, kept for next time in setups.json. See docs/formats.md."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.text import read_bytes, write_file
from chordtui.paths import data_folder

VERSION = 1
Kept = dict[str, Any]


def _path() -> Path:
    return data_folder() / "setups.json"


def _read() -> Kept:
    path = _path()
    if not os.path.lexists(path):
        return {"version": VERSION}
    try:
        kept = json.loads(read_bytes(path))
    except (ValueError, RecursionError):
        kept = None
    if not isinstance(kept, dict) or kept.get("version") != VERSION:
        cause = f"{printable(str(path))} is damaged, or from a newer chordtui"
        raise ChordtuiError(f"that choice is not kept, as {cause}: upgrade, or move the file away")
    return kept


def table_in(kept: Kept, *keys: str) -> Kept:
    """The table under those keys, which is made if it is missing or is something else."""
    for key in keys:
        if not isinstance(kept.get(key), dict):
            kept[key] = {}
        kept = kept[key]
    return kept


def recall(*keys: str) -> Kept:
    """Empty if the file cannot be read. The reason is told when there is something to keep."""
    try:
        return table_in(_read(), *keys)
    except ChordtuiError:
        return {}


def change_kept(change: Callable[[Kept], object]) -> None:
    kept = _read()
    change(kept)
    write_file(_path(), json.dumps(kept, indent=1) + "\n")


def keep(*keys: str, **values: Any) -> None:
    change_kept(lambda kept: table_in(kept, *keys).update(values))
