"""The steps and keys of a session, whether it is over or still going on."""

import math
from bisect import bisect_left, bisect_right
from itertools import takewhile
from statistics import median

from chordtui.analysis.events import Change, Settled
from chordtui.analysis.recent_notes import Melody, RecentNotes
from chordtui.analysis.settled.history import History
from chordtui.theory.harmony.analysis import analyse
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import SAME_MOMENT, Stretch
from chordtui.theory.time.steps import Step, steps_of

# Longer than any bar, so that one which began in silence is still found whole.
_LOOK_BACK_SECONDS = 30.0
_SHORTEST_MELODY = 0.3
_KEY_HINDSIGHT_SECONDS = 90.0


class Chart:
    """A session's playing as steps, with the key at each time."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        # The steps after this time may yet change.
        self.settled = math.inf
        # It grows when chords or beats have changed.
        self.revision = 0
        self._keys: list[tuple[float, Key]] = []

    @staticmethod
    def of(played: Annotation) -> "Chart":
        """Make the chart of a finished log."""
        chart = Chart()
        chart.steps = steps_of(played)
        for each in analyse(played.spans).values():
            chart.note_key(each.span.start, each.key)
        return chart

    def note_key(self, time: float, key: Key) -> None:
        """Take a key to hold from a time on."""
        if not self._keys or key != self._keys[-1][1]:
            self._keys.append((time, key))

    def key_at(self, time: float) -> Key | None:
        """Return the key at a time, at concert pitch. The first that was found also holds for the time before it."""
        index = bisect_right(self._keys, time, key=lambda found: found[0])
        return self._keys[max(0, index - 1)][1] if self._keys else None

    def index_at(self, time: float) -> int:
        """Return the index of the last step that has begun by a time, or 0 before the first."""
        return max(0, bisect_right(self.steps, time + SAME_MOMENT, key=lambda step: step.start) - 1)

    def within(self, stretch: Stretch) -> range:
        """Return the indexes of the steps that lie mostly in a stretch, or else of the one at its start."""
        first, stop = (bisect_left(self.steps, time, key=lambda step: step.middle) for time in stretch)
        if first == stop and self.steps:
            return range(self.index_at(stretch[0]), self.index_at(stretch[0]) + 1)
        return range(first, stop)

    def tempo_of(self, indexes: range) -> str:
        """Give the tempo of the whole bars among some steps, such as "♩ 92". It is empty if there are none."""
        bars = [step for step in self.steps[indexes.start : indexes.stop] if step.is_a_whole_bar]
        if not bars:
            return ""
        bpm = median(60 * len(bar.beats) / (bar.end - bar.start) for bar in bars)
        meter = bars[-1].beats[0].tempo.meter
        return f"{meter.note} {bpm:.0f}" + ("" if str(meter) == "4/4" else f" in {meter}")

    def melody_at(self, time: float) -> Melody | None:
        """Return the line of single notes at a time. A log keeps none."""
        return None


class LiveChart(Chart):
    """The chart of the running session. Only its end is worked out again as the playing goes on."""

    def __init__(self, notes: RecentNotes) -> None:
        super().__init__()
        self.history = History()
        self.settled = 0.0
        self._notes = notes
        self._changed_since = 0.0

    def handle(self, event: Change | Settled) -> None:
        """Take in a live change, or a stretch that has settled."""
        self.history.handle(event)
        if isinstance(event, Settled):
            self._changed_since = min(self._changed_since, event.since)

    def hear_key(self, time: float, key: Key) -> None:
        """Take in the running key. A new one is known only some chords late, so it reaches back to where it began."""
        if not self._keys or key == self._keys[-1][1]:
            self.note_key(time, key)
            return
        since = self._keys[-1][0] if len(self._keys) > 1 else 0.0
        recent = analyse(self.history.annotation(time, max(since, time - _KEY_HINDSIGHT_SECONDS)).spans)
        for each in takewhile(lambda each: each.key == key, reversed(recent.values())):
            time = each.span.start
        self._keys = [found for found in self._keys if found[0] < time]
        self.note_key(time, key)

    def melody_at(self, time: float) -> Melody | None:
        melodies = self._notes.melodies
        index = bisect_right(melodies, time, key=lambda melody: melody.start)
        return melodies[index - 1] if index else None

    def catch_up(self, now: float) -> None:
        """Bring the steps up to a time."""
        since = self._changed_since
        for melody in self._notes.melodies[-1:]:
            if melody.end > since:  # a line is known as one only after its first notes
                since = min(since, melody.start)
        kept = bisect_left(self.steps, since - SAME_MOMENT, key=lambda step: step.end)
        # The last to be kept may be a bar that was cut short, or a line that has gone on.
        kept = max(0, kept - 1)
        start = self.steps[kept].start if self.steps else 0.0
        last_end = self.steps[-1].end if self.steps else 0.0
        if last_end < since - _LOOK_BACK_SECONDS:
            kept = len(self.steps)
            start = since - _LOOK_BACK_SECONDS
        elif not kept:
            start = max(0.0, min(start, since) - _LOOK_BACK_SECONDS)
        found = steps_of(self.history.annotation(now, max(0.0, start - _LOOK_BACK_SECONDS)), start)
        chords = [step for step in found if step.beats or not self._notes.is_within_melody(step.start, step.end)]
        self.steps[kept:] = sorted([*chords, *self._melody_steps(chords, start)], key=lambda step: step.start)
        self.settled = self._changed_since = self.history.until
        self.revision = self.history.revision

    def _melody_steps(self, chords: list[Step], start: float) -> list[Step]:
        """The parts of the lines of single notes that lie between the chords."""
        melodies = self._notes.melodies
        steps = []
        for melody in melodies[bisect_right(melodies, start, key=lambda melody: melody.end) :]:
            begins = max(start, melody.start)
            for chord in [*chords, Step(melody.end, math.inf)]:
                ends = min(melody.end, chord.start)
                if ends - begins >= _SHORTEST_MELODY:
                    steps.append(Step(begins, ends))
                begins = max(begins, chord.end)
        return steps
