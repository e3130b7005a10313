"""The part of a log, a song or a recording's words that lies between two times."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import TypeVar

from chordtui.theory.songs.bars import all_bars_of
from chordtui.theory.songs.form import Signs
from chordtui.theory.songs.song import Line, Section, Song
from chordtui.theory.songs.timeline import Bar, Timeline, written_at
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.passages import SungLine
from chordtui.theory.time.spans import NoteEvent, Stretch, covering, shifted

Note = TypeVar("Note", bound=NoteEvent)

# A note or a change that comes so many seconds early belongs to what follows.
_EARLY = 0.08
# A time that is this many seconds from a change of chord means that change.
_NEAR = 0.25
# These still hold for a part, as the lines about the session and its takes do not.
_ABOUT_A_PART = ("engine", "view", "source", "title", "a4", "beats", "warning")


def nearest_edge(played: Annotation, time: float) -> float:
    """Move a time to the nearest beat, or in free time to a change that is close by, so that it cuts off no sliver."""
    time = min(time, played.duration)
    if beat := played.grid.beat_at(time):
        edges = (beat.time, played.grid.next_line(time), played.duration)
        return max(0.0, min(edges, key=lambda edge: abs(edge - time)))
    near = (edge for span in played.spans for edge in (span.start, span.end) if abs(edge - time) <= _NEAR)
    return min(near, key=lambda edge: abs(edge - time), default=time)


def chords_between(played: Annotation, stretch: Stretch, origin: float) -> Annotation:
    """Cut out a stretch of chords with its beats. Its times count from `origin`, and its bars from 1."""
    start, end = stretch
    spans = covering(played.spans, start, end)
    if len(spans) > 1 and spans[0].duration < _EARLY:
        spans[:2] = [replace(spans[1], start=start)]
    if len(spans) > 1 and spans[-1].duration < _EARLY:
        spans[-2:] = [replace(spans[-2], end=end)]
    grid = played.grid.excerpt(start, end).shifted(start - origin)
    metadata = {key: value for key, value in played.metadata.items() if key in _ABOUT_A_PART}
    return replace(played, spans=shifted(spans, -origin), grid=grid, metadata=metadata)


def notes_within(notes: Sequence[Note], stretch: Stretch) -> list[Note]:
    """Keep the notes that are struck in a stretch, with their times counted from its start."""
    start, end = stretch
    struck = (note for note in notes if start <= note.start + _EARLY < end and note.end > start)
    return [replace(note, start=max(0.0, note.start - start), end=min(end, note.end) - start) for note in struck]


def words_between(lines: Sequence[SungLine], stretch: Stretch) -> list[SungLine]:
    """Keep the lines that are mostly sung in a stretch, with their times counted from its start."""
    start, end = stretch
    within = (line for line in lines if start <= line.middle < end)
    return [replace(each, marks=tuple((at, max(0.0, time - start)) for at, time in each.marks)) for each in within]


def timeline_as_played(song: Song) -> Timeline:
    """Unroll a song. The bars of one that came from a performance have the seconds that they had there."""
    timeline = unroll(song)
    played = song.performance
    if not played or not song.chords or not any(span.chord for span in played.spans):
        return timeline
    first_beats = {beat.bar: beat.time for beat in reversed(list(played.grid.beats(0.0, played.duration)))}
    bars = all_bars_of(played)
    starts = [first_beats[bar.index + 1] if bar.bpm else played.spans[bar.cells[0].place].start for bar in bars]
    # The song leaves out the empty bars at the start.
    starts = starts[max(0, _first_with_a_chord(bars) - _first_with_a_chord(timeline.bars)) :]
    times = list(zip(starts, [*starts[1:], played.duration], strict=False))
    return unroll(song, times) if len(times) >= len(timeline.bars) else timeline


def _first_with_a_chord(bars: Sequence[Bar]) -> int:
    return next((index for index, bar in enumerate(bars) if any(cell.chord for cell in bar.cells)), 0)


def _part_of_a_line(song: Song, bars: Sequence[Bar]) -> Line:
    first = bars[0].cells[0]
    line, skipped = written_at(song, bars[0])
    written = zip(line.measures[skipped:], bars, strict=False)
    measures = tuple(replace(measure, signs=Signs(), meter=bar.meter, bpm=bar.bpm) for measure, bar in written)
    after = line.chords[bars[-1].cells[-1].index + 1 :]
    # The words go by whole words, from the one under the first chord.
    left = line.lyric.rfind(" ", 0, first.column + 1) + 1 if skipped else 0
    right = line.lyric.rfind(" ", 0, after[0].column + 1) + 1 if after else None
    tab = "" if skipped or after else line.tab  # a part of a staff is drawn anew from its notes
    part = replace(line, lyric=line.lyric[left:right].rstrip(), measures=measures, times=1, tab=tab)
    return part.with_chords(lambda written: replace(written, column=max(0, written.column - left)))


def _by_line(bars: Sequence[Bar]) -> list[list[Bar]]:
    lines: list[list[Bar]] = []
    following = None
    for bar in bars:
        if (bar.cells[0].line, bar.cells[0].index) != following:
            lines.append([])
        lines[-1].append(bar)
        following = (bar.cells[-1].line, bar.cells[-1].index + 1)
    return lines


def song_between(timeline: Timeline, stretch: Stretch) -> Song:
    """Write out the bars that lie mostly in a stretch, or else partly, with their words and their sections' names."""
    start, end = stretch
    touched = [timeline.bars[index] for index in timeline.bars_between(start, end)]
    bars = [bar for bar in touched if start <= sum(bar.seconds) / 2 < end] or touched
    sections = []
    for occurrence, run in groupby(bars, lambda bar: bar.cells[0].occurrence):
        lines = tuple(_part_of_a_line(timeline.song, each) for each in _by_line(list(run)))
        sections.append(Section(timeline.occurrences[occurrence].name, lines))
    return replace(timeline.song, sections=tuple(sections)).with_opening_time()
