"""The songs to choose from: recent files, the user's own and the bundled ones."""

import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.registry import SONG_SUFFIXES, bundled_charts, read_file, read_song, read_songs
from chordtui.formats.text import write_file
from chordtui.paths import config_folder, data_folder
from chordtui.practice.history.past_sessions import log_files
from chordtui.practice.history.progress import best_of
from chordtui.practice.history.records import Take
from chordtui.settings import Settings
from chordtui.theory.pitch import engrave
from chordtui.theory.shapes.difficulty import song_difficulty
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.fitting import on_beats
from chordtui.theory.time.grid import Meter

_MOST_RECENT = 12
# Each level reaches up to this difficulty: open shapes, more of them, one barre, and then many.
_LEVEL_LIMITS = (2.0, 2.5, 3.5, 5.0)
LEVELS = len(_LEVEL_LIMITS) + 1
_LONGEST_FILE_NAME = 60
# Characters that some system refuses in a file name.
_UNSAFE_IN_NAME = re.compile(r'[\\/:*?"<>|]')


class Shelf(IntEnum):
    RECENT = 0
    OWN = 1
    BUNDLED = 2


@dataclass(frozen=True)
class Entry:
    song: Song
    # What `practice` would be given for it.
    source: str
    shelf: Shelf
    # None for a song in a playlist, as grading hundreds would hold up the list.
    difficulty: float | None
    best: Take | None

    @property
    def chords(self) -> str:
        return " ".join(dict.fromkeys(engrave(written.name) for written in self.song.chords if written.chord))

    @property
    def level(self) -> int | None:
        """From 1 to LEVELS."""
        if self.difficulty is None:
            return None
        return 1 + len([limit for limit in _LEVEL_LIMITS if self.difficulty > limit])


@dataclass(frozen=True)
class Library:
    entries: list[Entry]
    problems: list[ChordtuiError]


def searchable(text: str) -> str:
    """Without case and accents, and with signs as they are typed."""
    plain = unicodedata.normalize("NFKD", text.replace("♯", "#").replace("♭", "b")).casefold()
    return "".join(letter for letter in plain if not unicodedata.combining(letter))


def songs_folder() -> Path:
    return data_folder() / "songs"


def source_of(path: Path) -> str:
    """How a log names a song: a bundled one by its name, and a file by its whole path."""
    return str(path.absolute()) if os.path.lexists(path) else str(path)


def open_song(path: Path, choice: str | None, bpm: float | None = None, meter: Meter | None = None) -> Song:
    """Labels that keep the tempo of `bpm` have their own lengths, where otherwise each chord would get one bar."""
    if not os.path.lexists(path) and str(path) not in bundled_charts():
        own = [file for file in _own_files() if str(path) in (file.name, file.stem)]
        if not own:
            remedy = "give a file, or a name such as blues from 'chordtui practice'"
            raise ChordtuiError(f"there is no chart {printable(str(path))}: {remedy}")
        path = own[0]
    song = read_song(path, choice)
    if not bpm or song.measured:
        return song
    labels = read_file(path, choice)
    return song_of(on_beats(labels, bpm, meter or Meter())) if isinstance(labels, Annotation) else song


def save_song(title: str, text: str, suffix: str = ".txt") -> Path:
    """Among the user's songs. It never replaces another song, and does not save the same one twice."""
    stem = _UNSAFE_IN_NAME.sub(" ", printable(title))[:_LONGEST_FILE_NAME].strip(" .") or "Song"
    path = songs_folder() / f"{stem}{suffix}"
    number = 1
    while os.path.lexists(path):
        if path.is_file() and path.read_bytes() == text.encode():
            return path
        number += 1
        path = songs_folder() / f"{stem} {number}{suffix}"
    write_file(path, text)
    return path


def _own_files() -> list[Path]:
    """Themes live in the config folder, so a `songs` folder beside them is read too."""
    folders = dict.fromkeys((songs_folder(), config_folder() / "songs"))
    files = (path for folder in folders for path in folder.rglob("*"))
    songs = (path for path in files if path.suffix.lower() in SONG_SUFFIXES and not path.name.startswith("."))
    return sorted(path for path in songs if path.is_file())


def _is_of(take: Take, song: Song, source: str) -> bool:
    """A take of the whole song. If its file has gone, the song may have been moved here."""
    asked = take.conditions
    if asked.name != song.title or asked.part:
        return False
    return asked.song == source or not (asked.song in bundled_charts() or os.path.lexists(asked.song))


def _best(takes: list[Take]) -> Take | None:
    """A take in time says more than one at the player's own pace, and of equal ones the fastest says most."""
    in_time = sorted((take for take in takes if take.bpm), key=lambda take: -(take.bpm or 0))
    return best_of(in_time) or best_of(takes)


def _entries(source: str, shelf: Shelf, instrument: str, takes: list[Take]) -> Iterator[Entry]:
    songs = read_songs(Path(source))
    for song in songs:
        difficulty = None
        if len(songs) == 1:
            difficulty = song_difficulty(((written.chord, written.beats) for written in song.chords), instrument)
        yield Entry(song, source, shelf, difficulty, _best([take for take in takes if _is_of(take, song, source)]))


def _order(entry: Entry) -> tuple[int, float, str]:
    """The user's songs by title and the bundled ones from the easiest. Recent files stay in their order."""
    if entry.shelf is Shelf.BUNDLED:
        return entry.shelf, entry.difficulty or 0.0, ""
    return entry.shelf, 0.0, entry.song.title.casefold() if entry.shelf is Shelf.OWN else ""


def read_library(settings: Settings) -> Library:
    logs = log_files(settings.log_folder)
    takes = [take for log in logs for take in log.takes(with_verdicts=False) if take.conditions.is_song]
    shelves = {str(path): Shelf.OWN for path in _own_files()} | dict.fromkeys(bundled_charts(), Shelf.BUNDLED)
    opened = dict.fromkeys(source for log in reversed(logs) for source in reversed(log.songs_opened))
    recent = [source for source in opened if source not in shelves and os.path.isfile(source)]  # noqa: PTH113
    shelves |= dict.fromkeys(recent[:_MOST_RECENT], Shelf.RECENT)
    library = Library([], [])
    for source, shelf in shelves.items():
        try:
            library.entries.extend(_entries(source, shelf, settings.instrument, takes))
        except ChordtuiError as error:
            if shelf is not Shelf.RECENT:  # a recent file may be a recording, or have changed since
                library.problems.append(error)
    library.entries.sort(key=_order)
    return library
