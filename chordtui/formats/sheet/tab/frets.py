"""The frets and signs that one string has in one bar."""

import re
from dataclasses import dataclass

from chordtui.theory.shapes.string_choice import HIGHEST_FRET
from chordtui.theory.songs.notes import Technique

# From here up, two digits are as often two notes that were typed without a gap.
_DOUBTFUL_FRET = 20
_WIDEST_BEND = 5
_MARK = re.compile(
    r"""(?P<sign> [hpHPsSr/\\^] )? (?: (?<=[hp]) - | (?<=-[/\\]) - )?
        (?P<opens> [(<\[{]? ) (?P<digits> \d+ | (?<=-)O(?=-) ) [)>\]}]?
        (?: -? (?P<bends> p?[bB] | \^(?=[(\-]|$) )
            (?: (?P<part> \(?1/[24]\)? | [½¼] ) | \(?full\)? | -?\((?P<heard> \d\d? )\) | (?P<to> \d\d? ) (?: \.5 )? )?
            (?: [-~]{0,2} \(? [rR] b? -? \(? \d{0,2} \)? | \(\d\d?\) )* )?
        (?P<held> [=~]* )
      | (?P<dead> [xX] )""",
    re.VERBOSE,
)
# Words on a string, which are not made of a tab's own letters.
_WORDS = re.compile(r"(?![hpbrsvxt]++(?![a-z])|full)(?<![a-z])[a-z]{3,}", re.IGNORECASE)
# Vibrato, taps, ties, accents, strokes, fingers, the dots of repeats and slides from nowhere: none changes a pitch.
_HARMLESS = re.compile(r"""[-=~|*•%:.,'"`^+!<>()\[\]{}/\\ ovVtTLhpHPsSrRbgimaw]""")
_PARTS_OF_A_STEP = {"1/2": 1.0, "½": 1.0, "1/4": 0.5, "¼": 0.5}
# The release of a string that was bent before it was struck is not plucked either.
_SIGNS = {technique.value: technique for technique in Technique} | {"r": Technique.PULL_OFF}


@dataclass(frozen=True, slots=True)
class TabFret:
    """A fret as it is written, between two columns of its bar. A dead note has no fret."""

    column: int
    end: int
    fret: int | None
    sign: str = ""
    bend: float = 0.0
    is_ghost: bool = False
    is_harmonic: bool = False
    # The column to which a line of = or ~ holds it.
    held_to: int = 0

    def technique(self, before: int | None) -> Technique:
        """Say how it is reached from the fret before it. An s or a ^ leaves the direction to the frets."""
        if self.sign not in ("s", "^") or before is None or self.fret is None:
            return _SIGNS.get(self.sign, Technique.PLUCKED)
        rising, falling = ("/", "\\") if self.sign == "s" else ("h", "p")
        return _SIGNS[rising if self.fret > before else falling]


def _frets_in(digits: str, *, is_high: bool) -> list[str]:
    """Part digits that were run together, as in "3535" or "1012"."""
    highest = HIGHEST_FRET if is_high else _DOUBTFUL_FRET - 1
    frets = []
    while digits:
        length = 2 if 10 <= int(digits[:2]) <= highest else 1
        frets.append(digits[:length])
        digits = digits[length:]
    return frets


def _bend(found: re.Match[str], fret: int) -> float:
    if not found["bends"]:
        return 0.0
    if found["part"]:
        return _PARTS_OF_A_STEP[found["part"].strip("()")]
    rise = int(found["to"] or found["heard"] or 0) - fret
    return float(rise) if 0 < rise <= _WIDEST_BEND else 2.0


def marks_in(text: str, *, is_high: bool) -> list[TabFret]:
    """Read one string's bar. Only in a staff that `is_high` up the neck is 22 a fret, and not two."""
    marks = []
    for found in _MARK.finditer(_WORDS.sub(lambda words: "-" * len(words[0]), text)):
        if found["dead"]:
            marks.append(TabFret(found.start(), found.end(), None))
            continue
        column = found.start("digits")
        sign = (found["sign"] or "").lower()
        frets = _frets_in(found["digits"].replace("O", "0"), is_high=is_high)
        for index, fret in enumerate(frets, 1):
            is_last = index == len(frets)
            bend = _bend(found, int(fret)) if is_last else 0.0
            held_to = found.end() if is_last and found["held"] else 0
            is_ghost = found["opens"] == "("
            is_harmonic = found["opens"] in ("<", "[")
            marks.append(TabFret(column, column + len(fret), int(fret), sign, bend, is_ghost, is_harmonic, held_to))
            column += len(fret)
            sign = ""
    return marks


def has_strange_signs(text: str) -> bool:
    """Tell whether a string has anything that is neither a fret nor a known sign."""
    return bool(_WORDS.search(text) or _HARMLESS.sub("", _MARK.sub("", text)))
