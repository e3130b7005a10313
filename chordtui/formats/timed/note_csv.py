"""The note events that Basic Pitch saves as CSV."""

import re
from collections.abc import Iterable

from chordtui.formats.midi_parts import StruckNote
from chordtui.formats.raw_file import RawFile
from chordtui.formats.text import LONGEST_HOURS, is_comment, line_error
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import NoteEvent

_COLUMNS = ("start_time_s", "end_time_s", "pitch_midi", "velocity")
_HEADER = re.compile(r"pitch[ _(]{0,9}midi", re.IGNORECASE)
_LOUDEST = 127


def claims(source: RawFile) -> bool:
    """Tell by its header whether a table is of notes."""
    return bool(_HEADER.search(source.head))


def _fields(line: str, delimiter: str) -> list[str]:
    """A delimiter inside quotes, as in "0,5", is a decimal comma."""
    parts = re.split(rf'\{delimiter}(?!\d*")|\{delimiter}(?=")', line)
    return [part.strip(' "').lower() for part in parts]


def _note(fields: list[str], columns: list[int]) -> NoteEvent:
    start, end, pitch, velocity = (float(fields[column].replace(",", ".")) for column in columns)
    if not (0 <= start <= end <= LONGEST_HOURS * 3600 and 0 <= pitch < 128 and 0 <= velocity < 128):
        raise ValueError
    # Basic Pitch writes its confidence as the velocity.
    return NoteEvent(start, end, round(pitch), max(1, velocity) / _LOUDEST)


def read_notes(source: RawFile) -> list[NoteEvent]:
    """Read a note from each row."""
    notes = []
    delimiter = ","
    columns: list[int] = []
    for number, line in enumerate(source.text.split("\n"), 1):
        is_header = bool(_HEADER.search(line))
        if is_header:
            delimiter = max(",;\t|", key=line.count)
        fields = _fields(line, delimiter)
        if not any(fields) or is_comment(line):
            continue
        try:
            if is_header:
                names = [re.sub(r"[\W_]", "", field) for field in fields]
                columns = [names.index(column.replace("_", "")) for column in _COLUMNS]
            elif columns:
                notes.append(_note(fields, columns))
        except (ValueError, IndexError):
            raise line_error(source.name, number, line, f"is not a row of {', '.join(_COLUMNS)}: mend it") from None
    return notes


def write_notes(notes: Iterable[StruckNote]) -> str:
    """Write the heading, and a row for each note."""
    rows = (f"{note.start:.3f},{note.end:.3f},{note.pitch},{note.velocity}\n" for note in notes)
    return "".join([",".join(_COLUMNS), "\n", *rows])


def read(source: RawFile) -> Annotation:
    """Name the chords that the notes make."""
    from chordtui.engines.notes.assembly import Params, chords_of_notes  # every table is offered to `claims`

    notes = read_notes(source)
    return Annotation(chords_of_notes(notes, max((note.end for note in notes), default=0), Params()))
