"""Staves for guitars that play at once: joined by a bar line, named "Gtr I" and "Gtr II", or set in a duet's pairs."""

import re
from collections.abc import Sequence
from itertools import pairwise

from chordtui.formats.sheet.rows import Row
from chordtui.formats.sheet.tab.staves import TabStaff

_CAPTION = re.compile(r"\b(?:gtrs?|gt|guit|guitar|guitarra|gitarre)\.? ?#?([1-4]|I{1,3})\b", re.IGNORECASE)
_DUET = re.compile(r"\b(?:duet|duo|(?:two|2) guitars)\b", re.IGNORECASE)
_JOINING_LINE = re.compile(r" *\|+[^|]*\|*")


def _named_guitar(staff: TabStaff) -> int:
    words = "\n".join([staff.caption, *staff.over, *(string.before for string in staff.strings)])
    numbers = {int(number) if number.isdigit() else len(number) for number in _CAPTION.findall(words)}
    return numbers.pop() if len(numbers) == 1 else 0


def _is_joined(staff: TabStaff) -> bool:
    """Its first bar line runs on upwards, and is not just one of a row that marks the beats."""
    margins = {len(line) - len(line.lstrip()) for line in staff.over}
    is_in_line = margins <= {start for start, _ in staff.strings[0].bar_lines[:1]}
    return is_in_line and any(map(_JOINING_LINE.fullmatch, staff.over))


def systems_of(staves: Sequence[TabStaff]) -> list[dict[int, TabStaff]]:
    """Find the staves that sound together, each by the number of its guitar. They have as many bars."""
    systems: list[dict[int, TabStaff]] = []
    last = 0
    for above, staff in zip([None, *staves], staves, strict=False):
        number = _named_guitar(staff)
        is_below = 0 < last < number or _is_joined(staff)
        if above and is_below and len(above.bars) == len(staff.bars):
            number = max(number, max(systems[-1]) + 1)
        else:
            systems.append({})
        systems[-1][number or 1] = staff
        last = number
    return [system for system in systems if len(system) > 1]


def is_duet(preamble: Sequence[str]) -> bool:
    """Tell whether the words above a tab say that it is for two guitars, and not arranged for one."""
    words = "\n".join(preamble)
    return bool(_DUET.search(words)) and "solo" not in words.lower()


def pairs_of(rows: Sequence[Row]) -> list[dict[int, TabStaff]]:
    """Pair the rows of a duet's staves, if each has as many bars as its partner and is nearer to it than to others."""
    staves = [row.staff for row in rows if row.staff]
    pairs = list(zip(staves[::2], staves[1::2], strict=False))
    if not pairs or len(staves) % 2 or any(len(upper.bars) != len(lower.bars) for upper, lower in pairs):
        return []
    gaps = [lower.number - upper.lines[-1].number for upper, lower in pairwise(rows)]
    widest_inside = max(gaps[::2])
    if any(gap <= widest_inside for gap in gaps[1::2]):
        return []
    return [{1: upper, 2: lower} for upper, lower in pairs]
