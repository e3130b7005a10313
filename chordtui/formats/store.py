"""The JSON files among the user's data, and the one rule for those that cannot be used."""

import json
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from chordtui.errors import ChordtuiError, printable, warn
from chordtui.formats.files import composed, free_path, move_file, patiently, refusal
from chordtui.formats.text import read_bytes, write_file
from chordtui.paths import data_folder

Table = dict[str, Any]
_ONE_CHANGE_AT_A_TIME = threading.Lock()


class _Damaged(ChordtuiError):
    pass


def table_in(table: Table, *keys: str) -> Table:
    """Return the table under those keys, which is made if it is missing or is something else.

    A key may be a file's name, so the form of its accents makes no difference.
    """
    for key in keys:
        if key not in table and not key.isascii():
            table[key] = table.pop(next((each for each in table if composed(each) == composed(key)), key), None)
        if not isinstance(table.get(key), dict):
            table[key] = {}
        table = table[key]
    return table


class Store:
    """A versioned JSON file in the data folder.

    One that cannot be used counts as empty, with a warning, and is never written over. At the next change a damaged
    file is set aside whole, and a newer chordtui's refuses with a ChordtuiError.
    """

    def __init__(self, name: str, version: int = 1) -> None:
        self._name = name
        self._version = version

    @property
    def path(self) -> Path:
        """The file, which may not exist yet."""
        return data_folder() / self._name

    def recall(self, *keys: str) -> Table:
        """Read the table under those keys, which is empty if there is none."""
        try:
            return table_in(self._read(), *keys)
        except ChordtuiError as error:
            warn(str(error))
            return {}

    def keep(self, *keys: str, **values: Any) -> None:
        """Write values into the table under those keys, and leave the rest as it is."""
        self.change(lambda stored: table_in(stored, *keys).update(values))

    def change(self, change: Callable[[Table], object]) -> None:
        """Read the file afresh, let `change` alter its content in place, and write it."""
        with _ONE_CHANGE_AT_A_TIME:
            try:
                stored = self._read()
            except _Damaged:
                aside = free_path(self.path.parent, f"{self.path.stem} damaged", self.path.suffix)
                move_file(self.path, aside)
                warn(f"{self.path.name} was damaged, so a new one was begun: the old one is {printable(str(aside))}")
                stored = {}
            change(stored)
            write_file(self.path, json.dumps({"version": self._version} | stored, indent=1) + "\n", is_update=True)

    def remove(self) -> None:
        """Delete the file, if there is one."""
        try:
            patiently(lambda: self.path.unlink(missing_ok=True))
        except OSError as error:
            raise refusal("remove", self.path, error, "check its folder") from None

    def _read(self) -> Table:
        if not os.path.lexists(self.path):
            return {}
        try:
            stored = json.loads(read_bytes(self.path))
        except (ValueError, RecursionError):
            stored = None
        name = self.path.name
        where = printable(str(self.path.parent))
        version = stored.get("version", self._version) if isinstance(stored, dict) else None
        if not isinstance(version, int | float):
            raise _Damaged(f"{name} is damaged, so it is not used: mend it or remove it, in {where}")
        if version > self._version:
            remedy = f"upgrade, or move it out of {where}"
            raise ChordtuiError(f"{name} is from a newer chordtui, so it is neither used nor changed: {remedy}")
        return stored
