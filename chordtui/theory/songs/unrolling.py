"""A song written out for playing: every bar in order, each chord tied to its place on the sheet."""

from dataclasses import dataclass
from typing import NamedTuple

from chordtui.theory.chords.chord import Chord
from chordtui.theory.songs.chart import Cell, Chart
from chordtui.theory.songs.form import MOST_BARS, TooManyBars, play_order
from chordtui.theory.songs.song import Measure, Song
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Meter, Tempo
from chordtui.theory.time.timeline import Span, merged

# For a song that names no tempo. It is also what a MIDI file without one means.
ASSUMED_BPM = 120.0


@dataclass(frozen=True)
class PlayedCell:
    """It is `song.sections[section].lines[line].chords[index]`, played during `occurrences[occurrence]`."""

    chord: Chord
    beats: float
    name: str
    optional: bool
    occurrence: int
    section: int
    line: int
    index: int
    column: int


@dataclass(frozen=True)
class PlayedBar:
    """`bpm` is the tempo in force, or None if the song names none. Without bar lines a chord fills a bar."""

    cells: tuple[PlayedCell, ...]
    meter: Meter
    bpm: float | None


@dataclass(frozen=True)
class Occurrence:
    """One time through `song.sections[section]`. `bars` is empty where the section has no chords."""

    name: str
    section: int
    bars: range


@dataclass(frozen=True)
class Unrolled:
    song: Song
    bars: tuple[PlayedBar, ...]
    occurrences: tuple[Occurrence, ...]

    @property
    def cells(self) -> list[PlayedCell]:
        return [cell for bar in self.bars for cell in bar.cells]

    def grid(self) -> Grid:
        """The beats when bar 1 starts at 0 s."""
        tempos: list[Tempo] = []
        time = 0.0
        for number, bar in enumerate(self.bars, 1):
            bpm = bar.bpm or ASSUMED_BPM
            if not tempos or (tempos[-1].bpm, tempos[-1].meter) != (bpm, bar.meter):
                tempos.append(Tempo(time, bpm, bar.meter, number))
            time += bar.meter.beats * 60 / bpm
        return Grid(tuple(tempos))

    def chart(self) -> Chart:
        """Only the chords and their lengths."""
        song = self.song
        return Chart(
            [tuple(Cell(cell.chord, cell.beats) for cell in bar.cells) for bar in self.bars],
            bpm=song.bpm,
            meter=song.meter,
            capo=song.capo,
            measured=song.measured,
            detune=song.detune,
            grid=self.grid(),
        )

    def annotation(self) -> Annotation:
        """The song as it would sound if played exactly."""
        song = self.song
        if song.performance:
            return Annotation(song.performance.spans, song.performance.grid, title=song.title)
        spans = []
        time = 0.0
        for bar in self.bars:
            for cell in bar.cells:
                end = time + cell.beats * 60 / (bar.bpm or ASSUMED_BPM)
                spans.append(Span(round(time, 9), round(end, 9), cell.chord.transposed(song.capo + song.detune)))
                time = end
        grid = self.grid() if song.measured else Grid()
        return Annotation(merged(spans), grid, title=song.title, tempo_assumed=not song.bpm)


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


def _lay_out(song: Song) -> tuple[list[_Visit], list[_Slot]]:
    """The measures in a row, with the counts of lines and sections written out but not the repeat signs."""
    visits: list[_Visit] = []
    slots: list[_Slot] = []
    sounding = [[number for number, line in enumerate(each.lines) if line.measures] for each in song.sections]
    for position, section in enumerate(song.sections):
        source = position if section.recalls is None else section.recalls
        for _ in range(section.times if sounding[source] else 1):
            for number in sounding[source]:
                line = song.sections[source].lines[number]
                if len(slots) + len(line.measures) * line.times > MOST_BARS:
                    raise TooManyBars
                once = []
                first_chord = 0
                for measure in line.measures:
                    once.append(_Slot(len(visits), number, first_chord, measure))
                    first_chord += len(measure.chords)
                slots += once * line.times
            visits.append(_Visit(section.name, source))
    return visits, slots


def _played_bar(song: Song, slot: _Slot, section: int, occurrence: int) -> PlayedBar:
    cells = tuple(
        PlayedCell(each.chord, each.beats, each.name, each.optional, occurrence, section, slot.line, index, each.column)
        for index, each in enumerate(slot.measure.chords, slot.first_chord)
    )
    return PlayedBar(cells, slot.measure.meter or song.meter, slot.measure.bpm or song.bpm)


def unroll(song: Song) -> Unrolled:
    """Raises TooManyBars if the song's repeats are beyond reason."""
    visits, slots = _lay_out(song)
    with_chords = {slot.visit for slot in slots}
    bars: list[PlayedBar] = []
    begun: list[tuple[int, int]] = []  # each occurrence's visit and first bar
    reached = 0  # the visits before this one have been played or listed

    def list_wordy_visits(until: int) -> None:
        begun.extend((visit, len(bars)) for visit in range(reached, until) if visit not in with_chords)

    for index in play_order([slot.measure.signs for slot in slots]):
        slot = slots[index]
        if not begun or begun[-1][0] != slot.visit:
            list_wordy_visits(slot.visit)
            reached = max(reached, slot.visit + 1)
            begun.append((slot.visit, len(bars)))
        bars.append(_played_bar(song, slot, visits[slot.visit].section, len(begun) - 1))
    list_wordy_visits(len(visits))
    ends = [first for _, first in begun[1:]] + [len(bars)]
    occurrences = (
        Occurrence(visits[visit].name, visits[visit].section, range(first, end))
        for (visit, first), end in zip(begun, ends, strict=False)
    )
    return Unrolled(song, tuple(bars), tuple(occurrences))


def as_annotation(document: Annotation | Song) -> Annotation:
    return unroll(document).annotation() if isinstance(document, Song) else document
