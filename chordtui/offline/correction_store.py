"""Where a user's corrections to each recording are kept."""

import os
from collections.abc import Sequence
from pathlib import Path

from chordtui.errors import printable
from chordtui.formats.corrections import read_corrections, write_corrections
from chordtui.formats.text import read_text, write_file
from chordtui.paths import data_folder
from chordtui.theory.time.corrections import Correction, delayed


class CorrectionStore:
    """One file among the user's data, named by the recording's fingerprint. The recording is never written to.

    `lead_in` is the seconds by which a video's sound begins after its picture.
    """

    def __init__(self, fingerprint: str, source: str, lead_in: float = 0.0) -> None:
        # Version 0.1 timed such a video from its sound, so corrections on the picture's clock have another name.
        self._by_sound = data_folder() / "corrections" / f"{fingerprint}.txt"
        self.path: Path = self._by_sound.with_stem(f"{fingerprint}-video") if lead_in else self._by_sound
        self._lead_in = lead_in
        self.fingerprint = fingerprint
        self._source = source

    def read(self) -> list[Correction]:
        """Read the corrections, in the order in which they were made."""
        for path, delay in ((self.path, 0.0), (self._by_sound, self._lead_in)):
            if os.path.lexists(path):
                return [delayed(each, delay) for each in read_corrections(read_text(path), printable(str(path)))]
        return []

    def write(self, corrections: Sequence[Correction]) -> None:
        write_file(self.path, write_corrections(corrections, self._source), is_update=True)
