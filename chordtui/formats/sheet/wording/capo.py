"""How a sheet tells of its capo."""

import re

from chordtui.formats.sheet.wording.languages import words_for, words_for_fret
from chordtui.theory.songs.song import HIGHEST_CAPO

_CAPO = rf"(?<!da\ )\b{words_for('capo')}(?:\b|(?=\d))"
_NUMBERS = [words_for_fret(fret) for fret in range(1, HIGHEST_CAPO + 1)]
_NUMBER = rf"(?:\d+{words_for('ordinal')}?|{'|'.join(_NUMBERS)})\b"
_FRET = words_for("fret")
_LEADS_TO_THE_FRET = f"{words_for('before_fret')}|{_FRET}"
_WITHOUT = words_for("without")
# "Capo on the 2nd fret", "2nd fret capo" or "no capo". It is written for re.VERBOSE.
CAPO_MENTION = rf"""{_CAPO} [\s:=@\#(–-]{{0,20}} (?:(?:{_LEADS_TO_THE_FRET})[\s:]+){{0,4}}
                        (?P<value>{_NUMBER}|no(?:ne)?\b) (?:[.°]?\ (?:{_FRET})\b)?
                  | \b(?P<before>{_NUMBER}) \.?\ (?:{_FRET})\ {_CAPO} (?![\s:]*\d)
                  | \b(?P<none>{_WITHOUT})\ {_CAPO}"""


def names_a_capo(text: str) -> bool:
    """Tell whether a text has the word for a capo."""
    return bool(re.search(_CAPO, text, re.IGNORECASE))


def begins_with_capo(text: str) -> bool:
    """Tell whether a text's first word is that for a capo."""
    return bool(re.match(rf"\W*{_CAPO}", text, re.IGNORECASE))


def capo_fret(value: str) -> int | None:
    """Read a capo's fret, which is 0 for no capo and None if it is not understood."""
    words = re.findall(r"-?\d{1,6}|[^\W\d_]+", value.lower())
    if not words or re.fullmatch(f"{_WITHOUT}|none|n|off|without", words[0]):
        return 0
    for word in words:
        if word[-1].isdecimal():
            return int(word)
        for fret, names in enumerate(_NUMBERS, 1):
            if re.fullmatch(names, word):
                return fret
    return None
