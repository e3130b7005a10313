"""The log, format 1. See docs/formats.md."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from chordtui.errors import printable
from chordtui.formats.raw_file import RawFile
from chordtui.formats.text import line_error
from chordtui.formats.timed.table import read_table
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.harte import harte, parse_harte
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import FASTEST, SLOWEST, Grid, Meter, Tempo
from chordtui.theory.time.spans import SAME_MOMENT, Span, covering, merged

if TYPE_CHECKING:
    from chordtui.theory.songs.song import Song

VERSION = 1
FIRST_LINE = f"# chordtui log {VERSION}\n"
# A log may have many lines with these keys. In the metadata their values are joined by line feeds.
_REPEATED = ("song", "take", "verdict", "result", "switch", "input", "pause")
# Enough for the lines that tell a session from a transcript, in any encoding.
_HEADER_BYTES = 1024
_MARK = re.compile(r"#\s*chordtui log (\d{1,9})")
_NUMBER = r"[-+]?\d{1,9}(?:\.\d+)?"
# "120 3/4 at 1.5 bar 1 beat 1", or "off at 7.0".
_TEMPO = re.compile(
    rf"(?:off|(?P<bpm>{_NUMBER}) (?P<meter>\d+/\d+)) at (?P<start>{_NUMBER})"
    r"(?: bar (?P<bar>-?\d{1,9}) beat (?P<beat>\d\d?))?"
)
_TIMING = re.compile(rf"(?P<milliseconds>{_NUMBER}) ms at (?P<start>{_NUMBER})")
# "8.000 to 10.500, A:min at 8.250, F:maj at 10.100".
_SETTLED = re.compile(rf"(?P<since>{_NUMBER}) to (?P<until>{_NUMBER})(?:, \S+ at {_NUMBER})*")
_SETTLED_CHANGE = re.compile(rf", (\S+) at ({_NUMBER})")
_WHOLE_LINE = re.compile(r"[\d.]+\s+[\d.]+\s+(N|\S+:\S+)")


def comment(key: str, value: str) -> str:
    """Write one line of metadata."""
    return f"# {key}: {printable(value)}\n"


def header(metadata: Mapping[str, str]) -> str:
    """Write the first line and the metadata."""
    lines = [FIRST_LINE]
    for key, value in metadata.items():
        lines += [comment(key, each) for each in (value.split("\n") if key in _REPEATED else [value])]
    return "".join(lines)


def tempo_line(tempo: Tempo) -> str:
    """Write the comment for a change of tempo."""
    # Under a key of their own, no release takes found beats for the metronome's.
    key = "found" if tempo.is_found else "tempo"
    if not tempo.bpm:
        return comment(key, f"off at {tempo.start:.6f}")
    return comment(key, f"{tempo.bpm:.9g} {tempo.meter} at {tempo.start:.6f} bar {tempo.bar} beat {tempo.beat}")


def settled_line(since: float, until: float, changes: Iterable[tuple[float, Chord]]) -> str:
    """Write the line that replaces the chords and the found beats from `since` on, in a log that is not finished."""
    named = "".join(f", {harte(chord)} at {start:.3f}" for start, chord in changes)
    return comment("settled", f"{since:.3f} to {until:.3f}{named}")


def span_lines(span: Span) -> str:
    """Write a chord's line, after its timing if it has one."""
    timing = "" if span.timing is None else comment("timing", f"{round(span.timing * 1000):+d} ms at {span.start:.3f}")
    return f"{timing}{span.start:.3f}\t{span.end:.3f}\t{harte(span.chord)}\n"


def write_log(log: Annotation) -> str:
    """Write a whole log."""
    tempos = [tempo for tempo in log.grid.tempos if tempo.start < log.duration]
    return "".join([header(log.metadata), *map(tempo_line, tempos), *map(span_lines, log.spans)])


def write(document: "Annotation | Song") -> str:
    """Write a log, or a song as one."""
    from chordtui.theory.songs.unrolling import as_annotation  # the live log starts sooner without songs

    return write_log(as_annotation(document))


def claims(source: RawFile) -> bool:
    """Tell by its first line whether a file is a log."""
    return bool(_MARK.match(source.head.lstrip()))


def _start_of(path: Path) -> RawFile:
    data = b""
    with suppress(OSError):
        if path.is_file():  # reading a pipe would wait for ever
            with path.open("rb") as file:
                data = file.read(_HEADER_BYTES)
    return RawFile(data, str(path))


def holds_original(path: Path) -> bool:
    """Whether a file is something other than a transcript, which can be made again."""
    start = _start_of(path)
    is_transcript = claims(start) and "\n# view: " in start.head
    return bool(start.data) and not is_transcript


def holds_session(path: Path) -> bool:
    """Tell whether a file is the log of a session, which says when it started."""
    start = _start_of(path)
    return claims(start) and "\n# started: " in start.head


def _tempo(value: str) -> Tempo:
    match = _TEMPO.fullmatch(value)
    if not match:
        raise ValueError(value)
    start = float(match["start"])
    if not match["bpm"]:
        return Tempo(start, 0)
    bpm = float(match["bpm"])
    if not SLOWEST <= bpm <= FASTEST:
        raise ValueError(value)
    return Tempo(start, bpm, Meter.parse(match["meter"]), int(match["bar"] or 1), int(match["beat"] or 1))


def _add_tempo(tempos: list[Tempo], tempo: Tempo) -> None:
    """As Grid.then, but without copying the list: a recording's log may have a tempo for every beat."""
    while tempos and tempos[-1].start >= tempo.start - SAME_MOMENT:
        tempos.pop()
    tempos.append(tempo)


class _Settled:
    """What the `settled` and `found` lines of a log have said so far."""

    def __init__(self) -> None:
        self.found: list[Tempo] = []
        self._changes: list[tuple[float, Chord]] = []
        self._until = 0.0

    def take(self, line: re.Match[str]) -> None:
        since = float(line["since"]) - SAME_MOMENT / 4
        del self.found[bisect_left(self.found, since, key=lambda tempo: tempo.start) :]
        del self._changes[bisect_left(self._changes, since, key=lambda change: change[0]) :]
        named = _SETTLED_CHANGE.findall(line[0])
        self._changes += [(float(start), parse_harte(label) or NO_CHORD) for label, start in named]
        self._until = float(line["until"])

    def in_place_of(self, rows: list[Span]) -> list[Span]:
        if not rows or not self._until:
            return rows
        later = [(row.start, row.chord) for row in rows if row.start >= self._until]
        changes = pairwise([*self._changes, *later, (rows[-1].end, NO_CHORD)])
        return merged(covering((Span(start, end, chord) for (start, chord), (end, _) in changes), 0.0, rows[-1].end))


def without_torn_line(text: str) -> str:
    """Leave out a last line that a kill or a full disk has cut short."""
    whole, _, last = text.rpartition("\n")
    match = _WHOLE_LINE.fullmatch(last.strip())
    return text if not whole or (match and parse_harte(match[1]) is not None) else whole


def read(source: RawFile) -> Annotation:
    """Read a log, without any last line that was cut short."""
    text = without_torn_line(source.text)
    metadata: dict[str, str] = {}
    repeated: dict[str, list[str]] = {}
    timings: dict[float, float] = {}
    tempos: list[Tempo] = []
    settled = _Settled()
    for number, line in enumerate(text.split("\n"), 1):
        mark = _MARK.match(line.strip())
        if mark and int(mark[1]) > VERSION:
            raise line_error(source.name, number, line, "is from a newer chordtui: upgrade to read it")
        key, colon, value = (part.strip() for part in line.strip()[1:].partition(":"))
        if not line.lstrip().startswith("#") or not colon:
            continue
        if key == "timing" and (timing := _TIMING.fullmatch(value)):
            timings[float(timing["start"])] = float(timing["milliseconds"]) / 1000
        elif key == "tempo":
            try:
                _add_tempo(tempos, _tempo(value))
            except ValueError:
                raise line_error(source.name, number, line, "is not a tempo: write '80 4/4 at 1.5'") from None
        elif key == "found" and _TEMPO.fullmatch(value):
            with suppress(ValueError):
                _add_tempo(settled.found, replace(_tempo(value), is_found=True))
        elif key == "settled" and (stretch := _SETTLED.fullmatch(value)):
            settled.take(stretch)
        elif key in _REPEATED:
            repeated.setdefault(key, []).append(value)
        else:
            metadata[key] = value
    metadata |= {key: "\n".join(values) for key, values in repeated.items()}
    rows = settled.in_place_of(read_table(text, source.name))
    spans = [replace(span, timing=timings.get(span.start)) for span in rows]
    tempos = sorted([*settled.found, *tempos], key=lambda tempo: tempo.start)
    return Annotation(spans, Grid(tuple(tempos)), metadata, metadata.get("title", ""))
