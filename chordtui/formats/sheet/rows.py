"""What each line of a sheet is, judged by itself."""

import re
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from chordtui.errors import ChordtuiError
from chordtui.formats.sheet import settings
from chordtui.formats.sheet.beside import chords_beside
from chordtui.formats.sheet.chord_lines import bracketed_chords, chord_line, has_bare_chords_too, has_bracketed_chord
from chordtui.formats.sheet.tab.staves import TabStaff
from chordtui.formats.sheet.tokens import COUNT, ENDING, FRETS, Is, Token, scan
from chordtui.formats.sheet.wording.capo import names_a_capo
from chordtui.formats.sheet.wording.headings import Heading, read_heading
from chordtui.formats.sheet.wording.languages import words_for
from chordtui.formats.sheet.wording.names import Naming, read_name
from chordtui.formats.sheet.wording.strumming import PATTERN_LABEL, is_pattern
from chordtui.formats.sheet.wording.tuning import could_be_strings, string_shifts
from chordtui.theory.songs.song import RECORD_HAS


class RowKind(Enum):
    """What a line of a sheet is."""

    BLANK = auto()
    HEADING = auto()
    SETTING = auto()
    CHORDS = auto()
    TEXT = auto()  # a lyric, unless its place says otherwise
    REMARK = auto()
    COUNT = auto()
    TAB = auto()
    RULE = auto()  # dashes, which beside tab are a string with no notes
    SHAPES = auto()
    PATTERN = auto()  # strumming or counting
    CHORD_LIST = auto()
    NOTES = auto()  # a scale, a tune or the open strings, named as chords would be
    KEY_TABLE = auto()  # what each chord becomes in another key
    BROKEN_BARS = auto()  # bar lines with too few chords between them
    COMMENT = auto()  # only one that names chords or a capo; any other makes no row
    DIRECTIVE = auto()  # left for the format that has them


@dataclass
class Row:
    """A line of a sheet. Its `lyric` is set where words share it with their chords, and by `in_context` otherwise."""

    number: int
    text: str
    kind: RowKind
    tokens: list[Token] = field(default_factory=list)
    lyric: str = ""
    # The line of the lyric, where that is not the line of the chords.
    lyric_number: int = 0
    heading: Heading | None = None
    bracketed: bool = False
    in_grid: bool = False
    # What the user is told, where the sheet was rearranged from this row on.
    guess: str = ""
    # On the top string of a staff of tab: the staff, the row of each string, and any row of chords over it.
    staff: TabStaff | None = None
    lines: list["Row"] = field(default_factory=list)
    names: "Row | None" = None
    # It is among the notes that follow a tab, so what it says of a capo or a tuning is not the song's.
    is_afterword: bool = False

    @property
    def barred(self) -> bool:
        """Whether it has bar lines."""
        return any(token.kind is Is.BAR for token in self.tokens)

    @property
    def chords(self) -> list[Token]:
        """The tokens that are chords."""
        return [token for token in self.tokens if token.kind is Is.CHORD]

    @property
    def awaits_words(self) -> bool:
        """Whether it is a line of chords that the next line may be sung to."""
        return self.kind is RowKind.CHORDS and not self.lyric and not self.bracketed

    def asides(self, *kinds: Is) -> list[str]:
        """List the texts of some kinds of token, but not our own remark on a record's chords."""
        return [token.text for token in self.tokens if token.kind in kinds and not token.text.startswith(RECORD_HAS)]


NO_ROW = Row(0, "", RowKind.BLANK)


def neighbours(rows: list[Row]) -> list[tuple[Row, Row, Row]]:
    """Each row between the one before it and the one after."""
    return list(zip([NO_ROW, *rows], rows, [*rows[1:], NO_ROW], strict=False))


@dataclass(frozen=True)
class Style:
    """What holds for the sheet as a whole."""

    naming: Naming = field(default_factory=Naming)
    # Its chords stand in square brackets among the words, so [A] is a chord and not a section.
    bracketed: bool = False
    # They stand in round brackets among the words.
    parenthesised: bool = False
    # A # may be the sharp of #Fm, and // may open a repeat.
    comment_signs: tuple[str, ...] = ("#", "//")
    # The columns at which chords follow the words, in a sheet that has them at the ends of its lines.
    margins: frozenset[int] = frozenset()


# Characters. That is room for the most bars that a song may have, and takes a few seconds to read.
LONGEST_SONG = 500_000
_RULE = re.compile(r"\s*(?:[-=_*~#+–—]\ ?){3,}\s*")
_STRING_NAME = re.compile(r"\s*(?:[A-Ha-h][#b]?\d?|[A-Z][A-Za-z]|\d)?\s*[|:\[(]*")
# A fret, or a muted string, with the string's dashes on both sides. The 7 of "C-7-" is a chord's.
_FRETTED = re.compile(r"[-–—|'](?<![A-G#b]-)[(<]?(?:\d{1,2}|x)[\dxhpbrsv/\\~^()<>*.]{0,20}[-–—]|[-–—]{2}\d")
_NAMED_STRING = re.compile(r"(?:^|\s\s|: )[A-Ga-g][#b]? ?\|{1,2}[-–—][-–—\d]")
_STRING_DASHES = re.compile(r"[-–—']")
# Fewer dashes than this are the holds or hyphens of a line of chords or words.
_FEWEST_DASHES = 5
_LIST_LABEL = re.compile(rf"\W*{words_for('chords')}\s*(?::|[\]>*]*\s*$|(?=\s[-=]))", re.IGNORECASE)
# Labels whose letters are notes or keys, and not chords to play.
_OTHER_LABEL = re.compile(
    r"\W*(?:\w+ \(?){0,2}(?:notes?|key|capo|scale|strings?|melody|tuning|bass run)\b\)?\s*(?:[:=]|\[)"
    r"|\s*Gtr \w+ \((?:[A-G][#b]? ){3}",
    re.I,
)
# "Open G tuning (D G D G B D)" or "Tune to D A D G A D".
_NAMED_TUNING = re.compile(
    r"""\W* (?: \w+\ ){0,4}? (?: tuning | tuned? (?:\ \w+){0,2}? \ to | standard | (?:open|drop)\ [A-G][#b]?m? )
        [\s:=(,-]+ (?P<strings> (?-i: [A-Ga-g][#b]?\d? [ ,-]{0,3} ){4,6} ) [).]*""",
    re.IGNORECASE | re.VERBOSE,
)
_BECOMES = re.compile(r"\s*(?P<before>\S{1,12}?)\s*=>?\s*(?P<after>\S{1,12})")
_LINK = re.compile(r"https?://|www\.|\w@\w+\.\w")
# What a publisher or a printer puts around a song.
_SMALL_PRINT = re.compile(
    r"""[©℗] | \bCCLI\b | \ball\ rights\ reserved | \bused\ (?:by|with)\ permission | \bterms\ of\ use\b
      | ^\W* (?: copyright\b | \(c\)\ ?\d{4}\b | public\ domain\W*$ | page\ \d+ (?:\ of\ \d+)? \W*$
               | (?:words|lyrics|music) (?:\ (?:and|&)\ (?:music|lyrics))? \ by:?\ (?-i:[A-Z]\S*\ [A-Z]) )""",
    re.IGNORECASE | re.VERBOSE,
)
_CHART_SECTION = re.compile(r"\s*\[(?P<name>[A-H][1-4']?)(?: x(?P<times>[1-9]))?\]")


def check_length(characters: int, name: str) -> None:
    """Refuse a text that is too long for one song."""
    if characters > LONGEST_SONG:
        raise ChordtuiError(f"{name} has over {LONGEST_SONG:,} characters, too many for one song: split it")


def _is_tab(text: str, naming: Naming) -> bool:
    dashes = len(_STRING_DASHES.findall(text))
    name = _STRING_NAME.match(text)
    string = text[name.end() :] if name else text
    if dashes < _FEWEST_DASHES:
        return bool(re.fullmatch(r"\s*[A-Ga-g][#b]?\s?\|{1,2}-+[\dx]{0,2}-*\|*", text))
    if (len(_FRETTED.findall(string)) > 1 and "--" in string) or _NAMED_STRING.search(text):
        return True
    staff = string.rpartition("|")[0] or string
    if not re.search(r"[-–—]{2}|-\d+-", staff) or re.search(r"[a-z]{3}\W+[A-Za-z]{2}", staff):
        return False
    if any(token.kind is Is.CHORD for token in scan(re.sub(r"[A-G]#?\|", "", staff), naming)):
        return False
    # "| C ----- |" holds a chord; a string's name comes before its first bar line.
    return bool(_FRETTED.search(string)) or ("|" in text and not re.search(r"\w{4}", staff))


def _is_shapes(text: str, naming: Naming) -> bool:
    """Names with their frets, as a legend has them. On a line of chords, only some have frets beside them."""
    shapes = settings.read_shapes(text, naming)
    if not shapes:
        is_a_year = re.fullmatch(r"\W*\d{4}\W*", text)
        return bool(re.fullmatch(rf"(?:[\s(\[]*+{FRETS}[)\]]?)+", text)) and not is_a_year
    # What follows the last frets may name a chord too, as in "Aadd9 x02420 or A".
    tokens = scan(re.sub(r"(?<=[\dxX)]) +\(?[a-z]{2}.*", "", text), naming)
    return sum(token.kind is Is.CHORD for token in tokens) <= len(re.findall(FRETS, text))


def _names_its_strings(text: str) -> bool:
    named = _NAMED_TUNING.fullmatch(text[: settings.LONGEST_SETTING])
    return named is not None and could_be_strings(named["strings"])


def _is_setting(text: str) -> bool:
    if settings.stated(text) or settings.only_settings(text):
        return True
    if _names_its_strings(text):
        return not settings.is_hedged(text)
    if not re.fullmatch(r"[\sA-Ga-g#,()1-4-]+", text):
        return False
    # Without a label, only standard tuning is sure. It may be lowered, and its lowest string dropped.
    shifts = string_shifts(text[: settings.LONGEST_SETTING])
    return shifts is not None and len(set(shifts[1:])) == 1 and shifts[1] <= 0 and shifts[0] - shifts[1] in (0, -2)


def _music_or_words(number: int, text: str, style: Style) -> Row:
    if re.fullmatch(rf"\W*{COUNT}\W*", text) and "|" not in text:
        return Row(number, text, RowKind.COUNT)
    if is_pattern(text):
        return Row(number, text, RowKind.PATTERN)
    brackets = "()" if style.parenthesised else "[]"
    is_bare = not style.bracketed and "[" in text and has_bare_chords_too(text, style.naming)
    if has_bracketed_chord(text, style.naming, brackets) and not is_bare:
        tokens, lyric = bracketed_chords(text, style.naming, brackets)
        return Row(number, text, RowKind.CHORDS, tokens, lyric, bracketed=True)
    tokens = scan(text, style.naming)
    beside = chords_beside(text, style.naming, style.margins) if style.margins else None
    if found := beside or chord_line(text, tokens):
        return Row(number, text, RowKind.CHORDS, *found)
    if any(token.kind is Is.BAR for token in tokens):
        words = [token for token in tokens if token.kind in (Is.WORD, Is.MISTYPED)]
        bars = sum(token.kind is Is.BAR for token in tokens)
        if len(words) <= 2 * bars:
            return Row(number, text, RowKind.BROKEN_BARS, tokens)
    if _LINK.search(text) or not any(character.isalpha() for character in text):
        return Row(number, text, RowKind.REMARK)
    return Row(number, text, RowKind.TEXT, tokens)


def _is_chords(heading: Heading, text: str, naming: Naming) -> bool:
    """As in <Am G> or "G  D    :". One name alone may be a part's, as in "B2:" or <A>."""
    tokens = scan(heading.name, naming)
    if not all(token.kind is Is.CHORD for token in tokens):
        return False
    return len(tokens) > 1 or bool(re.search(r"  :|<[A-H][#bm7]", text[: heading.end]))


def _with_heading(number: int, text: str, style: Style) -> list[Row] | None:
    """The heading and whatever follows it on its line, or None if the line has no heading after all."""
    lettered = None if style.bracketed else _CHART_SECTION.match(text)
    if lettered:
        heading: Heading | None = Heading(lettered["name"], int(lettered["times"] or 1), end=lettered.end())
    elif text.lstrip().startswith("[") and has_bracketed_chord(text.partition("]")[0] + "]", style.naming, "[]"):
        return None
    else:
        heading = read_heading(text)
    if not heading:
        return None
    if not lettered and _is_chords(heading, text, style.naming):
        return None
    if style.margins and not heading.sure and " " in heading.name and _music_or_words(number, text, style).lyric:
        return None  # the words end with a colon
    if ENDING.match(text.lstrip()) and _music_or_words(number, text, style).kind is RowKind.CHORDS:
        return None  # an ending belongs to the section above it
    rows = [Row(number, text, RowKind.HEADING, heading=heading)]
    if not text[heading.end :].strip(" :"):
        return rows
    rest = _music_or_words(number, " " * heading.end + text[heading.end :], style)
    if rest.kind is RowKind.COUNT:
        return [replace(rows[0], heading=read_heading(f"{heading.name}: {rest.text.strip()}"))]
    marked = text[: heading.end].rstrip()[-1] in ":]>)"
    is_music = rest.kind in (RowKind.CHORDS, RowKind.BROKEN_BARS) and not rest.lyric
    if is_music and not marked and not heading.sure and not rest.barred and len(rest.chords) < 2:
        return None
    if is_music or (heading.sure and marked):
        return [replace(rows[0], heading=replace(heading, sure=True)), rest]
    return None


def dropped_comment(number: int, text: str, naming: Naming) -> list[Row]:
    """A row only where it could have been meant to count: it names a capo, or chords follow its sign at once."""
    inside = text.lstrip().removeprefix("#").removeprefix("//")
    tokens = scan(inside, naming) if inside[:1].isupper() else []
    is_chords = bool(tokens) and all(token.kind is not Is.WORD for token in tokens)
    return [Row(number, text, RowKind.COMMENT)] if is_chords or names_a_capo(text) else []


def _comment(number: int, text: str, naming: Naming) -> list[Row]:
    """A comment is dropped, unless it is a setting with a colon or a heading in Markdown."""
    inside = text.strip().lstrip("#/ ")
    if settings.stated(inside):
        return [Row(number, inside, RowKind.SETTING)]
    heading = read_heading(text) if text.lstrip().startswith("##") else None
    if heading:
        return [Row(number, text, RowKind.HEADING, heading=replace(heading, sure=True))]
    return dropped_comment(number, text, naming)


def classify(number: int, text: str, style: Style) -> list[Row]:
    """Judge a line, which usually makes one row. A heading with chords after it makes two, and a comment none."""
    if not text or text.lstrip().startswith("```"):
        return [Row(number, "", RowKind.BLANK)]
    if _RULE.fullmatch(text):
        return [Row(number, text, RowKind.RULE)]
    if text.lstrip().startswith((*style.comment_signs, "# ", "##")) and text.strip("/| "):
        return _comment(number, text, style.naming)
    if _is_shapes(text, style.naming):
        return [Row(number, text, RowKind.SHAPES)]
    becomes = _BECOMES.fullmatch(text)
    if becomes and all(read_name(name, style.naming) for name in becomes.groups()):
        return [Row(number, text, RowKind.KEY_TABLE)]
    if _is_tab(text, style.naming):
        return [Row(number, text, RowKind.TAB)]
    if _is_setting(text):
        return [Row(number, text, RowKind.SETTING)]
    if _names_its_strings(text):
        return [Row(number, text, RowKind.NOTES)]
    if _SMALL_PRINT.search(text) and not has_bracketed_chord(text, style.naming, "[]"):
        return [Row(number, text, RowKind.REMARK)]
    if PATTERN_LABEL.match(text):
        return [Row(number, text, RowKind.PATTERN)]
    if _LIST_LABEL.match(text) and "|" not in text:
        return [Row(number, text, RowKind.CHORD_LIST, scan(text, style.naming))]
    if _OTHER_LABEL.match(text) and not (style.bracketed and re.search(r"\][a-z]", text)):
        return [Row(number, text, RowKind.REMARK)]
    return _with_heading(number, text, style) or [_music_or_words(number, text, style)]
