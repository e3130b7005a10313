"""The marks over or under a staff that say how its notes are played, such as "Harm." and "let ring"."""

import re

from chordtui.formats.sheet.tab.staves import TabStaff

# With any line that carries it on.
_NATURAL = r"(?: (?:nat(?:ural|\.)?\ ?)? harm(?:onics?)? | (?-i:N\.?H) | n\.h ) \b [._]* (?: \ ?[-_]+ )* \|?"
# These change a pitch or the time, and are not followed.
_UNFOLLOWED = r"""(?: (?:art(?:ificial|\.)? | pinch)\ ?harm(?:onics?)? | (?-i:[APT]\.?H) | [apt]\.h | 8v[ab]?
                    | rit | rall | accel | a\ tempo ) \b"""
_HARMLESS = r"(?: let\ ring | P\.?M | palm\ mut(?:ed?|ing) | full | vib(?:rato)? | rake | pizz | sl | gliss ) \b"
MARK = re.compile(
    rf"(?<![\w.]) (?: (?P<unfollowed>{_UNFOLLOWED}) | (?P<natural>{_NATURAL}) | {_HARMLESS} )",
    re.IGNORECASE | re.VERBOSE,
)


def _marks(staff: TabStaff, kind: str) -> list[re.Match[str]]:
    return [found for line in (*staff.over, *staff.under) for found in MARK.finditer(line) if found[kind]]


def harmonic_columns(staff: TabStaff) -> set[int]:
    """Find the columns of the page at which a mark makes frets natural harmonics. It may begin just after them."""
    return {column for found in _marks(staff, "natural") for column in range(found.start() - 1, found.end())}


def has_unfollowed_marks(staff: TabStaff) -> bool:
    """Tell whether a mark asks for other pitches or another pace than are played."""
    return bool(_marks(staff, "unfollowed"))
