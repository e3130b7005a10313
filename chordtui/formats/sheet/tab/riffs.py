"""A staff of tab made into measures, with its notes and the chords that are named over it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from chordtui.formats.parts import part_meant
from chordtui.formats.scores import SILENCE, timed
from chordtui.formats.sheet.measures import shares
from chordtui.formats.sheet.rows import Row, RowKind
from chordtui.formats.sheet.tab.barring import Barring, columns_of_names
from chordtui.formats.sheet.tab.directions import Directions, meter_changes
from chordtui.formats.sheet.tab.frets import TabFret
from chordtui.formats.sheet.tab.guitars import is_duet, pairs_of, systems_of
from chordtui.formats.sheet.tab.legends import is_diagram, is_example
from chordtui.formats.sheet.tab.lengths import lettered_starts
from chordtui.formats.sheet.tab.marks import harmonic_columns
from chordtui.formats.sheet.tab.necks import neck_of, strings_under
from chordtui.formats.sheet.tab.repeats import repeats_of
from chordtui.formats.sheet.tab.rhythm import GuessedRhythm, likeliest_rhythm
from chordtui.formats.sheet.tab.staves import TabBar, TabStaff
from chordtui.theory.songs.notes import HARMONICS, WrittenNote
from chordtui.theory.songs.song import Measure, WrittenChord
from chordtui.theory.songs.tab_text import GUESSED
from chordtui.theory.time.grid import Meter

# Another meter than 4/4 is taken where the rhythms of this many bars cost less than this share of what they do in 4/4.
_BARS_FOR_A_METER = range(6, 25)
_CLEARLY_PLAINER = 0.75

# The columns of a bar's first beat and of its end.
_Span = tuple[int, int]


def _rhythm(bar: TabBar, span: _Span, meter: Meter) -> GuessedRhythm:
    first, end = span
    return likeliest_rhythm(tuple(stroke.column - first for stroke in bar.strokes), end - first, meter)


def _chords(named: list[WrittenChord], held: WrittenChord, span: _Span, meter: Meter) -> list[WrittenChord]:
    """Each chord is on its nearest beat. `span` is in columns of the page."""
    first, end = span
    places = (meter.beats * (each.column - first) / (end - first) for each in named)
    starts: list[float] = [min(meter.beats - 1, max(0, round(place))) for place in places]
    if len(set(starts)) < len(starts):
        return [replace(each, beats=beats) for each, beats in zip(named, shares(len(named), meter.beats), strict=True)]
    return list(timed(list(zip(starts, named, strict=True)), meter.beats, held))


class RiffReader:
    """Reads the staves of one sheet. Until `Song.strings` is known, a note's pitch is its fret."""

    def __init__(self, rows: Sequence[Row], part: str | None, file: str) -> None:
        staffed = [row for row in rows if row.staff]
        music = (row for row in staffed if row.staff and not is_diagram(row.staff, row.names))
        self._staves = [row.staff for row in music if row.staff and row.staff.strokes and not is_example(row.staff)]
        above = (row for row in rows if staffed and row.number < staffed[0].number and row.kind is not RowKind.TAB)
        preamble = [row.text for row in above]
        self.neck = neck_of(self._staves, preamble)
        self._barring = Barring(self._staves)
        self._last_frets: dict[int, int | None] = {}
        self._directions = Directions()
        systems = systems_of([row.staff for row in staffed if row.staff and not is_example(row.staff)])
        if not systems and is_duet(preamble):
            systems = pairs_of([row for row in staffed if row.staff in self._staves])
        self.is_unpaired_duet = is_duet(preamble) and not systems and len(self._staves) > 1
        numbers = {f"Guitar {number}": number for number in sorted({each for system in systems for each in system})}
        self.parts = tuple(numbers)
        self.part = part_meant(part, self.parts, self.parts, file) if part and numbers else next(iter(numbers), "")
        chosen = {system.get(numbers[self.part], system[min(system)]) for system in systems}
        # The staves that sound together with the chosen guitar's.
        self.doubling = {staff for system in systems for staff in system.values()} - chosen

    def why_not_played(self, staff: TabStaff, names: Row | None) -> str:
        """Say why a staff is only shown, or nothing if it is played."""
        is_a_rest = len(staff.bars) > 1 and self._barring.is_barred and not any(bar.strange for bar in staff.bars)
        if staff in self.doubling:
            return "skipped tab for a guitar that plays at the same time: --part picks it"
        if is_example(staff):
            return "took tab for an example"
        if not staff.has_frets and not staff.ruler and not is_a_rest:
            return "skipped tab without frets"
        is_last_chord = self._barring.is_barred and len(staff.strokes) == 1 and not names
        if is_diagram(staff, names) and not is_last_chord:
            return "took tab for a diagram of chords"
        if strings_under(staff, self.neck):
            return ""
        return "skipped tab for other strings" if staff.labels else "skipped tab with no names: name its top string"

    def likeliest_meter(self) -> Meter:
        """Return the meter in which the first bars have the plainest rhythms."""
        bars = [bar for staff in self._staves for bar in staff.bars if bar.strokes and not bar.beat_width]
        bars = bars[: _BARS_FOR_A_METER[-1]]
        is_stated = any(0 in meter_changes(staff, staff.bars) for staff in self._staves[:1])
        if is_stated or not self._barring.is_barred or len(bars) not in _BARS_FOR_A_METER:
            return Meter()

        def cost(meter: Meter) -> float:
            mean = fmean(_rhythm(bar, self._barring.span(bar), meter).cost for bar in bars)
            return mean * _CLEARLY_PLAINER if meter == Meter() else mean

        return min((Meter(), Meter(3), Meter(6, 8)), key=cost)

    def fits(self, staff: TabStaff, names: Row) -> bool:
        """Tell whether a row of chords is set out over a staff, and is not bars of its own."""
        return bool(names.chords) and bool(columns_of_names(names, self._barring.bars(staff, names, Meter())))

    def _note(self, mark: TabFret, string: int, start: float, end: float) -> WrittenNote:
        assert mark.fret is not None
        is_harmonic = mark.is_harmonic and mark.fret in HARMONICS
        return WrittenNote(
            round(start, 9),
            round(end - start, 9),
            HARMONICS[mark.fret] if is_harmonic else mark.fret,
            string,
            mark.technique(self._last_frets.get(string)),
            mark.bend,
            is_optional=mark.is_ghost,
            harmonic_fret=mark.fret if is_harmonic else 0,
        )

    def _notes(self, staff: TabStaff, bar: TabBar, edges: Sequence[float]) -> tuple[WrittenNote, ...]:
        """A note lasts until the next stroke, or for as long as a line holds it."""
        strings = strings_under(staff, self.neck)
        harmonics = harmonic_columns(staff)
        notes = []
        for index, stroke in enumerate(bar.strokes):
            for line, mark in sorted(stroke.marks.items(), reverse=True):
                if bar.column + stroke.column in harmonics:
                    mark = replace(mark, is_harmonic=True)
                if mark.fret is not None:
                    held = bisect_right(bar.strokes, mark.held_to - 1, key=lambda each: each.column)
                    notes.append(self._note(mark, strings[line], edges[index], edges[max(index + 1, held)]))
                self._last_frets[strings[line]] = mark.fret
        return tuple(notes)

    def _measure(self, staff: TabStaff, bar: TabBar, span: _Span, meter: Meter) -> Measure:
        """With its notes and no chords."""
        first, end = span
        starts = lettered_starts(staff.over, bar, meter)
        if bar.beat_width:
            starts = tuple(meter.beats * max(0, stroke.column - first) / (end - first) for stroke in bar.strokes)
        is_guessed = starts is None or staff.ruler.endswith(GUESSED)
        starts = _rhythm(bar, span, meter).starts if starts is None else starts
        notes = self._notes(staff, bar, [*starts, meter.beats])
        columns = (bar.column + max(0, first), bar.end)
        return Measure((), meter=meter, notes=notes, is_riff=True, rhythm_is_guessed=is_guessed, columns=columns)

    def measures(self, staff: TabStaff, names: Row | None, meter: Meter) -> tuple[list[Measure], int]:
        """Return a staff's measures and how many times they are played. A chord's column is the staff's."""
        bars = self._barring.bars(staff, names, meter)
        named: list[list[WrittenChord]] = [[] for _ in bars]
        # A name often begins over the bar line, or just before it.
        ruled = {bar.column for bar in staff.bars}
        lefts = [bar.column - 2 if bar.column in ruled else bar.column for bar in bars]
        if names:
            for token, column in zip(names.chords, columns_of_names(names, bars) or (), strict=False):
                assert token.name
                index = max(0, bisect_right(lefts, column) - 1)
                named[index].append(WrittenChord(token.name.chord, token.name.text, 0, column, token.optional))
        signs, times = repeats_of(staff, bars)
        signs = self._directions.added(signs, staff, bars)
        measures: list[Measure] = []
        changes = meter_changes(staff, bars)
        held = SILENCE
        for index, (bar, over) in enumerate(zip(bars, named, strict=True)):
            meter = changes.get(index, meter)
            leads_in = index < len(bars) - 1 and (index == 0 or bar.opens or bars[index - 1].closes)
            first, end = span = self._barring.span(bar, leads_in=leads_in)
            measure = self._measure(staff, bar, span, meter)
            if bar.is_simile and measures and measures[-1].meter == meter:
                measure = replace(measure, notes=measures[-1].notes)
            held = replace(held, column=measure.columns[0])
            left = over[0].column if over and bar.is_cut else measure.columns[0]
            chords = _chords(over, held, (left, max(left + 1, bar.column + end - min(0, first))), meter)
            held = chords[-1]
            measures.append(replace(measure, chords=tuple(chords), signs=signs[index]))
        return measures, times
