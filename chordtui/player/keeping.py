"""Keeps what was worked out: among the songs, or in a file of any format."""

import hashlib
import os
import re
from dataclasses import replace
from pathlib import Path

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.formats.registry import WRITERS
from chordtui.formats.text import read_bytes, write_file
from chordtui.offline.export import export_recording
from chordtui.offline.recording_store import KeptSheet
from chordtui.player.player import Player
from chordtui.practice.library import save_song
from chordtui.settings import Settings
from chordtui.theory.songs.song import Song

# The formats that most people want come first.
_FIRST = ("chordpro", "html", "musicxml", "midi")
# A comment, which ties a song to its recording and which other programs pass over.
_RECORDING = "# chordtui recording: "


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
    unfit = ("sound",) if player.study().rendition.sung else ("sound", "words")
    names = dict.fromkeys([*_FIRST, *(name for name, writer in WRITERS.items() if writer.holds not in unfit)])
    return {name: _unused(player.path.stem, WRITERS[name].suffix) for name in names}


def export(player: Player, format_name: str, capo: int, instrument: str) -> str:
    """Export the recording to the current folder, and return what to tell the user."""
    found = player.study()
    target = export_targets(player)[format_name]
    write_file(target, export_recording(found, format_name, Settings(instrument=instrument), player.semitones, capo))
    if WRITERS[format_name].has_bars and not found.is_a_song:
        return f"wrote {printable(target.name)}: with no beat, its bars are invented"
    return f"wrote {printable(target.name)}"


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _own_file(kept: KeptSheet) -> Path | None:
    """The song that holds a pair, unless the user has edited, renamed or deleted it since it was written."""
    path = Path(kept.song)
    return path if path.is_file() and _hash(read_bytes(path)) == kept.song_hash else None


def _save_pair(player: Player, song: Song) -> Path:
    store = player.need_editor().kept
    kept = store.sheet()
    text = f"{write_chordpro(song)}\n{_RECORDING}{printable(str(player.path.absolute()))}\n"
    if path := _own_file(kept):
        write_file(path, text, is_update=True)
    else:
        path = save_song(song.title, text, ".cho")
    store.keep_sheet(replace(kept, song=str(path), song_hash=_hash(text.encode())))
    return path


def save_among_songs(player: Player, capo: int) -> str:
    song = player.study().song(player.semitones, capo)
    if player.transcription.pairing:
        path = _save_pair(player, song)
    else:
        path = save_song(song.title, write_chordpro(song), ".cho")
    return f"saved among the songs as {printable(path.name)}"


def refresh_pair(player: Player, capo: int) -> None:
    """After a correction, so that the song that holds the pair has it too."""
    if player.transcription.pairing and _own_file(player.need_editor().kept.sheet()):
        save_among_songs(player, capo)


def pair_with(player: Player, sheet: Song, *, anyway: bool = False) -> str:
    """Lays a sheet on the record, moves the capo to suit it, and keeps the two as one song."""
    player.correct(lambda editor: editor.keep_sheet(sheet, anyway=anyway))
    found = player.study()
    player.capo = found.capo
    player.view_name = "words" if found.rendition.sung else "chart"
    return f"{found.sheet_remark}; {save_among_songs(player, player.capo)}"


def recording_of(song: Path) -> Path:
    """The recording that a song was paired with."""
    text = read_bytes(song).decode(errors="replace") if song.is_file() else ""
    found = re.search(rf"^{_RECORDING}(.+?)\r?$", text, re.MULTILINE)
    if not found:
        raise ChordtuiError("this song has no recording: open one with o, and give it this sheet there with S")
    return Path(found[1])
