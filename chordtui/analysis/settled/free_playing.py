"""Free playing from one pause to the next, heard again for its chords and its bars."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chordtui.analysis.beats.pulse import PulseTracker
from chordtui.analysis.beats.steadiness import steady_bars
from chordtui.dsp.arrays import FRAME_SECONDS, RATE, Array
from chordtui.engines.base import Frame, Hindsight
from chordtui.theory.time.grid import Tempo
from chordtui.theory.time.spans import Span, covering, shifted

# Chords are named again from the one that sounded so many seconds before the newest frames, but never from further
# back than the second figure.
_REVISED = 4.0
_FURTHEST = 12.0
# So many seconds after a chord's onset, the network has left the chord before.
_UNDER_WAY = 0.15


class Batch(NamedTuple):
    """Some seconds of live frames, with their sound."""

    start: float
    frames: Sequence[Frame]
    audio: Array

    @property
    def end(self) -> float:
        """The seconds at which its last frame ends."""
        return self.start + len(self.frames) * FRAME_SECONDS

    @property
    def is_music(self) -> bool:
        """Whether a chord or a note was heard in it."""
        return any(frame.chord or frame.guess or frame.notes for frame in self.frames)


class FreePlaying:
    """A stretch of playing without a metronome, heard again for its chords and its bars.

    It takes batches from `origin` on, and answers for the time from `start` on. Its methods yield between stages.
    """

    def __init__(self, origin: float, start: float, hindsight: Hindsight | None) -> None:
        self.start = start
        self._origin = origin
        self._hindsight = hindsight
        self._tracker = PulseTracker()
        self._audio: Array = np.zeros(0, np.float32)

    def chords(self, batch: Batch, so_far: Sequence[Span]) -> Generator[None, None, list[Span]]:
        """Return the spans that replace the last of those so far, or none if the engine has no hindsight."""
        if not self._hindsight:
            return []
        self._hindsight.hear(batch.frames)
        self._audio = np.concatenate([self._audio[-round(_FURTHEST * RATE) :], batch.audio])
        yield
        earliest = max(self.start, batch.start - _FURTHEST)
        opening = next(span for span in so_far if span.end > max(earliest, batch.start - _REVISED))
        since = max(opening.start, earliest)
        if since + 2 * _UNDER_WAY > batch.end:
            return []
        first, *rest = shifted(self._hindsight.spans(since + _UNDER_WAY - self._origin, self._audio), self._origin)
        if rest and first.duration < _UNDER_WAY:
            first, *rest = rest
        # A new colour for a chord that began out of reach would make a change that nobody played.
        if opening.start < since and first.chord.family == opening.chord.family:
            first = replace(first, chord=opening.chord)
        return [replace(first, start=since), *rest]

    def bars(self, batch: Batch, spans: Sequence[Span]) -> Generator[None, None, list[Tempo]]:
        """Return the tempos of the bars that have been steady, as far back as the tracker remembers."""
        spans = shifted(covering(spans, self.start, batch.end), -self._origin)
        pulse = yield from self._tracker.track(batch.audio, spans)
        yield
        return [replace(tempo, start=round(tempo.start + self._origin, 3)) for tempo in steady_bars(pulse, spans)]
