"""Gathers a sheet's settings, sections and lines into a Song."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from unicodedata import east_asian_width

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.sheet import settings
from chordtui.formats.sheet.measures import LineReader, Staff
from chordtui.formats.sheet.rows import Row
from chordtui.formats.sheet.tab.necks import TabNeck, on_its_string, with_tuning
from chordtui.formats.sheet.tab.repeats import with_repeats_paired
from chordtui.formats.sheet.tokens import COUNT, TIMES, times_of
from chordtui.formats.sheet.wording.capo import capo_fret
from chordtui.formats.sheet.wording.headings import asks_for_a_repeat, identity, is_chorus, kind_of
from chordtui.formats.sheet.wording.names import Naming
from chordtui.formats.sheet.wording.tempo import TempoMark, read_tempo
from chordtui.formats.sheet.wording.tuning import is_understood, read_tuning, tuning_notice
from chordtui.formats.text import as_phrase, as_words, line_error
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.songs.form import MOST_BARS, without_unclosed_repeats
from chordtui.theory.songs.song import (
    CHORDS_FROM_NOTES,
    HIGHEST_CAPO,
    Caveat,
    Line,
    Measure,
    Section,
    Song,
    WrittenChord,
    transposed_chord,
)
from chordtui.theory.time.grid import FASTEST, SLOWEST, Meter
from chordtui.theory.time.strum import Strum

# Characters of its line that a notice keeps.
_LONGEST_QUOTED = 200
# Characters, as in "(repeat 12 times)".
_LONGEST_COUNT = 24
# After words, a larger number is part of them.
_MOST_TIMES_SUNG = 99
_COUNT_AFTER_WORDS = re.compile(rf"(?:(?<=\s)|[(\[])(?=[^a-z]*[x×X\d]|repeat){COUNT}[)\]]?$")


class NoChords(ChordtuiError):
    """A text has nothing to play. A book may go on to its next song."""


@dataclass
class _DraftLine:
    """Its measures stay on the staff until the end, since a later line may close a repeat on them."""

    line: Line
    measures: range = range(0)
    indent: int = 0
    shift: int = 0
    may_take_bars: bool = False


@dataclass
class _DraftSection:
    name: str = ""
    times: int = 1
    lines: list[_DraftLine] = field(default_factory=list)
    recalls: int | None = None
    shift: int = 0

    @property
    def is_empty(self) -> bool:
        return not any(each.measures or each.line.lyric or each.line.tab for each in self.lines)


class SongBuilder:
    """Collects the parts of one song. In a `strict` chart a doubt is an error. In any other sheet it is a notice."""

    def __init__(self, name: str, naming: Naming, strict: bool) -> None:
        self.name = name
        self.naming = naming
        self.strict = strict
        self.song = Song()
        self.staff = Staff()
        # Semitones that ChordPro's {transpose} adds from here on.
        self.shift = 0
        self.sections = [_DraftSection()]
        self._shapes: dict[Chord, Shape] = {}
        self._notices: dict[Caveat, None] = {}
        self._settled: set[str] = set()
        self._first_tempo: tuple[TempoMark, Row] | None = None
        # The latest section with something in it, by its name and by its kind.
        self._named: dict[str, int] = {}
        self._of_kind: dict[str, int] = {}

    @property
    def noticed_lines(self) -> set[int]:
        """The numbers of the lines that have a notice."""
        return {notice.line for notice in self._notices}

    def notice(self, what: str, row: Row) -> None:
        """Tell of something that was skipped or guessed on a row."""
        self._notices[Caveat(what, row.number, printable(row.text[:_LONGEST_QUOTED].strip()))] = None

    def doubt(self, row: Row, what: str, problem: str, text: str = "") -> None:
        """Raise the `problem` in a strict chart, and else give the notice `what`."""
        if self.strict and problem:
            raise line_error(self.name, row.number, text or row.text, problem)
        self.notice(what, row)

    def add_shape(self, chord: Chord, frets: Shape) -> None:
        """Keep a chord's diagram, unless it has one already."""
        self._shapes.setdefault(chord, frets)

    def has_setting(self, name: str) -> bool:
        """Tell whether the sheet has given a setting yet."""
        return name in self._settled

    def take(self, setting: settings.Setting, row: Row) -> None:
        """Take a setting. Tempo and meter may change between bars. Of any other setting, the first counts."""
        name = setting.field
        value = setting.value[: settings.LONGEST_SETTING]
        if name == "tempo":
            self._take_tempo(value, row)
        elif name == "meter":
            self._take_meter(value, row)
        elif name == "capo":
            self._take_capo(value, row)
            return  # only a fret settles it
        elif name == "key" and not self.song.key:
            self._take_key(value, row)
        elif name == "tuning":
            self._take_tuning(value, row)
        elif name == "strum" and not self.song.strum:
            self._take_strum(value, row)
        elif name == "title" and not self.song.title:
            self.song = replace(self.song, title=printable(value))
        elif name == "artist" and not self.song.artist:
            self.song = replace(self.song, artist=printable(value))
        self._settled.add(name)

    def _take_key(self, value: str, row: Row) -> None:
        self.song = replace(self.song, key=settings.read_key(value, self.naming))
        if value and not self.song.key:
            self.notice("skipped a key", row)

    def _take_strum(self, value: str, row: Row) -> None:
        try:
            self.song = replace(self.song, strum=Strum.parse(value))
        except ValueError as error:
            self.notice(f"skipped a strum: {error}", row)

    def _take_tempo(self, value: str, row: Row) -> None:
        tempo = read_tempo(value)
        if tempo and SLOWEST <= tempo.figure <= FASTEST:
            self.staff.tempo = tempo
            self.staff.tempo_is_new = True
            self._first_tempo = self._first_tempo or (tempo, row)
        elif tempo:
            self.doubt(row, "skipped a tempo", f"is not a tempo: give {SLOWEST:g} to {FASTEST:g} beats a minute")
        elif value:
            self.notice("skipped a tempo", row)

    def _take_meter(self, value: str, row: Row) -> None:
        written = {"c": "4/4", "common": "4/4", "cut": "2/2", "waltz": "3/4"}.get(value.lower(), value)
        try:
            self.staff.change_meter(Meter.parse(re.sub(r"(?<=\d) +(?=\d)", "/", written)))
        except ValueError as error:
            # "Time: 3:45" is how long the song lasts.
            is_a_try = re.fullmatch(r"[\d/ ]+", value)
            self.doubt(row, "skipped a meter", f"is not a meter: {error}" if is_a_try else "")

    def _take_capo(self, value: str, row: Row) -> None:
        fret = capo_fret(value)
        if fret is None or not 0 <= fret <= HIGHEST_CAPO:
            self.doubt(row, "skipped a capo", f"is not a capo: give a fret from 0 to {HIGHEST_CAPO}" if fret else "")
        elif not self.has_setting("capo"):
            self.song = replace(self.song, capo=fret)
            self._settled.add("capo")
        elif fret != self.song.capo:
            problem = "moves the capo: a chart has one, so split it in two" if self.staff.measures else ""
            self.doubt(row, "kept the first of two capos", problem)

    def _take_tuning(self, value: str, row: Row) -> None:
        strings, detune = read_tuning(value)
        # "Standard tuning" is often followed by "down a half step".
        if not self.song.tuning or (detune and not self.song.detune) or (strings and not self.song.strings):
            words = as_phrase(value)
            # The words keep all that was said, so that the song reads the same once it is written out.
            if (self.song.strings and not strings) or (self.song.detune and not detune):
                words = f"{self.song.tuning}, {words}"
                strings, detune = read_tuning(words)
            self.song = replace(self.song, tuning=words, strings=strings, detune=detune)
            if detune:
                self.notice(tuning_notice(detune), row)
            if not is_understood(words):
                self.notice("did not understand the tuning: list its strings, as in D A D G A D", row)

    def namesake(self, name: str) -> int | None:
        """The earlier section that a heading with nothing under it stands for."""
        if identity(name) in self._named:
            return self._named[identity(name)]
        # "Chorus 2" is the chorus again, but "Verse 2" has words of its own.
        if is_chorus(name.lower().removeprefix("pre").lstrip("- ")) or asks_for_a_repeat(name.replace("(", " ")):
            return self._of_kind.get(kind_of(name))
        return None

    def begin_section(self, name: str = "", times: int = 1, recalls: int | None = None) -> None:
        """End the last section and begin another."""
        last = self.sections[-1]
        if last.is_empty and last.name and last.recalls is None:
            last.recalls = self.namesake(last.name)
        elif last.name and not last.is_empty:
            index = len(self.sections) - 1
            # A chorus written out again without its chords does not replace the one that has them.
            if any(each.measures for each in last.lines) or identity(last.name) not in self._named:
                self._named[identity(last.name)] = index
                self._of_kind[kind_of(last.name)] = index
        if not last.name and not last.lines:
            self.sections.pop()
        self.sections.append(_DraftSection(as_words(name), min(times, MOST_BARS + 1), [], recalls, self.shift))

    def add_remark(self, text: str) -> None:
        """Add a line that is shown and not sung."""
        if remark := as_phrase(text).strip(": "):
            self.sections[-1].lines.append(_DraftLine(Line(remark=remark)))

    def add_tab(self, text: str) -> None:
        """Add tab that is shown and not played."""
        self.sections[-1].lines.append(_DraftLine(Line(tab=_as_tab(text))))

    def add_riff(self, tab: str, measures: list[Measure], times: int, remark: str) -> None:
        """Add a staff of tab that is played."""
        first = len(self.staff.measures)
        for measure in measures:
            self.staff.add_riff(measure)
        line = Line(barred=True, times=times, remark=remark, tab=_as_tab(tab))
        self.sections[-1].lines.append(_DraftLine(line, range(first, len(self.staff.measures)), shift=self.shift))

    def settle_riffs(self, neck: TabNeck) -> None:
        """Give each fret its pitch, now that the sheet has had its say on the tuning, and each repeat its start."""
        stated = self.song.detune
        self.song = with_tuning(self.song, neck)
        if self.song.detune != stated:
            self._notices[Caveat(tuning_notice(self.song.detune))] = None
        measures = self.staff.measures
        named = (section for section in self.sections if section.name)
        firsts = {next((each.measures[0] for each in section.lines if each.measures), 0) for section in named}
        firsts |= {index for index in range(1, len(measures)) if measures[index].is_riff != measures[index - 1].is_riff}
        for first, end in pairwise(sorted({0, *firsts, len(measures)})):
            if measures[first].is_riff:
                paired = with_repeats_paired([measure.signs for measure in measures[first:end]])
                for index, signs in enumerate(paired, first):
                    notes = tuple(on_its_string(note, self.song.strings) for note in measures[index].notes)
                    measures[index] = replace(measures[index], signs=signs, notes=notes)

    def add_words(self, text: str) -> None:
        """Add a sung line that has no chords."""
        lyric, times = without_count(text)
        if lyric := as_words(lyric).strip():
            self.sections[-1].lines.append(_DraftLine(Line(lyric, times=times)))

    def add_chords(self, row: Row) -> None:
        """Add a row of chords with its words."""
        if not row.bracketed and not row.lyric.isascii():
            row = _with_columns_in_characters(row)
        first = len(self.staff.measures)
        if not first and self.naming.system != "English":
            self.notice(self.naming.notice, row)
        reader = LineReader(row, self.staff, self.naming, lambda *doubt: self.doubt(row, *doubt))
        reader.read()
        measures = range(first, len(self.staff.measures))
        if not measures:
            self.add_remark(row.text if reader.remarks else "")
            self.add_words(row.lyric)
            return
        lyric, times = without_count(row.lyric)
        lyric = as_words(lyric).rstrip()
        indent = min(len(lyric) - len(lyric.lstrip()), self.staff.measures[first].chords[0].column)
        remark = as_phrase(" ".join(reader.remarks))
        line = Line(lyric[indent:], barred=row.barred, times=max(times, reader.times), remark=remark)
        may_take_bars = not row.bracketed and not lyric
        self.sections[-1].lines.append(_DraftLine(line, measures, indent, self.shift, may_take_bars))

    def _shifted(self, line: Line, shift: int) -> Line:
        if not shift:
            return line
        first = next((each.chord for bar in self.staff.measures for each in bar.chords if each.chord), Chord.of(0))
        key = (self.song.key or Key(first.root, first.triad == "m")).transposed(shift)
        return line.with_chords(lambda written: transposed_chord(written, shift, key))

    def _line(self, draft: _DraftLine, is_chart: bool, shift: int) -> Line:
        def placed(written: WrittenChord) -> WrittenChord:
            if draft.line.tab:
                return written
            return replace(written, column=max(0, min(written.column - draft.indent, len(draft.line.lyric))))

        measures = tuple(self.staff.measures[index] for index in draft.measures)
        barred = draft.line.barred or (is_chart and bool(measures))
        return self._shifted(replace(draft.line, measures=measures, barred=barred).with_chords(placed), shift)

    def _is_chart(self) -> bool:
        """In a chart that has bars and no words under the rest, a bare row of chords is a bar for each."""
        drafts = [draft for section in self.sections for draft in section.lines if draft.measures]
        drafts = [draft for draft in drafts if not draft.line.tab]
        bare = [draft for draft in drafts if not draft.line.barred]
        enough_bars = len(bare) < len(drafts) if self.strict else 2 * len(bare) <= len(drafts)
        return enough_bars and all(draft.may_take_bars for draft in bare)

    def _section(self, draft: _DraftSection, is_chart: bool) -> Section:
        lines = [self._line(line, is_chart, line.shift) for line in draft.lines]
        if draft.recalls is None:
            return Section(draft.name, tuple(lines), draft.times)
        source = self.sections[draft.recalls]
        if all(line.shift == draft.shift for line in source.lines if line.measures):
            return Section(draft.name, tuple(lines), draft.times, draft.recalls)
        lines += [self._line(line, is_chart, draft.shift) for line in source.lines]  # recalled in a new key
        return Section(draft.name, tuple(lines), draft.times)

    def _tell_what_the_tempo_counts(self) -> None:
        """In compound time a bare figure counts dotted beats, so it is news where one does not."""
        timed = next((measure for measure in self.staff.measures if measure.bpm), None)
        if self._first_tempo and timed and timed.meter and timed.meter.is_compound:
            tempo, row = self._first_tempo
            if not tempo.note and timed.bpm == tempo.figure:
                self.notice(f"took the tempo to be {timed.meter.tempo_text(tempo.figure)}", row)

    def _refusal(self) -> NoChords:
        if tab := next((notice for notice in self._notices if " tab " in notice.what), None):
            cause = f"no tab to play (line {tab.line}: {tab.what})"
            return NoChords(f"{self.name} has no chords and {cause}: write four to seven strings, as in e|--0--2--|")
        remedy = "write them over the words, as | C | Am | F G |, or as start, end and chord"
        return NoChords(f"{self.name} has no chords: {remedy}")

    def finish(self, last: Row) -> Song:
        """Make the song. Anything that is left open is told on the `last` row."""
        measures = self.staff.measures
        if self.staff.open_repeats:
            self.doubt(last, "played an unclosed repeat once", "ends the chart inside a repeat: close |: with :|")
            mended = without_unclosed_repeats([measure.signs for measure in measures])
            measures[:] = [replace(measure, signs=signs) for measure, signs in zip(measures, mended, strict=True)]
        has_chords = any(written.chord for measure in measures for written in measure.chords)
        if not has_chords and not any(measure.notes for measure in measures):
            raise self._refusal()
        if not has_chords:
            from chordtui.formats.naming_notes import with_chords_of  # it needs numpy

            measures[:] = with_chords_of([measure.notes for measure in measures], measures)
            self._notices = {Caveat(CHORDS_FROM_NOTES): None} | self._notices
        if self.staff.meter != measures[-1].meter:
            self.doubt(last, "skipped a meter after the last bar", "changes the meter after the last bar: move it up")
        self.staff.settle_tempo()
        self._tell_what_the_tempo_counts()
        self.begin_section()
        is_chart = self._is_chart()
        sections = tuple(self._section(draft, is_chart) for draft in self.sections[:-1])
        opening_shift = next(line.shift for section in self.sections for line in section.lines if line.measures)
        song = replace(
            self.song,
            sections=sections,
            key=self.song.key.transposed(opening_shift) if self.song.key else None,
            bpm=self.staff.bpm,
            shapes=self._shapes,
            notices=tuple(self._notices),
        )
        return song.with_opening_time()


def _as_tab(text: str) -> str:
    return "\n".join(map(printable, text.split("\n"))).replace("{", "(").replace("}", ")")


def _with_columns_in_characters(row: Row) -> Row:
    """A Chinese or Japanese character is as wide as two of the spaces between the chords over it."""
    widths = (2 if east_asian_width(character) in "WF" else 1 for character in row.lyric)
    ends = list(accumulate(widths))
    if ends[-1] == len(row.lyric):
        return row
    return replace(row, tokens=[replace(token, column=bisect_right(ends, token.column)) for token in row.tokens])


def without_count(lyric: str) -> tuple[str, int]:
    """Part a lyric from a count at its end, such as "x2", and return both."""
    lyric = lyric.rstrip()
    # Only the end of the line is searched, so that a long one takes no longer.
    count = _COUNT_AFTER_WORDS.search(lyric, max(0, len(lyric) - _LONGEST_COUNT))
    is_set_apart = count and lyric.endswith(("  ", "- ", "} "), 0, count.start())
    is_sung = count and re.search(f"{TIMES}$", count[0]) and not is_set_apart  # "I told you 100 times"
    if not count or is_sung or times_of(count[0]) > _MOST_TIMES_SUNG:
        return lyric, 1
    return lyric[: count.start()].rstrip("} "), times_of(count[0])
