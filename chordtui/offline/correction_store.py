"""Where a user's corrections to each recording are kept."""

import os
from collections.abc import Sequence
from pathlib import Path

from chordtui.errors import printable
from chordtui.formats.corrections import read_corrections, write_corrections
from chordtui.formats.text import read_text, write_file
from chordtui.paths import data_folder
from chordtui.theory.time.corrections import Correction


class CorrectionStore:
    """One file among the user's data, named by the recording's fingerprint. The recording is never written to."""

    def __init__(self, fingerprint: str, source: str) -> None:
        self.path: Path = data_folder() / "corrections" / f"{fingerprint}.txt"
        self.fingerprint = fingerprint
        self._source = source

    def read(self) -> list[Correction]:
        if not os.path.lexists(self.path):
            return []
        return read_corrections(read_text(self.path), printable(str(self.path)))

    def write(self, corrections: Sequence[Correction]) -> None:
        write_file(self.path, write_corrections(corrections, self._source), is_update=True)
