"""Takes a sheet's rows one by one to the builder, and decides where its sections begin and end."""

import re
from dataclasses import replace
from itertools import pairwise

from chordtui.formats.sheet import settings
from chordtui.formats.sheet.builder import NoChords, SongBuilder, without_count
from chordtui.formats.sheet.chord_lines import is_unmistakable
from chordtui.formats.sheet.context import is_strict
from chordtui.formats.sheet.leftovers import JUMP, SKIPPED_CHORDS, SKIPPED_JUMP, is_numbered, leftover_in
from chordtui.formats.sheet.preamble import may_be_title, states_a_title, words_above_the_chords
from chordtui.formats.sheet.remarks import take_mentioned, take_remark, take_settings
from chordtui.formats.sheet.rows import NO_ROW, Row, RowKind, Style
from chordtui.formats.sheet.tab.staves import TabStaff
from chordtui.formats.sheet.tab.taking import TabTaker
from chordtui.formats.sheet.tokens import ENDING, Is, scan, times_of
from chordtui.formats.sheet.wording.capo import names_a_capo
from chordtui.formats.sheet.wording.headings import Heading, asks_for_a_repeat, is_chorus, is_verse
from chordtui.formats.sheet.wording.strumming import PATTERN_LABEL, spells, stated_strum
from chordtui.theory.songs.song import Song

# A longer line that begins with "Repeat" is sung.
_LONGEST_DIRECTION_WORDS = 8
# A word with more letters than this is no attempt at a chord.
_LONGEST_SLIP = 3
_SKIPPED = {
    RowKind.PATTERN: "skipped strumming or counting",
    RowKind.CHORD_LIST: "skipped a list of chords",
    RowKind.NOTES: "skipped a row of notes",
    RowKind.KEY_TABLE: "skipped a table of other keys",
}
_POINTS_BACK = re.compile(r"\((?:same|as|like|repeat)\b", re.IGNORECASE)


class SheetReader:
    """Reads the rows of one song. A format with rows of its own overrides `take`."""

    def __init__(self, rows: list[Row], style: Style, name: str, part: str | None) -> None:
        self.rows = rows
        self.builder = SongBuilder(name, style.naming, is_strict(rows))
        # Where verses have headings, a section runs on to the next one. Otherwise it ends with its paragraph.
        self.runs_to_next_heading = any(row.heading and is_verse(row.heading.name) for row in rows)
        self.runs_to_next_heading |= any(row.staff and row.staff.ruler for row in self.rows)
        self.takes_title = not any(map(states_a_title, rows))
        # Until the first heading or chord, text is about the song and is not sung.
        self.in_preamble = True
        self._first_words = words_above_the_chords(rows)
        self._paragraph_start = 0
        self._spaces_headings = _spaces_headings(rows)
        self._before = NO_ROW
        self._tab = TabTaker(self.builder, rows, part)
        # The headings that may stand for an earlier section, by the index of their own.
        self._repeats: dict[int, Row] = {}

    def read(self) -> Song:
        """Read every row, and return the song."""
        riffs = self._tab.riffs
        self._refuse_numbers()
        for row in self.rows:
            if row.guess:
                self.builder.notice(row.guess, row)
            self.take(row)
            self._before = row
        self._tell_of_missing_sections()
        self._tell_of_leftovers()
        if any(measure.notes for measure in self.builder.staff.measures):
            self.builder.settle_riffs(riffs.neck)
        song = self.builder.finish(next((row for row in reversed(self.rows) if row.text), self._before))
        strum = song.strum or stated_strum([self.prose(row) for row in self.rows])
        notices = (
            each for each in song.notices if each.what != _SKIPPED[RowKind.PATTERN] or not spells(each.text, strum)
        )
        return replace(song, strum=strum, notices=tuple(notices), part=riffs.part, parts=riffs.parts)

    def prose(self, row: Row) -> str:
        """What the row says in words. A line of chords only stands in the way of a strum under its label."""
        return "chords" if row.kind is RowKind.CHORDS else row.text

    def _refuse_numbers(self) -> None:
        """A chart in degrees would otherwise be told that it has no chords, or that 1 is none."""
        if any(row.chords or row.kind is RowKind.TAB for row in self.rows if row.kind is not RowKind.TEXT):
            return
        for row in self.rows:
            if is_numbered(row.text):
                raise NoChords(
                    f"{self.builder.name}, line {row.number}: Nashville numbers and Roman numerals are not read: "
                    "write the chords' names, as in | G | C | D | Em |"
                )

    def unplayed(self, row: Row) -> list[tuple[Row, str]]:
        """The texts of a row that are only shown, each with the line to mark for it."""
        if row.is_afterword:
            return [(row, row.text)] if names_a_capo(row.text) else []
        if row.kind is RowKind.CHORDS:
            asides = [(row, text) for text in row.asides(Is.REMARK, Is.WORD)]
            sung = Row(row.lyric_number, row.lyric, RowKind.TEXT) if row.lyric_number else row
            return [*asides, (sung, without_count(row.lyric)[0])]
        if row.heading:
            return [(row, _POINTS_BACK.sub("", row.heading.name))]
        if row.kind is RowKind.TEXT and row.text.strip() != self.builder.song.title:
            return [(row, without_count(row.text)[0])]
        return [(row, row.text)] if row.kind is RowKind.REMARK else []

    def _tell_of_leftovers(self) -> None:
        """Nothing that looks like a chord, a capo or a repeat is passed over without a notice on its line."""
        noticed = self.builder.noticed_lines
        for row in self.rows:
            for marked, text in self.unplayed(row):
                what = leftover_in(text, self.builder.song.capo) if marked.number not in noticed else ""
                if what:
                    self.builder.notice(what, marked)

    def _tell_of_missing_sections(self) -> None:
        self.begin("")  # settles what the last heading stands for
        for index, row in self._repeats.items():
            section = self.builder.sections[index]
            labels_a_remark = bool(section.lines) and not asks_for_a_repeat(section.name)  # such as a strum
            if section.is_empty and section.recalls is None and not labels_a_remark:
                self.builder.notice("found no section to repeat", row)

    def take(self, row: Row) -> None:
        """Give the builder one row, by its kind."""
        builder = self.builder
        if row.kind is RowKind.BLANK:
            self.end_paragraph()
        elif row.is_afterword and row.kind is RowKind.REMARK:
            builder.add_remark(row.text)
        elif row.kind is RowKind.HEADING and row.heading:
            self._take_heading(row, row.heading)
        elif row.kind is RowKind.SETTING:
            take_settings(builder, row)
        elif row.kind is RowKind.CHORDS or (row.kind is RowKind.BROKEN_BARS and self._is_among_bars(row)):
            self._take_chords(row)
        elif row.kind is RowKind.COUNT:
            self.take_count(row)
        elif row.staff:
            self._take_staff(row, row.staff)
        elif row.kind is RowKind.TAB:
            self._tab.take_loose_line(row, self._before)
        elif row.kind is RowKind.SHAPES:
            self._take_shapes(row)
        elif row.kind is RowKind.BROKEN_BARS:
            builder.notice("skipped bars without chords", row)
            builder.add_remark(row.text)
        elif row.kind is RowKind.COMMENT:
            builder.notice("skipped a comment with chords or a capo", row)
        elif row.kind in _SKIPPED:
            builder.notice(_SKIPPED[row.kind], row)
            if PATTERN_LABEL.match(row.text):
                take_mentioned(builder, row, row.text)
            builder.add_remark(row.text)
        else:
            self._take_text(row)

    def begin(self, name: str, times: int = 1, recalls: int | None = None) -> None:
        """Begin a section, which may stand for the earlier one that it `recalls`."""
        self.builder.begin_section(name, times, recalls)
        self._paragraph_start = 0

    def end_paragraph(self) -> None:
        """Take an empty line, which may end the section."""
        section = self.builder.sections[-1]
        if section.is_empty and asks_for_a_repeat(section.name) and not self._spaces_headings:
            self.begin("")
            return
        if section.name and section.is_empty and section.recalls is None:
            # A gap after a heading is only spacing, unless the heading stands for an earlier section.
            recalls = self.builder.namesake(section.name) is not None
            if not recalls or self.runs_to_next_heading or self._spaces_headings:
                return
        if section.name and self.runs_to_next_heading:
            if self._before.kind is not RowKind.BLANK:
                self._paragraph_start = len(section.lines)
        elif section.name or not section.is_empty or (section.lines and not self.in_preamble):
            self.begin("")

    def _is_among_bars(self, row: Row) -> bool:
        """Bars of holds, rests or slips are the chart's own, where there is no tab that they could belong to."""
        if self.builder.strict:
            words = [token.text for token in row.tokens if token.kind is Is.WORD]
            is_menu = len(words) > 1 and not row.chords and min(map(len, words)) > _LONGEST_SLIP
            return not is_menu
        holds_only = all(token.kind in (Is.BAR, Is.HOLD, Is.COUNT) for token in row.tokens)
        under_bars = self._before.kind is RowKind.CHORDS and self._before.barred
        # Strokes under a line of bars mark its beats, and are no further bars.
        return holds_only and under_bars and "/" not in row.text

    def _take_heading(self, row: Row, heading: Heading) -> None:
        if not heading.sure and settings.mentioned(row.text):
            take_remark(self.builder, row, row.text)
            return
        self.begin(heading.name, heading.times)
        if asks_for_a_repeat(heading.name) or is_chorus(heading.name) or _POINTS_BACK.search(heading.name):
            self._repeats[len(self.builder.sections) - 1] = row
        self.in_preamble = self.in_preamble and not heading.sure

    def _end_preamble(self) -> None:
        if self.in_preamble and not self.builder.sections[-1].name and self.builder.sections[-1].lines:
            self.begin("")
        self.in_preamble = False

    def _take_chords(self, row: Row) -> None:
        self._end_preamble()
        for chord, frets in settings.read_shapes(row.text, self.builder.naming).items():
            self.builder.add_shape(chord, frets)
        if JUMP.search(row.text) and not any(token.kind is Is.COUNT for token in row.tokens):
            self.builder.notice(SKIPPED_JUMP, row)
        remarks = row.asides(Is.REMARK)
        if any(ENDING.search(remark) for remark in remarks):
            self.builder.notice("played the endings one after the other", row)
        # A remark in brackets is an aside, but one that runs on from the chords may hold more of them.
        running_on = " ".join(remark for remark in remarks if remark[:1].isalnum())
        if any(is_unmistakable(token) for token in scan(running_on, self.builder.naming)):
            self.builder.notice(SKIPPED_CHORDS, row)
        self.builder.add_chords(row)

    def _take_staff(self, row: Row, staff: TabStaff) -> None:
        if row.names and not self._tab.keeps_names(staff, row.names):
            self._take_chords(row.names)
        if self._tab.is_played(staff, row.names):
            self._end_preamble()
        self._tab.take_staff(row, staff)

    def _take_shapes(self, row: Row) -> None:
        shapes = settings.read_shapes(row.text, self.builder.naming)
        for chord, frets in shapes.items():
            self.builder.add_shape(chord, frets)
        if not shapes:
            self.builder.notice("skipped frets without a name", row)
            self.builder.add_remark(row.text)

    def take_count(self, row: Row) -> None:
        """Take a count on a line of its own, which repeats the paragraph that it ends."""
        sections = self.builder.sections
        section = sections[-1]
        times = times_of(row.text)
        if self._before.kind is RowKind.HEADING:
            section.times = times
        elif self._before.kind in (RowKind.CHORDS, RowKind.TEXT) and section.times == 1 and not section.is_empty:
            self.builder.notice("guessed what a count repeats", row)
            if self._paragraph_start:
                paragraph = section.lines[self._paragraph_start :]
                del section.lines[self._paragraph_start :]
                self.begin("")
                sections[-1].lines = paragraph
            sections[-1].times = times
            self.begin("")
        else:
            self.builder.doubt(row, "skipped a repeat count", "repeats no bars: put the count after :| or the bars")

    def _take_text(self, row: Row) -> None:
        if self.in_preamble and row is self._first_words:
            self.builder.notice("took the lines above the first chords to be sung", row)
            self._end_preamble()
        text = row.text.strip()
        names_chords = any(map(is_unmistakable, row.tokens)) and not settings.mentioned(text)
        is_direction = bool(JUMP.search(text)) and len(text.split()) <= _LONGEST_DIRECTION_WORDS
        is_aside = text.startswith(("[", "<", "*")) and text.endswith(("]", ">", "*"))
        if row.kind is RowKind.TEXT and self.in_preamble and self.takes_title and may_be_title(text):
            self.builder.take(settings.Setting("title", text.strip("*_= ")), row)
            self.takes_title = False
            return
        if names_chords:
            self.builder.notice(SKIPPED_CHORDS, row)
        elif is_direction and not self.in_preamble:
            self.builder.notice(SKIPPED_JUMP, row)
        is_remark = self.in_preamble or row.kind is RowKind.REMARK or is_direction or is_aside
        moves_the_chords = names_a_capo(text) or re.search(r"(?i)\b(?:tuning|tuned? down)", text)
        if is_remark or (moves_the_chords and settings.mentioned(text)):
            take_remark(self.builder, row, text)
        else:
            self.builder.add_words(text)


def _spaces_headings(rows: list[Row]) -> bool:
    """Whether the sheet leaves a gap under its headings, as its first one with lines shows."""
    for row, after in pairwise(rows):
        if row.heading and row.heading.sure and after.number != row.number:
            return after.kind is RowKind.BLANK
    return False
