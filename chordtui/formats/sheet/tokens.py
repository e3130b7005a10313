"""One line of a sheet cut into chords, signs and words."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto

from chordtui.formats.sheet.wording.languages import words_for
from chordtui.formats.sheet.wording.names import Name, Naming, read_name


class Is(Enum):
    """What a token is."""

    CHORD = auto()
    BAR = auto()
    HOLD = auto()
    SIMILE = auto()  # % and %%
    JOIN = auto()  # the ~ between chords that share a beat
    COUNT = auto()
    METER = auto()
    REMARK = auto()
    MISTYPED = auto()
    WORD = auto()


SIGNS = {Is.BAR, Is.HOLD, Is.SIMILE, Is.JOIN, Is.COUNT, Is.METER}


@dataclass(frozen=True, slots=True)
class Token:
    """A chord, a sign or a word, at its column."""

    kind: Is
    column: int
    text: str
    name: Name | None = None
    optional: bool = False

    @property
    def end(self) -> int:
        """The column after its last character."""
        return self.column + len(self.text)


TIMES = words_for("times")
# x2, 2x, "repeat 3 times" or "twice". A leading 0, as in x02420, makes it a shape.
COUNT = (
    rf"(?i:(?:repeat\ |play(?:ed)?\ )?(?:[x×]\ ?[1-9]\d*|[1-9]\d*\ ?(?:[x×]|{TIMES})|{words_for('twice')})(?![\w/]))"
)
# A fret for each string: x32010, 0003, x-0-2-2-1-0 or 2,0,1,0.
FRETS = r"(?:[xX\d]{4,7}|(?:[xX]|\d\d?)(?:[-,.](?:[xX]|\d\d?)){3,5})(?![\w-])"
_SIGN = re.compile(
    rf"""(?P<BAR> :? \[? \| [|\]]* (?: : | \.(?=\s*$) )?
                  (?: \[? [1-9] (?: ,[1-9] )* (?: [.>] | (?=\s|[A-G]) )    # an ending, as in |1. or :|2
                    | \  [1-9] (?: ,[1-9] )* \. (?=\s) )? )
       | (?P<REMARK> (?=[\dxX]{{5,7}}(?!\d)) {FRETS} )
       | (?P<COUNT> {COUNT} )
       | (?P<METER> (?: 1[0-6] | [1-9] ) / (?: 2 | 4 | 8 | 16 ) (?![\w/]) )
       | (?P<SIMILE> %%? )
       | (?P<JOIN> ~ )
       | (?P<HOLD> [./·–_-] )""",
    re.VERBOSE,
)
_GROUP = re.compile(r"[(\[](?P<inside>[^()\[\]|]{0,200})[)\]]")
_COMMENT = re.compile(r"(?:#|//|<-*)\s+(?=[^|]{0,200}?\b[A-Za-z][a-z]{2})")
# The longest stretch that could be a name. It may have a space inside brackets, as in C7(no 3rd).
_NAME_RUN = re.compile(
    r"""(?: \( [^()|]{0,16} \) | [^\s|\[\]()] ){1,24}
        (?: (?<=[\dm]) \  (?: [b#](?:5|9|11|13) \b | \( [b#](?:5|9|11|13) \) )   # or before its end, as in C7 b9
          | \  (?: sus[24] | add9 | maj7 | dim7 ) \b )?""",
    re.VERBOSE,
)
_BASS_ALONE = re.compile(r"(?<!\S)/(?P<note>[A-H][#b]?)(?!\S)")
# Each name of AmAm7 begins with a capital. More than three are the strings of a tuning.
_GLUED = re.compile(r"([A-H][#a-z\d]*)([A-H][#a-z\d]*)([A-H][#a-z\d]*)?")
_AFTER_A_NAME = re.compile(r"(?![\w#♯♭]|['’]\w)|_|[x×][1-9]\b")
# In G/C/D the strokes part the chords, from the first to the last.
_SLASHED_ROW = re.compile(r"(?<=\w/)|[A-H]\w{0,6}#?\w{0,6}/[A-H]\w{0,6}#?\w{0,6}/[A-H]")
_WORD = re.compile(r"[^\W_](?:(?!:\||//)[^\s|(\[])*|\?")
_NO_CHORD = re.compile(r"(?i:n\.?c\.?|n/c)|N")
_MISTYPED = re.compile(
    r"""[A-H][#b]?(?!uitar)[a-z]{0,4}\d\S{0,6}    # Cmag7
      | [A-G][#b]?[cfgjklnpqvwxz] (?<!An)         # Fx
      | [H-Z][#b]?m\d? (?<!Mm) (?<!Um) (?<!Im)    # Xm
      | [A-G][#b]?m?/\w{1,3}                      # C/X
      | [a-g][#b]?(?:m\d?|7|maj7|sus[24]?)        # am""",
    re.VERBOSE,
)
# Said of the playing, among chords, and so no sign that a line is a lyric.
_DIRECTIONS = re.compile(
    r"(?i:riff|lick|fill|hold|stop|pause|break|muted?|strum|once|repeat|tacet|fade|etc|slide|barre?|rit)[.,!]?\d?"
)
# "1st time:" or "second ending", before the chords of that ending. A sung "first time" has no colon.
ENDING = re.compile(
    r"""(?: 1st | 2nd | 3rd | (?: first | second | third | last ) (?= \ ending | \ time: ) )
        \ (?: time | ending ) \b :?""",
    re.IGNORECASE | re.VERBOSE,
)
_PHRASES = re.compile(
    r"""(?i: (?: end | finish | start ) \ (?: on | with ) | let \ (?: it\ )? ring
           | (?: riff | lick | fill ) \ (?-i: [A-D] ) (?= \ ?$ | \ ?\( | \ x )   # this A is no chord
           | (?-i: D\.\ ?[CS]\. ) (?: \ al\ (?: fine | coda ) )? | (?-i: Fine )\b | to\ coda )""",
    re.VERBOSE,
)


def times_of(count: str) -> int:
    """Read a count such as "x3". One without a number means twice."""
    digits = re.search(r"\d+", count)
    # Nine digits are too many already, and Python refuses to convert thousands.
    return int(digits[0][:9]) if digits else 2


def _chord_at(text: str, at: int, naming: Naming) -> Token | None:
    """The longest name that begins here and is not the start of a word."""
    run = _NAME_RUN.match(text, at)
    if not run or not (text[at].isalpha() or text[at] == "#"):
        return None
    for end in range(run.end(), at, -1):
        word = text[at:end]
        leads_on = word[-1] in "-–—" and text[end : end + 1] in ("-", "–", ">", "\\")
        if word[-1] in ":," or leads_on or not _AFTER_A_NAME.match(text, end):
            continue
        if "/" in word and _SLASHED_ROW.match(text, at):
            continue
        name = read_name(word, naming)
        # "Rest" and "silence" are no chord only between bar lines. Anywhere else they are sung.
        if name and (name.chord or _NO_CHORD.fullmatch(word)):
            return Token(Is.CHORD, at, word, name)
    return None


def _in_brackets(group: re.Match[str], naming: Naming) -> list[Token]:
    """Chords in round brackets are optional. With any word among them, the whole is a remark."""
    inside = group["inside"]
    no_chord = read_name(inside, naming) if inside.lower() == "no chord" else None
    if no_chord:
        return [Token(Is.CHORD, group.start(), group[0], no_chord)]
    tokens = scan(inside, naming)
    if counted := re.fullmatch(rf"(?P<count>{COUNT}),? (?P<more>(?:and|then) .*)", inside):
        return [
            Token(Is.COUNT, group.start(), counted["count"]),
            Token(Is.REMARK, group.start(), f"({counted['more']})"),
        ]
    if any(token.kind not in (Is.CHORD, *SIGNS) for token in tokens):
        return [Token(Is.REMARK, group.start(), group[0])]
    if len(tokens) == 1:
        tokens = [replace(tokens[0], column=-1)]  # it stands where its bracket does
    optional = group[0].startswith("(")
    return [replace(token, column=token.column + group.start("inside"), optional=optional) for token in tokens]


def _word(match: re.Match[str]) -> Token:
    if _DIRECTIONS.fullmatch(match[0]) or re.fullmatch(FRETS, match[0]):
        return Token(Is.REMARK, match.start(), match[0])
    return Token(Is.MISTYPED if _MISTYPED.fullmatch(match[0]) else Is.WORD, match.start(), match[0])


def _glued_chords(word: re.Match[str], naming: Naming) -> list[Token]:
    """Capitals alone, as in DAD, are a word, and so is a name such as Go or Do."""
    glued = _GLUED.fullmatch(word[0])
    if not glued or not re.search(r"[#bm\d]", word[0]) or re.search("[A-H]o", word[0]):
        return []
    parts = [(word.start() + glued.start(part), glued[part]) for part in (1, 2, 3) if glued[part]]
    tokens = [Token(Is.CHORD, column, text, read_name(text, naming)) for column, text in parts]
    return tokens if all(token.name for token in tokens) else []


def _new_bass(text: str, at: int, before: Token | None, naming: Naming) -> Token | None:
    """In "C /B", the chord stays while its bass moves. The token's name is only the note's."""
    bass = _BASS_ALONE.match(text, at)
    name = read_name(bass["note"], naming) if bass else None
    return Token(Is.CHORD, at, bass[0], name) if bass and name and (not before or before.kind is Is.CHORD) else None


def _links_chords(text: str, at: int) -> bool:
    """The dash of Am-F holds nothing."""
    return text[at] in "-–" and text[at - 1 : at].isalnum() and text[at + 1 : at + 2].isalpha()


def _tokens_at(text: str, at: int, before: Token | None, naming: Naming) -> tuple[list[Token], int]:
    """What begins at this character, and where the next thing may begin."""
    if before and text[at - 1] == " " and _COMMENT.match(text, at):
        return [Token(Is.REMARK, at, text[at:].lstrip("#/<- "))], len(text)
    if phrase := _PHRASES.match(text, at) or ENDING.match(text, at):
        return [Token(Is.REMARK, at, phrase[0])], phrase.end()
    if group := _GROUP.match(text, at):
        return _in_brackets(group, naming), group.end()
    chord = _chord_at(text, at, naming)
    if text[at] == "/":
        chord = _new_bass(text, at, before, naming)
    if chord:
        return [chord], chord.end
    sign = _SIGN.match(text, at)
    if sign and sign.lastgroup and not _links_chords(text, at):
        return [Token(Is[sign.lastgroup], at, sign[0])], sign.end()
    if word := _WORD.match(text, at):
        return _glued_chords(word, naming) or [_word(word)], word.end()
    return [], at + 1  # a star, a comma or an arrow


def scan(text: str, naming: Naming) -> list[Token]:
    """Cut a line into tokens."""
    if "|" in text:  # between bar lines a dash always means minor, as jazz charts have it
        naming = replace(naming, dash_is_minor=True)
    tokens: list[Token] = []
    at = 0
    while at < len(text):
        if text[at] == " ":
            at += 1
            continue
        found, at = _tokens_at(text, at, tokens[-1] if tokens else None, naming)
        tokens += found
    return tokens
