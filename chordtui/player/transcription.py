"""A recording's chords and bars as they now stand, and the questions that the player asks of them."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from chordtui.analysis.overview import Overview
from chordtui.analysis.rendition import Rendition
from chordtui.analysis.words.script import Script
from chordtui.player.chart_rows import ChartRow, chart_rows, plain_rows
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.shapes.difficulty import easiest_capo
from chordtui.theory.songs.form import MOST_BARS
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.corrections import Correction
from chordtui.theory.time.passages import Passage
from chordtui.theory.time.timeline import SAME_MOMENT, Span

# A neighbour that reaches less far than this into a span was only played early or late, and says nothing of it.
_LEAST_SHARED = 0.5
# Where there are no sections, so many bars stand in for one.
_PHRASE_BARS = 4


class Transcription(Rendition):
    """Before the analysis it has only a `duration`."""

    def __init__(
        self,
        duration: float,
        overview: Overview | None,
        corrections: Sequence[Correction] = (),
        script: Script | None = None,
        chords_from: str = "sheet",
    ) -> None:
        self.duration = max(SAME_MOMENT * 2, duration)
        silence = Overview([Span(0, self.duration, NO_CHORD)], Beats(), np.zeros(1), np.zeros((1, 12)))
        super().__init__(overview or silence, corrections, script, chords_from)
        self.overview = overview
        self.cents = overview.cents if overview else None
        self.played = self.recorded_song().played
        self._capos: dict[tuple[int, str], int] = {}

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
        step = self.ruler.step_index(time)
        span = self.next_change(time)
        if not loop or time >= loop[1] or (span and span.start < loop[1]):
            return (span.chord, self.ruler.step_index(span.start) - step) if span else (NO_CHORD, 0)
        span = self.spans[self.span_index(loop[0])]
        if not span.chord or span.chord == self.spans[self.span_index(time)].chord:
            span = self.next_change(loop[0])
        if not span or span.start >= loop[1]:
            return NO_CHORD, 0
        return span.chord, self.ruler.step_index(loop[1]) - step + max(
            0, self.ruler.step_index(span.start) - self.ruler.step_index(loop[0])
        )

    def easiest_capo(self, semitones: int, instrument: str) -> int:
        """For the record when it is moved by so many semitones."""
        if (semitones, instrument) not in self._capos:
            chords = [(span.chord.transposed(semitones), span.duration) for span in self.spans]
            self._capos[semitones, instrument] = easiest_capo(chords, instrument)
        return self._capos[semitones, instrument]

    def bar_number(self, index: int) -> int:
        """Bar 1 is the first with a beat or a chord, as in an export and a take."""
        return index - self.played.start + 1

    @property
    def has_form(self) -> bool:
        return len(self.sections) > 1

    def section_index(self, time: float) -> int:
        return max(0, bisect_right(self.sections, self.ruler.bar_index(time), key=lambda each: each.bars.start) - 1)

    def section_at(self, time: float) -> Passage:
        return self.sections[self.section_index(time)]

    @cached_property
    def section_starts(self) -> list[float]:
        bars = [section.bars.start for section in self.sections] if self.has_form else self.played[::_PHRASE_BARS]
        return [self.ruler.bar_lines[bar] for bar in bars]

    @cached_property
    def chart(self) -> tuple[list[ChartRow], list[tuple[str, range]]]:
        """Its rows, and the order of its sections."""
        if self.beats and len(self.played) <= MOST_BARS:
            return chart_rows(self.recorded_song())
        return plain_rows(self.played), []

    def dispute_at(self, start: float, end: float) -> Chord:
        """The chord that the record has between these times, if it is clearly not the sheet's."""
        inside = (span for span in self.disputes if min(end, span.end) - max(start, span.start) > SAME_MOMENT)
        return next((span.chord for span in inside), NO_CHORD)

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
        disputed = self.dispute_at(span.start, span.end)
        return [chord for chord in dict.fromkeys([disputed, *likeliest, *own]) if chord and chord != span.chord][:count]
