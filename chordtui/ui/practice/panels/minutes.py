"""Minutes of playing on each of the latest days."""

import math
from collections.abc import Hashable
from datetime import date, timedelta

from rich.segment import Segment

from chordtui.ui.lines import UPRIGHT_EIGHTHS, Line, boxed
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel

_DAY_WIDTH = 4
# The tallest bar stands for at least this many minutes, so that one short day does not look like a feat.
_LEAST_SCALE = 10
_WEEK = 7


def _day_name(day: date, today: date) -> str:
    """The weekday within the last week, and before that the day of the month, or the month on its first."""
    if (today - day).days < _WEEK:
        name = f"{day:%a}"
    elif day.day == 1:
        name = f"{day:%b}"
    else:
        name = f"{day.day} "
    return name[: _DAY_WIDTH - 1].rjust(_DAY_WIDTH)


class Minutes(Panel):
    """The panel with a bar for each day's minutes of playing."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.minutes: dict[date, float] = {}

    def showing(self) -> Hashable:
        return id(self.minutes), date.today()

    def _bars(self, minutes: list[int], rows: int) -> list[Line]:
        styles = self.state.styles
        scale = 8 * rows / max(_LEAST_SCALE, *minutes)
        heights = [max(1, round(scale * each)) if each else 0 for each in minutes]
        lines = []
        for row in reversed(range(rows)):
            cells = (UPRIGHT_EIGHTHS[max(0, min(8, height - 8 * row))] for height in heights)
            lines.append([Segment("".join(f" {cell * (_DAY_WIDTH - 1)}" for cell in cells), styles.good)])
        return lines

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        today = date.today()
        days = [today - timedelta(ago) for ago in reversed(range(max(1, (width - 4) // _DAY_WIDTH)))]
        minutes = [math.ceil(self.minutes.get(day, 0.0)) for day in days]
        figures = "".join((f"{each} " if each else "· ").rjust(_DAY_WIDTH) for each in minutes)
        names = [Segment(_day_name(day, today), styles.strong if day == today else styles.dim) for day in days]
        lines = [*self._bars(minutes, max(0, height - 4)), [Segment(figures, styles.text)], names]
        week = sum(math.ceil(self.minutes.get(today - timedelta(ago), 0.0)) for ago in range(_WEEK))
        top = ([Segment("minutes played", styles.dim)], [Segment(f"{week} in the last 7 days", styles.text)])
        return boxed(lines, width, height, styles, top)
