"""The input and output that were last chosen inside the app. An option or a config key beats them."""

import json
from pathlib import Path
from typing import Any, Literal

from chordtui.errors import ChordtuiError, printable, reason
from chordtui.paths import data_folder

Kind = Literal["input", "output"]
_VERSION = 1


def _path() -> Path:
    return data_folder() / "devices.json"


def _stored() -> dict[str, Any]:
    """A damaged file counts as none: choosing again mends it."""
    try:
        stored = json.loads(_path().read_bytes())
    except (OSError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}


def remembered(kind: Kind) -> str | None:
    """The device's name; None for the system's default."""
    name = _stored().get(kind)
    return name if name and isinstance(name, str) else None


def remember(kind: Kind, name: str | None) -> None:
    path = _path()
    draft = path.with_suffix(".new")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(json.dumps({"version": _VERSION, **_stored(), kind: name}, indent=2) + "\n", encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        where = printable(str(path.parent))
        raise ChordtuiError(f"the choice holds only until you quit ({reason(error)}): check {where}") from None
