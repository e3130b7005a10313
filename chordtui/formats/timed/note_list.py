"""A list of notes: start, end, MIDI number, string and, for notes found live, when each was first shown."""

from collections.abc import Iterable
from typing import NamedTuple


class ListedNote(NamedTuple):
    """One line of the list, with its times in seconds. String 1 is the top line of a tab."""

    start: float
    end: float
    pitch: int
    string: int | None
    shown: float | None = None


def write_note_list(notes: Iterable[ListedNote]) -> str:
    """Write a line for each note, with tabs between the columns and a dash for no string."""
    lines = []
    for note in notes:
        shown = "" if note.shown is None else f"\t{note.shown:.3f}"
        lines.append(f"{note.start:.3f}\t{note.end:.3f}\t{note.pitch}\t{note.string or '-'}{shown}\n")
    return "".join(lines)
