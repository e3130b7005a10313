"""A timeline's bars shared out among staves of tab that fit a width."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import NamedTuple

from rich.cells import cell_len

from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.songs.tab import Spacing, spaced
from chordtui.theory.songs.timeline import Bar, Timeline, written_at

# Columns for the strings' names.
NAMES_WIDTH = 2
_COLUMNS_TO_A_QUARTER = 5
# Bars are widened to fill a staff, but by no more than this.
_MOST_STRETCH = 1.8


class PlacedBar(NamedTuple):
    """A bar on a staff, with the column of its bar line."""

    bar: Bar
    left: int
    spacing: Spacing
    words: str

    def column_at(self, beat: float) -> int:
        """Return the staff's column for a moment of the bar."""
        return self.left + 1 + self.spacing.column_at(beat)


@dataclass(frozen=True, eq=False)
class PlacedStaff:
    """A staff of bars side by side. A bar that is too wide takes several, each with some of its `beats`."""

    bars: tuple[PlacedBar, ...]
    width: int
    beats: tuple[float, float] = (0.0, float("inf"))

    def holds(self, bar: int, beat: float) -> bool:
        """Say whether a moment of the song lies on it."""
        return self.bars[0].bar.index <= bar <= self.bars[-1].bar.index and self.beats[0] <= beat < self.beats[1]

    def rows_with(self, strings: int) -> int:
        """Count its rows: the chords, the strings, the beats and any words."""
        return strings + (3 if any(placed.words for placed in self.bars) else 2)

    def time_at(self, column: int) -> float:
        """Return the song's seconds at a column."""
        placed = next((each for each in reversed(self.bars) if each.left <= column), self.bars[0])
        start, end = placed.bar.seconds
        share = placed.spacing.beat_at(column - placed.left - 1) / placed.bar.beats
        return max(0.0, start + (end - start) * min(0.99, share))


def _brackets(note: WrittenNote) -> int:
    return 1 if note.is_optional or note.harmonic_fret else 0


def _room_in(bar: Bar, note: WrittenNote) -> int:
    """Two digits and a verdict, whichever string it gets. A slur after it needs a column for its sign."""
    starts = [each.start for each in bar.notes if each.start > note.start]
    next_start = min(starts, default=None)
    following = [each for each in bar.notes if each.start == next_start]
    signs = max((len(each.technique.value) + _brackets(each) for each in following), default=0)
    return 3 + (4 if note.bend else 0) + _brackets(note) + signs


def _words_of(timeline: Timeline, bar: Bar) -> str:
    line, place = written_at(timeline.song, bar)
    later = line.measures[place + 1 : place + 2]
    return line.lyric[bar.cells[0].column if place else 0 : later[0].chords[0].column if later else None].strip()


def _spacing(bar: Bar, words: str, stretch: float) -> Spacing:
    """A crowded bar keeps the look of its rhythm, as far as its wider gaps allow."""
    names = sum(cell_len(cell.name) + 2 for cell in bar.cells)
    usual = max(_COLUMNS_TO_A_QUARTER * 4 / bar.meter.unit, max(names, cell_len(words)) / bar.beats)
    least = spaced(bar.notes, bar.beats, lambda note: _room_in(bar, note), usual)
    if stretch == 1:
        return least
    return Spacing(least.beats, tuple(1 + int((column - 1) * stretch) for column in least.columns))


def _in_pieces(placed: PlacedBar, width: int) -> Iterator[PlacedStaff]:
    first = 0
    moments = list(zip(placed.spacing.beats, placed.spacing.columns, strict=True))
    while first < len(moments) - 1:
        skipped = moments[first][1] - 1
        stop = max(
            first + 1, max(at for at, (_, column) in enumerate(moments) if column - skipped + 2 <= width or not at)
        )
        beats = (moments[first][0], moments[stop][0] if stop < len(moments) - 1 else float("inf"))
        shown = moments[stop][1] - skipped + (2 if stop == len(moments) - 1 else 0)
        yield PlacedStaff((placed._replace(left=-skipped),), min(width, shown), beats)
        first = stop


def _staves_of_run(timeline: Timeline, bars: list[Bar], width: int) -> Iterator[PlacedStaff]:
    words = [_words_of(timeline, bar) for bar in bars]
    widths = [_spacing(bar, sung, 1).width + 1 for bar, sung in zip(bars, words, strict=True)]
    first = 0
    stretch = _MOST_STRETCH
    while first < len(bars):
        count = len([total for total in accumulate(widths[first : first + 8]) if total < width])
        is_last = first + count == len(bars)
        if count > 4 and not is_last:  # phrases are four bars long
            count -= count % 2
        if count > 2 and first + count == len(bars) - 1:  # the last bar is not left by itself
            count -= 1
        if not count:
            yield from _in_pieces(
                PlacedBar(bars[first], 0, _spacing(bars[first], words[first], 1), words[first]), width
            )
            first += 1
            continue
        filling = (width - 1 - 2 * count) / (sum(widths[first : first + count]) - 2 * count)
        stretch = min(filling, stretch if is_last else _MOST_STRETCH)
        placed = []
        left = 0
        for index in range(first, first + count):
            spacing = _spacing(bars[index], words[index], stretch)
            if stretch == filling and index == first + count - 1:  # what rounding has left over
                spacing = Spacing(spacing.beats, (*spacing.columns[:-1], width - 2 - left))
            placed.append(PlacedBar(bars[index], left, spacing, words[index]))
            left += spacing.width + 1
        yield PlacedStaff(tuple(placed), left + 1)
        first += count


def staves_of(timeline: Timeline, bars: range, width: int) -> list[PlacedStaff]:
    """Set some of a song's bars on staves of a width, which includes the strings' names. A named section begins one."""
    runs = groupby((timeline.bars[index] for index in bars), lambda bar: bar.section and bar.cells[0].occurrence)
    return [staff for _, run in runs for staff in _staves_of_run(timeline, list(run), max(8, width - NAMES_WIDTH))]
