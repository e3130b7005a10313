"""A chart's steps in rows of text: bars side by side, and free chords one to a row."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.segment import Segment
from rich.style import Style

from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.numerals import numeral
from chordtui.theory.time.spans import SAME_MOMENT, Span, clock
from chordtui.theory.time.steps import Step, follows_a_pause
from chordtui.ui.history.chart import Chart
from chordtui.ui.lines import Line, fitted, shortened, width_of
from chordtui.ui.theme import Styles

# Seconds from the beat that a listener hears as together with it.
_ON_TIME = 0.04
_BARS_TO_A_ROW = (4, 2, 1)
_WIDEST_CHART = 104
_WIDEST_LIST = 44
_LONGEST_NAME = 11


@dataclass(frozen=True, eq=False)
class HistoryRow:
    """Some steps on one row, from the one at index `first`, with the column at which each begins and the last ends."""

    first: int
    steps: tuple[Step, ...]
    edges: tuple[int, ...]
    # The bars that are left of a group of four which was too wide for one row.
    bars_left: int = 0

    @property
    def is_listed(self) -> bool:
        """Whether it is one step in free time, which has the whole row for its start, name and length."""
        return self.edges[0] == 0

    @property
    def indexes(self) -> range:
        """The indexes of its steps in the chart."""
        return range(self.first, self.first + len(self.steps))


@dataclass(frozen=True)
class Layout:
    """The setting of a chart in `width` columns. A roomy one has numerals under its bars, and gaps at pauses."""

    chart: Chart
    width: int
    is_roomy: bool
    transpose: int
    styles: Styles

    # Words

    def name(self, span: Span) -> str:
        """Spell a chord as the player reads it, in the key that it was played in."""
        if not span.chord:
            return "–"
        key = self.chart.key_at(span.end - SAME_MOMENT)
        return symbol(span.chord.transposed(self.transpose), key and key.transposed(self.transpose))

    def _numeral(self, span: Span) -> str:
        key = self.chart.key_at(span.end - SAME_MOMENT)
        if not key or not span.chord:
            return ""
        after = self.chart.steps[self.chart.index_at(span.end)].spans
        following = next((each.chord for each in after if each.start > span.start), NO_CHORD)
        return numeral(span.chord, key, following).text

    def _under(self, span: Span) -> Line:
        """How far a chord was from the metronome's beat, or else its numeral."""
        styles = self.styles
        if span.timing is None:
            return [Segment(self._numeral(span), styles.dim)] if self.is_roomy else []
        return [
            Segment(f"{round(1000 * span.timing):+d}ms", styles.good if abs(span.timing) <= _ON_TIME else styles.warn)
        ]

    def _room_for(self, span: Span) -> int:
        return 1 + max(len(self.name(span)), width_of(self._under(span)))

    # Rows

    def row_after(self, before: HistoryRow | None) -> HistoryRow | None:
        """Make the row that follows another, or the first. After the last there is none."""
        steps = self.chart.steps
        first = before.indexes.stop if before else 0
        if first == len(steps):
            return None
        if steps[first].beats:
            return self._row_of_bars(first, (before.bars_left if before else 0) or _BARS_TO_A_ROW[0])
        if not self._is_unsettled_end(first):
            return HistoryRow(first, (steps[first],), (0, self.width))
        edges = [self._margin(steps[first])]
        shown: list[Step] = []
        for step in steps[first:]:
            room = 1 + len(self._word(step))
            if shown and edges[-1] + room > self.width:
                break
            shown.append(step)
            edges.append(edges[-1] + room + 1)
        return HistoryRow(first, tuple(shown), tuple(edges))

    def _is_unsettled_end(self, index: int) -> bool:
        """Whether a step follows bars, and will most likely become part of one."""
        steps = self.chart.steps
        while index > 0 and not steps[index].beats and steps[index].end > self.chart.settled:
            if follows_a_pause(steps, index):
                return False
            index -= 1
        return bool(steps[index].beats)

    def _margin(self, step: Step) -> int:
        return len(clock(step.start)) + 1

    def _row_of_bars(self, first: int, most: int) -> HistoryRow:
        steps = self.chart.steps
        bars = [steps[first]]
        for step in steps[first + 1 : first + most]:
            is_pick_up = bars[-1].beats[0].number > 1
            if not step.beats or step.start > bars[-1].end + SAME_MOMENT or is_pick_up:
                break
            bars.append(step)
        room = min(_WIDEST_CHART, self.width) - self._margin(bars[0]) - 1
        needs = [1 + sum(map(self._room_for, bar.spans)) for bar in bars]
        count = next((count for count in _BARS_TO_A_ROW if sum(need - 1 for need in needs[:count]) <= room), 1)
        needs = needs[:count]
        widths = [room // min(most, count)] * len(needs)
        # A bar with more to say takes its room from the others.
        widths = [max(width, need - 1) for width, need in zip(widths, needs, strict=True)]
        while sum(widths) > room:
            widths[max(range(len(widths)), key=lambda bar: widths[bar] - needs[bar])] -= 1
        edges = [self._margin(bars[0])]
        for width in widths:
            edges.append(edges[-1] + width)
        return HistoryRow(first, tuple(bars[:count]), tuple(edges), len(bars[count:]))

    # Drawing

    def lines(self, row: HistoryRow, selected: range) -> list[Line]:
        """Draw a row, with the selected steps marked."""
        if row.steps[0].beats:
            lines = self._bar_lines(row, selected)
        elif row.is_listed:
            lines = [self._listed_line(row.steps[0], is_selected=row.first in selected)]
        else:
            lines = [self._unsettled_line(row, selected)]
        is_apart = row.first and (row.steps[0].beats or self.chart.steps[row.first - 1].beats)
        return [[], *lines] if self.is_roomy and is_apart and follows_a_pause(self.chart.steps, row.first) else lines

    def _style(self, step: Step, *, is_selected: bool) -> Style:
        if is_selected:
            return self.styles.marked
        is_newest = step is self.chart.steps[-1] and step.end > self.chart.settled
        return self.styles.accent if is_newest else self.styles.strong

    def _word(self, step: Step) -> str:
        if step.spans:
            return self.name(step.spans[0])
        melody = self.chart.melody_at(step.middle)
        return f"♪ {melody.scale.transposed(self.transpose) if melody and melody.scale else 'single notes'}"

    def _listed_line(self, step: Step, *, is_selected: bool) -> Line:
        styles = self.styles
        seconds = step.end - step.start
        start = f"{clock(step.start, tenths=True)}  "
        length = f"{seconds:4.1f}s" if seconds < 100 else f"{seconds:4.0f}s"
        room = min(_WIDEST_LIST, self.width) - len(start) - len(length)
        name = self._word(step).ljust(min(_LONGEST_NAME, room // 2)) + " "
        role = self._numeral(step.spans[0]) if step.spans else ""
        if len(name + role) > room:
            role = ""
        style = self._style(step, is_selected=is_selected) if step.spans or is_selected else styles.text
        return [
            Segment(start, styles.dim),
            Segment(name, style),
            Segment(role.ljust(room - len(name)), style if is_selected else styles.text),
            Segment(length if len(name) <= room else "", styles.dim),
        ]

    def _unsettled_line(self, row: HistoryRow, selected: range) -> Line:
        line = [Segment(f"{clock(row.steps[0].start)} ", self.styles.dim)]
        for index, step in zip(row.indexes, row.steps, strict=True):
            is_plain = index not in selected and step is not self.chart.steps[-1]
            style = self.styles.text if is_plain else self._style(step, is_selected=index in selected)
            line.append(Segment(f" {self._word(step)} ", style))
        return line

    def _columns(self, bar: Step, width: int) -> Iterator[tuple[Span, int]]:
        """Each chord of a bar with its columns, which follow its length as far as the names allow."""
        needs = [self._room_for(span) for span in bar.spans]
        beats = bar.beats[0].tempo.meter.beats
        column = 0
        for index, span in enumerate(bar.spans):
            beats_past = sum(beat.time < span.end - SAME_MOMENT for beat in bar.beats)
            latest = width + 1 - sum(needs[index + 1 :])
            end = max(column + needs[index], min(latest, round(beats_past / beats * width)))
            end = width if span is bar.spans[-1] else min(width, end)
            yield span, end - column
            column = end

    def _bar_lines(self, row: HistoryRow, selected: range) -> list[Line]:
        styles = self.styles
        wall = Segment("│", styles.border)
        names = [Segment(f"{clock(row.steps[0].start)} ", styles.dim)]
        under = [Segment(" " * row.edges[0], styles.text)]
        for place, (index, bar) in enumerate(zip(row.indexes, row.steps, strict=True)):
            width = row.edges[place + 1] - row.edges[place] - 1
            style = self._style(bar, is_selected=index in selected)
            gap = " " if width >= sum(map(self._room_for, bar.spans)) else ""
            names += [wall, Segment(gap, style)]
            under += [wall, Segment(gap, styles.text)]
            for span, room in self._columns(bar, width - len(gap)):
                names.append(Segment(shortened(self.name(span), room).ljust(room) if room else "", style))
                under += fitted(self._under(span), room, styles)
        has_under = self.is_roomy or any(span.timing is not None for bar in row.steps for span in bar.spans)
        return [[*names, wall], [*under, wall]] if has_under else [[*names, wall]]
