"""JAMS, the JSON annotation format of Humphrey et al. (2014)."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any

from chordtui import __version__
from chordtui.errors import ChordtuiError, printable, quoted
from chordtui.formats.raw_file import RawFile
from chordtui.formats.text import chord_on_line, line_error
from chordtui.formats.timed.table import LONGEST_LEAD, TableRow, spans_of_rows
from chordtui.theory.chords.harte import harte
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.annotation import Annotation

# The next label is within this many characters of the last, however the JSON is indented.
_SEARCHED = 2000


def claims(source: RawFile) -> bool:
    """Tell whether a file begins as a JSON object does."""
    return bool(re.match(r'\s*\{\s*["}]', source.head))


def _observations(jam: Any) -> list[tuple[float, float, Any]]:
    """The start, end and label of each chord in the first chord annotation."""
    if "annotations" not in jam:  # before version 0.1 each kind had a list of its own, and every field a "value"
        data = jam["chord"][0]["data"]
        return [(float(each["start"]["value"]), float(each["end"]["value"]), each["label"]["value"]) for each in data]
    data = next(each for each in jam["annotations"] if each["namespace"] in ("chord", "chord_harte"))["data"]
    if isinstance(data, dict):  # columns in place of observations
        data = [dict(zip(data, values, strict=True)) for values in zip(*data.values(), strict=True)]
    return [(float(each["time"]), float(each["time"]) + float(each["duration"]), each["value"]) for each in data]


def _rows(jam: Any, text: str, name: str) -> list[TableRow]:
    """JSON keeps no line numbers, so each label is sought in the text for the sake of messages."""
    rows: list[TableRow] = []
    at = 0
    number = 1
    for start, end, label in _observations(jam):
        found = text.find(json.dumps(label), at, at + _SEARCHED if rows else None)
        if found >= 0:
            number += text.count("\n", at, found)
            at = found + 1
        if not math.isfinite(end) or start < -LONGEST_LEAD:
            raise line_error(name, number, str(label), "has no usable time: give seconds from 0")
        rows.append(TableRow(start, end, chord_on_line(str(label), name, number), number, str(label)))
    return rows


def read(source: RawFile) -> Annotation:
    """Read a file's chords."""
    text = source.text
    name = source.name
    try:
        jam = json.loads(text)
        title = (jam.get("file_metadata") or {}).get("title") or ""
        return Annotation(spans_of_rows(_rows(jam, text, name), name), title=printable(str(title)))
    except json.JSONDecodeError as error:
        near = text[max(0, error.pos - 20) : error.pos + 20].strip()
        raise ChordtuiError(
            f"{name}, line {error.lineno}: the JSON breaks near {quoted(near)}: export it again"
        ) from None
    except (StopIteration, LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise ChordtuiError(f"{name} has no chord annotation with times and durations: export it again") from None


def _annotation(namespace: str, data: Sequence[tuple[float, float, object]], duration: float) -> dict[str, Any]:
    return {
        "annotation_metadata": {"annotation_tools": f"chordtui {__version__}", "data_source": "program"},
        "namespace": namespace,
        "data": [{"time": t, "duration": round(d, 6), "value": value, "confidence": None} for t, d, value in data],
        "sandbox": {},
        "time": 0,
        "duration": duration,
    }


def write(document: Annotation | Song) -> str:
    """Write a document's chords."""
    annotation = as_annotation(document)
    duration = annotation.duration
    chords = [(span.start, span.duration, harte(span.chord)) for span in annotation.spans]
    beats = [(round(beat.time, 6), 0, beat.number) for beat in annotation.grid.beats(0, duration)]
    annotations = [_annotation("chord", chords, duration)]
    if beats:
        annotations.append(_annotation("beat", beats, duration))
    metadata = {"title": annotation.title, "duration": duration, "jams_version": "0.3.4"}
    return json.dumps({"file_metadata": metadata, "annotations": annotations, "sandbox": {}}, indent=2) + "\n"
