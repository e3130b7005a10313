"""Follows ChordPro's directives. The lines between them are read as those of any sheet."""

import re
from dataclasses import replace

from chordtui.errors import printable
from chordtui.formats.chordpro.directives import SHORT_NAMES, directive_of
from chordtui.formats.chordpro.preparing import lines_of_songs
from chordtui.formats.raw_file import RawFile
from chordtui.formats.sheet import settings
from chordtui.formats.sheet.builder import NoChords, without_count
from chordtui.formats.sheet.context import in_context
from chordtui.formats.sheet.page import NumberedLine
from chordtui.formats.sheet.reader import SheetReader
from chordtui.formats.sheet.remarks import take_remark
from chordtui.formats.sheet.rows import Row, RowKind, Style, check_length, classify, dropped_comment
from chordtui.formats.sheet.style import style_of
from chordtui.formats.sheet.tokens import COUNT, Is, Token, scan, times_of
from chordtui.formats.sheet.wording.headings import Heading, is_chorus, names_a_section, read_heading
from chordtui.formats.sheet.wording.names import read_name
from chordtui.theory.songs.song import Song

_SETTINGS = ("title", "artist", "key", "capo", "tempo", "meter", "tuning", "strum")
_MOVE_THE_MUSIC = (*_SETTINGS, "transpose", "define", "chorus", "start_of_")
# Environments that hold another language, which is drawn and not played.
_FOREIGN = ("abc", "ly", "svg", "textblock", "strum", "musicxml")
_ATTRIBUTE = re.compile(r"""\b(?P<key>\w{1,20})=(?P<quote>["'])(?P<value>.*?)(?P=quote)""")
_GRID_SHAPE = re.compile(r"^(?:\d+\+)?\d+(?:x\d+)?(?:\+\d+)?\s*")
_BASE_FRET = re.compile(r"base[-_]fret\s+(?P<base>\d\d?)\s*")
_DEFINITION = re.compile(r"(?P<name>[^\s:]+):?\s+(?:frets\s+)?(?P<frets>(?:(?:-1|\d\d?|[xXN-])(?:\s+|$)){4,7})")
# Version 0.1 wrote the tempo and then the meter. Where the figures now differ from its own, the meter comes first.
_OLD_HEADING = re.compile(r"\A\{title.*\n(?:\{.*\n){0,8}?\{tempo: [\d.]+\}\n\{time: \d+/\d+\}$", re.MULTILINE)
_OWN_BARS = re.compile(r"^\|\S* \[[^\]]+\] [.|:\[]|\[\|\]", re.MULTILINE)


def claims(source: RawFile) -> bool:
    """It has a directive that the specification knows. Chords in brackets alone are any sheet's."""
    known = {*SHORT_NAMES.values(), *_SETTINGS, "chorus", "transpose"}
    directives = (directive_of(line.rstrip()) for line in source.text.split("\n") if "{" in line)
    return any(each and (each.name in known or each.name.startswith("start_of_")) for each in directives)


def _label(value: str) -> str:
    attributes = {match["key"]: match["value"] for match in _ATTRIBUTE.finditer(value)}
    return attributes.get("label", "") if attributes else value


def _grid_rows(number: int, text: str, style: Style) -> list[Row]:
    """Whatever stands before the first bar line or after the last is a note in the margin."""
    text = text.replace("[", " ").replace("]", " ")
    start = re.search(r":?\|", text)
    if re.search(r"^[^|]*\|[|:]?[sS] ", text):
        return [Row(number, text, RowKind.PATTERN)]
    if not start:
        return classify(number, text, style) if text.strip() else []
    bars = text[start.start() :]
    tokens = scan(bars, style.naming)
    last_bar = max((index for index, token in enumerate(tokens) if token.kind is Is.BAR), default=0)
    after = tokens[last_bar + 1 :]
    guess = ""
    # Dots show a bar whose closing line was forgotten.
    if any(token.kind is Is.CHORD for token in after) and not any(token.kind is Is.HOLD for token in after):
        tokens[last_bar + 1 :] = [Token(Is.REMARK, after[0].column, bars[tokens[last_bar].end :].strip())]
        guess = "took what follows the last bar line for a note in the margin"
    if (margin := text[: start.start()].strip()).strip(". "):  # dots only keep the margin's place
        tokens.insert(0, Token(Is.REMARK, 0, margin))
    return [Row(number, bars, RowKind.CHORDS, tokens, in_grid=True, guess=guess)]


def _commented_chords(number: int, comment: str, style: Style) -> list[Row]:
    """Introductions are often given as {c: Intro: [G] [C]}. Any other comment gives no rows."""
    rows = classify(number, comment, style)
    if not rows or rows[-1].kind is not RowKind.CHORDS or rows[-1].lyric or comment.endswith(":"):
        return []
    labelled = rows[0].heading and names_a_section(rows[0].heading.name)
    return [*rows, Row(number, "", RowKind.BLANK)] if labelled or rows[-1].bracketed else []


def _rows(lines: list[NumberedLine], style: Style) -> list[Row]:
    rows: list[Row] = []
    inside = ""
    is_skipped = False
    for number, text in lines:
        directive = directive_of(text)
        if is_skipped:
            is_skipped = not directive or directive.name != f"end_of_{inside}"
            inside = inside if is_skipped else ""
        elif directive:
            if directive.name.startswith("start_of_"):
                inside = directive.name.removeprefix("start_of_")
                is_skipped = inside in _FOREIGN or not directive.is_for_guitar
            elif directive.name.startswith("end_of_"):
                inside = ""
            chords = _commented_chords(number, directive.value, style) if directive.name == "comment" else []
            rows += chords or [Row(number, text, RowKind.DIRECTIVE)]
        elif inside == "tab":
            rows += [Row(number, text, RowKind.TAB)] if text else []
        elif re.match(r" #\w", text):  # one space keeps a sung "#1" from being a comment
            rows += classify(number, text, replace(style, comment_signs=()))
        elif text.lstrip().startswith("#"):
            rows += dropped_comment(number, text, style.naming)
        elif inside == "grid":
            rows += _grid_rows(number, text, style)
        else:
            rows += classify(number, text, style)
    return in_context(rows, style)


class _Reader(SheetReader):
    def __init__(self, rows: list[Row], style: Style, name: str, part: str | None) -> None:
        super().__init__(rows, style, name, part)
        self.takes_title = False
        self.in_preamble = False
        self._environment = ""
        self._last_chorus: int | None = None
        self._earlier_shifts: list[int] = []
        self._subtitle = ""

    def end_paragraph(self) -> None:
        if not self._environment:
            super().end_paragraph()

    def prose(self, row: Row) -> str:
        directive = directive_of(row.text) if row.kind is RowKind.DIRECTIVE else None
        if not directive:
            return super().prose(row)
        return directive.value if directive.name in ("comment", "subtitle") else ""

    def unplayed(self, row: Row) -> list[tuple[Row, str]]:
        if row.kind is not RowKind.DIRECTIVE:
            return super().unplayed(row)
        return [(row, without_count(self.prose(row).rstrip(":"))[0])]

    def take(self, row: Row) -> None:
        directive = directive_of(row.text) if row.kind is RowKind.DIRECTIVE else None
        if not directive:
            super().take(row)
        elif not directive.is_for_guitar and directive.name.startswith(_MOVE_THE_MUSIC):
            self.builder.notice("skipped a directive for another instrument", row)
        elif directive.name.startswith("start_of_"):
            self._start(directive.name.removeprefix("start_of_"), _label(directive.value), row)
        elif directive.name.startswith("end_of_"):
            self._end(directive.name.removeprefix("end_of_"))
        else:
            self._follow(directive.name, directive.value, row)

    def _follow(self, name: str, value: str, row: Row) -> None:
        """The directives of fonts, pages and pictures mean nothing here."""
        if name in _SETTINGS:
            self.builder.take(settings.Setting(name, value), row)
        elif name == "comment" and row.is_afterword:
            self.builder.add_remark(value)
        elif name == "comment":
            self._comment(value, row)
        elif name in ("subtitle", "composer") and not settings.mentioned(value):
            self._subtitle = self._subtitle or value
        elif name == "subtitle":
            take_remark(self.builder, row, value)
        elif name == "chorus":
            self._recall_chorus(_label(value), row)
        elif name == "transpose":
            self._transpose(value, row)
        elif name == "define":
            self._define(value, row)

    def _start(self, environment: str, label: str, row: Row) -> None:
        if environment in _FOREIGN:
            self.builder.notice(f"skipped a block of {environment}", row)
            return
        if environment == "grid":
            label = _GRID_SHAPE.sub("", label)
        if environment in ("tab", "grid") and not label:
            return  # part of whichever section it stands in
        heading = _as_heading(label)
        if heading.name or not self._is_named_by_a_comment(environment):
            self.begin(heading.name or environment.replace("_", " ").capitalize(), heading.times)
        self._environment = environment
        if environment == "chorus":
            self._last_chorus = len(self.builder.sections) - 1

    def _is_named_by_a_comment(self, environment: str) -> bool:
        """Tell whether the comment just above names this section, and does not call for an earlier one."""
        section = self.builder.sections[-1]
        if not section.name or section.lines or self._environment or self._before.kind is not RowKind.DIRECTIVE:
            return False
        if environment == "chorus":
            return is_chorus(section.name)
        return not is_chorus(section.name) and self.builder.namesake(section.name) is None

    def _end(self, environment: str) -> None:
        if environment == self._environment:
            self._environment = ""
            self.begin("")

    def _comment(self, text: str, row: Row) -> None:
        """Many sheets name their sections in comments."""
        heading = _as_heading(text) if text.endswith(":") else read_heading(text)
        is_whole = text.endswith(":") or (heading and heading.end >= len(text))
        is_heading = is_whole and (names_a_section(text) or not settings.mentioned(text))
        if heading and is_heading and not self._environment:
            self.begin(heading.name, heading.times)
        elif heading and is_heading and self.builder.sections[-1].is_empty:
            self.builder.sections[-1].name = heading.name
            self.builder.sections[-1].times = heading.times
        elif re.fullmatch(rf"\W*{COUNT}\W*", text):
            self.take_count(Row(row.number, text, RowKind.COUNT))
        else:
            take_remark(self.builder, row, text)

    def _recall_chorus(self, label: str, row: Row) -> None:
        heading = _as_heading(label)
        name = heading.name or "Chorus"
        self.begin("")
        recalls = self.builder.namesake(name) if label and is_chorus(name) else None
        if recalls is None:
            recalls = self.builder.namesake("Chorus") if self._last_chorus is None else self._last_chorus
        if recalls is None:
            self.builder.notice("found no chorus to repeat", row)
        elif self.builder.sections[recalls].recalls is not None:
            recalls = self.builder.sections[recalls].recalls
        self.begin(name, heading.times, recalls)
        self.begin("")

    def _transpose(self, value: str, row: Row) -> None:
        """Each adds to the one before, and one without a value takes the last back."""
        semitones = re.fullmatch(r"([-+]?\d\d?)[sfk#b]?", value)
        if semitones:
            self._earlier_shifts.append(self.builder.shift)
            self.builder.shift += int(semitones[1])
        elif not value:
            self.builder.shift = self._earlier_shifts.pop() if self._earlier_shifts else 0
        else:
            self.builder.doubt(row, "skipped a transposition", "cannot be followed: give a number of semitones")

    def _define(self, value: str, row: Row) -> None:
        definition = _DEFINITION.match(_BASE_FRET.sub("", value))
        name = read_name(definition["name"], self.builder.naming) if definition else None
        if not definition or not name:
            if "frets" in value:
                self.builder.notice("skipped a shape", row)
            return
        base = _BASE_FRET.search(value)
        below_base = max(0, int(base["base"]) - 1) if base else 0
        written = [int(fret) if fret.isdigit() else None for fret in definition["frets"].split()]
        self.builder.add_shape(name.chord, tuple(fret + below_base if fret else fret for fret in written))

    def read(self) -> Song:
        song = super().read()
        return song if song.artist else replace(song, artist=printable(self._subtitle))


def _as_heading(label: str) -> Heading:
    label = label.rstrip(": ")
    count = re.search(rf"[(\[]?(?<!\w){COUNT}[)\]]?$", label)
    if count:
        return Heading(label[: count.start()].strip(), times_of(count[0]))
    return Heading(label)


def _counts_units(text: str) -> bool:
    """Whether it is a chart as chordtui 0.1 saved it, whose tempo counts eighths in 6/8."""
    return bool(_OLD_HEADING.search(text) and _OWN_BARS.search(text))


def _read_song(lines: list[NumberedLine], name: str, part: str | None) -> Song:
    check_length(sum(len(text) + 1 for _, text in lines), name)
    style = style_of([text for _, text in lines if not directive_of(text)], has_directives=True)
    reader = _Reader(_rows(lines, style), style, name, part)
    reader.builder.staff.counts_units = _counts_units("\n".join(text for _, text in lines))
    return reader.read()


def read(source: RawFile) -> list[Song]:
    """A song without chords is left out of a book that has others."""
    songs = []
    refusals = []
    for lines in lines_of_songs(source.text):
        try:
            songs.append(_read_song(lines, source.name, source.part))
        except NoChords as refusal:
            refusals.append(refusal)
    if not songs:
        raise refusals[0]
    return songs
