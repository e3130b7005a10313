"""A song's bars set out in rows, each with its number and the words that are sung to its chords."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from chordtui.theory.songs.song import Line, Measure, Song
from chordtui.theory.songs.unrolling import unroll

BARS_ACROSS = 4
_MOST_BARS_ACROSS = 8
# Consonants alone are no syllable. Other scripts are parted wherever the sheet has a chord.
_NO_SYLLABLE = re.compile(r"[b-df-hj-np-tv-xz'’]+|", re.IGNORECASE)
# Nor are the end of a run of vowels and a silent e, as in "yo-u" and "pla-ce".
_PARTED_VOWELS = re.compile(r"[aeiou]{2}", re.IGNORECASE)
_SILENT_ENDING = re.compile(r"[b-df-hj-np-tv-xz]?e[sd]?", re.IGNORECASE)
_STOPS = re.compile(r" *[,.;:!?]+(?!\w)")


@dataclass
class PrintedBar:
    """A written bar, with the words under each of its chords. `number` is None if the song has no bar lines."""

    measure: Measure
    words: list[str]
    number: int | None


@dataclass
class BarRow:
    """One row of bars on the page. `pickup` is what is sung before its first bar line."""

    bars: list[PrintedBar] = field(default_factory=list)
    pickup: str = ""
    times: int = 1
    remark: str = ""

    @property
    def across(self) -> int:
        """The number of bars for which the row has room."""
        return max(BARS_ACROSS, len(self.bars))


def reads_from_the_right(text: str) -> bool:
    """Tell whether most of a text's letters are of a script such as Hebrew or Arabic."""
    kinds = [unicodedata.bidirectional(letter) for letter in text]
    return kinds.count("R") + kinds.count("AL") > kinds.count("L")


def is_inside_a_word(lyric: str, column: int) -> bool:
    """Tell whether there are letters on both sides of a column."""
    return 0 < column < len(lyric) and lyric[column - 1 : column + 1].isalpha()


def _cut(lyric: str, column: int, earlier: int | None) -> int:
    """Move a chord's column to the edge of its word, if it would part off a stop, or letters that make no syllable."""
    if stops := _STOPS.match(lyric, column):
        return stops.end()
    if not is_inside_a_word(lyric, column):
        return column
    head = re.split(r"[^\w'’]", lyric[:column])[-1]
    tail = re.split(r"[^\w'’]", lyric[column:])[0]
    is_taken = earlier is not None and earlier >= column - len(head)
    if _NO_SYLLABLE.fullmatch(head) and not is_taken:
        return column - len(head)
    is_mute = _SILENT_ENDING.fullmatch(tail) or _PARTED_VOWELS.match(lyric, column - 1)
    if is_mute or _NO_SYLLABLE.fullmatch(head) or _NO_SYLLABLE.fullmatch(tail):
        return column + len(lyric[column:].partition(" ")[0])
    return column


def _parted(line: Line) -> list[str]:
    """Part a line's words into those before its first chord, and those under each chord."""
    cuts: list[int] = []
    for written in line.chords:
        earlier = cuts[-1] if cuts else None
        cuts.append(max(_cut(line.lyric, written.column, earlier), earlier or 0))
    return [line.lyric[start:stop] for start, stop in pairwise([0, *cuts, len(line.lyric)])]


def _hyphenated(pieces: list[str]) -> Iterator[str]:
    """A word that goes on in another bar or under another chord ends with a hyphen. A stop stays with its word."""
    for index, piece in enumerate(pieces):
        goes_on = is_inside_a_word(piece[-1:] + "".join(pieces[index + 1 :])[:1], 1)
        is_spaced = unicodedata.east_asian_width(piece[-1:] or " ") not in "WF"
        unbroken = re.sub(r" +(?=[;:!?])", "\N{NO-BREAK SPACE}", re.sub(r" +(?=[,.](?![\w.]))", "", piece.strip()))
        yield unbroken + ("-" if goes_on and is_spaced else "")


class BarRows:
    """Lays a song's sections out. Bars are numbered as they are first played, which is how the screens count them."""

    def __init__(self, song: Song) -> None:
        self._song = song
        # Lines of words are short and uneven, so their bars are shared out afresh. A chart keeps its own rows.
        self._joins_lines = song.measured and song.has_words
        self._numbers: dict[tuple[int, int, int], int] = {}
        for bar in unroll(song).bars if song.measured else ():
            first = bar.cells[0]
            self._numbers.setdefault((first.section, first.line, first.index), bar.index + 1)

    def first_number(self, section: int) -> int | None:
        """Return the number of a section's first bar, if it has one."""
        return next((number for place, number in self._numbers.items() if place[0] == section), None)

    def _row_of(self, section: int, index: int, line: Line) -> BarRow:
        pickup, *words = _hyphenated(_parted(line))
        row = BarRow(pickup=pickup, times=line.times, remark=line.remark)
        first = 0
        for measure in line.measures:
            stop = first + len(measure.chords)
            row.bars.append(PrintedBar(measure, words[first:stop], self._numbers.get((section, index, first))))
            first = stop
        return row

    def _try_to_join(self, before: BarRow | Line, row: BarRow) -> bool:
        """Add a row to the one before it, unless either has a count or the first a remark."""
        if not self._joins_lines or isinstance(before, Line) or before.remark or max(before.times, row.times) > 1:
            return False
        if row.pickup and before.bars[-1].measure.signs.closes:
            return False  # the words are not sung on each pass
        last = before.bars[-1].words
        last[-1] = f"{last[-1]} {row.pickup}".strip()
        before.bars += row.bars
        before.remark = row.remark
        return True

    def _broken(self, row: BarRow) -> list[BarRow]:
        """Break a long row. A pickup bar without a chord, or one bar left over, joins the row beside it."""
        count = len(row.bars)
        later = range(_MOST_BARS_ACROSS, count, _MOST_BARS_ACROSS)
        if self._joins_lines and row.times == 1:
            has_pickup = count % BARS_ACROSS and not any(each.chord for each in row.bars[0].measure.chords)
            later = range(BARS_ACROSS + 1 if has_pickup else BARS_ACROSS, count - 1, BARS_ACROSS)
        rows = [BarRow(row.bars[start:stop]) for start, stop in pairwise([0, *later, count])]
        rows[0].pickup = row.pickup
        rows[-1].times = row.times
        rows[-1].remark = row.remark
        return rows

    def of_section(self, section: int) -> list[BarRow | Line]:
        """Return a section's rows of bars, and between them the lines that are printed as the sheet has them."""
        items: list[BarRow | Line] = []
        for index, line in enumerate(self._song.sections[section].lines):
            if line.tab or not line.barred or not line.measures or (line.lyric and not self._joins_lines):
                items.append(line)
                continue
            row = self._row_of(section, index, line)
            if not items or not self._try_to_join(items[-1], row):
                items.append(row)
        return [each for item in items for each in (self._broken(item) if isinstance(item, BarRow) else [item])]
