"""Writes the log as the playing goes on, and again in its settled form at the end."""

import math
import os
import stat
import tempfile
from bisect import bisect_right
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from io import FileIO
from pathlib import Path

from chordtui.analysis.events import Change, Settled
from chordtui.errors import ChordtuiError, printable, reason
from chordtui.formats.files import numbered_stems
from chordtui.formats.text import write_file
from chordtui.formats.timed import log
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.spans import Span, merged


def dated_name() -> str:
    """Return the stem of a file's name for this moment, in local time."""
    return f"{datetime.now():%Y-%m-%d_%H-%M-%S}"


def _create_unique(folder: Path, stem: str) -> FileIO:
    folder.mkdir(parents=True, exist_ok=True)
    for name in numbered_stems(stem):
        path = folder / f"{name}.lab"
        with suppress(FileExistsError):
            if not path.with_suffix(".wav").exists():
                path.touch(exist_ok=False)
                return FileIO(path, "a")  # a title may be added while it is open
    raise AssertionError


def check_unused(path: Path) -> None:
    """Raise ChordtuiError if a log at this path would go into a folder's place or into a file that has content."""
    if os.path.isdir(path):  # noqa: PTH112 (Path's own raises where it may not look)
        raise ChordtuiError(f"{printable(str(path))} is a folder: give --log a file name")
    with suppress(OSError):
        if path.is_file() and path.stat().st_size:
            raise ChordtuiError(f"{printable(str(path))} already exists: give --log another name, or remove it")


class LogWriter:
    """A log that is written as each chord ends. What cannot be written is kept and tried again.

    Until the end it only grows, so that a kill cannot spoil it, and a pipe or `tail -f` can follow it.
    """

    def __init__(
        self, path: Path | None, folder: Path, metadata: Mapping[str, str], *, held_back: bool = False
    ) -> None:
        # While it is held back, the log grows in memory alone.
        self.held_back = held_back
        self._stem = dated_name()
        self.path = path or folder / f"{self._stem}.lab"
        self._named = path is not None
        # Why the log is not on disk, while it is not.
        self.trouble = ""
        self._file: FileIO | None = None
        self._text = bytearray()
        self._written = 0
        self._current = Change(0.0, NO_CHORD)
        self._last_tempo_start = -math.inf
        # How far the playing has settled, and how far the log says so.
        self._settled = 0.0
        self._written_until = 0.0
        # The lines that the finished log keeps as they are, each with the time of the row that it stands before.
        self._comments: list[tuple[float, str]] = []
        self._keep(log.header(metadata), -math.inf)

    def _keep(self, comment: str, time: float) -> None:
        self._comments.append((time, comment))
        self._append(comment)

    def _append(self, text: str) -> None:
        self._text += text.encode()
        if self.held_back:
            return
        try:
            if not self._file:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._file = FileIO(self.path, "a") if self._named else _create_unique(self.path.parent, self._stem)
                self.path = Path(str(self._file.name))
            while self._written < len(self._text):
                self._written += self._file.write(self._text[self._written :])
            self.trouble = ""
        except OSError as error:
            self.trouble = reason(error)

    def release(self) -> None:
        """Write out a log that was held back, and go on writing it."""
        self.held_back = False
        self._append("")

    def write_metadata(self, key: str, value: str) -> None:
        """Add a comment line with a key and its value."""
        self._keep(log.comment(key, value), self._current.start)

    def write_tempos(self, grid: Grid, until: float) -> None:
        """Add the grid's tempos that begin by `until` and are not yet in the log.

        It goes by their times, as the grid may be the metronome's at one moment and a recording's at the next.
        """
        first = bisect_right(grid.tempos, self._last_tempo_start, key=lambda tempo: tempo.start)
        last = bisect_right(grid.tempos, until, key=lambda tempo: tempo.start)
        for tempo in grid.tempos[first:last]:
            self._keep(log.tempo_line(tempo), self._current.start)
            self._last_tempo_start = tempo.start

    def write_change(self, change: Change) -> None:
        """Write the chord that this change ends, and hold the one that it begins."""
        if round(change.start, 3) > round(self._current.start, 3):
            self._append(
                log.span_lines(Span(self._current.start, change.start, self._current.chord, self._current.timing))
            )
            self._current = change
        else:
            self._current = Change(self._current.start, change.chord, change.timing)

    def write_settled(self, settled: Settled) -> None:
        """Add the lines that put a settled stretch in the place of its rows, unless nothing has happened in it."""
        found = [tempo for tempo in settled.tempos if tempo.is_found]
        if settled.changes or found or settled.since < self._settled or self._current.start >= self._written_until:
            changes = [(change.start, change.chord) for change in settled.changes]
            self._append(log.settled_line(settled.since, settled.until, changes) + "".join(map(log.tempo_line, found)))
            self._written_until = settled.until
        self._settled = settled.until

    def _finished(self, played: Annotation) -> bytes:
        spans = merged(replace(span, start=round(span.start, 3), end=round(span.end, 3)) for span in played.spans)
        tempos = (tempo for tempo in played.grid.tempos if tempo.is_found and tempo.start < played.duration)
        found = [(tempo.start, log.tempo_line(tempo)) for tempo in tempos]
        rows = [(span.start, log.span_lines(span)) for span in spans]
        lines = sorted([*self._comments, *found, *rows], key=lambda line: round(line[0], 3))
        return "".join(text for _, text in lines).encode()

    def close(self, played: Annotation) -> None:
        """Finish the log with all that was played. If its folder still refuses, it goes whole to the temporary one."""
        self.write_change(Change(played.duration, NO_CHORD))
        self._append("")
        finished = self._finished(played)
        if self._file:
            # A pipe, a link and a file that another has added to stay as they are, which reads the same.
            with suppress(OSError, ChordtuiError):
                self._file.close()
                facts = self.path.lstat()
                if stat.S_ISREG(facts.st_mode) and facts.st_size == len(self._text):
                    write_file(self.path, finished, is_update=True)
        if self.trouble:
            with (
                suppress(OSError),
                _create_unique(Path(tempfile.gettempdir()), f"chordtui-{self._stem}") as rescue,
            ):
                if rescue.write(finished) == len(finished):
                    self.path = Path(str(rescue.name))
                    self.trouble = ""
