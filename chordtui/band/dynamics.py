"""How hard the band plays each section. It holds back in the verses, so that a chorus stands out."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from chordtui.formats.sheet.wording.headings import is_chorus, is_verse
from chordtui.theory.songs.timeline import Bar

# Gains. The band has no headroom to spare, so a chorus is made the loudest by playing the rest more softly.
_VERSE_LEVEL = 0.7
_OTHER_LEVEL = 0.85
_PHRASE_BARS = 4
# "Pre Chorus" is one word, as "Pre-chorus" is.
_WORD = re.compile(r"(?:(?:pr[eé]|post) )?[\w-]+", re.IGNORECASE)


class Dynamic(NamedTuple):
    """A dynamic says how hard a bar is played. `level` is a gain, and in a full bar the players add notes."""

    level: float = 1.0
    is_full: bool = False
    has_crash: bool = False


@lru_cache
def _names_a_chorus(name: str) -> bool:
    """Tell whether any word outside brackets means a chorus, as in "Double chorus" and "Chorus II"."""
    return any(map(is_chorus, _WORD.findall(name.partition("(")[0])))


def _dynamic(name: str, bars_before: int) -> Dynamic:
    if _names_a_chorus(name):
        return Dynamic(is_full=True, has_crash=bars_before % _PHRASE_BARS == 0)
    # Many sheets name only their chorus.
    return Dynamic(_VERSE_LEVEL if is_verse(name) or not name else _OTHER_LEVEL)


def dynamics_of(bars: Sequence[Bar]) -> list[Dynamic]:
    """Give each bar its dynamic, by the name of its section. Without a chorus every bar is played as written."""
    if not any(_names_a_chorus(bar.section) for bar in bars):
        return [Dynamic()] * len(bars)
    dynamics = []
    bars_before = 0
    for bar in bars:
        dynamics.append(_dynamic(bar.section, bars_before))
        bars_before = 0 if bar.ends_section else bars_before + 1
    return dynamics
