"""What an exercise has heard so far, as the shapes that the player holds."""

import math
from collections import deque
from itertools import takewhile

from chordtui.analysis.events import Change, Heard, add_change
from chordtui.dsp.arrays import FRAME_SECONDS
from chordtui.evaluation.evidence import Evidence
from chordtui.session.events import Event, Status
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.time.timeline import Span

# Longer than any bar: sixteen beats at the slowest tempo take 48 s.
_MEMORY_SECONDS = 60


class Hearing:
    def __init__(self, shift: int, engine_delay: float, origin: float) -> None:
        """The sound is `shift` semitones above the shapes."""
        self._shift = shift
        self._frames: deque[tuple[float, Evidence]] = deque(maxlen=round(_MEMORY_SECONDS / FRAME_SECONDS))
        self._origin = origin
        self._shown_since = origin
        self.engine_delay = engine_delay
        self.time = origin
        self.settled = origin
        # The name on the screen, and the chords as the log has them.
        self.shown = NO_CHORD
        self.changes: list[Change] = []

    def hear(self, event: Event) -> None:
        if isinstance(event, Status):
            self.engine_delay = event.engine_delay
        elif isinstance(event, Change) and event.start >= self._origin:
            add_change(self.changes, Change(event.start, event.chord.transposed(-self._shift), event.timing))
        elif isinstance(event, Heard):
            shown = event.frame.chord.transposed(-self._shift)
            if shown.family != self.shown.family:
                self._shown_since = event.time
            self.shown = shown
            self.time = event.time
            self.settled = event.settled
            self._frames.append((event.time, Evidence.of_frame(event.frame)))

    @property
    def held_for(self) -> float:
        """Seconds for which the triad on the screen has stood."""
        return self.time - self._shown_since

    def _frames_between(self, start: float, end: float) -> Evidence:
        recent = takewhile(lambda frame: frame[0] > start, reversed(self._frames))
        return Evidence.together(evidence for time, evidence in recent if time <= end).transposed(-self._shift)

    def between(self, start: float, end: float) -> Evidence:
        """Of what was played between two times. The engine hears it a little later."""
        return self._frames_between(start + self.engine_delay, end + self.engine_delay)

    def latest(self, seconds: float) -> Evidence:
        return self._frames_between(self.time - seconds, self.time)

    def span(self, index: int) -> Span:
        """The change at that index with its end, which for the one still sounding is infinity."""
        change = self.changes[index]
        end = self.changes[index + 1].start if index + 1 < len(self.changes) else math.inf
        return Span(change.start, end, change.chord, change.timing)

    def spans_since(self, time: float) -> list[Span]:
        first = len(self.changes)
        while first > 0 and self.span(first - 1).end > time:
            first -= 1
        return [self.span(index) for index in range(first, len(self.changes))]
