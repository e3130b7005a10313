"""Puts changes on the beat grid: each beat or bar gets the chord that filled most of it."""

import math
from collections.abc import Iterable
from dataclasses import replace

from chordtui.analysis.events import Change
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.grid import Grid

# A chord played short and then damped still owns its beat.
_SILENCE_WEIGHT = 0.5
# What comes this many seconds before the first beat belongs to that beat.
_EARLY = 0.15


class Quantiser:
    """The stage that puts changes on the beats. Where the grid has no beats, changes pass through as they are."""

    def __init__(self, by_bar: bool = False) -> None:
        self.by_bar = by_bar
        self.settled = 0.0
        self._played = [Change(-math.inf, NO_CHORD)]
        # The last change given out, and the played one that it stands for.
        self._given = Change(0.0, NO_CHORD)
        self._source = self._played[0]

    def feed(
        self, changes: Iterable[Change], known: float, grid: Grid, lag: float = 0.0, final: bool = False
    ) -> list[Change]:
        """Take the changes played up to `known`. The player hears each beat `lag` seconds after the grid's."""
        given = []
        for change in changes:
            given += self._add(change)
        while True:
            end = grid.next_line(self.settled, self.by_bar)
            if grid.beat_at(self.settled) is None:
                given += self._pass_through(end)
                if known <= end:
                    self.settled = max(self.settled, known if final else known - _EARLY)
                    return given
            elif end + lag <= known or (final and self.settled + lag < known):
                given += self._fill(end, known, lag)
            else:
                return given
            self.settled = end
            while len(self._played) > 1 and self._played[1].start <= end + min(0, lag):
                del self._played[0]

    def _add(self, change: Change) -> list[Change]:
        """If this renames a chord that has been given out, the renaming is given out too."""
        last = self._played[-1]
        if change.start != last.start:
            self._played.append(change)
            return []
        self._played[-1] = change
        if last is not self._source:
            return []
        self._source = change
        self._given = replace(self._given, chord=change.chord)
        return [self._given]

    def _fill(self, end: float, known: float, lag: float) -> list[Change]:
        """Give the beat or bar up to `end` its chord, with how early or late that came."""
        winner = self._vote(self.settled + lag, min(known, end + lag))
        timing = winner.start - lag - self.settled
        is_near = winner.chord and winner.is_timed and abs(timing) < end - self.settled
        return self._give(self.settled, winner, timing if is_near else None)

    def _pass_through(self, end: float) -> list[Change]:
        given = []
        while len(self._played) > 1 and self._played[1].start < end - _EARLY:
            del self._played[0]
            given += self._give(max(self.settled, self._played[0].start), self._played[0])
        return given + self._give(self.settled, self._played[0])

    def _vote(self, start: float, end: float) -> Change:
        shares: dict[Change, float] = {}
        totals: dict[Chord, float] = {}
        for change, following in zip(self._played, [*self._played[1:], None], strict=True):
            if change.start >= end:
                break
            until = min(end, following.start) if following else end
            weight = 1 if change.chord else _SILENCE_WEIGHT
            shares[change] = weight * max(0, until - max(start, change.start))
            totals[change.chord.family] = totals.get(change.chord.family, 0) + shares[change]
        return max(shares, key=lambda each: (totals[each.chord.family], shares[each]), default=self._source)

    def _give(self, start: float, source: Change, timing: float | None = None) -> list[Change]:
        if source.chord == self._given.chord:
            return []
        self._source = source
        self._given = replace(source, start=start, timing=timing)
        return [self._given]
