"""Rows of times and a chord: .lab files, Audacity labels and CSV."""

import csv
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from chordtui.formats.raw_file import RawFile
from chordtui.formats.text import LONGEST_HOURS, chord_on_line, is_comment, line_error
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import Span

# Seconds of overlap, and of gap, that rounding explains.
_ROUNDING_OVERLAP = 0.0501
_ROUNDING_GAP = 0.0101
# Labels that were shifted to fit a recording may begin this many seconds before it.
LONGEST_LEAD = 5.0
_LONGEST_LINE = 2000
# The first lines tell the delimiter, and whether the file is a table at all.
_LINES_SAMPLED = 40
_TIME = re.compile(
    r"""(?P<sign> [-+]? )
        (?: (?P<hours> \d{1,3} ) : (?=\d+:) )?
        (?: (?P<minutes> \d{1,4} ) : )?
        (?P<seconds> (?: \d+ (?: [.,]\d* )? | [.,]\d+ ) (?: e[-+]?\d{1,2} )? )   # with a point or a comma
        \ ? (?P<unit> s | sec | ms )?""",
    re.VERBOSE,
)
_TWO_TIMES = re.compile(r"[|\s]*\d[\d.,:]{0,30}[|\s;,]+\d")
_COLUMN_WORDS = {
    "end": ("end", "stop", "offset", "to", "until", "finish"),
    "duration": ("duration", "length", "dur"),
    "start": ("start", "begin", "onset", "from", "time", "timestamp", "seconds", "position"),
    "chord": ("chord", "chords", "label", "harte", "value", "name", "symbol", "text", "annotation", "root"),
    "quality": ("quality", "type", "kind", "suffix"),
}


@dataclass(frozen=True)
class TableRow:
    """`end` is None where a chord lasts until the next."""

    start: float
    end: float | None
    chord: Chord
    number: int
    text: str


def _seconds(text: str, milliseconds: bool = False) -> float | None:
    match = _TIME.fullmatch(text.lower().lstrip("'"))
    if not match:
        return None
    seconds = float(match["seconds"].replace(",", "."))
    if milliseconds or match["unit"] == "ms":
        seconds /= 1000
    if match["minutes"]:
        if seconds >= 60:
            return None
        seconds = round(3600 * int(match["hours"] or 0) + 60 * int(match["minutes"]) + seconds, 12)
    if match["sign"] == "-" and seconds:
        return -seconds if seconds <= LONGEST_LEAD else None
    return seconds


def _fields(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [field.strip('"') for field in line.split() if field not in ("-", "–", "-->")]
    # The commas in C:7(b9,#11) part no columns.
    guarded = re.sub(r"\([^()]*\)", lambda match: match[0].replace(",", "\x01"), line)
    fields = next(csv.reader([guarded], delimiter=delimiter, skipinitialspace=True))
    return [field.replace("\x01", ",").strip() for field in fields]


def _filled(fields: list[str]) -> list[str]:
    return [field for field in fields if field]


def _looks_like_data(fields: list[str]) -> bool:
    """Two times, or a time and a chord: not a title such as "12 bar blues"."""
    times = sum(_seconds(field) is not None for field in fields[:3])
    chords = sum(parse_chord(field) is not None for field in fields[:4])
    return (times >= 2 and _seconds(fields[0]) is not None) or (times >= 1 and chords >= 1)


def _delimiter(lines: list[str]) -> str:
    def rows_read(delimiter: str) -> tuple[int, int]:
        rows = [_filled(_fields(line, delimiter)) for line in lines[:_LINES_SAMPLED]]
        data = [row for row in rows if _looks_like_data(row)]
        return sum(any(parse_chord(field) is not None for field in row) for row in data), len(data)

    return max("\t;,| ", key=rows_read)


def _header(fields: list[str]) -> dict[str, int] | None:
    """Which column is which, if the line names them."""
    columns: dict[str, int] = {}
    for role, known in _COLUMN_WORDS.items():
        for word in known:
            for index, field in enumerate(fields):
                words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", field).lower())
                if word in words and len(words) < 5 and index not in columns.values():
                    columns.setdefault(role, index)
    return columns if "start" in columns and "chord" in columns else None


class _TableReader:
    def __init__(self, name: str, delimiter: str) -> None:
        self._name = name
        self._delimiter = delimiter
        self._columns: dict[str, int] | None = None
        self._milliseconds: set[str] = set()
        self.rows: list[TableRow] = []
        self.without_a_first_field: list[tuple[int, str]] = []

    def read(self, number: int, line: str) -> None:
        fields = _fields(line, self._delimiter)
        filled = _filled(fields)
        if not filled or is_comment(filled[0]):
            return
        if re.fullmatch(r"\s*\d+[.)]\s+\S+\s*", line):
            raise line_error(
                self._name, number, line, "may be a numbered list: write a time as 1.0, or a chart as | C |"
            )
        if _looks_like_data(filled):
            self.rows.append(self._row(self._named(fields, number, line), number, line))
        elif columns := _header(fields):
            # Split at spaces, "start time" is two columns, so such a header is only passed over.
            if self._delimiter != " " or len(fields) == len(columns):
                self._columns = columns
                self._milliseconds = {
                    role for role, index in columns.items() if re.search(r"(\b|_)ms\b|milli", fields[index].lower())
                }
        elif re.match(r"(bar|measure|beat)s?\W+(\w+\W+)?(chord|label)", line.strip(' "').lower()):
            raise line_error(self._name, number, line, "counts bars, not seconds: write a chart, as | C | G |")
        elif self.rows:
            raise line_error(
                self._name, number, line, "is not a row of start, end and chord: mend it, or put # before it"
            )

    def _named(self, fields: list[str], number: int, line: str) -> dict[str, str]:
        if self._columns:
            return {role: fields[i] if i < len(fields) else "" for role, i in self._columns.items()}
        if not self.rows and re.search(r"\.[A-Za-z]\w{1,3}$", fields[0]):
            fields = fields[1:]  # Sonic Annotator begins its first row with the name of the audio file
        elif not fields[0] and len(_filled(fields)) == 2:
            self.without_a_first_field.append((number, line))
        fields = _filled(fields)
        times = 0
        while times < len(fields) and _seconds(fields[times]) is not None:
            times += 1
        if times > 2:
            raise line_error(
                self._name, number, line, "has more than two times: add a header row such as start,end,chord"
            )
        if times == 0 and parse_chord(fields[0]) is not None:
            return dict(zip(("chord", "start", "end"), fields, strict=False))
        rest = fields[times:] or [""]
        if times == 0 or (times == 1 and len(rest) > 1 and parse_chord(rest[0]) is None):
            return dict(zip(("start", "end", "chord"), [*fields, ""], strict=False))
        spaced = " ".join(rest)  # as in "A minor"
        chord = spaced if self._delimiter == " " and parse_chord(spaced) else rest[0]
        return dict(zip(("start", "end"), fields[:times], strict=False)) | {"chord": chord}

    def _row(self, named: dict[str, str], number: int, line: str) -> TableRow:
        times = {}
        for role in ("start", "end", "duration"):
            if named.get(role) or role == "start":
                seconds = _seconds(named[role], role in self._milliseconds)
                if seconds is None:
                    raise line_error(self._name, number, named[role] or line, "is not a time: write 12.5 or 1:02.5")
                times[role] = seconds
        if not named["chord"]:
            raise line_error(self._name, number, line, "has no chord: write N for none")
        name = named["chord"]
        if named.get("quality") and re.fullmatch(r"[A-G][#b♯♭]?", name):
            name = f"{name}:{named['quality']}"
        end = times.get("end", times["start"] + times["duration"] if "duration" in times else None)
        return TableRow(times["start"], end, chord_on_line(name, self._name, number), number, line)


def spans_of_rows(rows: list[TableRow], name: str) -> list[Span]:
    """In order and without gaps: rounding is mended, and a real gap is no chord."""
    rows = sorted(rows, key=lambda row: (row.start, row.end or 0))
    if all(row.end in (None, row.start) for row in rows):  # Audacity's point labels
        rows = [replace(row, end=None) for row in rows]
    usual = median([after.start - row.start for row, after in pairwise(rows)] or [1.0])
    spans: list[Span] = []
    for row, following in zip(rows, [*rows[1:], None], strict=False):
        end = row.end
        if end is None:
            end = following.start if following else row.start + usual
        if end < row.start:
            raise line_error(name, row.number, row.text, "ends before it starts: give the start, then the end")
        if end > LONGEST_HOURS * 3600:
            raise line_error(name, row.number, row.text, f"is past {LONGEST_HOURS} hours: give times in seconds")
        if end == row.start or (spans and spans[-1] == Span(row.start, end, row.chord)):
            continue
        gap = row.start - spans[-1].end if spans else 0
        if gap < -_ROUNDING_OVERLAP:
            raise line_error(name, row.number, row.text, f"overlaps the chord before by {-gap:.2f} s: mend the times")
        if gap > _ROUNDING_GAP:
            spans.append(Span(spans[-1].end, row.start, NO_CHORD))
        elif gap:
            spans[-1] = replace(spans[-1], end=row.start)
        spans.append(Span(row.start, end, row.chord))
    from_zero = [replace(span, start=max(0.0, span.start)) for span in spans]
    return [span for span in from_zero if span.duration > 0]


def _content(text: str) -> list[tuple[int, str]]:
    # Audacity puts a label's frequency range on a line that starts with a backslash.
    numbered = enumerate(text.split("\n"), 1)
    return [(n, line) for n, line in numbered if line.strip() and not is_comment(line) and not line.startswith("\\")]


def _is_music(line: str) -> bool:
    words = line.replace(",", " ").split()
    return ("|" in line and not _TWO_TIMES.match(line)) or all(parse_chord(word) for word in words)


def _has_columns(words: list[str]) -> bool:
    """Spaces part the words of a sentence too, so only two times, or a time and one chord, make a row."""
    times = [_seconds(word) is not None for word in words[:3]]
    chords = [parse_chord(word) is not None for word in words[:3]]
    if any(first and second for first, second in pairwise(times)):
        return True
    if len(words) < 2:
        return False
    return (times[0] and chords[1] and not any(chords[2:])) or (chords[0] and times[1] and len(words) == 2)


def _is_row(line: str, delimiter: str) -> bool:
    """A sheet has lines that pass for rows too: "G 320003", "1 2 3 4" and "2. A kettle on the stove"."""
    fields = _filled(_fields(line, delimiter))
    is_shape = len(fields) == 2 and re.fullmatch(r"\d{4,6}", fields[1]) and parse_chord(fields[0])
    is_verse = re.match(r"\s*\d+[.)]? +\S+ +[a-z]+ +[a-z]", line)
    is_counting = re.match(r"\s*1[^\w.]+2[^\w.]+3\b", line)
    is_degrees = re.fullmatch(r"(?:[ |:]+[b#]?[1-7][m-]?7?){3,}[ |:]*", " " + line) and "|" in line
    if delimiter == " " and not _has_columns(fields):
        return False
    return _looks_like_data(fields) and not (is_shape or is_verse or is_counting or is_degrees)


def claims(source: RawFile) -> bool:
    """Title rows may come first. From the first row of data on, most lines must be such rows."""
    lines = [line[:_LONGEST_LINE] for _, line in _content(source.text)[: 2 * _LINES_SAMPLED]]
    candidates = [line for line in lines[:_LINES_SAMPLED] if not _is_music(line)]
    delimiter = _delimiter(candidates)
    first = next((lines.index(line) for line in candidates if _is_row(line, delimiter)), None)
    if first is None:
        return False
    if source.suffix in (".lab", ".csv", ".tsv"):
        return True
    rest = lines[first:]
    rows = sum(_looks_like_data(_filled(_fields(line, delimiter))) and not _is_music(line) for line in rest)
    return 2 * rows >= len(rest) and not any(_is_music(line) and " " in line for line in lines[:first])


def read_table(text: str, name: str) -> list[Span]:
    """Read the chords in a table's text."""
    lines = _content(text)
    for number, line in lines:
        if len(line) > _LONGEST_LINE:
            raise line_error(name, number, line, "is too long for a row: put each chord on a line of its own")
    reader = _TableReader(name, _delimiter([line for _, line in lines[:_LINES_SAMPLED]]))
    for number, line in lines:
        reader.read(number, line)
    if reader.without_a_first_field and any(row.end is not None for row in reader.rows):
        raise line_error(name, *reader.without_a_first_field[0], "has no start: give the start, the end and the chord")
    return spans_of_rows(reader.rows, name)


def read(source: RawFile) -> Annotation:
    """Read a file as a table."""
    return Annotation(read_table(source.text, source.name))
