"""Tells an engine's guesses at a solo or a bass line from the chords under a singer."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from statistics import fmean

from chordtui.analysis.events import Heard
from chordtui.analysis.recent_notes import RecentNotes
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.time.spans import Span, merged

# In a line the engine hears fewer notes at once than this, on average. A chord has more, at least in its first seconds.
_VOICES_OF_A_CHORD = 2.3
_OPENING = 0.5
# Seconds for which a name may outlast the line that brought it.
_LINGERING = 0.5


def _time_told(event: Heard | PlayedNote) -> float:
    return event.time if isinstance(event, Heard) else max(event.shown, event.end)


class GuessFilter:
    """Takes out the chords that were only guesses at single notes, over the last `remembered` seconds."""

    def __init__(self, remembered: float = _OPENING) -> None:
        self.notes = RecentNotes()
        self._remembered = remembered
        self._told: list[Heard | PlayedNote] = []
        # Each frame's time, and how many notes the engine heard in it.
        self._voices: list[tuple[float, int]] = []

    def handle(self, *events: Heard | PlayedNote) -> None:
        """Keep events until their time is caught up with."""
        self._told += events

    def catch_up(self, until: float) -> None:
        """Take in the events up to a time. In a large block notes are told before their frames, so they are sorted."""
        told = deque(sorted(self._told, key=_time_told))
        while told and _time_told(told[0]) <= until:
            event = told.popleft()
            if isinstance(event, Heard):
                self.notes.advance(event.time, event.frame.chord)
                self._voices.append((event.time, len(event.frame.notes)))
            else:
                self.notes.handle(event)
        self._told = list(told)
        del self._voices[: bisect_left(self._voices, (until - self._remembered,))]

    def without_guesses(self, spans: Iterable[Span]) -> list[Span]:
        """Return the spans with no chord wherever one was only the engine's name for a line of single notes."""
        return merged(Span(span.start, span.end, NO_CHORD) if self._is_a_guess(span) else span for span in spans)

    def as_shown(self, heard: Heard) -> Heard:
        """Take in the next frame, and return it with no name to show if that is a guess by what has been heard."""
        self.handle(heard)
        self.catch_up(heard.time)
        if heard.shown and self.notes.is_line and self._is_thin(heard.time - _OPENING, math.inf):
            return replace(heard, shown=NO_CHORD)
        return heard

    def _is_a_guess(self, span: Span) -> bool:
        middle = span.start + span.duration / 2
        if not span.chord or not any(self.notes.is_within_melody(time, time) for time in (middle, middle - _LINGERING)):
            return False
        return self._is_thin(span.start, span.end) and self._is_thin(span.start, span.start + _OPENING)

    def _is_thin(self, start: float, end: float) -> bool:
        frames = self._voices[bisect_left(self._voices, (start,)) : bisect_left(self._voices, (end,))]
        return not frames or fmean(voices for _, voices in frames) < _VOICES_OF_A_CHORD
