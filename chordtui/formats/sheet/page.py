"""Sheets that are laid out another way: in two columns, or with the chords under the words."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from chordtui.formats.sheet.rows import NO_ROW, Row, RowKind, Style, classify, neighbours

# Text that begins after a gap of three spaces, and far enough to the right to leave room for a column.
_AFTER_A_GAP = re.compile(r"(?<=   )\S")
_NARROWEST_COLUMN = 20
# Spaces between the columns. A singer's pause in the middle of each line is seldom as wide as the second.
_GUTTER = 2
_WIDE_GUTTER = 5
# Fewer lines of words than this, each with its chords, may be laid out as they are by chance.
_FEWEST_IN_A_COLUMN = 2
_FEWEST_UNDER_WORDS = 4
_HASH_WORD = re.compile(r"\s*#\w")
_HASH_NUMBER = re.compile(r"\s*#\d+,? [^\W\d]")


class NumberedLine(NamedTuple):
    """A line with its number in the file."""

    number: int
    text: str


def _classified(lines: list[NumberedLine], style: Style) -> list[Row]:
    """Judge each line. Where words are due, "#1" and "#love" are sung, and are no comments."""
    rows: list[Row] = []
    has_chords = False
    for number, text in lines:
        found = classify(number, text, style)
        if not found and _HASH_WORD.match(text):
            before = rows[-1] if rows else NO_ROW
            follows_words = has_chords and (before.kind is RowKind.TEXT or before.lyric)
            if follows_words or (before.awaits_words and not before.barred) or _HASH_NUMBER.match(text):
                found = classify(number, text, replace(style, comment_signs=()))
        has_chords = has_chords or any(row.kind is RowKind.CHORDS for row in found)
        rows += found
    return rows


def _is_column(rows: list[Row]) -> bool:
    sung = [row for row, after in pairwise(rows) if row.awaits_words and after.kind is RowKind.TEXT]
    return len(sung) >= _FEWEST_IN_A_COLUMN


def _second_margin(rows: list[Row]) -> int | None:
    """The place at which words most often begin after a gap."""
    worded = [row for row in rows if row.kind is RowKind.TEXT or row.lyric]
    starts = Counter(gap.start() for row in worded for gap in _AFTER_A_GAP.finditer(row.text, _NARROWEST_COLUMN))
    return next((start for start, count in starts.most_common(1) if count >= _FEWEST_IN_A_COLUMN), None)


def _rows_of_block(lines: list[NumberedLine], margin: int, style: Style) -> list[Row]:
    """Only a heading on the right shows that it is a column, and not the second half of each line."""
    left = _classified([NumberedLine(number, text[:margin].rstrip()) for number, text in lines], style)
    right = _classified([NumberedLine(number, text[margin:]) for number, text in lines], style)
    if not _is_column(left) or not _is_column(right):
        return _classified(lines, style)
    if any(row.heading and row.heading.sure for row in right):
        next(row for row in right if row.text).guess = "read two columns, the left one first"
        return [*left, Row(lines[-1].number, "", RowKind.BLANK), *right]
    across = _classified(lines, style)
    is_flush = not any(row.kind is RowKind.TEXT and row.text.startswith(" ") for row in right)
    if is_flush and all(len(row.text) <= margin - _WIDE_GUTTER for row in left):
        first = next((row for row in across if row.text[margin:]), across[0])
        first.guess = "read across what may be two columns"
    return across


def rows_in_order(texts: list[str], style: Style) -> list[Row]:
    """A line that crosses the gutter ends a block of two columns."""
    lines = [NumberedLine(number, text) for number, text in enumerate(texts, 1)]
    rows = _classified(lines, style)
    margin = _second_margin(rows)
    if margin is None:
        return rows
    rows = []
    for crosses, group in groupby(lines, lambda line: bool(line.text[margin - _GUTTER : margin].strip())):
        block = list(group)
        rows += _classified(block, style) if crosses else _rows_of_block(block, margin, style)
    return rows


def _stanzas(rows: list[Row]) -> list[list[Row]]:
    """The unbroken runs that have both words and chords. Chords on the line of a heading belong to no words."""
    runs: list[list[Row]] = [[]]
    for before, row, _ in neighbours(rows):
        if row.kind is RowKind.TEXT or (row.awaits_words and before.number != row.number):
            runs[-1].append(row)
        elif runs[-1]:
            runs.append([])
    return [run for run in runs if {row.kind for row in run} == {RowKind.TEXT, RowKind.CHORDS}]


def with_chords_over_words(rows: list[Row]) -> list[Row]:
    """The chords stand under their words if most stanzas go from words to chords, and none from chords to words."""
    edges = Counter((stanza[0].kind, stanza[-1].kind) for stanza in _stanzas(rows))
    if edges[RowKind.CHORDS, RowKind.TEXT] or 2 * edges[RowKind.TEXT, RowKind.CHORDS] <= edges.total():
        return rows
    sung = [index for index, row in enumerate(rows[:-1]) if row.kind is RowKind.TEXT and rows[index + 1].awaits_words]
    if len(sung) < _FEWEST_UNDER_WORDS:
        return rows
    turned = list(rows)
    for index in sung:
        turned[index] = rows[index + 1]
        turned[index + 1] = rows[index]
    turned[sung[0]].guess = "read the chords as written under their words"
    return turned
