"""A recording's chords and bars as they now stand, and the questions that the player asks of them."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from chordtui.analysis.overview import Overview
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import main_key
from chordtui.theory.shapes.difficulty import easiest_capo
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.corrections import Correction, corrected
from chordtui.theory.time.timeline import SAME_MOMENT, Span

# Without a beat, the time line is ruled in seconds, and this many of them stand in for a bar.
_SECONDS_A_BAR = 5
# A neighbour that reaches less far than this into a span was only played early or late, and says nothing of it.
_LEAST_SHARED = 0.5
# A first or last piece of time shorter than this share of its neighbour is no step of its own.
_SHORTEST_END = 0.25


def _with_ends(times: Sequence[float], duration: float) -> list[float]:
    """Lines from 0 to the end. They go on evenly through an opening or a close that has no beat."""
    first_step = times[1] - times[0]
    last_step = times[-1] - times[-2]
    before = [times[0] - count * first_step for count in range(int(times[0] / first_step - _SHORTEST_END), 0, -1)]
    after = [times[-1] + count * last_step for count in range(1, int((duration - times[-1]) / last_step) + 1)]
    inside = (round(time, 3) for time in (*before, *times, *after) if 0 < time < duration - SAME_MOMENT)
    return [0.0, *inside, duration]


class Transcription:
    """It is made afresh for each correction. Before the analysis it has only a `duration`."""

    def __init__(self, duration: float, overview: Overview | None, corrections: Sequence[Correction] = ()) -> None:
        self.duration = max(SAME_MOMENT * 2, duration)
        self.overview = overview
        if overview:
            self.spans, self.beats = corrected(overview.spans, overview.beats, corrections)
        else:
            self.spans, self.beats = corrected([Span(0, self.duration, NO_CHORD)], Beats(), [])
        self.cents = overview.cents if overview else None
        self._capos: dict[tuple[int, str], int] = {}
        self.key = main_key(self.spans)
        # Where each step and each bar begins, and then the end.
        self.steps = _with_ends(self.beats.times or (0, 1), self.duration)
        lines = [self.beats.times[index] for index in self.beats.bar_starts]
        self.bar_lines = _with_ends(lines if len(lines) > 1 else (0, _SECONDS_A_BAR), self.duration)

    @cached_property
    def has_chords(self) -> bool:
        return any(span.chord for span in self.spans)

    def span_index(self, time: float) -> int:
        return max(0, bisect_right(self.spans, time + SAME_MOMENT, key=lambda span: span.start) - 1)

    def next_change(self, time: float) -> Span | None:
        """The next span that has another chord."""
        index = self.span_index(time)
        later = (self.spans[at] for at in range(index + 1, len(self.spans)))
        return next((span for span in later if span.chord and span.chord != self.spans[index].chord), None)

    def coming(self, time: float, loop: tuple[float, float] | None) -> tuple[Chord, int]:
        """The next chord, round the loop if need be, and the steps until it."""
        step = self.step_index(time)
        span = self.next_change(time)
        if not loop or time >= loop[1] or (span and span.start < loop[1]):
            return (span.chord, self.step_index(span.start) - step) if span else (NO_CHORD, 0)
        span = self.spans[self.span_index(loop[0])]
        if not span.chord or span.chord == self.spans[self.span_index(time)].chord:
            span = self.next_change(loop[0])
        if not span or span.start >= loop[1]:
            return NO_CHORD, 0
        return span.chord, self.step_index(loop[1]) - step + max(
            0, self.step_index(span.start) - self.step_index(loop[0])
        )

    def easiest_capo(self, semitones: int, instrument: str) -> int:
        """For the record when it is moved by so many semitones."""
        if (semitones, instrument) not in self._capos:
            chords = [(span.chord.transposed(semitones), span.duration) for span in self.spans]
            self._capos[semitones, instrument] = easiest_capo(chords, instrument)
        return self._capos[semitones, instrument]

    def step_index(self, time: float) -> int:
        return min(max(0, bisect_right(self.steps, time + SAME_MOMENT) - 1), len(self.steps) - 2)

    def bar_index(self, time: float) -> int:
        return min(max(0, bisect_right(self.bar_lines, time + SAME_MOMENT) - 1), len(self.bar_lines) - 2)

    def nearest_bar_line(self, time: float) -> float:
        return min(self.bar_lines, key=lambda line: abs(line - time))

    def bars_between(self, start: float, end: float) -> range:
        return range(self.bar_index(start), self.bar_index(end - 2 * SAME_MOMENT) + 1)

    @cached_property
    def _first_chord(self) -> float:
        """When a chord first sounds with the beat."""
        beat = self.beats.times[0] if self.beats else 0
        return next(
            (max(beat, span.start) for span in self.spans if span.chord and span.end > beat + SAME_MOMENT), beat
        )

    def bar_number(self, index: int) -> int:
        """Bar 1 holds the first chord, as in an export and a take."""
        return index - self.bar_index(self._first_chord) + 1

    @cached_property
    def first_phrase(self) -> int:
        """The bar that the song's lines are counted from: a pickup comes before it."""
        bar = self.bar_index(self._first_chord)
        beat = self.beats.index_at(self._first_chord)
        return bar + 1 if beat >= 0 and self.beats.numbers[beat] > 1 else bar

    def alternatives(self, span: Span, count: int) -> list[Chord]:
        """What else the span may be: the likeliest first, and then the song's own chords that share notes with it."""
        scores: defaultdict[Chord, float] = defaultdict(float)
        heard = zip(self.overview.spans, self.overview.alternatives, strict=True) if self.overview else ()
        for original, others in heard:
            shared = min(span.end, original.end) - max(span.start, original.start)
            if shared > _LEAST_SHARED * min(span.duration, original.duration):
                scores[original.chord] += shared * (1 - sum(other.probability for other in others))
                for other in others:
                    scores[other.chord] += shared * other.probability
        likeliest = sorted(scores, key=lambda chord: -scores[chord])
        own = [chord for chord, _ in Counter(each.chord for each in self.spans).most_common()]
        own.sort(key=lambda chord: -len(chord.pitch_classes & span.chord.pitch_classes))
        return [chord for chord in dict.fromkeys(likeliest + own) if chord and chord != span.chord][:count]
