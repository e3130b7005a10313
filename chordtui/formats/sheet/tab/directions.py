"""What is written around a staff to change its course: a meter, or a jump such as "D.C. al Fine" and its places."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from chordtui.formats.sheet.tab.marks import MARK
from chordtui.formats.sheet.tab.repeats import ENDING, NEAR, bar_at
from chordtui.formats.sheet.tab.staves import TabBar, TabStaff
from chordtui.theory.songs.form import Jump, Signs
from chordtui.theory.time.grid import Meter

# Without their stops, D C and D S could be a chord and a note's length.
DIRECTION = re.compile(
    r"""(?<!\S) \(? (?: (?: (?P<capo> D\.\ ?C\b | DC(?=\ al) | da\ capo ) | D\.\ ?S\b | DS(?=\ al) | dal\ segno )
                      (?P<jump> \.? ) (?: \ +al\ +(?P<until> fine | coda ) )? (?: \W+ senza\ rep\w* )?
                    | (?P<to_coda> to\ coda ) | (?P<fine> (?-i: Fine | FINE ) ) | (?P<segno> segno | [$§𝄋] ) )
        [.)]* (?!\S)""",
    re.IGNORECASE | re.VERBOSE,
)
# 1/2 and 1/4 are bends, and 3/4 CII is a barre.
_METER = re.compile(r"(?<![^\s|(])(?!1/)\d\d?/(?:2|4|8|16)(?![^\s|)]| ?[CB][IVX\d])")
GUITARS = re.compile(r"\bGtrs?\.? (?=[I\d])")
_PLACES = ("segno", "fine", "to_coda")


def is_signs(text: str) -> bool:
    """Tell whether a line has endings, directions, meters, marks or the guitars that play, and no words."""
    rest = text
    for pattern in (ENDING, DIRECTION, _METER, GUITARS, MARK):
        rest = pattern.sub(" ", rest)
    return rest != text and not re.search(r"[^\W\d_]", re.sub(r"\b[CB]?[IVX]+\b", "", rest))


def meter_changes(staff: TabStaff, bars: Sequence[TabBar]) -> dict[int, Meter]:
    """Return the meters that stand over the start of a bar, by that bar's index."""
    changes = {}
    for found in (found for line in staff.over for found in _METER.finditer(line)):
        index = bar_at(bars, found.start() + NEAR)
        if found.start() <= bars[index].column + NEAR:
            with suppress(ValueError):
                changes[index] = Meter.parse(found[0])
    return changes


class Directions:
    """The jumps of one sheet's tab. One is followed only if the places that it names have been marked."""

    def __init__(self) -> None:
        self._marked: set[str] = set()

    def _with(self, signs: Signs, found: re.Match[str]) -> Signs:
        if found["jump"] is None:
            segno, fine, to_coda = (getattr(signs, mark) or bool(found[mark]) for mark in _PLACES)
            self._marked |= {mark for mark in _PLACES if found[mark]}
            return replace(signs, segno=segno, fine=fine, to_coda=to_coda)
        until = {"fine": "fine", "coda": "to_coda"}.get((found["until"] or "").lower())
        needed = {until, None if found["capo"] else "segno"} - {None}
        return replace(signs, jump=Jump(to_segno=not found["capo"])) if needed <= self._marked else signs

    def added(self, signs: Sequence[Signs], staff: TabStaff, bars: Sequence[TabBar]) -> list[Signs]:
        """Add a staff's directions to its bars' signs. A segno begins its bar, and the others end theirs."""
        beside = " " * bars[-1].end + " ".join(string.after for string in staff.strings).strip()
        written = [found for line in (*staff.over, *staff.under, beside) for found in DIRECTION.finditer(line)]
        directed = list(signs)
        for found in sorted(written, key=lambda found: found["jump"] is not None):
            index = bar_at(bars, found.start() + NEAR if found["segno"] else max(found.start(), found.end() - NEAR))
            directed[index] = self._with(directed[index], found)
        return directed
