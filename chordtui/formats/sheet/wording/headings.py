"""The names of sections: [Verse 1], Chorus x2, <SOLO>, "Repeat chorus"."""

import re
from dataclasses import dataclass

from chordtui.formats.sheet.tokens import COUNT, TIMES, times_of
from chordtui.formats.sheet.wording.languages import words_for

_CHORUS = words_for("chorus")
_VERSE = words_for("verse")
_SECTION = re.compile(rf"(?:(?:pr[eé]|post)[- ]?)?(?:{_CHORUS}|{_VERSE})|{words_for('section')}", re.IGNORECASE)
_SUNG_TOO = words_for("sung_section")
_AGAIN = rf"(?:{words_for('repeat')}|again)"
_THE = words_for("article")
_BESIDE_A_NAME = (
    rf"{_AGAIN}|last|final|first|second|third|main|half|and|guitar|piano|bass|banjo|fiddle|mandolin|sax"
    r"|\d\d?(?:st|nd|rd|th|[a-d]|\.(?=\ (?:stro|vers|ref)))?"  # 2nd, 2b, or the "2." of "2. Strophe"
    rf"(?!\d?\ ?(?:[x×]|{TIMES})\b(?!\ ?\d))"  # but not the 2 of "2 x"
    r"|(?-i:I{1,3}|IV)|(?-i:[A-D])(?=[ -]part\b)"
)
_NAME_WORD = rf"(?:{_SECTION.pattern}|{_SUNG_TOO}|{_BESIDE_A_NAME})(?:\d\d?[a-d]?)?(?![^\W\d]|['’])"
_LETTERED = r"(?:(?<=part)|(?<=section)|(?<=riff)|(?<=verse)|(?<=chorus))\ (?-i:[A-D])(?=\s*(?:$|[:(]|x\d))"
_BARE = re.compile(
    rf"\s*(?P<name>{_NAME_WORD}(?:(?:[ /&+#-]{{1,3}}|\ {_THE}\ ){_NAME_WORD}){{0,4}}(?:{_LETTERED})?)\.?", re.IGNORECASE
)
_ENCLOSED = re.compile(
    r"""\s* (?: \[ (?P<square> [^\[\]|]{1,80} ) \] | < (?P<angle> [^<>|]{2,80} ) >
              | \( (?P<round> [^()|]{2,40} ) \)
              | (?: \#{2,6} ) \  (?P<markdown> [^|]{1,60} ) $
              | [*=_~-]{1,30} \ ? (?P<ruled> \w [^*=_~|]{1,40}? ) \ ? [*=_~-]{1,30} :? \s* $ ) :?""",
    re.VERBOSE,
)
_LABEL = re.compile(r"\s*(?P<name>[^\W_][\w '’/&.#-]{0,40}?(?:\([^()]{0,40}\))?)\ ?:(?=\s|\|(?!\|?\s*$)|$|[A-G\[])")
_COUNT = re.compile(rf"[(\[]?(?<![^\W\d])(?P<count>{COUNT})[)\]]?")
# What may follow a name and still leave the line a heading: counts, and remarks in brackets.
_TRAILER = re.compile(rf"(?:[\s:.,-]|{COUNT}|\([^()]*\)|\[[^\[\]]*[a-z]{{3}}[^\[\]]*\])*+")
_LONGEST_NAME_WORDS = 5
_ABBREVIATIONS = {"cho": "chorus", "ref": "refrain", "v": "verse"}


@dataclass(frozen=True)
class Heading:
    """`sure` is False where the same words could be sung. `end` is the column at which the line goes on."""

    name: str
    times: int = 1
    sure: bool = True
    end: int = 0


def names_a_section(text: str) -> bool:
    """Tell whether a text has the word for any kind of section."""
    return bool(re.search(rf"\b(?:{_SECTION.pattern}|{_SUNG_TOO})(?:\d[a-d]?)?\b", text, re.IGNORECASE))


def is_verse(name: str) -> bool:
    """Tell whether a heading is a verse's."""
    return bool(re.search(rf"\b(?:{_VERSE})(?:\d[a-d]?)?\b", name, re.IGNORECASE))


def is_chorus(name: str) -> bool:
    """Tell whether a heading is a chorus's."""
    return bool(re.fullmatch(_CHORUS, kind_of(name)))


def asks_for_a_repeat(name: str) -> bool:
    """Tell whether a heading says to play something again, as "Repeat chorus" does."""
    return bool(re.search(rf"\b{_AGAIN}\b", name.partition("(")[0], re.IGNORECASE))


def identity(name: str) -> str:
    """The same for "Verse 1", "VERSE 1 (softly)" and "Repeat verse 1"."""
    bare = re.sub(rf"\([^()]*\)|\[[^\[\]]*\]|:.*|\b(?:{_AGAIN}|{_THE})\b", "", name.lower())
    for short, full in _ABBREVIATIONS.items():
        bare = re.sub(rf"\b{short}(?![^\W\d])", full, bare)
    return re.sub(r"[\W_]", "", bare)


def kind_of(name: str) -> str:
    """The same for "Chorus 1", "Chorus 1A" and "Last chorus"."""
    return re.sub(r"last|final|first|second|third|\d+(?:st|nd|rd|th|[a-d]$)?", "", identity(name))


def _heading(name: str, line: str, end: int, sure: bool) -> Heading:
    trailer = _TRAILER.fullmatch(line, end)
    # Chords in brackets after a name are the section's first line.
    if trailer and not re.match(r"[\s:]*[(\[][A-G][#b]?(?:m|\d|maj|sus|\W)", trailer[0]):
        name += " " + trailer[0].strip(" :.,-")
        end = len(line)
    count = _COUNT.search(name)
    name = re.sub(r"\(\s*\)", "", _COUNT.sub("", name, count=1))
    name = " ".join(name.replace("[", "(").replace("]", ")").split()).strip(" :.,-")
    return Heading(name, times_of(count["count"]) if count else 1, sure, end)


def _enclosed(line: str) -> Heading | None:
    match = _ENCLOSED.match(line)
    if not match or not match.lastgroup:
        return None
    name = match[match.lastgroup].strip()
    if match.lastgroup in ("round", "ruled"):
        inner = _bare(name.rstrip(":"))
        if not inner or inner.end < len(name.rstrip(":")):
            return None
    known = names_a_section(name)
    heading = _heading(name, line, match.end(), sure=True)
    too_long = len(heading.name.partition("(")[0].split()) > _LONGEST_NAME_WORDS and not _BARE.match(name)
    if too_long or not any(character.isalpha() for character in heading.name):
        return None
    return heading if known else Heading(heading.name, heading.times, sure=False, end=heading.end)


def _bare(line: str) -> Heading | None:
    match = _BARE.match(line)
    if not match or not names_a_section(match["name"]):
        return None
    # "Break" may be sung, but "Vamp (4x)" and "B part" are not.
    is_marked = re.match(r"[A-D][ -][Pp]art", match["name"]) or _COUNT.fullmatch(line[match.end() :].strip())
    return _heading(match["name"], line, match.end(), sure=bool(_SECTION.search(match["name"]) or is_marked))


def read_heading(line: str) -> Heading | None:
    """The heading with which the line may begin. What follows it decides whether it is one."""
    if heading := _enclosed(line):
        return heading
    label = _LABEL.match(line)
    bare = _bare(line)
    if not label or len(label["name"].partition("(")[0].split()) >= _LONGEST_NAME_WORDS:
        return bare
    # In "Intro C:min7" the colon is the chord's, and in "Intro:C" it is the label's.
    spaced = line[label.end() : label.end() + 1] in ("", " ", "|")
    if spaced or re.search(r"[^\W\d]{4}$", label["name"]) or (bare and bare.end >= label.end("name")):
        return _heading(label["name"], line, label.end(), sure=bare is not None)
    return bare
