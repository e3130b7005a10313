"""The sessions with playing in them, and the search for a progression in those and in the user's own songs."""

import threading
import time
from base64 import b64decode, b64encode
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chordtui.errors import ChordtuiError
from chordtui.formats.file_index import FileIndex
from chordtui.formats.registry import read_songs
from chordtui.formats.text import read_text
from chordtui.practice.history.gist import Gist, gist_of
from chordtui.practice.history.past_sessions import LogFile, log_files, read_past_damage, spans_at_a_glance
from chordtui.practice.library import own_files, searchable
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key, main_key
from chordtui.theory.harmony.search import ROW, Outline, Query, find, outline_of
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.spans import Span

# While logs are being summed up for the first time, the list is filled in this often.
_SECONDS_A_STEP = 0.5


class Page(NamedTuple):
    """A session, or else a song with its number in its file. A song is dated by its file's last change."""

    path: Path
    started: datetime
    title: str
    song: int = 0


class Hit(NamedTuple):
    """A stretch of a page in which a progression came some `times`, with the names that it has there."""

    page: Page
    start: float
    end: float
    times: int
    chords: tuple[str, ...]


def _packed(spans: list[Span]) -> str:
    return b64encode(outline_of(spans).tobytes()).decode()


def _song_outlines(path: Path) -> list[tuple[str, str]]:
    with suppress(ChordtuiError):  # the list of songs tells what is wrong with it
        return [(song.title, _packed(as_annotation(song).spans)) for song in read_songs(path)]
    return []


def _names(query: Query, shift: int) -> tuple[str, ...]:
    chords = [chord.transposed(shift) for chord in query.chords]
    key = Key(shift, query.minor) if query.in_any_key else main_key([Span(0, 1, chord) for chord in chords])
    return tuple(symbol(chord, key) for chord in chords)


class Notebook:
    """A folder's sessions from the oldest. What was wrong with any that would not open is added to `problems`."""

    def __init__(self, folder: Path) -> None:
        self.problems: list[ChordtuiError] = []
        self.sessions = [file for file in log_files(folder, self.problems) if file.has_playing]
        self._pages: list[tuple[Page, Outline]] = []
        self._reading = threading.Lock()

    @property
    def _outlines(self) -> list[tuple[Page, Outline]]:
        with self._reading:  # each typed letter asks from a thread of its own
            self._pages = self._pages or self._read_outlines()
            return self._pages

    def _read_outlines(self) -> list[tuple[Page, Outline]]:
        packed = []
        logs = FileIndex("outlines", lambda path: _packed(spans_at_a_glance(read_text(path))), "")
        for file in self.sessions:
            try:
                packed.append((page_of(file), logs.summary(file.path)))
            except ChordtuiError as error:
                self.problems.append(error)
        logs.save()
        songs = FileIndex("song outlines", _song_outlines, "")
        for path in own_files():
            with suppress(ChordtuiError, OSError):
                changed = datetime.fromtimestamp(path.stat().st_mtime).astimezone()
                for number, (title, text) in enumerate(songs.summary(path), 1):
                    packed.append((Page(path, changed, title, number), text))
        songs.save()
        packed.sort(key=lambda each: each[0].started)
        return [(page, np.frombuffer(b64decode(text), ROW)) for page, text in packed]

    def find(self, query: Query) -> list[Hit]:
        """Find a progression in the sessions and the user's own songs, from the oldest."""
        pages = self._outlines
        names = [_names(query, shift) for shift in range(12 if query.in_any_key else 1)]
        matches = find([outline for _, outline in pages], query)
        return [Hit(pages[index][0], start, end, times, names[shift]) for index, start, end, times, shift in matches]

    def titled(self, text: str) -> list[Page]:
        """Find the sessions and the songs in whose titles each typed word begins a word, from the oldest."""
        words = searchable(text).split()
        pages = (page for page, _ in self._outlines if page.title)
        return [page for page in pages if all(f" {word}" in f" {searchable(page.title)}" for word in words)]


def page_of(file: LogFile) -> Page:
    """Make the page of a session."""
    return Page(file.path, file.started, file.title)


def read_gists(files: Sequence[LogFile]) -> Iterator[dict[Path, Gist]]:
    """Give the gists of some sessions again and again, with more of them each time, the newest first."""
    index = FileIndex("gists", lambda path: gist_of(read_past_damage(path)[0]), "")
    gists = {}
    shown_at = time.monotonic()
    for file in sorted(files, key=lambda file: (index.is_known(file.path), file.started), reverse=True):
        with suppress(ChordtuiError):
            gists[file.path] = Gist(*index.summary(file.path))
        if time.monotonic() > shown_at + _SECONDS_A_STEP:
            index.save(is_complete=False)
            yield dict(gists)
            shown_at = time.monotonic()
    index.save(is_complete=False)
    yield gists
