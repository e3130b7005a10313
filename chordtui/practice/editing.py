"""Changes the user's sheets. A file that is not among their own songs is copied, and nothing is ever erased."""

from pathlib import Path
from typing import NamedTuple

from chordtui.errors import ChordtuiError, printable, quoted, warn
from chordtui.formats.files import file_stem, free_path, move_file, title_from
from chordtui.formats.registry import SONG_SUFFIXES, WRITERS, parse_songs, read_songs, sheet_text
from chordtui.formats.text import read_bytes, read_text, write_file
from chordtui.paths import data_folder
from chordtui.practice.history.renames import SongName, note_edit
from chordtui.practice.library import is_own, songs_folder
from chordtui.preferences import PREFERENCES
from chordtui.theory.chords.chord import Chord
from chordtui.theory.songs.song import Song
from chordtui.theory.time.grid import Meter

CHORDPRO = WRITERS["chordpro"]


class Draft(NamedTuple):
    """A song's text. It is `converted` to ChordPro if its file is no sheet, or holds other songs too."""

    name: SongName
    text: str
    converted: bool


class ChangedMeanwhile(ChordtuiError):
    """The refusal to save a sheet that another editor has saved since this one opened it."""

    def __init__(self, path: Path) -> None:
        super().__init__(f"{printable(path.name)} has been changed elsewhere meanwhile: open it again")


class Deleted(NamedTuple):
    """Where a deleted song's file was, and where it is now."""

    was: Path
    now: Path


def draft_of(source: str, song: Song) -> Draft:
    """Read the text by which a song is edited."""
    text = sheet_text(Path(source))
    return Draft(SongName(source, song.title), text or str(CHORDPRO.write(song)), converted=text is None)


def unchanged_draft_of(source: str, song: Song) -> Draft:
    """Read a song's draft, or raise ChangedMeanwhile if its file no longer has the song's chords in their places."""
    draft = draft_of(source, song)
    if not draft.converted and _chord_lines(read_songs(Path(source))[0]) != _chord_lines(song):
        raise ChangedMeanwhile(Path(source))
    return draft


def _chord_lines(song: Song) -> list[list[list[Chord]]]:
    return [[[each.chord for each in line.chords] for line in section.lines] for section in song.sections]


def with_title(text: str, title: str, old_title: str = "") -> str:
    """Make the least change to a sheet that gives it this title, and leaves its chords alone."""
    song = parse_songs(text)[0]
    renamed = [text.replace(old_title, title, 1)] if old_title and song.title else []
    for titled in (text, *renamed, f"title: {title}\n{text}", f"{{title: {title}}}\n{text}"):
        read = parse_songs(titled)[0]
        if read.title == title and read.chords == song.chords:
            return titled
    raise ChordtuiError(f"the sheet cannot take the title {quoted(title)}: change it in the editor")


def with_meter(text: str, meter: Meter) -> str:
    """State the meter at the top of a sheet, in whichever way its format takes."""
    stated = (f"time: {meter}\n{text}", f"{{time: {meter}}}\n{text}")
    return next((each for each in stated if parse_songs(each)[0].meter == meter), text)


def _is_stale(draft: Draft) -> bool:
    return read_text(Path(draft.name.source)) != draft.text


def _name_of(path: Path, title: str) -> SongName:
    return SongName(str(path), title or title_from(path))


def save_as_new(draft: Draft, text: str) -> SongName:
    """Save an edit as one more of the user's songs. The song that it began from keeps its file and its history."""
    title = parse_songs(text, "this sheet")[0].title
    path = free_path(songs_folder(), title or draft.name.title, _suffix_for(draft))
    write_file(path, text)
    return _name_of(path, title)


def _suffix_for(draft: Draft) -> str:
    suffix = Path(draft.name.source).suffix
    if draft.converted:
        return CHORDPRO.suffix
    return suffix if suffix.lower() in SONG_SUFFIXES else ".txt"


def save_draft(draft: Draft, text: str, *, suffix: str = "", stem: str = "", anyway: bool = False) -> SongName:
    """Save an edit in its own file if that is the user's, which takes any new `suffix` or `stem`, or else as a copy.

    It raises ChangedMeanwhile if the file is no longer what the draft began from, unless it is to be saved `anyway`.
    """
    title = parse_songs(text, "this sheet")[0].title
    old = Path(draft.name.source)
    suffix = suffix or _suffix_for(draft)
    replaces = is_own(old) and not draft.converted
    if replaces and not anyway and _is_stale(draft):
        raise ChangedMeanwhile(old)
    path = old
    if not replaces:
        path = free_path(songs_folder(), stem or title or draft.name.title, suffix)
    elif suffix != old.suffix or stem not in ("", old.stem):
        path = free_path(old.parent, stem or title or draft.name.title, suffix, renamed=old)
    name = _name_of(path, title)
    if name != draft.name:
        PREFERENCES.keep()  # if it refuses, the song would lose its history under the new name
    if replaces:
        _replace(old, path, text)
    else:
        write_file(path, text)
    try:
        note_edit(draft.name, name)
    except ChordtuiError as error:
        warn(f"the sheet is saved, but its earlier takes are now counted apart: {error}")
    return name


def _replace(old: Path, new: Path, text: str) -> None:
    """Give a file its new name and text, or neither. What it held goes among the deleted songs."""
    write_file(free_path(_bin(), old.stem, old.suffix), read_bytes(old))
    if str(new) == str(old):  # on Windows two Paths are equal whatever their case
        write_file(old, text, is_update=True)
        return
    move_file(old, new)
    try:
        write_file(new, text, is_update=True)
    except ChordtuiError:
        move_file(new, old)
        raise


def rename_song(source: str, song: Song, title: str) -> SongName:
    """Give a song and its file a new title."""
    title = " ".join(printable(title).split())
    if not title:
        raise ChordtuiError("a song needs a title: type one")
    draft = draft_of(source, song)
    return save_draft(draft, with_title(draft.text, title, song.title), stem=file_stem(title))


def _bin() -> Path:
    return data_folder() / "deleted songs"


def set_aside(draft: Draft, text: str) -> None:
    """Put an edit that the user has discarded among the deleted songs."""
    write_file(free_path(_bin(), f"{draft.name.title} unsaved", ".txt"), text)


def delete_song(source: str) -> Deleted:
    """Move one of the user's own songs among the deleted ones."""
    path = Path(source)
    if not is_own(path):
        raise ChordtuiError("that is not one of your own songs, so it stays: choose one that is marked yours")
    if len(read_songs(path)) > 1:
        raise ChordtuiError(f"its file holds other songs too, so it stays: remove {printable(source)} to lose them all")
    deleted = Deleted(path, free_path(_bin(), path.stem, path.suffix))
    move_file(*deleted)
    return deleted


def restore_song(deleted: Deleted) -> None:
    """Bring a deleted song back, under another name if its own has been taken."""
    was = deleted.was
    move_file(deleted.now, free_path(was.parent, was.stem, was.suffix) if was.exists() else was)
