"""What is kept about each recording beside its corrections: its sheet, and where the player was. See docs/player.md."""

import json
import os
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.text import read_bytes, write_file
from chordtui.paths import data_folder

VERSION = 1


@dataclass(frozen=True)
class KeptSheet:
    # As ChordPro.
    text: str = ""
    # The file among the user's songs that holds the pair, and a hash of what was last written there.
    song: str = ""
    song_hash: str = ""


class RecordingStore:
    """Two files among the user's data, named by the recording's fingerprint."""

    def __init__(self, fingerprint: str) -> None:
        self._place = data_folder() / "recordings" / f"{fingerprint}-place.json"
        self._sheet = self._place.with_name(f"{fingerprint}-sheet.json")

    def place(self) -> dict[str, Any]:
        return _read(self._place)

    def keep_place(self, place: dict[str, Any]) -> None:
        _write(self._place, place)

    def sheet(self) -> KeptSheet:
        kept = _read(self._sheet)
        return KeptSheet(*(str(kept.get(field.name, "")) for field in fields(KeptSheet)))

    def keep_sheet(self, sheet: KeptSheet) -> None:
        _write(self._sheet, asdict(sheet))


def _read(path: Path) -> dict[str, Any]:
    if not os.path.lexists(path):
        return {}
    try:
        kept = json.loads(read_bytes(path))
    except (ValueError, RecursionError):
        kept = None
    if not isinstance(kept, dict) or kept.get("version") != VERSION:
        raise ChordtuiError(f"{printable(str(path))} is damaged, or from a newer chordtui: upgrade, or move it away")
    return kept


def _write(path: Path, values: dict[str, Any]) -> None:
    _read(path)  # what cannot be read is not written over
    write_file(path, json.dumps({"version": VERSION, **values}, indent=1) + "\n")
