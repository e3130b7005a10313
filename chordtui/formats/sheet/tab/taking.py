"""Gives the builder a sheet's tab: as riffs where it is played, and with a notice of each guess."""

import re

from chordtui.formats.sheet.builder import SongBuilder
from chordtui.formats.sheet.leftovers import JUMP, SKIPPED_JUMP
from chordtui.formats.sheet.rows import Row, RowKind
from chordtui.formats.sheet.tab.directions import DIRECTION
from chordtui.formats.sheet.tab.marks import harmonic_columns, has_unfollowed_marks
from chordtui.formats.sheet.tab.necks import is_labelled_otherwise
from chordtui.formats.sheet.tab.riffs import RiffReader
from chordtui.formats.sheet.tab.staves import TabStaff
from chordtui.formats.sheet.tokens import COUNT, Is
from chordtui.formats.text import as_phrase
from chordtui.theory.songs.song import Measure

_FRET = re.compile(r"-\d+[-hp/b]")


def _asks_for_a_jump(text: str) -> bool:
    """A count is followed where it stands, and "To Coda" only marks a place."""
    is_direction = JUMP.search(DIRECTION.sub("", text)) and not re.search(COUNT, text)
    return bool(is_direction) or any(found["jump"] is not None for found in DIRECTION.finditer(text))


class TabTaker:
    """Takes the tab among one sheet's rows."""

    def __init__(self, builder: SongBuilder, rows: list[Row], part: str | None) -> None:
        self.riffs = RiffReader(rows, part, builder.name)
        self._builder = builder
        self._is_all_tab = not any(row.kind is RowKind.CHORDS for row in rows)
        # The guesses that have been told, as each is only once.
        self._told: set[str] = set()

    def is_played(self, staff: TabStaff, names: Row | None) -> bool:
        """Tell whether a staff is played, and not only shown."""
        return not self.riffs.why_not_played(staff, names)

    def keeps_names(self, staff: TabStaff, names: Row) -> bool:
        """Tell whether the chords over a staff go with it, and are not bars of their own."""
        return staff in self.riffs.doubling or (self.is_played(staff, names) and self.riffs.fits(staff, names))

    def take_loose_line(self, row: Row, before: Row) -> None:
        """Show a line of tab that is in no staff. Of several in a row, only the first has a notice."""
        is_told = before.kind is RowKind.TAB and not before.staff and _FRET.search(before.text)
        if _FRET.search(row.text) and not is_told and not row.is_afterword:
            self._builder.notice("skipped tab that is not a whole staff", row)
        self._builder.add_tab(row.text)

    def take_staff(self, row: Row, staff: TabStaff) -> None:
        """Add a staff with the chords that it keeps."""
        builder = self._builder
        names = row.names if row.names and self.keeps_names(staff, row.names) else None
        why_not = self.riffs.why_not_played(staff, row.names)
        if names and why_not:  # its bars are played from the other guitar's staff
            staff.over.insert(0, names.text)
        elif names:  # a count among them stays with the tab
            staff.under += names.asides(Is.COUNT)[:1]
        tab = "\n".join([*staff.over, *(line.text for line in row.lines), *staff.under])
        if why_not:
            builder.notice(why_not, row)
            builder.add_tab(tab)
            return
        # The bars of a verse would change with the tab's.
        if self._is_all_tab and not builder.staff.measures and not builder.has_setting("meter"):
            self._guess_the_meter(row)
        measures, times = self.riffs.measures(staff, names, builder.staff.meter)
        self._tell_of_guesses(row, staff, measures)
        self._tell_of_skipped_signs(row, staff, measures)
        remark = " ".join(names.asides(Is.REMARK, Is.WORD, Is.MISTYPED)) if names else ""
        builder.add_riff(tab, measures, times, as_phrase(remark))

    def _guess_the_meter(self, row: Row) -> None:
        meter = self.riffs.likeliest_meter()
        if meter != self._builder.staff.meter:
            self._builder.staff.change_meter(meter)
            self._builder.notice(f"took the tab to be in {meter}", row)

    def _tell_of_guesses(self, row: Row, staff: TabStaff, measures: list[Measure]) -> None:
        neck = self.riffs.neck
        guesses = {
            "guessed the rhythm of the tab from its spacing": any(each.rhythm_is_guessed for each in measures),
            f"took the tab to be for a {neck.guess}": neck.guess and not self._builder.song.strings,
            "read tab that has its thickest string at the top": staff.is_upside_down,
            "took tab with other names on its strings to be tuned as the rest": is_labelled_otherwise(staff, neck),
            "took only the frets at a mark to be harmonics: write any others as <12>": harmonic_columns(staff),
            "played a duet's staves one after the other: name them Gtr 1 and Gtr 2": self.riffs.is_unpaired_duet,
        }
        for guess, is_made in guesses.items():
            if is_made and guess not in self._told:
                self._told.add(guess)
                self._builder.notice(guess, row)

    def _tell_of_skipped_signs(self, row: Row, staff: TabStaff, measures: list[Measure]) -> None:
        lines = row.lines[::-1] if staff.is_upside_down else row.lines
        for line in sorted({line for bar in staff.bars for line in bar.strange}):
            self._builder.notice("skipped signs in the tab", lines[line])
        if has_unfollowed_marks(staff):
            self._builder.notice("did not follow a mark at the tab", row)
        around = (*staff.over, *staff.under, *(string.after for string in staff.strings))
        if not any(each.signs.jump for each in measures) and any(map(_asks_for_a_jump, around)):
            self._builder.notice(SKIPPED_JUMP, row)
