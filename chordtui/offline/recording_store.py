"""All that is kept about a recording: its corrections, its sheet, the place in it, and an idea's chart and notes."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace

from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.errors import printable
from chordtui.formats.corrections import read_corrections, write_corrections
from chordtui.formats.midi_parts import as_struck
from chordtui.formats.registry import parse_songs, read_annotation, read_notes
from chordtui.formats.store import Store
from chordtui.formats.text import read_text, write_file
from chordtui.formats.timed.log import write_log
from chordtui.formats.timed.note_csv import write_notes
from chordtui.paths import data_folder
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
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
    """A recording's files among the user's data, named by its fingerprint. The recording is never written to.

    docs/formats.md has their formats. `lead_in` is the seconds by which a video's sound begins after its picture.
    """

    def __init__(self, fingerprint: str, source: str, lead_in: float = 0.0) -> None:
        self.fingerprint = fingerprint
        self.place = Store(f"recordings/{fingerprint}-place.json")
        self._sheet = Store(f"recordings/{fingerprint}-sheet.json")
        self._chart_path = data_folder() / "recordings" / f"{fingerprint}-chart.lab"
        self._notes_path = data_folder() / "recordings" / f"{fingerprint}-notes.csv"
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

    def chart(self) -> Annotation | None:
        """Read the chords and beats that an idea was kept with. Any other recording has none."""
        return read_annotation(self._chart_path) if self._chart_path.exists() else None

    def keep_chart(self, chart: Annotation) -> None:
        """Store an idea's chords, beats and title."""
        write_file(self._chart_path, write_log(replace(chart, metadata={"title": chart.title})), is_update=True)

    def notes(self) -> list[PlayedNote]:
        """Read the notes that an idea was kept with."""
        kept = read_notes(self._notes_path) if self._notes_path.exists() else None
        # The format's reader gives a velocity as the confidence.
        return [
            PlayedNote(note.start, note.end, note.pitch, strength=1.0, shown=note.start, amplitude=note.confidence**2)
            for note in kept or ()
        ]

    def keep_notes(self, notes: Sequence[PlayedNote]) -> None:
        """Store an idea's notes."""
        write_file(self._notes_path, write_notes(as_struck(notes)), is_update=True)
