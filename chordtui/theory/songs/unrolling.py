"""A sheet's repeats written out, which gives its timeline."""

from collections.abc import Sequence
from typing import NamedTuple

from chordtui.theory.songs.form import MOST_BARS, TooManyBars, play_order
from chordtui.theory.songs.song import Measure, Song
from chordtui.theory.songs.timeline import ASSUMED_BPM, Bar, Cell, Occurrence, Timeline
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import Stretch


class _Visit(NamedTuple):
    """A place in the song's form, and the section whose lines are played there."""

    name: str
    section: int


class _Slot(NamedTuple):
    """A measure on one visit. `first_chord` counts the chords before it on its line."""

    visit: int
    line: int
    first_chord: int
    measure: Measure


def _lay_out(song: Song, most_bars: float) -> tuple[list[_Visit], list[_Slot]]:
    """The measures in a row, with the counts of lines and sections written out but not the repeat signs."""
    visits: list[_Visit] = []
    slots: list[_Slot] = []
    sounding = [[number for number, line in enumerate(each.lines) if line.measures] for each in song.sections]
    for position, section in enumerate(song.sections):
        source = position if section.recalls is None else section.recalls
        for _ in range(section.times if sounding[source] else 1):
            for number in sounding[source]:
                line = song.sections[source].lines[number]
                if len(slots) + len(line.measures) * line.times > most_bars:
                    raise TooManyBars
                once = []
                first_chord = 0
                for measure in line.measures:
                    once.append(_Slot(len(visits), number, first_chord, measure))
                    first_chord += len(measure.chords)
                slots += once * line.times
            visits.append(_Visit(section.name, source))
    return visits, slots


def _occurrences(visits: list[_Visit], played: list[_Slot]) -> tuple[Occurrence, ...]:
    """Each visit in the order of playing. One that has only words is listed where it is first passed."""
    with_chords = {slot.visit for slot in played}
    begun: list[tuple[int, int]] = []  # each occurrence's visit and first bar
    reached = 0  # the visits before this one have been played or listed
    for index, slot in enumerate(played):
        if not begun or begun[-1][0] != slot.visit:
            begun += [(visit, index) for visit in range(reached, slot.visit) if visit not in with_chords]
            reached = max(reached, slot.visit + 1)
            begun.append((slot.visit, index))
    begun += [(visit, len(played)) for visit in range(reached, len(visits)) if visit not in with_chords]
    ends = [first for _, first in begun[1:]] + [len(played)]
    return tuple(
        Occurrence(visits[visit].name, visits[visit].section, range(first, end))
        for (visit, first), end in zip(begun, ends, strict=False)
    )


def unroll(song: Song, times: Sequence[Stretch] = ()) -> Timeline:
    """Write out a sheet's repeats. It raises TooManyBars if they are beyond reason.

    `times` has the start and the end of each bar in a record. Without them the bars go at the song's own tempo.
    """
    visits, slots = _lay_out(song, len(times) or MOST_BARS)
    played = slots if times else [slots[index] for index in play_order([slot.measure.signs for slot in slots])]
    occurrences = _occurrences(visits, played)
    known = iter(times)
    bars: list[Bar] = []
    place = 0
    start = time = 0.0
    for occurrence, (name, section, indexes) in enumerate(occurrences):
        for index in indexes:
            slot = played[index]
            cells = []
            for number, each in enumerate(slot.measure.chords, slot.first_chord):
                written_at = (occurrence, section, slot.line, number, each.column)
                cells.append(Cell(each.chord, each.beats, each.name, each.optional, *written_at, place, index, start))
                place += 1
                start += each.beats
            meter = slot.measure.meter or song.meter
            bpm = slot.measure.bpm or song.bpm
            seconds = next(known, (time, time + meter.beats * 60 / (bpm or ASSUMED_BPM)))
            time = seconds[1]
            bar = Bar(
                tuple(cells),
                meter,
                bpm,
                index,
                section=name,
                ends_section=index == indexes[-1],
                seconds=seconds,
                notes=slot.measure.notes,
                is_riff=slot.measure.is_riff,
                rhythm_is_guessed=slot.measure.rhythm_is_guessed,
            )
            bars.append(bar)
    return Timeline(song, tuple(bars), occurrences)


def as_annotation(document: Annotation | Song) -> Annotation:
    """Return the chords of a log or a song at their times."""
    return unroll(document).annotation() if isinstance(document, Song) else document
