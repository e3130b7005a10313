"""A recording's chart in rows, with each section once."""

from dataclasses import dataclass, field

from chordtui.theory.songs.bars import BARS_TO_A_LINE
from chordtui.theory.songs.recorded import RecordedSong
from chordtui.theory.songs.unrolling import unroll


@dataclass
class ChartRow:
    """The `name` is that of its section, which is played so many `times` in all."""

    name: str = ""
    opens_section: bool = False
    times: int = 1
    # How often the row itself is played in a row.
    rounds: int = 1
    # The ruler's bars, for each time that it is played.
    plays: list[range] = field(default_factory=list)

    def play_near(self, bar: int) -> range:
        """The time that it is being played, or else the nearest."""
        return min(self.plays, key=lambda bars: _distance(bars, bar))

    def distance(self, bar: int) -> int:
        return _distance(self.play_near(bar), bar)


def _distance(bars: range, bar: int) -> int:
    return max(0, bars.start - bar, bar - bars[-1])


def plain_rows(bars: range) -> list[ChartRow]:
    return [ChartRow(plays=[bars[first : first + BARS_TO_A_LINE]]) for first in range(0, len(bars), BARS_TO_A_LINE)]


def chart_rows(recorded: RecordedSong) -> tuple[list[ChartRow], list[tuple[str, range]]]:
    """The rows, and the sections in the order of playing with their bars."""
    timeline = unroll(recorded.song(words=False))
    played = recorded.played
    rows: dict[tuple[int, int], ChartRow] = {}
    for bar, written in zip(played, timeline.bars, strict=True):
        cell = written.cells[0]
        if cell.index == 0:
            section = timeline.song.sections[cell.section]
            line = section.lines[cell.line]
            times = [each.section for each in timeline.occurrences].count(cell.section)
            row = ChartRow(section.name, cell.line == 0, times, line.times)
            rows.setdefault((cell.section, cell.line), row).plays.append(range(bar, bar + len(line.measures)))
    return list(rows.values()), [(each.name, played[each.bars.start : each.bars.stop]) for each in timeline.occurrences]
