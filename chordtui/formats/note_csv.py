"""The note events that Basic Pitch saves as CSV."""

import re

from chordtui.formats.table import LONGEST_HOURS
from chordtui.formats.text import is_comment, line_error
from chordtui.theory.timeline import NoteEvent

_COLUMNS = ("start_time_s", "end_time_s", "pitch_midi", "velocity")
_HEADER = re.compile(r"pitch[ _(]*midi", re.IGNORECASE)


def is_note_csv(text: str) -> bool:
    return bool(_HEADER.search(text[:2000]))


def read_note_csv(text: str, name: str) -> list[NoteEvent]:
    notes, delimiter = [], ","
    columns: list[int] = []
    for number, line in enumerate(text.split("\n"), 1):
        header = _HEADER.search(line)
        delimiter = max(",;\t|", key=line.count) if header else delimiter
        fields = [field.strip(' "').lower() for field in re.split(rf'\{delimiter}(?!\d*")|\{delimiter}(?=")', line)]
        if not any(fields) or is_comment(line) or not (header or columns):
            continue
        try:
            if header:
                names = [re.sub(r"[\W_]", "", field) for field in fields]
                columns = [names.index(column.replace("_", "")) for column in _COLUMNS]
                continue
            start, end, pitch, velocity = (float(fields[column].replace(",", ".")) for column in columns)
            if not (0 <= start <= end <= LONGEST_HOURS * 3600 and 0 <= pitch < 128 and 0 <= velocity < 128):
                raise ValueError
        except (ValueError, IndexError):
            raise line_error(name, number, line, f"is not a row of {', '.join(_COLUMNS)}: mend it") from None
        # Basic Pitch writes its confidence as the velocity.
        notes.append(NoteEvent(start, end, round(pitch), max(1, velocity) / 127))
    return notes
