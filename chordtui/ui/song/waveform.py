"""The whole file: its sections, its loudness, the playhead and the loop. A click seeks, and a drag loops."""

from collections.abc import Hashable
from functools import lru_cache

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment

from chordtui.analysis.overview import Overview
from chordtui.audio.output.ear import Focus
from chordtui.theory.time.spans import clock
from chordtui.ui.lines import UPRIGHT_EIGHTHS, Line, edge, joined, shortened
from chordtui.ui.song.view import PlayerPanel
from chordtui.ui.widgets.pointing import PointedPanel

_WALL = 2
# Seconds between the times on the axis, and the columns that each needs.
_TICKS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 18000)
_COLUMNS_A_TICK = 11


@lru_cache(maxsize=1)
def _waveform(overview: Overview, columns: int, rows: int) -> list[str]:
    edges = np.arange(columns) * len(overview.loudness) // columns
    counts = np.maximum(1, np.diff(edges, append=len(overview.loudness)))
    means = np.add.reduceat(overview.loudness, edges, dtype=float) / counts
    heights = np.maximum(1, np.round(8 * rows * means / max(1, means.max()))).astype(int)
    return [
        "".join(UPRIGHT_EIGHTHS[eighths] for eighths in np.clip(heights - 8 * row, 0, 8))
        for row in reversed(range(rows))
    ]


class Waveform(PlayerPanel, PointedPanel):
    """The panel with the whole record's loudness, sections, playhead and loop."""

    @property
    def _columns(self) -> int:
        return max(1, self._area.width - 2 * _WALL)

    def _column(self, time: float) -> int:
        return min(self._columns - 1, int(time / self.view.recording.overview.duration * self._columns))

    def time_at(self, x: int, y: int) -> float:
        share = (x - _WALL + 0.5) / self._columns
        return 0.0 if x <= _WALL else min(1, share) * self.view.recording.overview.duration

    def showing(self) -> Hashable:
        if not self.display or not self.player.recording:
            return None
        view = self.view
        player = self.player
        sound = (player.record.silence, player.record.trouble, self._aids())
        return (
            self._column(view.position),
            view.bar,
            view.recording,
            player.plan.loop,
            player.plan.transport.mark,
            sound,
        )

    def _aids(self) -> str:
        plan = self.player.plan
        focus = plan.focus if plan.focus == Focus.SIDES else f"{plan.focus} alone"
        in_use = {
            "held": self.player.record.is_held,
            focus: plan.focus != Focus.ALL,
            "count-in": plan.transport.counts_in and plan.loop,
            "click": plan.clicking,
            "speeding up": plan.transport.speeds_up,
        }
        return " · ".join(words for words, is_on in in_use.items() if is_on)

    def _sections(self) -> Line:
        """Each name is cut to the width of its section."""
        styles = self.state.styles
        recording = self.view.recording
        cells = [(" ", styles.text)] * self._columns
        current = recording.sections[recording.section_index(self.view.position)]
        for section in recording.sections:
            first, stop = map(self._column, recording.ruler.times_of(section.bars))
            name = "".join(letter if cell_len(letter) == 1 else "·" for letter in section.name)
            style = styles.accent if section is current else styles.dim
            label = [("▏", styles.border), *((letter, style) for letter in name.ljust(stop))]
            cells[first:stop] = label[: stop - first]
        return [Segment("│ ", styles.border), *joined(cells), Segment(" │", styles.border)]

    def _top_edge(self, width: int) -> Line:
        styles = self.state.styles
        player = self.player
        recording = self.view.recording
        place = "the whole file"
        number = self.view.bar_number(self.view.bar)
        if recording.beats and self.view.bar in recording.played:
            place = f"bar {number} of {len(recording.played)}"
            if recording.timeline.has_form:
                place = f"{recording.sections[recording.section_index(self.view.position)].name} · {place}"
        room = width - len(place) - 9
        aside: Line = []
        if player.record.trouble:
            aside = [Segment(shortened(player.record.trouble, room), styles.warn)]
        elif aids := self._aids():
            aside = [Segment(aids, styles.good)]
        elif player.record.silence:
            aside = [Segment(shortened(f"playing silently: {player.record.silence}", room), styles.warn)]
        elif player.record.muted:
            aside = [Segment("muted", styles.dim)]
        return edge("╭╮", [Segment(place, styles.dim)], aside, width, styles)

    def _looped(self) -> range:
        loop = self.player.plan.loop
        if not loop:
            return range(0)
        return range(self._column(loop[0]), max(self._column(loop[0]) + 1, self._column(loop[1])) + 1)

    def _axis(self) -> Line:
        styles = self.state.styles
        duration = self.view.recording.overview.duration
        cells = [("─", styles.border)] * self._columns
        head = self._column(self.view.position)
        looped = self._looped()
        marks = dict.fromkeys(looped, "━")
        if looped:
            marks |= {looped[0]: "[", looped[-1]: "]"}
        elif self.player.plan.transport.mark is not None:
            marks[self._column(self.player.plan.transport.mark[0])] = "["
        tick = next((each for each in _TICKS if each / duration * self._columns >= _COLUMNS_A_TICK), _TICKS[-1])
        for seconds in range(tick, int(duration), tick):
            column = self._column(seconds)
            label = f"┴{clock(seconds)}"
            taken = range(column, column + len(label))
            if taken.stop <= self._columns and head not in taken and marks.keys().isdisjoint(taken):
                cells[column : taken.stop] = [("┴", styles.border), *((letter, styles.dim) for letter in label[1:])]
        for column, mark in marks.items():
            if column < self._columns:
                cells[column] = (mark, styles.good)
        cells[head] = ("▲", styles.accent)
        return [Segment("╰─", styles.border), *joined(cells), Segment("─╯", styles.border)]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        head = self._column(self.view.position)
        looped = self._looped()
        played = styles.heat[len(styles.heat) // 2]
        colours = [played] * head + [styles.border] * (self._columns - head)
        colours = [styles.good if column in looped else colour for column, colour in enumerate(colours)]
        lines = [self._top_edge(width)]
        if self.view.recording.timeline.has_form and height > 3:
            lines.append(self._sections())
        for row in _waveform(self.view.recording.overview, self._columns, max(1, height - 1 - len(lines))):
            cells = list(zip(row, colours, strict=True))
            cells[head] = ("┃", styles.accent)
            lines.append([Segment("│ ", styles.border), *joined(cells), Segment(" │", styles.border)])
        return [*lines, self._axis()]
