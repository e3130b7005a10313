"""All that has been played in a session: the settled chords and beats, and after them the live names."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import zip_longest

from chordtui.analysis.events import Change, Settled, add_change
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.spans import SAME_MOMENT, Span, covering, merged


def _count_before(items: Sequence[Change | Tempo], time: float) -> int:
    return bisect_left(items, time - SAME_MOMENT / 2, key=lambda item: item.start)


def _first_difference(known: Sequence[Change | Tempo], told: Sequence[Change | Tempo], since: float) -> float:
    for pair in zip_longest(known[_count_before(known, since) :], told):
        if pair[0] != pair[1]:
            return min(item.start for item in pair if item)
    return math.inf


class History:
    """A session's chords and beats, gathered from its `Change` and `Settled` events."""

    def __init__(self) -> None:
        # Up to this time the chords are settled.
        self.until = 0.0
        # It grows with every event, so a drawing can tell that it is out of date.
        self.revision = 0
        self._settled: list[Change] = []
        self._live: list[Change] = []
        self._tempos: list[Tempo] = []

    def handle(self, event: Change | Settled) -> None:
        """Take in a live change, or a stretch that has settled."""
        self.revision += 1
        if isinstance(event, Change):
            add_change(self._live, event)
            return
        self._settled[_count_before(self._settled, event.since) :] = event.changes
        self._tempos[_count_before(self._tempos, event.since) :] = event.tempos
        self.until = event.until
        del self._live[: max(0, _count_before(self._live, self.until) - 1)]

    def news_in(self, settled: Settled) -> Settled:
        """Return the same event, beginning only where it differs from what is known."""
        since = min(
            max(settled.since, self.until),
            _first_difference(self._settled, settled.changes, settled.since),
            _first_difference(self._tempos, settled.tempos, settled.since),
        )
        changes = settled.changes[_count_before(settled.changes, since) :]
        return Settled(since, settled.until, changes, settled.tempos[_count_before(settled.tempos, since) :])

    def annotation(self, end: float, start: float = 0.0) -> Annotation:
        """Return the chords between two times, with the beats as far as they have settled."""
        changes = self._settled[max(0, _count_before(self._settled, start) - 1) :]
        # A live chord that began in the settled time has its settled name.
        changes += self._live[_count_before(self._live, self.until) :]
        ends = [change.start for change in changes[1:]] + [end]
        spans = (Span(each.start, stop, each.chord, each.timing) for each, stop in zip(changes, ends, strict=False))
        tempos = self._tempos[max(0, _count_before(self._tempos, start) - 1) :]
        if tempos and tempos[-1].bpm:
            tempos.append(Tempo(self.until, 0, is_found=tempos[-1].is_found))
        return Annotation(merged(covering(spans, start, end)), Grid(tuple(tempos)))
