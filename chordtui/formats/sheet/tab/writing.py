"""A song as plain-text tab. A chord without notes is written as its shape, in the song's pattern."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from chordtui.formats.sheet.wording.tempo import written_tempo
from chordtui.theory.shapes.instruments import GUITAR
from chordtui.theory.shapes.tunings import open_strings
from chordtui.theory.songs.bars import BARS_TO_A_LINE, as_song
from chordtui.theory.songs.form import Signs
from chordtui.theory.songs.fretting import fretted_instrument, neck_for, within_reach
from chordtui.theory.songs.picking import in_pattern
from chordtui.theory.songs.song import Line, Measure, Section, Song
from chordtui.theory.songs.tab import string_names
from chordtui.theory.songs.tab_text import with_tab
from chordtui.theory.songs.timeline import written_at
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.strum import Strum, chosen_strum

_ON_EACH_BEAT = Strum.parse("D")
_LOW_G = open_strings("G3 C4 E4 A4")


def _is_beyond_tab(section: Section, song: Song) -> bool:
    signs = [measure.signs for line in section.lines for measure in line.measures]
    is_left_open = sum(each.opens for each in signs) > sum(len(each.closes) for each in signs)
    is_nested = any(each.opens > 1 or len(each.closes) > 1 for each in signs)
    return is_nested or any(each.jump for each in signs) or (is_left_open and any(each.name for each in song.sections))


def _written_out(song: Song) -> Song:
    """A jump is written out, as is a repeat that lies inside another or runs past a heading."""
    if not any(_is_beyond_tab(section, song) for section in song.sections):
        return song
    sections = []
    for _, run in groupby(unroll(song).bars, lambda bar: bar.cells[0].occurrence):
        bars = list(run)
        measures = [
            replace(line.measures[place], signs=Signs()) for line, place in (written_at(song, bar) for bar in bars)
        ]
        rows = (measures[first : first + BARS_TO_A_LINE] for first in range(0, len(measures), BARS_TO_A_LINE))
        sections.append(Section(bars[0].section, tuple(Line(measures=tuple(row), barred=True) for row in rows)))
    return replace(song, sections=tuple(sections))


def tabbed(song: Song, instrument: str, strum: str | None) -> Song:
    """Give every measure of a song a staff. One that is no riff has its chords' shapes, in a pattern."""
    instrument = fretted_instrument(instrument)
    song = within_reach(_written_out(song.without_tune()), instrument, song.capo)
    song = in_pattern(song, chosen_strum(strum, song.strum) or _ON_EACH_BEAT, instrument)
    return with_tab(song.as_riffs(), instrument)


def _heading(song: Song, instrument: str) -> Iterator[str]:
    neck = neck_for(song, instrument)
    yield f"Title: {song.title}"
    if song.artist:
        yield f"Artist: {song.artist}"
    letters = " ".join(name.strip().capitalize() for name in string_names(neck.strings, song.detune))
    yield f"Tuning: {letters}" + (", low G" if neck.strings == _LOW_G else "")
    if song.capo:
        yield f"Capo: {song.capo}"
    yield f"Time: {song.meter}"
    if song.bpm:
        yield f"Tempo: {written_tempo(song.bpm, song.meter)}"


class _TabWriter:
    def __init__(self, song: Song) -> None:
        self._song = song
        self._meter = song.meter
        self._bpm = song.bpm
        # After a heading, a section without one would be read as more of the same.
        self._needs_headings = False

    def _changes(self, first: Measure) -> Iterator[str]:
        meter = first.meter or self._song.meter
        bpm = first.bpm or self._song.bpm
        if meter != self._meter:
            yield f"Time: {meter}"
        if bpm and (bpm != self._bpm or meter.unit != self._meter.unit):
            yield f"Tempo: {written_tempo(bpm, meter)}"
        self._meter = meter
        self._bpm = bpm

    def _names(self, line: Line) -> str:
        names = ""
        for written in line.chords if any(written.chord for written in line.chords) else ():
            names = f"{names} ".ljust(written.column) + (f"({written.name})" if written.optional else written.name)
        return names

    def _line(self, line: Line) -> list[str]:
        """Tab that was skipped is left out, as it would not have moved with the rest."""
        if not line.measures:
            return [] if line.tab else [line.lyric or line.remark]
        changes = list(self._changes(line.measures[0]))
        self._meter = line.measures[-1].meter or self._song.meter
        return ["", *changes, *([""] if changes else []), *filter(None, [line.remark, self._names(line)]), line.tab]

    def section(self, section: Section) -> list[str]:
        rows = [row for line in section.lines for row in self._line(line)]
        rows = rows[1:] if rows[:1] == [""] else rows
        self._needs_headings |= bool(section.name) or section.times > 1
        if not self._needs_headings or not (section.name or any(line.measures for line in section.lines)):
            return rows
        return [f"[{section.name or 'Part'}]" + (f" x{section.times}" if section.times > 1 else ""), *rows]


def write(document: Annotation | Song, instrument: str = GUITAR.name, strum: str | None = None) -> str:
    """Write a song's heading, and its staves under their chords."""
    song = tabbed(as_song(document), instrument, strum)
    writer = _TabWriter(song)
    paragraphs = [list(_heading(song, instrument)), *map(writer.section, song.sections)]
    return "\n\n".join("\n".join(rows) for rows in paragraphs if rows) + "\n"
