"""A sheet's lines in the order of playing, and the chords that lines without any may have been meant to have."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby

from chordtui.formats.sheet.wording.headings import kind_of
from chordtui.theory.songs.song import Song, WrittenChord
from chordtui.theory.songs.timeline import Occurrence, Timeline
from chordtui.theory.songs.unrolling import unroll


def letters_of(words: str) -> str:
    """Return words without case, spaces or punctuation, for telling whether two lines are the same."""
    return "".join(filter(str.isalnum, words.casefold()))


@dataclass(frozen=True)
class SheetLine:
    """A line of a sheet as it is played once: its words and the chords over them."""

    words: str
    chords: tuple[WrittenChord, ...] = ()
    # Whether bar lines give the chords their lengths.
    barred: bool = False

    @property
    def letters(self) -> str:
        """The bare letters of its words."""
        return letters_of(self.words)


@dataclass(frozen=True)
class Stanza:
    """One time through a section, or a paragraph."""

    name: str
    lines: tuple[SheetLine, ...]


def _played_lines(timeline: Timeline, occurrence: Occurrence) -> Iterator[tuple[int, list[WrittenChord]]]:
    """The number of a line and its chords, for each time that it is played."""
    cells = [cell for bar in occurrence.bars for cell in timeline.bars[bar].cells]
    chords: list[WrittenChord] = []
    for cell, following in zip(cells, [*cells[1:], None], strict=False):
        chords.append(WrittenChord(cell.chord, cell.name, cell.beats, cell.column))
        if not following or following.line != cell.line or following.index <= cell.index:
            yield cell.line, chords
            chords = []


def _lines_of(timeline: Timeline, occurrence: Occurrence) -> Iterator[SheetLine]:
    lines = timeline.song.sections[occurrence.section].lines
    reached = 0
    for number, chords in (*_played_lines(timeline, occurrence), (len(lines), [])):
        for line in lines[reached:number]:
            if line.lyric and not line.measures:
                yield from [SheetLine(line.lyric)] * line.times
        reached = number + 1
        if chords:
            yield SheetLine(lines[number].lyric, tuple(chords), lines[number].barred)


def stanzas_of(sheet: Song) -> list[Stanza]:
    """List a sheet's sections and paragraphs in the order of playing, with its repeats written out."""
    timeline = unroll(sheet)
    stanzas = (Stanza(each.name, tuple(_lines_of(timeline, each))) for each in timeline.occurrences)
    return [stanza for stanza in stanzas if stanza.lines]


def possible_opening(sheet: Song) -> list[SheetLine]:
    """Return the words before a sheet's first chord that were read as its title and remarks, but may be sung."""
    first, *rest = sheet.sections
    if not rest or first.name or rest[0].name or not all(line.remark and not line.measures for line in first.lines):
        return []
    return [SheetLine(words) for words in (sheet.title, *(line.remark for line in first.lines)) if words]


def _with_chords_of(lines: Sequence[SheetLine], models: Sequence[SheetLine]) -> list[SheetLine]:
    """Each of the models' chords stands as far through the letters of the lines as it does through theirs."""
    starts = [0, *accumulate(len(line.words) for line in lines)]
    model_starts = [0, *accumulate(len(model.words) for model in models)]
    chords: list[list[WrittenChord]] = [[] for _ in lines]
    for start, model in zip(model_starts, models, strict=False):
        for written in model.chords:
            letter = (start + min(written.column, len(model.words) - 1)) * starts[-1] // model_starts[-1]
            index = bisect_right(starts, letter) - 1
            chords[index].append(replace(written, column=letter - starts[index]))
    return [replace(line, chords=tuple(own)) for line, own in zip(lines, chords, strict=True)]


class EarlierLines:
    """The sung lines so far, from which a later verse or chorus may borrow its chords."""

    def __init__(self) -> None:
        self._lines: list[SheetLine] = []
        # The kind of each stanza, by the index of its first line.
        self._openings: dict[int, str] = {}

    def begin(self, stanza: Stanza) -> None:
        """Mark the next line as the first of this stanza."""
        self._openings[len(self._lines)] = kind_of(stanza.name)

    def add(self, lines: Sequence[SheetLine]) -> None:
        """Remember those of these lines that have words."""
        self._lines += [line for line in lines if line.words]

    def parted(self, lines: Sequence[SheetLine]) -> list[list[SheetLine]]:
        """Split lines into runs that have been sung before and runs that are new."""
        known = {line.letters for line in self._lines}
        return [list(run) for _, run in groupby(lines, lambda line: line.letters in known)]

    def _similarity(self, lines: Sequence[SheetLine], first: int) -> float:
        """The same words say most. Then come a stanza of the same kind, the same line before, and like lengths."""
        score = 0.0
        for line, model in zip(lines, self._lines[first:], strict=False):
            shorter, longer = sorted((len(line.words), len(model.words)))
            score += (3 if line.letters == model.letters else shorter / longer) / len(lines)
        opening = self._openings.get(len(self._lines))
        if first in self._openings:
            score += 0.3 if self._openings[first] == opening else 0.05
        if first and self._lines[first - 1].letters == self._lines[-1].letters:
            score += 0.2
        return score

    def borrowed(self, lines: Sequence[SheetLine]) -> list[list[SheetLine]]:
        """Give lines the chords of the earlier ones that are most like them, in two versions.

        The first goes line by line. The second goes by the letters of the whole stanza, for verses that break their
        lines in other places.
        """
        firsts = range(len(self._lines))
        with_chords = [first for first in firsts if any(each.chords for each in self._lines[first:][: len(lines)])]
        if not with_chords:
            return []
        first = max(with_chords, key=lambda first: self._similarity(lines, first))
        stop = min((opening for opening in self._openings if opening > first), default=None)
        each = [_with_chords_of([line], [model])[0] for line, model in zip(lines, self._lines[first:], strict=False)]
        return [[*each, *lines[len(each) :]], _with_chords_of(lines, self._lines[first:stop])]
