"""Past sessions, read from the logs: there is no other store."""

import os
import re
import time
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.file_index import FileIndex
from chordtui.formats.files import as_on_disk
from chordtui.formats.raw_file import RawFile
from chordtui.formats.registry import read_annotation
from chordtui.formats.text import read_text
from chordtui.formats.timed import log as log_format
from chordtui.practice.history.records import Take, results_in, takes_in
from chordtui.practice.history.renames import Renaming, SongName, present_names, under_present_name
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import Span, Stretch, covering

LAST = "last"
_STARTED = re.compile(r"^# started: (.*)$", re.MULTILINE)
_TITLE = re.compile(r"^# title:(.*)$", re.MULTILINE)
_SONG = re.compile(r"^# song: (.*)$", re.MULTILINE)
_WOKE = re.compile(r"^# pause: at (\d+\.\d+) until (\S+)", re.MULTILINE)
# A row's start, end and label. This is over ten times as fast as the reader of any table, which tells in years of logs.
_ROW = re.compile(r"^(\d{1,9}(?:\.\d+)?)[ \t]+(\d{1,9}(?:\.\d+)?)[ \t]+(\S+)", re.MULTILINE)
# Between chords, a gap shorter than this many seconds is still practice.
_LONGEST_BREAK = 30.0


def _started(path: Path, text: str) -> datetime:
    if line := _STARTED.search(text):
        with suppress(ValueError, OverflowError):
            return datetime.fromisoformat(line[1].strip()).astimezone()
    return datetime.fromtimestamp(path.stat().st_mtime).astimezone()


def spans_at_a_glance(text: str) -> list[Span]:
    """Read a log's rows quickly, and pass over any that are damaged."""
    rows = _ROW.findall(text)
    chords = {label: parse_chord(label) or NO_CHORD for label in {label for _, _, label in rows}}
    spans = (Span(float(start), float(end), chords[label]) for start, end, label in rows)
    return sorted(spans, key=lambda span: span.start)


def read_past_damage(path: Path) -> tuple[Annotation, str]:
    """Read a log without any rows that are damaged, and tell what was wrong with the first of those."""
    try:
        return read_annotation(path), ""
    except ChordtuiError as error:
        text = read_text(path)
        spans = [span for span in spans_at_a_glance(text) if span.start < span.end]
        if not spans:
            raise
        # The comments stay on their own lines, for any message about one.
        comments = (f"{line}\n" if line.startswith("#") else "\n" for line in text.split("\n"))
        rows = map(log_format.span_lines, covering(spans, 0.0, spans[-1].end))
        mended = RawFile("".join([*comments, *rows]).encode(), str(path))
        return log_format.read(mended), f"left out a damaged row: {error}"


def without_long_breaks(chords: Iterable[Stretch]) -> Iterator[Stretch]:
    """Give each chord's stretch the gap before it, unless that is the long silence of an app that was left open."""
    last_end = None
    for start, end in chords:
        yield last_end if last_end is not None and start - last_end < _LONGEST_BREAK else start, end
        last_end = end


def _seconds_by_day(text: str, spans: list[Span], started: datetime) -> dict[date, float]:
    """The app may be left open for days, and a log's seconds leave out the time in which the computer slept."""
    readings = [(0.0, started)]
    for seconds, moment in _WOKE.findall(text):
        with suppress(ValueError, OverflowError):
            readings.append((float(seconds), datetime.fromisoformat(moment).astimezone()))
    days: dict[date, float] = defaultdict(float, {started.date(): 0.0})
    for start, end in without_long_breaks((span.start, span.end) for span in spans if span.chord):
        seconds, moment = readings[bisect_right(readings, start, key=lambda reading: reading[0]) - 1]
        with suppress(OverflowError):
            days[(moment + timedelta(seconds=start - seconds)).date()] += end - start
    return days


def _summary(path: Path) -> dict[str, Any]:
    text = read_text(path)
    started = _started(path, text)
    spans = spans_at_a_glance(text)
    days = {day.isoformat(): seconds for day, seconds in _seconds_by_day(text, spans, started).items()}
    return {
        "started": started.isoformat(),
        "title": printable(["", *_TITLE.findall(text)][-1].strip()),
        "duration": max((span.end for span in spans), default=0.0),
        "songs": _SONG.findall(text),
        "days": days,
        "results": results_in(text),
    }


_results = cache(takes_in)


class LogFile:
    """A log as its summary tells of it. Only the verdicts are read from the file itself."""

    def __init__(self, path: Path, summary: dict[str, Any], present: dict[SongName, Renaming]) -> None:
        self.path = path
        self.started = datetime.fromisoformat(summary["started"])
        self.title: str = summary["title"]
        self.duration: float = summary["duration"]
        self.songs_opened = [as_on_disk(source) for source in summary["songs"]]
        self.seconds_by_day = {date.fromisoformat(day): seconds for day, seconds in summary["days"].items()}
        self.seconds_played: float = sum(self.seconds_by_day.values())
        # Without their verdicts.
        self.takes = [
            under_present_name(take, self.started.timestamp(), present) for take in _results(summary["results"])
        ]

    @property
    def has_playing(self) -> bool:
        """Whether it has a chord, a score or a recording, which may be of single notes."""
        is_scored = any(take.score is not None for take in self.takes)
        return self.seconds_played > 0 or is_scored or self.path.with_suffix(".wav").exists()

    def takes_with_verdicts(self) -> list[Take]:
        """Read the takes from the file itself, or none if it will not open."""
        with suppress(ChordtuiError):
            return takes_in(read_text(self.path)) if self.takes else []
        return []


@dataclass(frozen=True)
class PastSession:
    """A log's summary with its chords."""

    file: LogFile
    log: Annotation

    @property
    def scored_takes(self) -> list[Take]:
        """The takes that have a score."""
        return [take for take in self.file.takes if take.score is not None]


def log_files(folder: Path, problems: list[ChordtuiError] | None = None) -> list[LogFile]:
    """List a folder's logs from the oldest. What was wrong with any that would not open is added to `problems`."""
    index = FileIndex("logs", _summary, conditions=" ".join(time.tzname))
    present = present_names()
    files = []
    for path in folder.glob("*.lab"):
        try:
            files.append(LogFile(path, index.summary(path), present))
        except ChordtuiError as error:
            if problems is not None:
                problems.append(error)
    index.save()
    return sorted(files, key=lambda file: (file.started, len(file.path.stem), file.path.stem))


def past_sessions(files: Iterable[LogFile], problems: list[ChordtuiError]) -> list[PastSession]:
    """Read some logs whole. What was wrong with any that would not open is added to `problems`."""
    sessions = []
    for file in files:
        try:
            sessions.append(PastSession(file, read_annotation(file.path)))
        except ChordtuiError as error:
            problems.append(error)
    return sessions


def find_log(path: Path, folder: Path) -> Path:
    """Find the log that `last`, or a name that `sessions` lists, stands for. A file of that name comes first."""
    if os.path.lexists(path) or len(path.parts) != 1:
        return path
    if path.name == LAST:
        files = log_files(folder)
        if not files:
            raise ChordtuiError(f"there are no sessions in {printable(str(folder))} yet: run 'chordtui' and play")
        return files[-1].path
    named = (folder / path.name, folder / f"{path.name}.lab")
    return next((log for log in named if os.path.lexists(log) and log.suffix == ".lab"), path)
