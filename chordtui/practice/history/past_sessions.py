"""Past sessions, read from the logs: there is no other store."""

import os
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.registry import read_timeline
from chordtui.formats.text import read_text
from chordtui.practice.history.records import Take, takes_in
from chordtui.theory.time.annotation import Annotation

LAST = "last"
_STARTED = re.compile(r"^# started: (.*)$", re.MULTILINE)
_SONG = re.compile(r"^# song: (.*)$", re.MULTILINE)
_WOKE = re.compile(r"^# pause: at (\d+\.\d+) until (\S+)", re.MULTILINE)
# The start and end of a row that names a chord.
_CHORD_ROW = re.compile(r"^(\d+\.\d+)\t(\d+\.\d+)\t[A-G]", re.MULTILINE)
# Between chords, a gap shorter than this many seconds is still practice.
_LONGEST_BREAK = 30.0


@dataclass(frozen=True)
class LogFile:
    """A log's text. What is asked of it is picked out line by line, so that a year of logs reads quickly."""

    path: Path
    text: str

    @property
    def started(self) -> datetime:
        if line := _STARTED.search(self.text):
            with suppress(ValueError, OverflowError):
                return datetime.fromisoformat(line[1].strip()).astimezone()
        return datetime.fromtimestamp(self.path.stat().st_mtime).astimezone()

    @property
    def songs_opened(self) -> list[str]:
        return _SONG.findall(self.text)

    def _stretches_played(self) -> Iterator[tuple[float, float]]:
        """Starts and ends, without the long silences of an app that was left open."""
        last_end = None
        for row in _CHORD_ROW.finditer(self.text):
            start = float(row[1])
            if last_end is not None and start - last_end < _LONGEST_BREAK:
                start = last_end
            last_end = float(row[2])
            yield start, last_end

    @property
    def seconds_played(self) -> float:
        return sum(end - start for start, end in self._stretches_played())

    def _clock_readings(self) -> list[tuple[float, datetime]]:
        """The log's seconds and the time of day at its start, and after each sleep, which those seconds leave out."""
        readings = [(0.0, self.started)]
        for seconds, moment in _WOKE.findall(self.text):
            with suppress(ValueError, OverflowError):
                readings.append((float(seconds), datetime.fromisoformat(moment).astimezone()))
        return readings

    def seconds_by_day(self) -> dict[date, float]:
        """The app may be left open for days."""
        readings = self._clock_readings()
        days: dict[date, float] = defaultdict(float, {self.started.date(): 0.0})
        for start, end in self._stretches_played():
            seconds, moment = readings[bisect_right(readings, start, key=lambda reading: reading[0]) - 1]
            with suppress(OverflowError):
                days[(moment + timedelta(seconds=start - seconds)).date()] += end - start
        return days

    def takes(self, *, with_verdicts: bool = True) -> list[Take]:
        return takes_in(self.text, with_verdicts=with_verdicts)


@dataclass(frozen=True)
class PastSession:
    file: LogFile
    log: Annotation

    @property
    def scored_takes(self) -> list[Take]:
        return [take for take in self.file.takes(with_verdicts=False) if take.score is not None]


def _readable_logs(folder: Path, problems: list[ChordtuiError]) -> Iterator[LogFile]:
    for path in folder.glob("*.lab"):
        try:
            yield LogFile(path, read_text(path))
        except ChordtuiError as error:
            problems.append(error)


def log_files(folder: Path, problems: list[ChordtuiError] | None = None) -> list[LogFile]:
    """From the oldest. What was wrong with any that would not open is added to `problems`."""
    files = _readable_logs(folder, [] if problems is None else problems)
    return sorted(files, key=lambda file: (file.started, len(file.path.stem), file.path.stem))


def past_sessions(folder: Path) -> tuple[list[PastSession], list[ChordtuiError]]:
    """The sessions from the oldest, and what was wrong with any that would not open."""
    problems: list[ChordtuiError] = []
    sessions = []
    for file in log_files(folder, problems):
        try:
            sessions.append(PastSession(file, read_timeline(file.path)))
        except ChordtuiError as error:
            problems.append(error)
    return sessions, problems


def find_log(path: Path, folder: Path) -> Path:
    """`last`, or a name that `sessions` lists, stands for that log. A file of that name comes first."""
    if os.path.lexists(path) or len(path.parts) != 1:
        return path
    if path.name == LAST:
        files = log_files(folder)
        if not files:
            raise ChordtuiError(f"there are no sessions in {printable(str(folder))} yet: run 'chordtui' and play")
        return files[-1].path
    named = (folder / path.name, folder / f"{path.name}.lab")
    return next((log for log in named if os.path.lexists(log) and log.suffix == ".lab"), path)
