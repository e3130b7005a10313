"""The parts of a recording: its sections, and its sung lines."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

# Seconds from a mark within which a chord is the one that the sheet has there.
_AT_A_MARK = 0.4


@dataclass(frozen=True)
class Passage:
    """One time through a section. `bars` are indexes into a ruler's."""

    name: str
    bars: range


def bars_of_all(sections: Sequence[Passage]) -> range:
    """Return the bars from the start of the first section to the end of the last."""
    return range(sections[0].bars.start, sections[-1].bars.stop)


def section_index(sections: Sequence[Passage], bar: int) -> int:
    """Return the index of the section that holds one of a ruler's bars, or else of the nearest."""
    return max(0, bisect_right(sections, bar, key=lambda each: each.bars.start) - 1)


@dataclass(frozen=True)
class SungLine:
    """A line of words in time.

    `marks` pairs columns of the words with the seconds at which they are reached, from the first to the last. The
    last syllable may ring on for `held` seconds more.
    """

    words: str
    marks: tuple[tuple[int, float], ...]
    held: float = 0.0

    @property
    def start(self) -> float:
        """The seconds at which the line begins."""
        return self.marks[0][1]

    @property
    def end(self) -> float:
        """The seconds of the line's last mark."""
        return self.marks[-1][1]

    @property
    def middle(self) -> float:
        """The time halfway through the line, which therefore lies in the section that has most of it."""
        return (self.start + self.end + self.held) / 2

    def then(self, other: "SungLine") -> "SungLine":
        """Join a later line to this one."""
        later = ((len(self.words) + 1 + column, time) for column, time in other.marks)
        return SungLine(f"{self.words} {other.words}", (*self.marks, *later), other.held)

    def column_at(self, time: float) -> int:
        """Find the column that is sung at a time: that of a mark if one is near, and else the start of a word."""
        column, marked = min(reversed(self.marks[:-1]), key=lambda mark: abs(mark[1] - time))
        if abs(marked - time) <= _AT_A_MARK:
            return column
        for (first, start), (last, end) in pairwise(self.marks):
            if start <= time < end:
                reached = first + (last - first) * (time - start) / (end - start)
                words = [index + 1 for index in range(first, last - 1) if self.words[index] == " "]
                return min([first, *words, last], key=lambda word: abs(word - reached))
        return 0 if time < self.start else len(self.words)


class Lyrics(NamedTuple):
    """A recording's sung lines at their times, with its title and artist."""

    lines: Sequence[SungLine]
    title: str
    artist: str
