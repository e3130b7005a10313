"""A song as a lead sheet: chord symbols over rhythm slashes or its own notes, with the words beneath."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from chordtui.formats.musicxml.harmony import SOFTWARE, add, add_frame, add_harmony
from chordtui.formats.musicxml.note_writing import NoteWriter, add_tuning
from chordtui.formats.musicxml.voices import QUARTER
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.songs.retuning import with_every_shape
from chordtui.theory.songs.song import Line, Measure, Section, Song, WrittenChord
from chordtui.theory.songs.timeline import Bar, Cell, Occurrence
from chordtui.theory.songs.unrolling import unroll
from chordtui.theory.time.grid import Meter

_NOTE_TYPES = {2: "half", 4: "quarter", 8: "eighth", 16: "16th"}
# By whether a word goes on from the syllable before, and whether it goes on to the next.
_SYLLABIC = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}
_DIVISIONS = 4  # of a quarter note
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8"?>\n'
_EMPTY = (Section(lines=(Line(measures=(Measure((WrittenChord(NO_CHORD, "N.C."),)),)),)),)


def _add_slash(measure: Element, unit: int, divisions: int) -> Element:
    note = SubElement(measure, "note")
    add(note, "pitch", {"step": "B", "octave": 4})
    children = {"duration": 4 * divisions // unit, "type": _NOTE_TYPES[unit], "stem": "none", "notehead": "slash"}
    for tag, text in children.items():
        SubElement(note, tag).text = str(text)
    return note


def _add_opening(measure: Element, key: Key | None, meter: Meter, notes: NoteWriter | None) -> None:
    attributes = add(measure, "attributes", {"divisions": QUARTER if notes else _DIVISIONS})
    if key:
        add(attributes, "key", {"fifths": key.sharps, "mode": "minor" if key.minor else "major"})
    else:
        add(attributes, "key", {"fifths": 0})
    add(attributes, "time", {"beats": meter.beats, "beat-type": meter.unit})
    if notes:
        notes.add_clefs(attributes)
    else:
        add(attributes, "clef", {"sign": "G", "line": 2})


def _add_tempo(measure: Element, bpm: float, meter: Meter) -> None:
    direction = SubElement(measure, "direction", placement="above")
    mark: dict[str, object] = {"beat-unit": _NOTE_TYPES[meter.unit], "per-minute": f"{bpm:g}"}
    if meter.is_compound:
        mark = {"beat-unit": _NOTE_TYPES[meter.unit // 2], "beat-unit-dot": "", "per-minute": f"{bpm / 3:.4g}"}
    add(SubElement(direction, "direction-type"), "metronome", mark)
    SubElement(direction, "sound", tempo=f"{bpm * 4 / meter.unit:g}")


def _add_text(measure: Element, tag: str, text: str, placement: str) -> None:
    add(SubElement(measure, "direction", placement=placement), "direction-type", {tag: text})


def _add_repeat(measure: Element, location: str, **repeat: str) -> None:
    style = "heavy-light" if location == "left" else "light-heavy"
    SubElement(add(measure, "barline", {"bar-style": style}, location=location), "repeat", repeat)


def _rounds(played: Sequence[Occurrence]) -> Iterator[tuple[Sequence[Occurrence], int]]:
    """Runs of sections, each with the times that it is played in a row. The repeat that saves most is taken."""
    sections = [each.section for each in played]
    first = 0
    while first < len(played):
        repeats = [(1, 1)]
        for size in range(1, (len(played) - first) // 2 + 1):
            times = 1
            while sections[first + times * size :][:size] == sections[first : first + size]:
                times += 1
            repeats.append((size, times))
        size, times = max(repeats, key=lambda repeat: repeat[0] * (repeat[1] - 1))
        yield played[first : first + size], times
        first += size * times


class _Part:
    def __init__(self, song: Song, element: Element, notes: NoteWriter | None) -> None:
        self._notes = notes
        self._divisions = QUARTER if notes else _DIVISIONS
        self._song = song
        self._element = element
        self._key = song.written_key()
        self._has_words = song.has_words
        self._before: Bar | None = None
        self._shown: Chord | None = None
        self._is_inside_a_word = False

    def _words_of(self, cell: Cell) -> list[str]:
        """What is sung from this chord to the next, word by word. The line's first chord takes its pickup too."""
        line = self._song.sections[cell.section].lines[cell.line]
        columns = [0] + [written.column for written in line.chords[1:]] + [len(line.lyric) + 1]
        *whole, last = (line.lyric + " ")[columns[cell.index] : columns[cell.index + 1]].split(" ")
        goes_on = line.lyric[columns[cell.index + 1] : columns[cell.index + 1] + 1].strip()
        words = [word + " " for word in whole if word]
        if last:
            words.append(last if goes_on else last + " ")
        return words

    def _add_beats(self, measure: Element, bar: Bar) -> None:
        starting: list[list[tuple[float, Cell]]] = [[] for _ in range(bar.meter.beats)]
        words = [""] * bar.meter.beats
        start = 0.0
        for cell in bar.cells:
            beat = min(math.floor(start + 1e-6), bar.meter.beats - 1)
            starting[beat].append((start - beat, cell))
            sung = self._words_of(cell) if self._has_words else []
            room = max(1, min(math.floor(cell.beats), bar.meter.beats - beat))
            for index, word in enumerate(sung):
                words[beat + index * room // len(sung)] += word
            start += cell.beats
        for cells, sung_here in zip(starting, words, strict=True):
            for late, cell in cells:
                self._add_chord(measure, cell, late / bar.meter.unit)
            self._add_words(_add_slash(measure, bar.meter.unit, self._divisions), sung_here)

    def _add_chord(self, measure: Element, cell: Cell, whole_notes_late: float) -> None:
        if cell.chord != self._shown:
            self._shown = cell.chord
            harmony = add_harmony(measure, cell.chord, cell.name, self._key)
            if shape := self._song.shapes.get(cell.chord):
                add_frame(harmony, shape)
            if whole_notes_late > 1e-6:
                SubElement(harmony, "offset").text = f"{whole_notes_late * 4 * self._divisions:.6g}"

    def _add_notes(self, measure: Element, bar: Bar, next_bar: Bar | None) -> None:
        """Which syllable goes with which note is not known, so the bar's words stand under its first."""
        assert self._notes
        for cell in bar.cells:
            if cell.chord or self._shown:
                self._add_chord(measure, cell, (cell.start - bar.start) / bar.meter.unit)
        self._notes.add_notes(measure, bar, next_bar if next_bar and next_bar.is_riff else None)
        if self._has_words:
            self._add_words(
                measure.findall("note")[0], "".join(word for cell in bar.cells for word in self._words_of(cell))
            )

    def _add_words(self, note: Element, words: str) -> None:
        """A word goes on unless a space ends it, and also where a hyphen parts it at the end of a line."""
        text = re.sub(r"(?<=\w)- $", "", words)
        if text.strip():
            goes_on = not text.endswith(" ")
            add(
                note,
                "lyric",
                {"syllabic": _SYLLABIC[self._is_inside_a_word, goes_on], "text": text.strip()},
                number="1",
            )
            self._is_inside_a_word = goes_on

    def add_bar(self, bar: Bar, next_bar: Bar | None, heading: str, *, opens_repeat: bool = False) -> None:
        measure = SubElement(self._element, "measure", number=str(len(self._element) + 1))
        before = self._before
        begins_afresh = heading and self._song.performance
        if before and (begins_afresh or (self._has_words and bar.cells[0].index == 0)):
            SubElement(measure, "print", {"new-system": "yes"})
        if begins_afresh:
            self._shown = None
        if opens_repeat:
            _add_repeat(measure, "left", direction="forward")
        if not before:
            _add_opening(measure, self._key, bar.meter, self._notes)
            if self._song.shapes and measure.find("attributes/staff-details") is None:
                add_tuning(measure.findall("attributes")[0], self._song.strings)
        elif bar.meter != before.meter:
            add(SubElement(measure, "attributes"), "time", {"beats": bar.meter.beats, "beat-type": bar.meter.unit})
        if heading:
            _add_text(measure, "rehearsal", heading, "above")
        if bar.bpm and (not before or (bar.bpm, bar.meter.unit) != (before.bpm, before.meter.unit)):
            _add_tempo(measure, bar.bpm, bar.meter)
        if self._notes and bar.is_riff:
            self._add_notes(measure, bar, next_bar)
        else:
            self._add_beats(measure, bar)
        self._before = bar


def _frames(song: Song) -> dict[Chord, Shape]:
    """The diagrams of a song in an unusual tuning, by the chords that sound.

    Their frets count from the capo where tab states one, and else from the nut. Lowered strings are stated only by tab.
    """
    if (song.detune and not song.has_frets) or not with_every_shape(replace(song, shapes={})).shapes:
        return {}
    unstated = 0 if song.has_frets else song.capo
    return {
        chord.transposed(song.shift): tuple(None if fret is None else fret + unstated for fret in shape)
        for chord, shape in with_every_shape(song).shapes.items()
        if len(shape) == len(song.strings)
    }


def write_score(written: Song) -> str:
    """Write a song at the pitch that sounds. Words without chords stand as text under the last bar before them.

    A recording's repeats get their signs. Scripts count on those of a sheet being written out.
    """
    # The notes stay as they are written, which gives their frets.
    notes = iter([measure.notes for measure in written.measures()])
    song = replace(written.transposed(written.shift), capo=0, detune=0, shapes=_frames(written))
    song = song.with_measures(lambda measure: replace(measure, notes=next(notes)))
    if not song.chords:
        song = replace(song, sections=_EMPTY)
    score = Element("score-partwise", version="4.0")
    add(score, "work", {"work-title": song.title})
    identification = Element("identification")
    if song.artist:
        SubElement(identification, "creator", type="composer").text = song.artist
    if song.has_notes and written.shift:
        add(identification, "encoding", {"software": SOFTWARE})
    if len(identification):
        score.append(identification)
    add(SubElement(score, "part-list"), "score-part", {"part-name": "Notes" if song.has_notes else "Chords"}, id="P1")
    element = SubElement(score, "part", id="P1")
    part = _Part(song, element, NoteWriter(written, song.written_key()) if song.has_notes else None)
    timeline = unroll(song)
    unsung: list[str] = []
    is_recorded = song.performance and song.measured and len(song.sections) > 1
    for run, times in _rounds(timeline.occurrences) if is_recorded else [(timeline.occurrences, 1)]:
        for occurrence in run:
            for index in occurrence.bars:
                heading = occurrence.name if index == occurrence.bars[0] else ""
                bar, *following = timeline.bars[index : index + 2]
                opens_repeat = times > 1 and index == run[0].bars[0]
                part.add_bar(bar, following[0] if following else None, heading, opens_repeat=opens_repeat)
            lines = song.sections[occurrence.section].lines
            unsung += [line.lyric for line in lines if line.lyric and not line.measures]
            if unsung and len(element):
                _add_text(element[-1], "words", "\n".join(unsung), "below")
                unsung = []
        if times > 2:
            _add_text(element[-1], "words", f"{times} times", "above")
        if times > 1:
            _add_repeat(element[-1], "right", direction="backward", times=str(times))
    indent(score)
    return _PROLOGUE + tostring(score, "unicode") + "\n"
