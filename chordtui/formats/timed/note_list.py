"""A list of notes: start, end, MIDI number, string and, for notes found live, when each was first shown."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from chordtui.errors import printable
from chordtui.formats.text import LONGEST_HOURS, is_comment, line_error, read_text
from chordtui.theory.time.spans import NoteEvent

NOTE_LIST_SUFFIX = ".notes"


class ListedNote(NamedTuple):
    """One line of the list, with its times in seconds. String 1 is the top line of a tab."""

    start: float
    end: float
    pitch: int
    string: int | None
    shown: float | None = None


def _note(line: str) -> NoteEvent:
    start, end, pitch = map(float, line.split()[:3])
    if not (0 <= start <= end <= LONGEST_HOURS * 3600 and 0 <= pitch <= 127):
        raise ValueError
    return NoteEvent(start, end, round(pitch))


def read_note_list(path: Path) -> list[NoteEvent]:
    """Read the times and pitches of a list of notes."""
    notes = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.strip() and not is_comment(line):
            try:
                notes.append(_note(line))
            except ValueError:
                problem = "is not a start, an end and a MIDI number: mend it"
                raise line_error(printable(str(path)), number, line, problem) from None
    return notes


def write_note_list(notes: Iterable[ListedNote]) -> str:
    """Write a line for each note, with tabs between the columns and a dash for no string."""
    lines = []
    for note in notes:
        shown = "" if note.shown is None else f"\t{note.shown:.3f}"
        lines.append(f"{note.start:.3f}\t{note.end:.3f}\t{note.pitch}\t{note.string or '-'}{shown}\n")
    return "".join(lines)
