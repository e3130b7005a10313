"""A song's riffs written as staves of plain-text tab, which read back as the same notes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.songs.fretting import Notes, fretted, fretted_instrument, neck_for, within_reach
from chordtui.theory.songs.layout import shown_name
from chordtui.theory.songs.song import Line, Measure, Song
from chordtui.theory.songs.tab import Spacing, exactly_spaced, fret_text, string_names

# A staff fits a terminal of 80 columns, and a printed page.
_WIDEST_STAFF = 76
# After the beats of a staff, where they were only guessed in the first place.
GUESSED = "?"


def _spacing(measure: Measure, strings: Sequence[int]) -> Spacing:
    """There is a dash after each fret, or else the sign that leads to the next."""
    brackets = max((len(fret_text(note, strings)[0].strip("hp/\\")) for note in measure.notes), default=0)
    beats = sum(written.beats for written in measure.chords)
    # A reader knows names that are set over their beats by the two spaces between them.
    named = max((len(shown_name(written)) + 2) / written.beats for written in measure.chords)
    return exactly_spaced(measure.notes, beats, lambda note: len(fret_text(note, strings)[1]) + 1 + brackets, named)


def _bar_rows(measure: Measure, spacing: Spacing, strings: Sequence[int]) -> list[str]:
    """From the bottom string up, each with the bar line after it."""
    rows = [["-"] * spacing.width for _ in strings]
    for row in rows:
        row[0] = ":" if measure.signs.opens else "-"
        row[-1] = ":" if measure.signs.closes else "-"
    for note in measure.notes:
        lead, text = fret_text(note, strings)
        column = spacing.column_at(note.start)
        lead = lead[-column:]
        rows[note.string or 0][column - len(lead) : column + len(text)] = lead + text
    return ["".join(row[: spacing.width]) + "|" for row in rows]


def _signs_over(measures: Sequence[Measure]) -> str:
    """The endings, and the count of any repeat that is not played twice."""
    over = ""
    for measure in measures:
        first, end = measure.columns
        if measure.signs.ending:
            over = over.ljust(first - 1) + ",".join(map(str, measure.signs.ending)) + ".__"
        if measure.signs.closes and measure.signs.closes[0] != 2:
            over = over.ljust(end - 2) + f"x{measure.signs.closes[0]}"
    return over


def _directions_over(measures: Sequence[Measure]) -> str:
    over = ""
    for measure in measures:
        first, end = measure.columns
        signs = measure.signs
        if signs.segno:
            over = over.ljust(first) + "$ "
        jump = signs.jump.words if signs.jump else ""
        for words, is_there in (("Fine", signs.fine), ("To Coda", signs.to_coda), (jump, signs.jump)):
            if is_there:
                over = over.ljust(end - len(words)) + words + " "
    return over.rstrip()


def _ruler(spacing: Spacing) -> str:
    """The numbers of a bar's beats over its columns, which tell a reader that the spacing is exact."""
    beats = round(spacing.beats[-1])
    return " " + "".join(str(beat + 1).ljust((spacing.width - 1) // beats, ".") for beat in range(beats)) + " "


def _staff(measures: Sequence[Measure], song: Song, strings: Sequence[int], times: int) -> Line:
    rows = [f"{name}|" for name in string_names(strings, song.detune)]
    ruler = " " * len(rows[0])
    placed = []
    for measure in measures:
        spacing = _spacing(measure, strings)
        left = len(rows[0])
        starts = accumulate((written.beats for written in measure.chords), initial=0.0)
        named = zip(measure.chords, starts, strict=False)
        chords = tuple(replace(written, column=left + spacing.column_at(start)) for written, start in named)
        placed.append(replace(measure, chords=chords, columns=(left + 1, left + spacing.width)))
        rows = [row + bar for row, bar in zip(rows, _bar_rows(measure, spacing, strings), strict=True)]
        ruler += _ruler(spacing)
    if any(measure.rhythm_is_guessed for measure in measures):
        ruler += GUESSED
    if times > 1:
        rows[0] += f"  x{times}"
    tab = "\n".join(filter(None, [_directions_over(placed), _signs_over(placed), *reversed(rows), ruler.rstrip()]))
    return Line(measures=tuple(placed), barred=True, times=times, tab=tab)


def _breaks(measures: Sequence[Measure], strings: Sequence[int]) -> list[int]:
    """The first measure of each staff, and then their number. A new meter or tempo begins a staff."""
    widths = [_spacing(measure, strings).width + 1 for measure in measures]
    firsts = [0]
    for index, (before, measure) in enumerate(pairwise(measures), 1):
        is_full = sum(widths[firsts[-1] : index + 1]) > _WIDEST_STAFF
        if is_full or (measure.meter, measure.bpm) != (before.meter, before.bpm):
            firsts.append(index)
    return [*firsts, len(measures)]


def _on_strings(notes: Notes) -> Notes:
    return tuple(note for note in notes if note.string is not None)


def _as_staves(line: Line, song: Song, instrument: str) -> Iterator[Line]:
    """Each staff has its own words beneath. A count that would not be clear is written out."""
    neck = neck_for(song, instrument)
    notes = map(_on_strings, fretted(line.measures, neck))
    measures = [replace(measure, notes=own) for measure, own in zip(line.measures, notes, strict=True)]
    breaks = _breaks(measures, neck.strings)
    is_counted = len(breaks) == 2 and not any(measure.signs.closes for measure in measures)
    columns = [0, *(measures[first].chords[0].column for first in breaks[1:-1]), len(line.lyric)]
    for _ in range(1 if is_counted else line.times):
        for (first, stop), (start, end) in zip(pairwise(breaks), pairwise(columns), strict=True):
            staff = _staff(measures[first:stop], song, neck.strings, line.times if is_counted else 1)
            yield staff if first else replace(staff, remark=line.remark)
            if words := line.lyric[start:end].strip():
                yield Line(words)


def with_tab(song: Song, instrument: str = GUITAR.name) -> Song:
    """Write a staff for each riff that lacks one, as it does after a transposition or from a file with no text."""
    if not song.has_riffs:
        return song
    instrument = fretted_instrument(instrument)
    song = within_reach(song, instrument, song.capo)
    sections = []
    for section in song.sections:
        lines: list[Line] = []
        for line in section.lines:
            lacks_a_staff = not line.tab and any(measure.is_riff for measure in line.measures)
            lines += _as_staves(line, song, instrument) if lacks_a_staff else [line]
        sections.append(replace(section, lines=tuple(lines)))
    return replace(song, sections=tuple(sections))
