"""What a paste means: a file that was dropped on the terminal, a sheet, or only some words."""

from pathlib import Path
from typing import NamedTuple

from chordtui.formats.registry import parse_songs
from chordtui.offline.browsing import dropped_file
from chordtui.theory.songs.song import Song

# One line is a sheet only if it has bar lines or chords in brackets, or is a link.
_SIGNS_OF_A_SHEET = ("|", "[", "://")


class Paste(NamedTuple):
    """Pasted text, with the file that it names or the songs that it holds."""

    text: str
    file: Path | None
    songs: list[Song]


def read_paste(text: str) -> Paste:
    """Work out what some pasted text is."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    is_one_line = "\n" not in text.strip()
    if is_one_line and (file := dropped_file(text)):
        return Paste(text, file, [])
    is_sheet = not is_one_line or any(sign in text for sign in _SIGNS_OF_A_SHEET)
    return Paste(text, None, parse_songs(text) if is_sheet else [])
