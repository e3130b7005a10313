"""A song's chart in rows, with each section once."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

from chordtui.theory.songs.bars import BARS_TO_A_LINE
from chordtui.theory.songs.folding import shortest_round
from chordtui.theory.songs.timeline import Timeline


@dataclass
class ChartRow:
    """Up to four bars, as they are written once for all the times that they are played."""

    # That of its section, which is played so many `times` in all.
    name: str = ""
    opens_section: bool = False
    times: int = 0
    # How often the row itself is played in a row.
    rounds: int = 1
    # The timeline's bars, for each time that it is played.
    plays: list[range] = field(default_factory=list)

    def play_near(self, bar: int) -> range:
        """Return the time that it is being played, or else the nearest."""
        return min(self.plays, key=lambda bars: _distance(bars, bar))

    def distance(self, bar: int) -> int:
        """Count the bars between a bar and the nearest time that the row is played."""
        return _distance(self.play_near(bar), bar)


def _distance(bars: range, bar: int) -> int:
    return max(0, bars.start - bar, bar - bars[-1])


@lru_cache(maxsize=2)
def chart_rows(timeline: Timeline) -> list[ChartRow]:
    """Fold a timeline into rows. A song without sections is written out in full."""

    def music(bars: range) -> Hashable:
        return tuple(tuple((cell.chord, cell.beats) for cell in timeline.bars[bar].cells) for bar in bars)

    rows: dict[Hashable, ChartRow] = {}
    for name, bars in ((each.name, each.bars) for each in timeline.occurrences if each.bars):
        lines = [bars[first : first + BARS_TO_A_LINE] for first in range(0, len(bars), BARS_TO_A_LINE)]
        if not timeline.has_form:
            return [ChartRow(plays=[line]) for line in lines]
        played = list(map(music, lines))
        size = shortest_round(played)
        for first in range(0, len(lines), size):
            for number, (_, alike) in enumerate(groupby(lines[first : first + size], music)):
                plays = list(alike)
                row = rows.setdefault((name, *played[:size], number), ChartRow(name, number == 0, rounds=len(plays)))
                row.times += 1
                row.plays += plays
    return list(rows.values())
