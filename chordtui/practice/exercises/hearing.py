"""What an exercise has heard so far, as the shapes that the player holds."""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from dataclasses import replace
from itertools import pairwise, takewhile

from chordtui.analysis.attacks import attacks_of, first_attack
from chordtui.analysis.events import Change, Heard, Stroke, add_change
from chordtui.dsp.arrays import FRAME_SECONDS
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.rule import Rule, passes
from chordtui.session.events import Event, Status
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.spans import SAME_MOMENT, Span

# Longer than any bar: sixteen beats at the slowest tempo take 48 s.
_MEMORY_SECONDS = 60
_NOTES_KEPT = 30 * _MEMORY_SECONDS
# Fingers on their way to the next chord make fainter strokes than this.
_FAINTEST_STROKE = 0.15
# A chord's first stroke lies within so many seconds of where its name begins.
_NEAR = 0.2
# More seconds than this between two chords are a break, and not a change.
_LONGEST_CHANGE = 20.0
# The notes of the chord on the screen are those of so many seconds at most, as its high strings die first.
_NOTES_OF_NOW = 2.0


class Hearing:
    """The frames, changes and strokes that an exercise has heard."""

    def __init__(self, shift: int, engine_delay: float, origin: float) -> None:
        """The sound is `shift` semitones above the shapes."""
        self._shift = shift
        self._frames: deque[tuple[float, Evidence]] = deque(maxlen=round(_MEMORY_SECONDS / FRAME_SECONDS))
        # The notes that have ended, in that order, and by their pitch those that have not.
        self._ended: deque[PlayedNote] = deque(maxlen=_NOTES_KEPT)
        self._sounding: dict[int, PlayedNote] = {}
        self._origin = origin
        self._shown_since = origin
        self.engine_delay = engine_delay
        self.time = origin
        self.settled = origin
        # The name on the screen, and the chords as the log has them.
        self.shown = NO_CHORD
        self.changes: list[Change] = []
        self.strokes: list[float] = []
        # No change is timed across one of these moments.
        self.pauses: list[float] = []

    def handle(self, event: Event) -> None:
        """Take in one of the session's events."""
        if isinstance(event, Status):
            self.engine_delay = event.engine_delay
        elif isinstance(event, Change) and event.start >= self._origin:
            add_change(self.changes, replace(event, chord=event.chord.transposed(-self._shift)))
        elif isinstance(event, Stroke) and event.strength >= _FAINTEST_STROKE:
            self.strokes.append(event.attack)
        elif isinstance(event, PlayedNote) and event.has_ended:
            self._sounding.pop(event.pitch, None)
            self._ended.append(event)
        elif isinstance(event, PlayedNote):
            self._sounding[event.pitch] = event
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

    @property
    def struck_at(self) -> float:
        """When the triad on the screen was played."""
        return self._shown_since - self.engine_delay

    def _notes_since(self, time: float) -> list[PlayedNote]:
        ended = takewhile(lambda note: note.end > time - _NEAR, reversed(self._ended))
        return [*ended, *(replace(note, end=self.time) for note in self._sounding.values())]

    def _evidence(self, start: float, end: float, notes_from: float, notes_to: float) -> Evidence:
        recent = takewhile(lambda frame: frame[0] > start, reversed(self._frames))
        total = Evidence.together(evidence for time, evidence in recent if time <= end)
        total.add_notes(self._notes_since(notes_from), notes_from, min(self.time, notes_to))
        return total.transposed(-self._shift)

    def between(self, start: float, end: float) -> Evidence:
        """Return the evidence of what was played between two times. The engine hears it a little later."""
        return self._evidence(start + self.engine_delay, end + self.engine_delay, start, end)

    def latest(self, seconds: float) -> Evidence:
        """Return the evidence of the last so many seconds."""
        since = max(self.time - _NOTES_OF_NOW, min(self.time - seconds, self.struck_at - _NEAR))
        return self._evidence(self.time - seconds, self.time, since, math.inf)

    def span(self, index: int) -> Span:
        """Return the change at an index with its end, which for the one still sounding is infinity."""
        change = self.changes[index]
        end = self.changes[index + 1].start if index + 1 < len(self.changes) else math.inf
        return Span(change.start, end, change.chord, change.timing)

    def spans_since(self, time: float) -> list[Span]:
        """List the logged chords that were still sounding at a time, or came later."""
        first = len(self.changes)
        while first > 0 and self.span(first - 1).end > time:
            first -= 1
        return [self.span(index) for index in range(first, len(self.changes))]

    def rest_at(self, time: float) -> float:
        """Return the seconds that the player's strum rested before a change that is logged at a time."""
        latest = self.changes[: bisect_right(self.changes, time + SAME_MOMENT, key=lambda change: change.start)][-1:]
        return next((change.rest for change in latest if change.start > time - SAME_MOMENT), 0.0)

    def arrival(self, before: Chord, chord: Chord, since: float) -> float | None:
        """Find when a chord that was asked for at a time was played. A picked one may pass without being named."""
        attacks = attacks_of(note for note in self._notes_since(since) if note.start > since)
        first = first_attack(attacks, before.transposed(self._shift), chord.transposed(self._shift))
        is_named = self._shown_since > since
        if first and (first.is_picked or not is_named):
            return first.time
        return self.struck_at if is_named else None

    def first_strum(self, before: Chord, chord: Chord, start: float, end: float) -> float | None:
        """Find the first strum of exactly a new chord's notes between two times."""
        for attack in attacks_of(self._notes_since(start)):
            played = {(pitch - self._shift) % 12 for pitch in attack.pitches}
            if start <= attack.time < end and played == chord.pitch_classes != before.pitch_classes:
                return attack.time
        return None

    def _strokes_in(self, start: float, end: float) -> list[float]:
        return self.strokes[bisect_left(self.strokes, start - _NEAR) : bisect_left(self.strokes, end - _NEAR)]

    def _strums_in(self, start: float, end: float) -> list[float]:
        """By their notes, as a strum through distortion is no louder than the last, and so makes no stroke."""
        attacks = attacks_of(self._notes_since(start))
        return [each.time for each in attacks if not each.is_picked and start - _NEAR <= each.time < end - _NEAR]

    def gap(self, before: Chord, arrival: float, rule: Rule) -> float | None:
        """Find the seconds from the last stroke of `before` to the first of the chord that came near `arrival`."""
        near = self._strokes_in(arrival, arrival + 2 * _NEAR)
        arrival = min(near, key=lambda stroke: abs(stroke - arrival), default=arrival)
        latest = bisect_right(self.changes, arrival - _NEAR, key=lambda change: change.start) - 1
        last = None
        for span in map(self.span, range(latest, -1, -1)):
            if passes(before, span.chord, rule):
                end = min(span.end, arrival)
                strokes = self._strokes_in(span.start, end) + self._strums_in(span.start, end)
                last = max(strokes, default=span.start)
                if strokes:
                    break
            elif (last is not None and span.chord) or span.end < arrival - _LONGEST_CHANGE:
                break
        if last is None or last < arrival - _LONGEST_CHANGE or any(last < pause < arrival for pause in self.pauses):
            return None
        return arrival - last

    def between_strokes(self) -> list[float]:
        """List the seconds from each stroke to the next of the same chord."""
        spans = (span for span in map(self.span, range(len(self.changes))) if span.chord)
        return [
            later - earlier for span in spans for earlier, later in pairwise(self._strokes_in(span.start, span.end))
        ]
