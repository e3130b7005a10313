"""Keeps what was worked out: among the songs, or in a file of any format."""

import os
from pathlib import Path

from chordtui.errors import printable
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.registry import WRITERS
from chordtui.formats.text import write_file
from chordtui.offline.export import BARRED_FORMATS, convert
from chordtui.player.player import Player
from chordtui.practice.library import save_song
from chordtui.theory.songs.bars import song_of

# The formats that most people want come first.
_FIRST = ("chordpro", "musicxml", "midi")


def _unused(stem: str, suffix: str) -> Path:
    """In the current folder. An earlier export may have been edited since, so it is never written over."""
    path = Path(f"{stem}{suffix}")
    number = 1
    while os.path.lexists(path):
        number += 1
        path = Path(f"{stem}-{number}{suffix}")
    return path.absolute()


def export_targets(player: Player) -> dict[str, Path]:
    """The file that each format would be written to."""
    player.annotation()  # it raises if there is nothing to export
    return {name: _unused(player.path.stem, WRITERS[name].suffix) for name in dict.fromkeys([*_FIRST, *WRITERS])}


def export(player: Player, format_name: str, capo: int) -> str:
    """Returns what to tell the user. Only ChordPro can hold a capo; the rest hold the chords as they sound."""
    annotation = player.annotation()
    target = export_targets(player)[format_name]
    fret = capo if capo and format_name == "chordpro" else None
    write_file(target, convert(annotation, format_name, title=None, transpose=0, capo=fret))
    if format_name in BARRED_FORMATS and not annotation.grid.tempos:
        return f"wrote {printable(target.name)}: with no beat, its bars are invented"
    return f"wrote {printable(target.name)}"


def save_among_songs(player: Player, capo: int) -> str:
    song = song_of(player.annotation()).with_capo(capo)
    path = save_song(song.title, write_chordpro(song), ".cho")
    return f"saved among the songs as {printable(path.name)}"
