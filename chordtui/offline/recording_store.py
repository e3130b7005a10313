"""All that is kept about a recording: its corrections, its sheet, and the place in it. See docs/formats.md."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields

from chordtui.errors import printable
from chordtui.formats.corrections import read_corrections, write_corrections
from chordtui.formats.registry import parse_songs
from chordtui.formats.store import Store
from chordtui.formats.text import read_text, write_file
from chordtui.paths import data_folder
from chordtui.theory.songs.song import Song
from chordtui.theory.time.corrections import Correction, delayed


@dataclass(frozen=True)
class KeptSheet:
    """The sheet that a recording was paired with, as ChordPro."""

    text: str = ""
    # The file among the user's songs that holds the pair, and a hash of what was last written there.
    song: str = ""
    song_hash: str = ""

    def read(self) -> Song | None:
        """Read the sheet, if there is one."""
        return parse_songs(self.text, "the sheet that is kept with this recording")[0] if self.text else None


class RecordingStore:
    """A recording's three files among the user's data, named by its fingerprint. The recording is never written to.

    `lead_in` is the seconds by which a video's sound begins after its picture.
    """

    def __init__(self, fingerprint: str, source: str, lead_in: float = 0.0) -> None:
        self.fingerprint = fingerprint
        self.place = Store(f"recordings/{fingerprint}-place.json")
        self._sheet = Store(f"recordings/{fingerprint}-sheet.json")
        # Version 0.1 timed such a video from its sound, so corrections on the picture's clock have another name.
        self._by_sound = data_folder() / "corrections" / f"{fingerprint}.txt"
        self.corrections_path = self._by_sound.with_stem(f"{fingerprint}-video") if lead_in else self._by_sound
        self._lead_in = lead_in
        self._source = source

    def corrections(self) -> list[Correction]:
        """Read the corrections, in the order in which they were made."""
        for path, delay in ((self.corrections_path, 0.0), (self._by_sound, self._lead_in)):
            if os.path.lexists(path):
                return [delayed(each, delay) for each in read_corrections(read_text(path), printable(str(path)))]
        return []

    def keep_corrections(self, corrections: Sequence[Correction]) -> None:
        """Store corrections in place of those that were kept."""
        write_file(self.corrections_path, write_corrections(corrections, self._source), is_update=True)

    def sheet(self) -> KeptSheet:
        """Return what is kept of the sheet, which is empty if there is none."""
        kept = self._sheet.recall()
        return KeptSheet(*(str(kept.get(field.name, "")) for field in fields(KeptSheet)))

    def keep_sheet(self, sheet: KeptSheet) -> None:
        """Store a sheet in place of the one that was kept."""
        self._sheet.keep(**asdict(sheet))
