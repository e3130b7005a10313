"""The songs to choose from: recent files, the user's own and the bundled ones."""

import difflib
import os
import re
import time
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, partial
from itertools import chain, islice, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.file_index import FileIndex
from chordtui.formats.files import composed, free_path, names_for, title_from
from chordtui.formats.registry import SONG_SUFFIXES, bundled_charts, read_file, read_song, read_songs
from chordtui.formats.text import write_file
from chordtui.paths import config_folder, data_folder
from chordtui.practice.history.past_sessions import LogFile, log_files
from chordtui.practice.history.progress import best_of
from chordtui.practice.history.records import Take
from chordtui.settings import Settings
from chordtui.theory.pitch import engrave
from chordtui.theory.shapes.difficulty import song_difficulty
from chordtui.theory.shapes.instruments import Instrument
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.fitting import on_beats
from chordtui.theory.time.grid import Meter

_MOST_RECENT = 12
# Each level reaches up to this difficulty: open shapes, more of them, one barre, and then many.
_LEVEL_LIMITS = (2.0, 2.5, 3.5, 5.0)
LEVELS = len(_LEVEL_LIMITS) + 1
# While sheets are being read for the first time, the list is filled in this often.
_SECONDS_A_STEP = 0.5
# So many take about a second. With more, the titles are shown first.
_MOST_READ_FIRST = 50
_STATED_TITLE = re.compile(rb"(?:^title|\{ *t(?:itle)?) *: *([^\s}][^\r\n}]*)", re.IGNORECASE | re.MULTILINE)
_GLANCE_BYTES = 1024


class Shelf(IntEnum):
    """Where a song comes from, in the order of the list."""

    RECENT = 0
    OWN = 1
    BUNDLED = 2


class _File(NamedTuple):
    source: str
    path: Path
    shelf: Shelf


@dataclass(frozen=True)
class Entry:
    """One song of the list."""

    title: str
    # Empty until its file has been read.
    chords: str
    # None for a song in a playlist, as grading hundreds would hold up the list.
    difficulty: float | None
    # What typing finds it by: its title, and then everything else.
    search_title: str
    search_text: str
    # What `practice` would be given for it, and its number among the songs there.
    source: str
    number: int
    shelf: Shelf
    best: Take | None

    def read(self) -> Song:
        """Read the song from its file."""
        return read_song(Path(self.source), str(self.number))

    @property
    def level(self) -> int | None:
        """The song's difficulty, from 1 to LEVELS."""
        if self.difficulty is None:
            return None
        return 1 + len([limit for limit in _LEVEL_LIMITS if self.difficulty > limit])


@dataclass(frozen=True)
class Library:
    """The songs, and what is wrong with the files that hold none."""

    entries: list[Entry]
    problems: list[str]
    is_complete: bool

    @property
    def unread(self) -> int:
        """The number of files that are listed by their titles alone."""
        return len([entry for entry in self.entries if not entry.chords])

    def matching(self, typed: str) -> list[Entry]:
        """Find the songs that have all the typed words, first those that have them in their titles."""
        words = searchable(typed).split()
        found = [entry for entry in self.entries if all(word in entry.search_text for word in words)]
        return sorted(found, key=lambda entry: not all(word in entry.search_title for word in words))


def searchable(text: str) -> str:
    """Spell text without case and accents, and with signs as they are typed."""
    plain = unicodedata.normalize("NFKD", text.replace("♯", "#").replace("♭", "b")).casefold()
    return "".join(letter for letter in plain if not unicodedata.combining(letter))


def songs_folder() -> Path:
    """Give the folder in which the user's songs are saved."""
    return data_folder() / "songs"


def source_of(path: Path) -> str:
    """Name a song as a log does: a bundled one by its name, and a file by its whole path."""
    return str(path.absolute()) if os.path.lexists(path) else str(path)


def find_song(path: Path) -> Path:
    """Find a song by its path, or by the name of a bundled one or one of the user's own."""
    if os.path.lexists(path) or str(path) in bundled_charts():
        return path
    own = [file for file in own_files() if composed(str(path)) in map(composed, (file.name, file.stem))]
    if not own:
        names = [*bundled_charts(), *(file.stem for file in own_files())]
        example = next(iter(difflib.get_close_matches(str(path).lower(), names, n=1)), "blues")
        remedy = f"give a file, or a name such as {printable(example)} from 'chordtui practice'"
        raise ChordtuiError(f"there is no chart {printable(str(path))}: {remedy}")
    return own[0]


def is_song(path: Path) -> bool:
    """Say whether `find_song` finds one."""
    try:
        return bool(find_song(path))
    except ChordtuiError:
        return False


def open_song(
    path: Path, choice: str | None, bpm: float | None = None, meter: Meter | None = None, part: str | None = None
) -> Song:
    """Read a song. Labels that keep the tempo of `bpm` have their own lengths, and not one bar for each chord."""
    song = read_song(path, choice, part)
    if not bpm or song.measured:
        return song
    labels = read_file(path, choice, part)
    return song_of(on_beats(labels, bpm, meter or Meter())) if isinstance(labels, Annotation) else song


def save_song(title: str, text: str, suffix: str = ".txt") -> Path:
    """Save a sheet among the user's songs. It never replaces another song, and does not save the same one twice."""
    for path in takewhile(os.path.lexists, names_for(songs_folder(), title, suffix)):
        if path.is_file() and path.read_bytes() == text.encode():
            return path
    path = free_path(songs_folder(), title, suffix)
    write_file(path, text)
    return path


def _own_folders() -> list[Path]:
    """Themes live in the config folder, so a `songs` folder beside them is read too."""
    return list(dict.fromkeys((songs_folder(), config_folder() / "songs")))


def is_own(path: Path) -> bool:
    """Tell whether a file is one of the user's own songs. A link in their folder to a file elsewhere is not."""
    return path.is_file() and any(path.resolve().is_relative_to(folder.resolve()) for folder in _own_folders())


def own_files() -> list[Path]:
    """List the files of the user's own songs."""
    files = []
    for top in _own_folders():
        for folder, _, names in os.walk(top):
            files += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return [path for path in files if path.suffix.lower() in SONG_SUFFIXES]


def _best(takes: list[Take], source: str, moved: Callable[[str], bool]) -> Take | None:
    """The whole song says more than a part, a take in time more than a free one, and a fast one most."""
    source = composed(source)
    takes = [take for take in takes if composed(take.conditions.song) == source or moved(take.conditions.song)]
    whole = [take for take in takes if not take.conditions.part and not take.is_of_a_part]
    if not best_of(whole):
        return max((take for take in takes if take.played is not None), key=lambda take: take.played or 0, default=None)
    in_time = sorted((take for take in whole if take.bpm), key=lambda take: -(take.bpm or 0))
    return best_of(in_time) or best_of(whole)


def _summary(path: Path, instrument: Instrument) -> list[list[Any]] | str:
    """For each song in a file, the first fields of its entry. For a file that cannot be read, the reason."""
    try:
        songs = read_songs(path)
    except ChordtuiError as error:
        return str(error)
    rows = []
    for song in songs:
        chords = " ".join(dict.fromkeys(engrave(written.name) for written in song.chords if written.chord))
        lengths = ((written.chord, written.beats) for written in song.chords)
        difficulty = song_difficulty(lengths, instrument.tuned(song.strings)) if len(songs) == 1 else None
        text = searchable(f"{song.title} {song.artist} {path.stem} {chords}")
        rows.append([song.title, chords, difficulty, searchable(song.title), text])
    return rows


def _title_at_a_glance(path: Path) -> str:
    """Reading a sheet takes hundreds of times as long, so only a plain statement at its top is looked for."""
    with suppress(OSError, UnicodeError), path.open("rb") as file:
        if stated := _STATED_TITLE.search(file.read(_GLANCE_BYTES)):
            return printable(composed(stated[1].decode()).strip())
    return title_from(path)


def _order(entry: Entry) -> tuple[int, float, str]:
    """The user's songs by title and the bundled ones from the easiest. Recent files stay in their order."""
    if entry.shelf is Shelf.BUNDLED:
        return entry.shelf, entry.difficulty or 0.0, ""
    return entry.shelf, 0.0, entry.title.casefold() if entry.shelf is Shelf.OWN else ""


def _recent(logs: list[LogFile], listed: Iterable[str]) -> list[_File]:
    known = set(map(composed, listed))
    opened = dict.fromkeys(source for log in reversed(logs) for source in reversed(log.songs_opened))
    others = (source for source in opened if composed(source) not in known and os.path.isfile(source))  # noqa: PTH113
    return [_File(source, Path(source), Shelf.RECENT) for source in islice(others, _MOST_RECENT)]


class _Listing:
    """The entries of every file so far, which for one that has not been read is only a title."""

    def __init__(self, index: FileIndex) -> None:
        self._index = index
        self._entries: dict[str, list[Entry]] = {}
        self._problems: dict[str, str] = {}
        self._takes: dict[str, list[Take]] = defaultdict(list)
        bundled = bundled_charts()
        # If the file of a take has gone, its song may have been moved here.
        self._moved = cache(lambda source: source not in bundled and not os.path.lexists(source))

    def count_takes(self, logs: list[LogFile]) -> None:
        """Let the songs that are listed from now on have their bests."""
        for take in (take for log in logs for take in log.takes if take.conditions.is_song):
            self._takes[take.conditions.name].append(take)

    def glance(self, file: _File) -> None:
        """List a file by its title alone."""
        title = _title_at_a_glance(file.path)
        text = searchable(f"{title} {file.path.stem}")
        self._entries[file.source] = [Entry(title, "", None, searchable(title), text, file.source, 1, file.shelf, None)]

    def read(self, file: _File) -> None:
        """List all the songs of a file in full, or note why it has none."""
        try:
            rows = self._index.summary(file.path)
        except ChordtuiError as error:
            rows = str(error)
        entries = self._entries[file.source] = []
        if isinstance(rows, str):
            if file.shelf is not Shelf.RECENT:  # a recent file may be a recording, or have changed since
                self._problems[file.source] = rows
            return
        for number, (title, chords, difficulty, search_title, text) in enumerate(rows, 1):
            best = _best(self._takes[title], file.source, self._moved)
            entries.append(Entry(title, chords, difficulty, search_title, text, file.source, number, file.shelf, best))

    def library(self, *, is_complete: bool) -> Library:
        """Give the songs as they stand, in their order."""
        self._index.save(is_complete=is_complete)
        entries = sorted(chain.from_iterable(self._entries.values()), key=_order)
        return Library(entries, list(self._problems.values()), is_complete)


def read_library(settings: Settings) -> Iterator[Library]:
    """Give the library again and again until all of it has been read. A caller that loses interest stops asking.

    Each one lists every file of the user's, by its title at least.
    """
    index = FileIndex("songs", partial(_summary, instrument=settings.played.usual), settings.instrument)
    listing = _Listing(index)
    files = [_File(name, path, Shelf.BUNDLED) for name, path in bundled_charts().items()]
    files += [_File(str(path), path, Shelf.OWN) for path in own_files()]
    known = []
    unread = []
    for file in files:
        if index.is_known(file.path):
            known.append(file)
        else:
            unread.append(file)
            listing.glance(file)
    if len(unread) > _MOST_READ_FIRST:  # the logs may be unread too, and take seconds
        for file in known:
            listing.read(file)
        yield listing.library(is_complete=False)
    logs = log_files(settings.log_folder)
    listing.count_takes(logs)
    for file in (*_recent(logs, (file.source for file in files)), *known):
        listing.read(file)
    shown_at = time.monotonic()
    for file in sorted(unread, key=lambda file: (file.shelf is Shelf.OWN, file.path.stem.casefold())):
        if file.shelf is Shelf.OWN and time.monotonic() > shown_at + _SECONDS_A_STEP:
            yield listing.library(is_complete=False)
            shown_at = time.monotonic()
        listing.read(file)
    yield listing.library(is_complete=True)
