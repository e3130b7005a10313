"""Finds a player who has the right chords, but is a bar or two ahead of the beat or behind it."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from chordtui.evaluation.rule import Rule, passes
from chordtui.practice.exercises.beat.take_beats import TakeBeats
from chordtui.practice.exercises.hearing import Hearing
from chordtui.theory.songs.timeline import Cell
from chordtui.theory.time.spans import Span, covering

_MOST_BARS = 2.75
# Closer than this to where they should be, a player is only early or late.
_LEAST_BARS = 0.75
# So many chords in a row show a new place. Two do at either end of a take, and for the way back.
_CHORDS_IN_A_ROW = 3


class Slip(NamedTuple):
    """A lost place: from the cell `first` on, the player is `lag` beats behind."""

    lag: int
    first: int


class _Fit(NamedTuple):
    """How well a slip explains what was played. Fits sort from the best, by each of these fields in turn."""

    failures: int
    uncovered: float
    distance: int
    slip: Slip


class SlipFinder:
    """A search for slips by the logged names, which is quick. The judge then has the last word on each chord."""

    def __init__(self, cells: Sequence[Cell], beats: TakeBeats, hearing: Hearing, rule: Rule) -> None:
        self._cells = cells
        self._beats = beats
        self._hearing = hearing
        self._rule = rule

    def _cover(self, cell: Cell, lag: int, spans: list[Span]) -> float | None:
        """The share of its time that the chord has there, or 0 if others have more. None until that time is over."""
        start = self._beats.time_of(cell.start + lag)
        end = self._beats.time_of(cell.end + lag, is_end=True)
        if start is None or end is None or end > self._hearing.settled:
            return None
        sounding = [span for span in covering(spans, start, end) if span.chord]
        right = sum(span.duration for span in sounding if passes(cell.chord, span.chord, self._rule))
        return right / (end - start) if 2 * right > sum(span.duration for span in sounding) else 0.0

    def _fit(self, first: int, lag: int, spans: list[Span], *, is_home: bool) -> _Fit | None:
        covers = {}
        for index in range(first, len(self._cells)):
            cover = self._cover(self._cells[index], lag, spans)
            if cover is None:
                break
            if self._cells[index].is_judged:
                covers[index] = cover
        failures = [index for index, cover in covers.items() if not cover]
        run = [index for index in covers if index > max(failures, default=-1)]
        chords = len(list(groupby(self._cells[index].chord for index in run)))
        is_plain = is_home or (first == 0 and not failures) or len(self._cells) - 1 in run
        if chords < (_CHORDS_IN_A_ROW - 1 if is_plain else _CHORDS_IN_A_ROW):
            return None
        return _Fit(len(failures), 1 - sum(covers[index] for index in run) / len(run), abs(lag), Slip(lag, run[0]))

    def find(self, first: int, lag: int, bar_beats: int) -> Slip | None:
        """Find a better place than `lag` for the cells from `first`, if there is one."""
        reach = round(_MOST_BARS * bar_beats)
        near = _LEAST_BARS * bar_beats
        since = self._beats.time_of(self._cells[first].start - reach)
        spans = self._hearing.spans_since(since or 0.0)
        fits = (self._fit(first, each, spans, is_home=abs(each) < near) for each in range(-reach, reach + 1))
        best = min((fit for fit in fits if fit), default=None)
        if best is None or abs(best.slip.lag - lag) < near:
            return None
        return best.slip if best.distance >= near else Slip(0, best.slip.first)
