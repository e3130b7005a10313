"""Whether a line holds chords to play: on their own, or in brackets among the words."""

import re
from dataclasses import replace
from itertools import takewhile

from chordtui.formats.sheet.tokens import SIGNS, Is, Token, scan
from chordtui.formats.sheet.wording.names import Naming, read_name

# Words that the grammar of chords also accepts.
_WORDS_TOO = re.compile(r"[A-Ha-h][oj]|[A-H]ma|Emma|[AE]mi|[AE]bb|[A-G]alt|N|[a-h]|am|des|DES|[ae]h|(?i:[ae]s|[beh]is)")
_COMMON_WORDS = ("a", "am", "e", "la", "mi", "si", "re", "sol", "fa", "des", "dis", "ré", "lá", "dó")
# These are chords far more often than words, but a line may begin with one: "Em casa", "Ab heute", "Sim, eu vou".
_RARER_WORDS = ("em", "ab", "hm", "sim", "mim", "dom", "do", "ais")
_OF_PLAYING = re.compile(
    r"\b(?:strum|ring|hold|bars?|beats?|riff|pick|chord|fade|slow|arpegg|mute|stop|once|then|until|barre)", re.I
)
# Chords are set this many spaces apart from words that share their line.
_GAP = 3
# A site's index of artists, and a line of a tab's legend such as "B = bend".
_ALPHABET = re.compile(r"A\W{1,3}B\W{1,3}C\W{1,3}D\W{1,3}E\W{1,3}F\W{1,3}G\W{1,3}H")
_EXPLAINS = re.compile(r"[\s|]*[A-H]\s*[=:-]\s+[A-Za-z][a-z]{2}")
_SMALL_NAMES = re.compile(r" *(?:[a-h][#b]?m?7? +)+")
_BRACKETS = {"[]": re.compile(r"\[([^\[\]]{0,200})\]"), "()": re.compile(r"\(([^()]{0,24})\)")}


def is_doubtful(token: Token) -> bool:
    """Such as Go, which is nearly always a word."""
    return bool(_WORDS_TOO.fullmatch(token.text))


def is_also_sung(token: Token) -> bool:
    """A lone E is a word only in some languages, so it is trusted where it has the company of a direction."""
    return token.text != "E" and not is_unmistakable(token)


def is_unmistakable(token: Token) -> bool:
    """Tell whether a token is a chord that could not be a word."""
    return token.kind is Is.CHORD and not is_doubtful(token) and token.text.lower() not in _COMMON_WORDS


def reads_as_a_sentence(text: str, naming: Naming) -> bool:
    """Whether the line has words that say nothing of the playing, and every chord in it is a word too."""
    tokens = scan(text, naming)
    words = [token for token in tokens if token.kind is Is.WORD and token.text[0].isalpha()]
    chords = [token for token in tokens if token.kind is Is.CHORD]
    if len(words) < len(chords) or _OF_PLAYING.search(text):
        return False
    return all(token.text.lower() in _RARER_WORDS for token in chords if is_unmistakable(token))


def _as_remark(tokens: list[Token], text: str) -> Token:
    return Token(Is.REMARK, tokens[0].column, text[tokens[0].column :].strip())


def _chords_then_words(text: str, tokens: list[Token]) -> list[Token] | None:
    """As in "Am F let it ring"."""
    leading = list(takewhile(lambda token: token.kind is not Is.WORD, tokens))
    chords = [token for token in leading if token.kind is Is.CHORD]
    if not chords or len(leading) == len(tokens) or leading[0].kind is Is.REMARK:
        return None
    sure = [token for token in chords if is_unmistakable(token)]
    set_apart = " " * _GAP in text[chords[-1].end : tokens[len(leading)].column]
    plainly_a_chord = any(len(token.text) > 1 and token.text[-1] not in "-." for token in sure)
    if (sure and (len(chords) > 1 or set_apart or plainly_a_chord)) or len({token.text for token in chords}) > 2:
        return [*leading, _as_remark(tokens[len(leading) :], text)]
    return None


def _words_then_chords(text: str, tokens: list[Token]) -> tuple[list[Token], str] | None:
    """As in "all the way home      G  D"."""
    trailing = list(takewhile(lambda token: token.kind is not Is.WORD, reversed(tokens)))[::-1]
    chords = [token for token in trailing if token.kind is Is.CHORD]
    if not chords or len(trailing) == len(tokens) or (all(map(is_doubtful, chords)) and len(chords) < 3):
        return None
    start = chords[0].column
    if any(is_unmistakable(token) for token in tokens if token.column < start):
        return None
    if _SMALL_NAMES.fullmatch(text[:start]):
        return tokens, ""  # they are no words, so they get a notice
    if text[:start].endswith(" " * _GAP) and [token.text for token in chords] != ["A"]:
        return [token for token in trailing if token.column >= start], text[:start].rstrip()
    return None


def chord_line(text: str, tokens: list[Token]) -> tuple[list[Token], str] | None:
    """The tokens to play, and any words that share their line. None if it is no line of chords."""
    chords = [token for token in tokens if token.kind is Is.CHORD]
    words = [token for token in tokens if token.kind is Is.WORD]
    mistyped = [token for token in tokens if token.kind is Is.MISTYPED]
    if _ALPHABET.search(text) or _EXPLAINS.match(text):
        return None
    if any(token.kind is Is.BAR for token in tokens):
        only_signs = not words and not mistyped and any(token.kind in (Is.SIMILE, Is.HOLD) for token in tokens)
        if (chords and len(words) <= len(chords) + 1) or (only_signs and "%" in text):
            return tokens, ""
    if not chords or (all(map(is_doubtful, chords)) and len({token.text.lower() for token in chords}) < 3):
        return (tokens, "") if len(mistyped) > 1 and not words else None
    if not words:
        return tokens, ""
    mostly_chords = len(chords) > len(words) or len(chords) == len(words) > 2
    if mostly_chords and any(map(is_unmistakable, chords)):
        return _words_then_chords(text, tokens) or (tokens, "")
    if leading := _chords_then_words(text, tokens):
        return leading, ""
    return _words_then_chords(text, tokens)


def _inside(text: str, naming: Naming) -> list[Token] | None:
    """The chords and signs in one pair of brackets, or None if it holds anything else."""
    name = read_name(text.strip(), replace(naming, dash_is_minor=True))
    if name and (name.chord or not re.fullmatch(r"[A-Za-z]{4,}|X", text)):  # [Rest] is a remark
        return [Token(Is.CHORD, 0, text, name)]
    is_annotation = text.startswith("*")
    tokens = scan(text.removeprefix("*"), naming)
    allowed = SIGNS if is_annotation else {Is.CHORD, *SIGNS}
    kinds = {token.kind for token in tokens}
    if tokens and tokens[0].kind is Is.CHORD and not is_annotation:
        kinds.discard(Is.REMARK)  # as in [G (hold)]
    return tokens if kinds <= allowed and text != "^" else None  # a ChordPro [^] with no chord to recall


def has_bracketed_chord(text: str, naming: Naming, brackets: str) -> bool:
    """Tell whether a line has a chord in one kind of brackets."""
    found = (_inside(inside, naming) or [] for inside in _BRACKETS[brackets].findall(text))
    return any(token.kind is Is.CHORD for tokens in found for token in tokens)


def has_bare_chords_too(text: str, naming: Naming) -> bool:
    """Whether only chords stand outside the brackets, as in "D  D6  [Gmaj7]"."""
    outside = scan(_BRACKETS["[]"].sub(" ", text), naming)
    return any(map(is_unmistakable, outside)) and all(token.kind is not Is.WORD for token in outside)


def _not_a_chord(inside: str, column: int) -> Token:
    if inside.startswith("*"):
        return Token(Is.REMARK, column, inside[1:])
    is_one_short_word = re.fullmatch(r"\S{1,2}|\S{0,8}\d\S{0,4}", inside)
    return Token(Is.MISTYPED if is_one_short_word else Is.WORD, column, inside)


def bracketed_chords(text: str, naming: Naming, brackets: str) -> tuple[list[Token], str]:
    """The tokens, each at its column in the lyric, and the lyric without them."""
    parts = _BRACKETS[brackets].split(text)
    outside = " ".join(parts[::2])
    kinds = {token.kind for token in scan(outside, naming)}
    wordless = kinds <= SIGNS or (Is.BAR in kinds and kinds <= {Is.CHORD, Is.REMARK, *SIGNS})
    has_bars = outside.count("|") > 1 or outside.lstrip().startswith("|")
    tokens: list[Token] = []
    lyric: list[str] = []
    column = 0
    for index, part in enumerate(parts):
        is_inside = index % 2 == 1
        found = _inside(part, naming) if is_inside else None
        if found is not None:
            tokens += [replace(token, column=column) for token in found]
        elif is_inside and brackets == "[]":
            tokens.append(_not_a_chord(part, column))
        elif wordless:
            # What follows is a chord, so a final "|." or "|1" is read as it would be before one.
            following = "" if index == len(parts) - 1 else " "
            tokens += [replace(token, column=0) for token in scan(part + following, naming)]
        else:
            words = f"({part})" if is_inside else part
            for piece in re.split(r"(:?\|+:?) ?", words) if has_bars else [words]:
                if has_bars and "|" in piece:
                    tokens.append(Token(Is.BAR, column, piece))
                else:
                    lyric.append(piece)
                    column += len(piece)
    return tokens, "".join(lyric)
