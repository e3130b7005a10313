"""The song for a keyboard: its notes fall onto their keys, and their verdicts come out beneath."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Hashable, Iterator
from functools import lru_cache
from itertools import pairwise
from statistics import quantiles
from typing import NamedTuple

from rich.segment import Segment

from chordtui.theory.chords.symbols import spell
from chordtui.theory.pitch import MIDDLE_C, engrave
from chordtui.theory.songs.timeline import Bar, Timeline
from chordtui.ui.diagrams.canvas import REVERSED, Mark
from chordtui.ui.diagrams.keyboard import WHITE_KEYS, keyboard, octave_names
from chordtui.ui.lines import Cells, Line, fitted, joined, shortened, write_over
from chordtui.ui.notes.box import notes_box
from chordtui.ui.notes.cursor import NOTE_SIGNS, Cursor, bars_from, cursor_in, note_style
from chordtui.ui.practice.panels.marks import SIGNS
from chordtui.ui.song.view import PlayerPanel
from chordtui.ui.widgets.pointing import PointedPanel

# Columns on the left, for a bar's number and a chord's name.
_MARGIN = 10
_WIDEST_KEY = 4
# From this height the keyboard has a row more.
_TALL = 24
# A verdict stays under its key for so many beats.
_VERDICT_STAYS = 3


class _Keys(NamedTuple):
    """The white keys that are shown, the columns of each, and the rows that a beat falls through."""

    whites: tuple[int, ...]
    key_width: int
    rows_to_a_beat: int

    def lane(self, pitch: int) -> range:
        """The columns over a key. Those of one beyond either end lie outside the keyboard."""
        left = self.key_width * (bisect_left(WHITE_KEYS, pitch) - WHITE_KEYS.index(self.whites[0]))
        if self.key_width == 1:
            return range(left, left + 1)
        return range(left, left + min(3, self.key_width)) if pitch in WHITE_KEYS else range(left - 1, left + 1)


def _rows_to_a_beat(timeline: Timeline) -> int:
    """Enough for all but the quickest notes to have a row each."""
    starts = (sorted({note.start for note in bar.notes}) for bar in timeline.bars)
    gaps = [later - earlier for in_a_bar in starts for earlier, later in pairwise(in_a_bar)]
    quick = quantiles(gaps, n=10, method="inclusive")[0] if len(gaps) > 1 else 1
    return min(4, max(2, round(1 / quick)))


@lru_cache(maxsize=1)
def _keys_for(timeline: Timeline, shift: int, width: int) -> _Keys:
    """The keys are as wide as the song's compass allows, and more of them fill the rest."""
    pitches = [note.pitch + shift for bar in timeline.bars for note in bar.notes] or [MIDDLE_C]
    low = max(0, bisect_right(WHITE_KEYS, min(pitches)) - 1)
    needed = bisect_left(WHITE_KEYS, max(pitches)) + 1 - low
    key_width = min(_WIDEST_KEY, max(1, width // needed))
    count = max(1, min(len(WHITE_KEYS), width // key_width))
    first = max(0, min(low - (count - needed) // 2, len(WHITE_KEYS) - count))
    return _Keys(WHITE_KEYS[first : first + count], key_width, _rows_to_a_beat(timeline))


class KeysPanel(PlayerPanel, PointedPanel):
    """The notes to come over a keyboard. The left hand's are shaded, and the right hand's solid."""

    # The seconds of each row of notes that was last drawn, from the top.
    _times: tuple[float, ...] = ()

    @property
    def _keys(self) -> _Keys:
        plan = self.player.plan
        return _keys_for(plan.timeline, plan.setup.shift, self._area.width - 4 - _MARGIN)

    def _cursor(self) -> Cursor:
        """On a whole row."""
        bar, beat = cursor_in(self.player.plan, self.state)
        rows = self._keys.rows_to_a_beat
        return Cursor(bar, (round(beat * rows) if self.progress.awaited else math.floor(beat * rows + 1e-6)) / rows)

    def time_at(self, x: int, y: int) -> float:
        return max(0.0, self._times[min(max(0, y - 1), len(self._times) - 1)]) if self._times else 0.0

    def showing(self) -> Hashable:
        if not self.display or not self._area.width or not self.player.plan.timeline.bars:
            return None
        view = self.progress
        return self.player.plan, self._cursor(), view.note_marks, view.marks, view.awaited, view.round, view.judged

    def _bars_in_view(self, cursor: Cursor, rows: int) -> Iterator[tuple[Bar, int]]:
        """Each with the row of its bar line, counted up from the keyboard. The bar before may still be sounding."""
        plan = self.player.plan
        to_a_beat = self._keys.rows_to_a_beat
        row = -round(cursor.beat * to_a_beat)
        for before in plan.timeline.bars[max(0, cursor.bar - 1) : cursor.bar]:
            yield before, row - round(before.beats * to_a_beat)
        for bar in bars_from(plan, cursor.bar):
            if row >= rows:
                break
            yield bar, row
            row += round(bar.beats * to_a_beat)

    def _add_bar(self, rows: list[Cells], bar: Bar, first: int) -> None:
        """Its line with its number, and its chords. `rows` go up from the keyboard."""
        plan = self.player.plan
        styles = self.state.styles
        if first >= 0:
            is_looped = plan.loop is not None and bar.index in plan.bars
            sign, style = ("═", styles.good) if is_looped else ("┈", styles.border)
            write_over(rows[first], _MARGIN, sign * len(rows[0]), style)
            write_over(rows[first], 0, str(bar.index + 1), styles.dim)
        for cell in bar.cells:
            row = first + round((cell.start - bar.start) * self._keys.rows_to_a_beat)
            is_now = cell.place == self.progress.cell and row <= 0 and first + bar.beats * self._keys.rows_to_a_beat > 0
            is_new = cell.chord != plan.timeline.chord_before(cell.place)
            if cell.chord and (is_now or (is_new and 0 < row < len(rows))):
                verdict = self.progress.marks.get(cell.place)
                name = shortened(engrave(cell.name) + (SIGNS[verdict.grade] if verdict else ""), _MARGIN - 1)
                write_over(rows[max(0, row)], _MARGIN - 1 - len(name), name, styles.accent if is_now else styles.strong)

    def _add_notes(self, rows: list[Cells], bar: Bar, first: int, lit: dict[int, Mark], beneath: Cells) -> None:
        plan = self.player.plan
        styles = self.state.styles
        keys = self._keys
        key = plan.key.transposed(plan.setup.shift) if plan.key else None
        for index, note in sorted(enumerate(bar.notes), key=lambda each: each[1].start):
            pitch = note.pitch + plan.setup.shift
            head = first + round(note.start * keys.rows_to_a_beat)
            end = max(head + 1, first + round((note.start + note.beats) * keys.rows_to_a_beat))
            lane = keys.lane(pitch)
            left = _MARGIN + lane.start
            if lane.start < -1 or head >= len(rows):
                continue
            style = styles.strong if note.is_left_hand else styles.accent
            verdict = self.progress.note_marks.get((bar.index, index))
            if verdict and -_VERDICT_STAYS * keys.rows_to_a_beat < head <= 0:
                style = note_style(verdict.grade, styles)
                write_over(beneath, left + (len(lane) - 1) // 2, NOTE_SIGNS[verdict.grade], style)
            name = spell(pitch, key=key)
            for row in range(max(0, head + 1), min(end, len(rows))):
                write_over(rows[row], left, ("░" if note.is_left_hand else "▓") * len(lane), style)
            if head >= 0:
                written = name.lower() if note.is_left_hand and not styles.coloured else name
                write_over(rows[head], left, written.center(len(lane))[-len(lane) :], style + REVERSED)
            if head <= 0 < end:
                lit[pitch] = Mark(name, style)

    def draw(self, width: int, height: int) -> list[Line]:
        plan = self.player.plan
        styles = self.state.styles
        if not self.display or not self._area.width or not plan.timeline.bars:
            return []
        keys = self._keys
        key_rows = 4 if height >= _TALL else 3
        blank = [(" ", styles.text)] * (_MARGIN + len(keys.whites) * keys.key_width)
        beneath = blank.copy()
        guided = blank.copy()
        names = octave_names(keys.whites, keys.key_width, {})
        octaves = {_MARGIN + column: name for column, name in names.items() if name.startswith("C")}
        for column in octaves:
            write_over(guided, column, "▏", styles.border)
        rows = [guided.copy() for _ in range(max(1, height - 3 - key_rows))]
        bars = list(self._bars_in_view(self._cursor(), len(rows)))
        lit: dict[int, Mark] = {}
        times = [bars[-1][0].seconds[0]] * len(rows)
        for bar, first in bars:
            self._add_bar(rows, bar, first)
            beat = (bar.seconds[1] - bar.seconds[0]) / bar.beats
            for row in range(max(0, first), min(len(rows), first + round(bar.beats * keys.rows_to_a_beat))):
                times[row] = bar.seconds[0] + beat * (row - first + 0.5) / keys.rows_to_a_beat
        for bar, first in bars:
            self._add_notes(rows, bar, first, lit, beneath)
        for column, name in octaves.items():
            if beneath[column - 1 : column + 3] == blank[column - 1 : column + 3]:
                write_over(beneath, column, name, styles.dim)
        self._times = tuple(reversed(times))
        legend = [[], [Segment("░ left", styles.strong)], [Segment("▓ right", styles.accent)], []]
        picture = keyboard(keys.whites, keys.key_width, key_rows, lit, styles)
        board = [fitted(words, _MARGIN, styles) + line for words, line in zip(legend, picture, strict=False)]
        return notes_box([*map(joined, reversed(rows)), *board, joined(beneath)], plan, self.state, width, height)
