"""Changes the user's sheets. A file that is not among their own songs is copied, and nothing is ever erased."""

from pathlib import Path
from typing import NamedTuple

from chordtui.errors import ChordtuiError, printable, quoted, warn
from chordtui.formats.files import file_stem, free_path, move_file
from chordtui.formats.registry import SONG_SUFFIXES, WRITERS, parse_songs, read_songs, sheet_text
from chordtui.formats.text import read_bytes, write_file
from chordtui.paths import data_folder
from chordtui.practice.history.renames import SongName, note_edit
from chordtui.practice.library import is_own, songs_folder
from chordtui.preferences import PREFERENCES
from chordtui.theory.songs.song import Song
from chordtui.theory.time.grid import Meter

CHORDPRO = WRITERS["chordpro"]


class Draft(NamedTuple):
    """A song's text. It is `converted` to ChordPro if its file is no sheet, or holds other songs too."""

    name: SongName
    text: str
    converted: bool


class Deleted(NamedTuple):
    was: Path
    now: Path


def draft_of(source: str, song: Song) -> Draft:
    text = sheet_text(Path(source))
    return Draft(SongName(source, song.title), text or str(CHORDPRO.write(song)), converted=text is None)


def with_title(text: str, title: str, old_title: str = "") -> str:
    """The least change to the text that gives it this title, and leaves its chords alone."""
    song = parse_songs(text)[0]
    renamed = [text.replace(old_title, title, 1)] if old_title and song.title else []
    for titled in (text, *renamed, f"title: {title}\n{text}", f"{{title: {title}}}\n{text}"):
        read = parse_songs(titled)[0]
        if read.title == title and read.chords == song.chords:
            return titled
    raise ChordtuiError(f"the sheet cannot take the title {quoted(title)}: change it in the editor")


def with_meter(text: str, meter: Meter) -> str:
    stated = (f"time: {meter}\n{text}", f"{{time: {meter}}}\n{text}")
    return next((each for each in stated if parse_songs(each)[0].meter == meter), text)


def save_draft(draft: Draft, text: str, *, suffix: str = "", stem: str = "") -> SongName:
    """It goes back to its own file if that is the user's, unless it needs another `suffix` or `stem`."""
    title = parse_songs(text, "this sheet")[0].title
    old = Path(draft.name.source)
    own_suffix = old.suffix if old.suffix.lower() in SONG_SUFFIXES else ".txt"
    suffix = suffix or (CHORDPRO.suffix if draft.converted else own_suffix)
    replaces = is_own(old) and not draft.converted
    path = old
    if not replaces or suffix != old.suffix or stem not in ("", old.stem):
        path = free_path(old.parent if replaces else songs_folder(), stem or title or draft.name.title, suffix)
    name = SongName(str(path), title or printable(path.stem))
    if name != draft.name:
        PREFERENCES.keep()  # if it refuses, the song would lose its history under the new name
    if path == old:
        write_file(free_path(_bin(), old.stem, old.suffix), read_bytes(old))
    write_file(path, text, is_update=path == old)
    if replaces and path != old:
        delete_song(str(old))
    try:
        note_edit(draft.name, name)
    except ChordtuiError as error:
        warn(f"the sheet is saved, but its earlier takes are now counted apart: {error}")
    return name


def rename_song(source: str, song: Song, title: str) -> SongName:
    title = " ".join(printable(title).split())
    if not title:
        raise ChordtuiError("a song needs a title: type one")
    draft = draft_of(source, song)
    return save_draft(draft, with_title(draft.text, title, song.title), stem=file_stem(title))


def _bin() -> Path:
    return data_folder() / "deleted songs"


def set_aside(draft: Draft, text: str) -> None:
    """An edit that was not saved, as when the app was closed in the middle of it."""
    write_file(free_path(_bin(), f"{draft.name.title} unsaved", ".txt"), text)


def delete_song(source: str) -> Deleted:
    path = Path(source)
    if not is_own(path):
        raise ChordtuiError("that is not one of your own songs, so it stays: choose one that is marked yours")
    if len(read_songs(path)) > 1:
        raise ChordtuiError(f"its file holds other songs too, so it stays: remove {printable(source)} to lose them all")
    deleted = Deleted(path, free_path(_bin(), path.stem, path.suffix))
    move_file(*deleted)
    return deleted


def restore_song(deleted: Deleted) -> None:
    was = deleted.was
    move_file(deleted.now, free_path(was.parent, was.stem, was.suffix) if was.exists() else was)
