"""How probable the engine found each chord, in any stretches of time."""

from collections.abc import Sequence

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.engines.base import Alternative
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.spans import Span

# The engine also names no chord where one is only faint, so a rest is never certain.
_BELIEF_IN_A_REST = 0.5


class ChordOdds:
    """The engine's probability of each chord, in each stretch from one of `times` to the next."""

    def __init__(
        self, spans: Sequence[Span], alternatives: Sequence[Sequence[Alternative]], times: Sequence[float]
    ) -> None:
        self._totals: dict[Chord, Array] = {}
        self._of_triads: dict[Chord, Array] = {}
        self._nothing = np.zeros(len(times) - 1, np.float32)
        edges = np.array(times)
        for span, others in zip(spans, alternatives or [()] * len(spans), strict=True):
            self._add(span, others, edges)
        for chord, odds in self._totals.items():
            self._of_triads[chord.family] = self.of_triad(chord) + odds

    def _add(self, span: Span, others: Sequence[Alternative], edges: Array) -> None:
        rows = slice(max(0, int(edges.searchsorted(span.start)) - 1), int(edges.searchsorted(span.end)))
        near = edges[rows.start : rows.stop + 1]
        shares = np.diff(near.clip(span.start, span.end)) / np.diff(near)
        own = max(0.0, 1 - sum(other.probability for other in others))
        for chord, probability in ((span.chord, own), *others):
            if chord not in self._totals:
                self._totals[chord] = self._nothing.copy()
            self._totals[chord][rows] += shares * probability * (_BELIEF_IN_A_REST if chord == NO_CHORD else 1)

    @property
    def triads(self) -> list[Chord]:
        """List the triads that have any probability anywhere in the recording."""
        return list(self._of_triads)

    def of(self, chord: Chord) -> Array:
        """Return the probability of exactly this chord in each stretch."""
        return self._totals.get(chord, self._nothing)

    def of_triad(self, chord: Chord) -> Array:
        """Return the probability, in each stretch, of any chord with this one's root and triad."""
        return self._of_triads.get(chord.family, self._nothing)
