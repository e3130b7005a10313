"""A recording's bars, sections and sung lines, written out as a sheet or as a timeline."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise

from chordtui.theory.harmony.key import Key
from chordtui.theory.songs.bars import BARS_TO_A_LINE, cells_of, measures_of
from chordtui.theory.songs.folding import folded
from chordtui.theory.songs.quantising import with_played_notes
from chordtui.theory.songs.song import Line, Measure, Section, Song, WrittenChord, usual_name
from chordtui.theory.songs.timeline import ASSUMED_BPM, Bar, Timeline
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.passages import Passage, SungLine, bars_of_all, section_index
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import NoteEvent, Span, Stretch, merged

# Words that begin later in a bar than this share of it lead into the next.
_LATEST_START = 0.45
# A line of words keeps so many bars after its last word. More get lines of their own.
_BARS_AFTER_WORDS = 2
# Seconds before a line and after it in which a chord is still written over its words.
_BEFORE_WORDS = 1.0
_AFTER_WORDS = 1.5
_CHORDS_TO_A_LINE = 8


@dataclass(frozen=True, eq=False)
class Scribe:
    """What was found in a recording, ready to be written down as a sheet or as a timeline."""

    ruler: Ruler
    spans: Sequence[Span]
    sections: Sequence[Passage]
    key: Key | None
    sung: Sequence[SungLine]

    def sheet(self) -> Song:
        """Write it as a sheet, on which whatever comes again stands once."""
        song = self._song()
        return replace(song, sections=folded(song.sections)) if self.ruler.beats and len(self.sections) > 1 else song

    def timeline(self) -> Timeline:
        """Write it as it is played, with the seconds of each bar. Without a beat, each chord is a bar."""
        if self.ruler.beats:
            times = list(map(self._seconds, bars_of_all(self.sections)))
        else:
            times = [(span.start, span.end) for span in merged(self.spans) if span.chord]
        return replace(unroll(self._song(), times), record_ruler=self.ruler)

    def _section_at(self, time: float) -> Passage:
        return self.sections[section_index(self.sections, self.ruler.bar_index(time))]

    def _song(self) -> Song:
        """From end to end. Without a beat, it has no bar lines."""
        if not self.ruler.beats:
            return Song(self._free_sections(), key=self.key)
        lyrics = self._lyrics()
        sections = [Section(each.name, tuple(self._lines(each.bars, lyrics))) for each in self._passages()]
        if len(self.sections) == 1:
            sections = [Section(lines=tuple(line for section in sections for line in section.lines))]
        return Song(tuple(sections), key=self.key).with_opening_time()

    # In bars

    def _passages(self) -> list[Passage]:
        """A pickup stands apart, or its section would differ from its repeats."""
        first, *rest = self.sections
        if len(first.bars) < 2 or len(self.ruler.bars[first.bars.start]) >= self.ruler.beats.beats_per_bar:
            return [first, *rest]
        return [Passage("Pickup", first.bars[:1]), replace(first, bars=first.bars[1:]), *rest]

    def _seconds(self, bar: int) -> Stretch:
        """A pickup is filled out to a whole bar, and so is a bar that either end of the file cuts short."""
        start, end = self.ruler.bar_lines[bar : bar + 2]
        whole = self._measures[bar].meter or Meter()
        length = whole.beats * 60 / self.ruler.beats.bpm
        if bar == 0:
            return end - length, end
        return (start, start + length) if bar == len(self.ruler.bars) - 1 else (start, end)

    def _bar(self, bar: int, chords: Sequence[Span]) -> Bar:
        ruler = self.ruler
        steps = ruler.bars[bar]
        indexes = (bisect_right(chords, ruler.middles[step], key=lambda span: span.start) - 1 for step in steps)
        bpm = 60 * len(steps) / (ruler.bar_lines[bar + 1] - ruler.bar_lines[bar])
        if bar in (0, len(ruler.bars) - 1):  # the ends of the file cut their steps short
            bpm = ruler.beats.bpm
        meter = Meter(max(len(steps), ruler.beats.beats_per_bar), ruler.beats.unit)
        return Bar(cells_of(chords, indexes), meter, round(bpm, 2))

    @cached_property
    def _measures(self) -> dict[int, Measure]:
        chords = merged(self.spans)
        played = bars_of_all(self.sections)
        bars = [self._bar(bar, chords) for bar in played]
        return dict(zip(played, measures_of(Annotation(chords, key=self.key), bars), strict=True))

    def _lyrics(self) -> dict[int, SungLine]:
        """By the bar that each is written from, in the section that has most of it. Lines in one bar become one."""
        lyrics: dict[int, SungLine] = {}
        for line in self.sung:
            bar = self.ruler.bar_index(line.start)
            start, end = self.ruler.bar_lines[bar : bar + 2]
            if line.start - start > _LATEST_START * (end - start):
                bar += 1
            section = self._section_at(line.middle).bars
            bar = min(max(section.start, bar), section[-1])
            lyrics[bar] = lyrics[bar].then(line) if bar in lyrics else line
        return lyrics

    def _lines(self, bars: range, lyrics: dict[int, SungLine]) -> Iterator[Line]:
        edges = {bars.start, bars.stop, *(bar for bar in bars if bar in lyrics)}
        edges |= {bar for bar in bars[1:] if self._measures[bar].bpm != self._measures[bar - 1].bpm}
        for start, stop in pairwise(sorted(edges)):
            rest = range(start, stop)
            if start in lyrics:
                sung_until = max(start + 1, self.ruler.nearest_bar(lyrics[start].end))
                rest = range(sung_until if stop - sung_until > _BARS_AFTER_WORDS else stop, stop)
                yield self._with_words(range(start, rest.start), lyrics[start])
            for first in range(0, len(rest), BARS_TO_A_LINE):
                yield self._line(rest[first : first + BARS_TO_A_LINE])

    def _line(self, bars: range) -> Line:
        return Line(measures=tuple(self._measures[bar] for bar in bars), barred=True)

    def _with_words(self, bars: range, sung: SungLine) -> Line:
        columns = []
        for bar in bars:
            step = float(self.ruler.bars[bar].start)
            for written in self._measures[bar].chords:
                columns.append(sung.column_at(self.ruler.steps[min(int(step), self.ruler.bars[bar][-1])]))
                step += written.beats
        placed = iter(sorted(columns))
        line = self._line(bars).with_chords(lambda written: replace(written, column=next(placed)))
        return replace(line, lyric=sung.words)

    # In time

    def _timed_line(self, start: float, spans: Sequence[Span], sung: SungLine | None = None) -> tuple[Passage, Line]:
        columns = sorted(sung.column_at(span.start) if sung else 0 for span in spans)
        chords = (
            WrittenChord(span.chord, usual_name(span.chord, self.key), column=column)
            for span, column in zip(spans, columns, strict=True)
        )
        line = Line(sung.words if sung else "", tuple(Measure((written,)) for written in chords))
        section = self._section_at(sung.middle if sung else start + _BEFORE_WORDS)
        return section, line

    def _without_words(self, spans: Sequence[Span]) -> Iterator[tuple[Passage, Line]]:
        for first in range(0, len(spans), _CHORDS_TO_A_LINE):
            yield self._timed_line(spans[first].start, spans[first : first + _CHORDS_TO_A_LINE])

    def _timed_lines(self) -> list[tuple[Passage, Line]]:
        """Each sung line with the changes that come during it, and those between lines by themselves."""
        left = [span for span in merged(self.spans) if span.chord]

        def take(until: float) -> list[Span]:
            taken = [span for span in left if span.start < until]
            del left[: len(taken)]
            return taken

        lines: list[tuple[Passage, Line]] = []
        for sung, following in zip(self.sung, [*self.sung[1:], None], strict=False):
            lines += self._without_words(take(sung.start - _BEFORE_WORDS))
            until = sung.end + _AFTER_WORDS
            if following:
                until = min(until, max(sung.end, following.start - _BEFORE_WORDS))
            lines.append(self._timed_line(sung.start, take(until), sung))
        return [*lines, *self._without_words(left)]

    def _free_sections(self) -> tuple[Section, ...]:
        runs = groupby(self._timed_lines(), lambda timed: timed[0])
        return tuple(
            Section(section.name if len(self.sections) > 1 else "", tuple(line for _, line in run))
            for section, run in runs
        )


def timeline_of_notes(
    notes: Sequence[NoteEvent], spans: Sequence[Span], beats: Beats, key: Key | None, sung: Sequence[SungLine] = ()
) -> Timeline:
    """Write notes and their chords as one section. Without beats they get even bars, and their rhythm is a guess."""
    duration = spans[-1].end
    count = max(2, math.ceil(duration * ASSUMED_BPM / 60))
    even = Beats.of([(beat * 60 / ASSUMED_BPM, beat % Meter().beats + 1) for beat in range(count)])
    ruler = Ruler(beats or even, duration)
    timeline = Scribe(ruler, spans, [Passage("", range(len(ruler.bars)))], key, sung).timeline()
    return with_played_notes(timeline, notes, is_guessed=not beats)
