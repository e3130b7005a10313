"""A song as its sheet has it: sections of lines, with words, chords and repeat signs."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import bass_name, parse_chord, root_name, symbol
from chordtui.theory.harmony.key import Key, main_key
from chordtui.theory.pitch import plain
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.songs.form import Signs
from chordtui.theory.songs.notes import WrittenNote
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.spans import Span
from chordtui.theory.time.strum import Strum

_NAME_PARTS = re.compile(r"[A-G](?:##?|bb?)?(?P<suffix>.*?)(?P<bass>/[A-Ga-g][#b]?)?")
HIGHEST_CAPO = 12
MOST_TRANSPOSED = 12
# The notice names this many kinds of thing, so that it fits on a line or two.
_MOST_TOLD = 3
# In songs that earlier releases saved, it begins a remark that names the record's chords in place of the sheet's.
RECORD_HAS = "record: "
CHORDS_FROM_NOTES = "worked the chords out from the notes"


@dataclass(frozen=True)
class WrittenChord:
    """A chord as it stands on a sheet. `name` is the sheet's own spelling, in English letters, with # and b."""

    chord: Chord
    name: str
    beats: float = 4
    # The index of the character in the line's lyric, or the column of its tab, where the chord comes.
    column: int = 0
    # Written in brackets: the player may leave it out.
    optional: bool = False


@dataclass(frozen=True)
class Measure:
    """A written bar. `meter` and `bpm` are given only where they differ from the song's."""

    chords: tuple[WrittenChord, ...]
    signs: Signs = field(default_factory=Signs)
    meter: Meter | None = None
    bpm: float | None = None
    notes: tuple[WrittenNote, ...] = ()
    # Its notes are what the player is asked for, as in a tab, and not a tune or a part beside the chords.
    is_riff: bool = False
    # The notes' times come from the spacing of a tab, so only their order is sure.
    rhythm_is_guessed: bool = False
    # In a tab, the columns of its first beat and of the bar line after it.
    columns: tuple[int, int] = field(default=(0, 0), compare=False)

    def column_at(self, beat: float) -> int:
        """Return the column of its tab over which a chord on some beat is named."""
        first, end = self.columns
        return first + round((end - first) * beat / sum(written.beats for written in self.chords))


@dataclass(frozen=True)
class Line:
    """A line of a sheet: words, chords or both; or only a remark; or tab.

    A `tab` with measures is a whole staff, in several rows, and the measures have its notes. Any other is only shown.
    Without bar lines the lengths of the chords are unknown, and each has a measure to itself.
    """

    lyric: str = ""
    measures: tuple[Measure, ...] = ()
    barred: bool = False
    times: int = 1
    remark: str = ""
    tab: str = ""

    @property
    def chords(self) -> list[WrittenChord]:
        """The line's chords, from left to right."""
        return [written for measure in self.measures for written in measure.chords]

    def with_chords(self, change: Callable[[WrittenChord], WrittenChord]) -> "Line":
        """Make the same line with each chord changed."""
        measures = (replace(measure, chords=tuple(map(change, measure.chords))) for measure in self.measures)
        return replace(self, measures=tuple(measures))


@dataclass(frozen=True)
class Section:
    """A part of a sheet, such as a verse. `recalls` is the index of an earlier one that a bare "Chorus" calls for."""

    name: str = ""
    lines: tuple[Line, ...] = ()
    times: int = 1
    recalls: int | None = None


@dataclass(frozen=True)
class Caveat:
    """Something that a reader skipped or guessed. `line` is 0 where it concerns the whole file."""

    what: str
    line: int = 0
    text: str = ""


@dataclass(frozen=True)
class Song:
    """A song as its sheet has it.

    Its chords are the shapes that are held: they sound `capo + detune` semitones higher.
    """

    sections: tuple[Section, ...] = ()
    title: str = ""
    artist: str = ""
    # As the sheet states it. `written_key` always has an answer.
    key: Key | None = None
    capo: int = 0
    # In the sheet's words, and the semitones by which that moves every chord: -1 for "half step down".
    tuning: str = ""
    detune: int = 0
    # The open strings from the one nearest the chin, before `detune` moves them. Empty for the instrument's usual ones.
    strings: tuple[int, ...] = ()
    bpm: float | None = None
    meter: Meter = field(default_factory=Meter)
    shapes: Mapping[Chord, Shape] = field(default_factory=dict)
    notices: tuple[Caveat, ...] = field(default=(), compare=False)
    # The chords at their own times, for a song that came from a performance such as a MIDI file.
    performance: Annotation | None = field(default=None, compare=False)
    # In the chart's own words, such as "Medium Swing".
    style: str = field(default="", compare=False)
    # The first pattern that the sheet states. Its line stays among the remarks.
    strum: Strum | None = field(default=None, compare=False)
    # The part of its file that its notes are from, and every part that can be asked for.
    part: str = field(default="", compare=False)
    parts: tuple[str, ...] = field(default=(), compare=False)

    def lines(self) -> Iterator[Line]:
        """Yield the lines of every section."""
        for section in self.sections:
            yield from section.lines

    def measures(self) -> Iterator[Measure]:
        """Yield the measures as they are written, without repeats."""
        for line in self.lines():
            yield from line.measures

    @property
    def has_notes(self) -> bool:
        """Whether any measure has its notes written."""
        return any(measure.notes for measure in self.measures())

    @property
    def has_frets(self) -> bool:
        """Whether any note has its string."""
        return any(note.string is not None for measure in self.measures() for note in measure.notes)

    @property
    def has_riffs(self) -> bool:
        """Whether any measure asks for its notes."""
        return any(measure.is_riff for measure in self.measures())

    @property
    def is_a_piece(self) -> bool:
        """Whether it is played note by note from end to end, with no words and no bars of chords."""
        return self.has_riffs and not self.has_words and all(measure.is_riff for measure in self.measures())

    def with_measures(self, change: Callable[[Measure], Measure]) -> "Song":
        """Make the same song with each measure changed, in their order."""
        sections = []
        for section in self.sections:
            lines = (replace(line, measures=tuple(map(change, line.measures))) for line in section.lines)
            sections.append(replace(section, lines=tuple(lines)))
        return replace(self, sections=tuple(sections))

    def with_notes(self, change: Callable[[tuple[WrittenNote, ...]], tuple[WrittenNote, ...]]) -> "Song":
        """Make the same song with the notes of each measure changed. A staff that would be wrong then is dropped."""
        if not self.has_notes:
            return self

        def changed(line: Line) -> Line:
            measures = tuple(replace(measure, notes=change(measure.notes)) for measure in line.measures)
            return line if measures == line.measures else replace(line, measures=measures, tab="")

        sections = (replace(section, lines=tuple(map(changed, section.lines))) for section in self.sections)
        return replace(self, sections=tuple(sections))

    def as_riffs(self) -> "Song":
        """Make the notes what is asked for in every measure."""
        return self.with_measures(lambda measure: replace(measure, is_riff=True))

    def without_tune(self) -> "Song":
        """Leave out any notes that only stand beside the chords."""
        return self.with_measures(lambda measure: measure if measure.is_riff else replace(measure, notes=()))

    @property
    def chords(self) -> list[WrittenChord]:
        """The chords as they are written, without repeats."""
        return [written for line in self.lines() for written in line.chords]

    @property
    def shift(self) -> int:
        """The semitones from the written shapes up to their sound."""
        return self.capo + self.detune

    @property
    def measured(self) -> bool:
        """Whether bar lines give every chord its length."""
        barred = [line.barred for line in self.lines() if line.measures]
        return bool(barred) and all(barred)

    @property
    def has_words(self) -> bool:
        """Whether any line is sung."""
        return any(line.lyric for line in self.lines())

    @property
    def notice(self) -> str:
        """All that was skipped or guessed, in one short line. Empty if there was nothing."""
        kinds = list(dict.fromkeys(notice.what for notice in self.notices))
        if len(kinds) > _MOST_TOLD:
            kinds[_MOST_TOLD:] = [f"and {len(kinds) - _MOST_TOLD} more"]
        return "; ".join(kinds)

    def written_key(self) -> Key | None:
        """The key of the chords as written. A sheet with a capo often states the key that sounds instead."""
        chords = [written.chord for written in self.chords if written.chord]
        if self.key and not self.capo and not self.detune:
            return self.key
        if self.key:
            candidates = (self.key, self.key.transposed(-self.shift))
            return max(candidates, key=lambda key: sum(key.holds(chord) for chord in chords))
        return main_key([Span(index, index + 1, chord) for index, chord in enumerate(chords)])

    def transposed(self, by: int) -> "Song":
        """Move the chords and notes by some semitones, spelt for the new key. Shapes stay for the chords still in use.

        A note keeps its string even where that cannot reach it, until `fretting.within_reach` sees to it.
        """
        if by == 0:
            return self
        moved = self.with_notes(lambda notes: tuple(note.transposed(by) for note in notes))
        if by % 12 == 0:
            return moved
        old_key = self.written_key()
        key = old_key.transposed(by) if old_key else None
        sections = []
        for section in moved.sections:
            lines = (line.with_chords(lambda written: transposed_chord(written, by, key)) for line in section.lines)
            sections.append(replace(section, lines=tuple(lines)))
        used = {written.chord.transposed(by) for written in self.chords}
        notices = self.notices
        if any(line.tab and not line.measures for line in self.lines()):
            notices = (Caveat("skipped tab stays in its old key"), *notices)
        return replace(
            self,
            sections=tuple(sections),
            key=key if self.key else None,
            shapes={chord: frets for chord, frets in self.shapes.items() if chord in used},
            notices=notices,
            performance=self.performance.transposed(by) if self.performance else None,
        )

    def with_opening_time(self) -> "Song":
        """Make the first meter and tempo the song's own, for a reader that gave them to every measure."""
        measures = list(self.measures())
        meter = next((measure.meter for measure in measures if measure.meter), self.meter)
        bpm = next((measure.bpm for measure in measures if measure.bpm), self.bpm)

        def relative(measure: Measure) -> Measure:
            return replace(
                measure,
                meter=None if measure.meter == meter else measure.meter,
                bpm=None if measure.bpm == bpm else measure.bpm,
            )

        return replace(self.with_measures(relative), meter=meter, bpm=bpm)

    def with_capo(self, capo: int) -> "Song":
        """Write the same sounds as the shapes to hold with the capo at another fret."""
        return replace(self.transposed(self.capo - capo), capo=capo, performance=self.performance)


def usual_name(chord: Chord, key: Key | None = None) -> str:
    """A name for a chord that no sheet has spelled. It has no "|", which would be a bar line."""
    return plain(symbol(chord, key, stacked=False))


def transposed_chord(written: WrittenChord, by: int, key: Key | None) -> WrittenChord:
    """Move a written chord. Its root and bass are spelt for `key`, and the rest stays as the sheet has it."""
    if not written.chord:
        return written
    chord = written.chord.transposed(by)
    name = ""
    if parts := _NAME_PARTS.fullmatch(written.name):
        name = root_name(chord, key) + parts["suffix"]
        if parts["bass"]:
            name += "/" + bass_name(chord, key)
    if parse_chord(name) != chord:
        name = usual_name(chord, key)
    return replace(written, chord=chord, name=name)
