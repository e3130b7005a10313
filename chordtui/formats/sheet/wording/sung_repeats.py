"""Repeat signs that stand in the words: //twice//, ///three times/// and |: twice :|."""

import re
from dataclasses import replace

from chordtui.formats.sheet.rows import Row, RowKind

_OPENS = re.compile(r"^ *(?P<sign>/{2,4}|[|/]:)")
_CLOSES = re.compile(r"(?:/{2,4}|:[|/])[.,!]?$")


def _words(row: Row) -> str:
    if row.barred:  # its own signs are followed
        return ""
    return row.text if row.kind is RowKind.TEXT else row.lyric


def _with_words(row: Row, words: str) -> Row:
    return replace(row, text=words) if row.kind is RowKind.TEXT else replace(row, lyric=words)


def with_sung_repeats(rows: list[Row]) -> list[Row]:
    """The lines between the signs are written out. A repeat does not go past the end of its paragraph."""
    written: list[Row] = []
    first = None
    sign = ""
    for row in rows:
        written.append(row)
        if opening := _OPENS.match(_words(row)):
            first = len(written) - 1
            sign = opening["sign"]
        elif row.kind not in (RowKind.TEXT, RowKind.CHORDS):
            first = None
        if first is None or not _CLOSES.search(_words(row)):
            continue
        written[-1] = _with_words(row, _CLOSES.sub("", _words(row)).rstrip())
        # Spaces keep the words under their chords.
        written[first] = _with_words(written[first], _words(written[first]).replace(sign, " " * len(sign), 1))
        written[first].guess = "wrote out a repeat that is marked in the words"
        written += written[first:] * (len(sign) - 1)
        first = None
    return written
