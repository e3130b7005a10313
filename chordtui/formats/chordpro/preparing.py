"""A ChordPro file cut into songs and numbered lines, with what the specification has a reader fill in."""

import re
from collections.abc import Iterator

from chordtui.formats.chordpro.directives import directive_of
from chordtui.formats.sheet.cleaning import clean
from chordtui.formats.sheet.page import NumberedLine
from chordtui.formats.sheet.settings import LONGEST_SETTING

_MARKUP = re.compile(r"</?(?:span|b|i|u|s|tt|big|small|sub|sup)(?: [^<>]{0,200})?>")
# %{key}, or %{key|if it is set|if it is not}. In the second part, %{} is the value.
_SUBSTITUTION = re.compile(r"%\{(?P<name>[\w.]+)(?:\|(?P<set>(?:%\{\}|[^{}|])*+)(?:\|(?P<unset>[^{}]*+))?)?\}")
_CHORD_OR_RECALL = re.compile(r"\[(?:\^|\(?[A-Z][^\[\]]{0,24})\]")


def _continued(text: str) -> Iterator[NumberedLine]:
    """A last backslash continues a line with chords or a directive. In tab and the text around it, it is a slide."""
    begun: list[str] = []
    in_tab = False
    for number, line in enumerate([*text.split("\n"), ""], 1):
        directive = directive_of(line.rstrip())
        if directive and directive.name.endswith("_of_tab"):
            in_tab = directive.name.startswith("start")
        piece = line.lstrip() if begun else line
        is_marked_up = bool(begun) or "[" in line or "{" in line
        if line.endswith("\\") and is_marked_up and not in_tab and not line.startswith("#"):
            begun.append(piece[:-1])
        else:
            yield NumberedLine(number - len(begun), "".join(begun) + piece)
            begun = []


def _substituted(line: str, values: dict[str, str]) -> str:
    def value_of(match: re.Match[str]) -> str:
        value = values.get(match["name"], "")
        if not value:
            return match["unset"] or ""
        return value if match["set"] is None else match["set"].replace("%{}", value)

    return _SUBSTITUTION.sub(value_of, line)


def _with_recalled_chords(lines: list[NumberedLine]) -> Iterator[NumberedLine]:
    """[^] is the chord at the same place in the first section of its kind."""
    first_of_kind: dict[str, list[str]] = {}
    model: list[str] = []
    chords: list[str] = []

    def recalled(match: re.Match[str]) -> str:
        is_known = match[0] == "[^]" and len(chords) < len(model)
        chords.append(model[len(chords)] if is_known else match[0])
        return chords[-1]

    for number, text in lines:
        directive = directive_of(text)
        if directive and directive.name.startswith("start_of_"):
            chords = []
            model = first_of_kind.setdefault(directive.name, chords)
        elif directive and directive.name.startswith("end_of_"):
            chords = []
            model = []
        is_sung = not directive and not text.lstrip().startswith("#")
        yield NumberedLine(number, _CHORD_OR_RECALL.sub(recalled, text) if is_sung else text)


def lines_of_songs(text: str) -> list[list[NumberedLine]]:
    """A second title after chords begins a song too, as in joined files."""
    songs: list[list[NumberedLine]] = [[]]
    values: dict[str, str] = {}
    has_chords = False
    for number, whole in _continued(text):
        line = clean(_substituted(_MARKUP.sub("", whole), values))
        directive = directive_of(line)
        name = directive.name if directive else ""
        if name == "new_song" or (name == "title" and "title" in values and has_chords):
            songs.append([])
            values = {}
            has_chords = False
        if directive:
            values.setdefault(name, directive.value[:LONGEST_SETTING])
        is_comment = line.lstrip().startswith("#")
        has_chords = has_chords or (not directive and not is_comment and ("[" in line or "|" in line))
        # Old files put a directive on the line of its words, as in "{soc}[C]La la".
        is_whole = is_comment or (directive and line.count("{") == 1)
        pieces = [line] if is_whole else re.split(r"(\{[A-Za-z][^{}]*\})", line)
        songs[-1] += [NumberedLine(number, piece.rstrip()) for piece in pieces if piece.strip() or len(pieces) == 1]
    return [list(_with_recalled_chords(lines)) for lines in songs]
