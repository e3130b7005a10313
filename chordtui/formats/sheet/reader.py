"""Takes a sheet's rows one by one to the builder, and decides where its sections begin and end."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile

from chordtui.formats.sheet import settings
from chordtui.formats.sheet.builder import NoChords, SongBuilder, without_count
from chordtui.formats.sheet.chord_lines import is_unmistakable
from chordtui.formats.sheet.context import is_strict
from chordtui.formats.sheet.leftovers import JUMP, SKIPPED_CAPO, SKIPPED_CHORDS, SKIPPED_JUMP, is_numbered, leftover_in
from chordtui.formats.sheet.rows import NO_ROW, Row, RowKind, Style
from chordtui.formats.sheet.tab.directions import DIRECTION
from chordtui.formats.sheet.tab.marks import harmonic_columns, has_unfollowed_marks
from chordtui.formats.sheet.tab.necks import is_labelled_otherwise
from chordtui.formats.sheet.tab.riffs import RiffReader
from chordtui.formats.sheet.tab.staves import TabStaff
from chordtui.formats.sheet.tokens import COUNT, ENDING, Is, scan, times_of
from chordtui.formats.sheet.wording.capo import begins_with_capo, names_a_capo
from chordtui.formats.sheet.wording.headings import Heading, asks_for_a_repeat, is_chorus, is_verse
from chordtui.formats.sheet.wording.strumming import PATTERN_LABEL, spells, stated_strum
from chordtui.formats.sheet.wording.tuning import is_well_known_tuning
from chordtui.formats.text import as_words
from chordtui.theory.songs.song import RECORD_HAS, Measure, Song

# A longer first line is a sentence about the song.
_LONGEST_TITLE = 80
# Words. With a full stop at its end, a longer line is one too.
_LONGEST_TITLE_WITH_A_STOP = 4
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
_ABOUT_THE_SONG = re.compile(r"[\d:=(\[]|\bby [A-Z]|(?i:\b(?:capo|chords?|tun(?:ed|ing)|strum))")
_FRET = re.compile(r"-\d+[-hp/b]")
_POINTS_BACK = re.compile(r"\((?:same|as|like|repeat)\b", re.IGNORECASE)


class SheetReader:
    def __init__(self, rows: list[Row], style: Style, name: str, part: str | None) -> None:
        self.rows = rows
        self.builder = SongBuilder(name, style.naming, is_strict(rows))
        # Where verses have headings, a section runs on to the next one. Otherwise it ends with its paragraph.
        self.runs_to_next_heading = any(row.heading and is_verse(row.heading.name) for row in rows)
        self.runs_to_next_heading |= any(row.staff and row.staff.ruler for row in self.rows)
        self.takes_title = not any(_states(row, "title") for row in rows)
        # Until the first heading or chord, text is about the song and is not sung.
        self.in_preamble = True
        self._first_words = _words_above_the_chords(rows)
        self._paragraph_start = 0
        self._spaces_headings = _spaces_headings(rows)
        self._before = NO_ROW
        self._riffs = RiffReader(rows, part, name)
        # The guesses about tab, each of which is told once.
        self._told: set[str] = set()
        # The headings that may stand for an earlier section, by the index of their own.
        self._repeats: dict[int, Row] = {}

    def read(self) -> Song:
        self._refuse_numbers()
        for row in self.rows:
            if row.guess:
                self.builder.notice(row.guess, row)
            self.take(row)
            self._before = row
        self._tell_of_missing_sections()
        self._tell_of_leftovers()
        if any(measure.notes for measure in self.builder.staff.measures):
            self.builder.settle_riffs(self._riffs.neck)
        song = self.builder.finish(next((row for row in reversed(self.rows) if row.text), self._before))
        strum = song.strum or stated_strum([self.prose(row) for row in self.rows])
        notices = (
            each for each in song.notices if each.what != _SKIPPED[RowKind.PATTERN] or not spells(each.text, strum)
        )
        return replace(song, strum=strum, notices=tuple(notices), part=self._riffs.part, parts=self._riffs.parts)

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
            asides = [(row, text) for text in _asides(row, Is.REMARK, Is.WORD)]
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
        builder = self.builder
        if row.kind is RowKind.BLANK:
            self.end_paragraph()
        elif row.is_afterword and row.kind is RowKind.REMARK:
            builder.add_remark(row.text)
        elif row.kind is RowKind.HEADING and row.heading:
            self._take_heading(row, row.heading)
        elif row.kind is RowKind.SETTING:
            self._take_settings(row)
        elif row.kind is RowKind.CHORDS or (row.kind is RowKind.BROKEN_BARS and self._is_among_bars(row)):
            self._take_chords(row)
        elif row.kind is RowKind.COUNT:
            self.take_count(row)
        elif row.staff:
            self._take_staff(row, row.staff)
        elif row.kind is RowKind.TAB:
            is_told = self._before.kind is RowKind.TAB and not self._before.staff and _FRET.search(self._before.text)
            if _FRET.search(row.text) and not is_told and not row.is_afterword:
                builder.notice("skipped tab that is not a whole staff", row)
            builder.add_tab(row.text)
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
                self._take_mentioned(row, row.text)
            builder.add_remark(row.text)
        else:
            self.take_text(row)

    def begin(self, name: str, times: int = 1, recalls: int | None = None) -> None:
        self.builder.begin_section(name, times, recalls)
        self._paragraph_start = 0

    def end_paragraph(self) -> None:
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
            self.take_remark(row, row.text)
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
        remarks = _asides(row, Is.REMARK)
        if any(ENDING.search(remark) for remark in remarks):
            self.builder.notice("played the endings one after the other", row)
        # A remark in brackets is an aside, but one that runs on from the chords may hold more of them.
        running_on = " ".join(remark for remark in remarks if remark[:1].isalnum())
        if any(is_unmistakable(token) for token in scan(running_on, self.builder.naming)):
            self.builder.notice(SKIPPED_CHORDS, row)
        self.builder.add_chords(row)

    def _take_staff(self, row: Row, staff: TabStaff) -> None:
        builder = self.builder
        why_not = self._riffs.why_not_played(staff, row.names)
        names = row.names if row.names and not why_not and self._riffs.fits(staff, row.names) else None
        if row.names and staff in self._riffs.doubling:  # its bars are played from the other staff
            staff.over.insert(0, row.names.text)
        elif row.names and not names:
            self._take_chords(row.names)
        if names:  # a count among them stays with the tab
            staff.under += _asides(names, Is.COUNT)[:1]
        tab = "\n".join([*staff.over, *(line.text for line in row.lines), *staff.under])
        if why_not:
            builder.notice(why_not, row)
            builder.add_tab(tab)
            return
        self._end_preamble()
        if not builder.staff.measures and not builder.has_setting("meter"):
            self._guess_the_meter(row)
        measures, times = self._riffs.measures(staff, names, builder.staff.meter)
        self._tell_of_guesses(row, staff, measures)
        remark = " ".join(_asides(names, Is.REMARK, Is.WORD, Is.MISTYPED)) if names else ""
        builder.add_riff(tab, measures, times, " ".join(as_words(remark).split()))

    def _guess_the_meter(self, row: Row) -> None:
        """Only in a piece that is all tab, since the bars of a verse would change too."""
        if not any(each.kind is RowKind.CHORDS for each in self.rows):
            meter = self._riffs.likeliest_meter()
            if meter != self.builder.staff.meter:
                self.builder.staff.change_meter(meter)
                self.builder.notice(f"took the tab to be in {meter}", row)

    def _tell_of_guesses(self, row: Row, staff: TabStaff, measures: list[Measure]) -> None:
        neck = self._riffs.neck
        guesses = {
            "guessed the rhythm of the tab from its spacing": any(each.rhythm_is_guessed for each in measures),
            f"took the tab to be for a {neck.guess}": neck.guess and not self.builder.song.strings,
            "read tab that has its thickest string at the top": staff.is_upside_down,
            "took tab with other names on its strings to be tuned as the rest": is_labelled_otherwise(staff, neck),
            "took only the frets at a mark to be harmonics: write any others as <12>": harmonic_columns(staff),
            "played a duet's staves one after the other: name them Gtr 1 and Gtr 2": self._riffs.is_unpaired_duet,
        }
        for guess in (guess for guess, is_made in guesses.items() if is_made and guess not in self._told):
            self._told.add(guess)
            self.builder.notice(guess, row)
        lines = row.lines[::-1] if staff.is_upside_down else row.lines
        for line in sorted({line for bar in staff.bars for line in bar.strange}):
            self.builder.notice("skipped signs in the tab", lines[line])
        if has_unfollowed_marks(staff):
            self.builder.notice("did not follow a mark at the tab", row)
        around = (*staff.over, *staff.under, *(string.after for string in staff.strings))
        if not any(each.signs.jump for each in measures) and any(map(_asks_for_a_jump, around)):
            self.builder.notice(SKIPPED_JUMP, row)

    def _take_shapes(self, row: Row) -> None:
        shapes = settings.read_shapes(row.text, self.builder.naming)
        for chord, frets in shapes.items():
            self.builder.add_shape(chord, frets)
        if not shapes:
            self.builder.notice("skipped frets without a name", row)
            self.builder.add_remark(row.text)

    def take_count(self, row: Row) -> None:
        """On a line of its own, a count repeats the paragraph that it ends."""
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

    def _take_settings(self, row: Row) -> None:
        stated = settings.stated(row.text)
        if stated and stated.field in ("title", "artist", "flow"):
            self.builder.take(stated, row)
            return
        found = dict(settings.mentioned(row.text))
        if stated and stated.field == "tuning":
            found["tuning"] = re.split(r"(?i)\b(?:capo|key|tempo|time)\b", stated.value)[0].rstrip(" ,;|/(-")
        elif stated:
            found.setdefault(stated.field, stated.value)
        elif not found:
            found["tuning"] = row.text.strip()  # the names of six strings
            if is_well_known_tuning(row.text):
                self.builder.notice("took a row of notes for the tuning", row)
        for name, value in found.items():
            self.builder.take(settings.Setting(name, value), row)

    def _take_mentioned(self, row: Row, text: str) -> bool:
        """Settings in a sentence count only where none has been given. Tells whether any did."""
        mentions = settings.mentioned(text)
        if self.builder.staff.measures:
            mentions = [each for each in mentions if each.field == "capo"]
        fresh = [each for each in mentions if not self.builder.has_setting(each.field) or each.field == "tuning"]
        moves_the_chords = any(each.field in ("capo", "tuning") for each in mentions)
        if settings.is_hedged(text) or not fresh:
            if moves_the_chords or begins_with_capo(text):
                self.builder.notice(SKIPPED_CAPO, row)
            return False
        for setting in fresh:
            self.builder.take(setting, row)
            if setting.field == "capo" and self.builder.song.capo and not settings.only_settings(text):
                self.builder.notice(f"took capo {self.builder.song.capo} from a remark", row)
        return True

    def take_remark(self, row: Row, text: str) -> None:
        """A remark that gave the capo or tuning is dropped, as it would be wrong once the song is transposed."""
        taken = self._take_mentioned(row, text)
        moves_the_chords = names_a_capo(text) or re.search(r"(?i)down|tun(?:ed?|ing)", text)
        if not taken or not (settings.only_settings(text) or moves_the_chords):
            self.builder.add_remark(text)

    def take_text(self, row: Row) -> None:
        if self.in_preamble and row is self._first_words:
            self.builder.notice("took the lines above the first chords to be sung", row)
            self._end_preamble()
        text = row.text.strip()
        names_chords = any(map(is_unmistakable, row.tokens)) and not settings.mentioned(text)
        is_direction = bool(JUMP.search(text)) and len(text.split()) <= _LONGEST_DIRECTION_WORDS
        is_aside = text.startswith(("[", "<", "*")) and text.endswith(("]", ">", "*"))
        if row.kind is RowKind.TEXT and self.in_preamble and self._may_be_title(text):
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
            self.take_remark(row, text)
        else:
            self.builder.add_words(text)

    def _may_be_title(self, text: str) -> bool:
        is_a_fact = re.match(r"[\w ]{1,20}[:=] |[\[(<]", text) or settings.mentioned(text) or begins_with_capo(text)
        is_sentence = text.endswith(".") and len(text.split()) > _LONGEST_TITLE_WITH_A_STOP
        return self.takes_title and len(text) <= _LONGEST_TITLE and not is_a_fact and not is_sentence


def _asides(row: Row, *kinds: Is) -> list[str]:
    """Without our own remark on a record's chords, which were never meant to be played."""
    return [token.text for token in row.tokens if token.kind in kinds and not token.text.startswith(RECORD_HAS)]


def _asks_for_a_jump(text: str) -> bool:
    """A count is followed where it stands, and "To Coda" only marks a place."""
    is_direction = JUMP.search(DIRECTION.sub("", text)) and not re.search(COUNT, text)
    return bool(is_direction) or any(found["jump"] is not None for found in DIRECTION.finditer(text))


def _reads_as_sung(row: Row) -> bool:
    words = row.text.split()
    is_a_phrase = len(words) > 2 and 2 * sum(word.islower() for word in words) >= len(words)
    return row.kind is RowKind.TEXT and is_a_phrase and not _ABOUT_THE_SONG.search(row.text)


def _words_above_the_chords(rows: list[Row]) -> Row | None:
    """The first of the lines that run into the first sung chords. One alone may be the title, unless it has a comma."""
    first = next((index for index, row in enumerate(rows) if row.kind is RowKind.CHORDS), 0)
    above = list(takewhile(_reads_as_sung, reversed(rows[:first])))
    is_sung = above and rows[first].lyric and (len(above) > 1 or above[0].text.endswith(","))
    return above[-1] if is_sung else None


def _states(row: Row, name: str) -> bool:
    stated = settings.stated(row.text) if row.kind is RowKind.SETTING else None
    return stated is not None and stated.field == name


def _spaces_headings(rows: list[Row]) -> bool:
    """Whether the sheet leaves a gap under its headings, as its first one with lines shows."""
    for row, after in pairwise(rows):
        if row.heading and row.heading.sure and after.number != row.number:
            return after.kind is RowKind.BLANK
    return False
