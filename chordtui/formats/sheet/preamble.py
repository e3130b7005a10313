"""The text above a sheet's first heading or chord: its title, and any words that are sung after all."""

import re
from itertools import takewhile

from chordtui.formats.sheet import settings
from chordtui.formats.sheet.rows import Row, RowKind
from chordtui.formats.sheet.wording.capo import begins_with_capo

# A longer first line is a sentence about the song.
_LONGEST_TITLE = 80
# Words. With a full stop at its end, a longer line is one too.
_LONGEST_TITLE_WITH_A_STOP = 4
_ABOUT_THE_SONG = re.compile(r"[\d:=(\[]|\bby [A-Z]|(?i:\b(?:capo|chords?|tun(?:ed|ing)|strum))")


def may_be_title(text: str) -> bool:
    """Tell a title from a setting, an aside or a sentence about the song."""
    is_a_fact = re.match(r"[\w ]{1,20}[:=] |[\[(<]", text) or settings.mentioned(text) or begins_with_capo(text)
    is_sentence = text.endswith(".") and len(text.split()) > _LONGEST_TITLE_WITH_A_STOP
    return len(text) <= _LONGEST_TITLE and not is_a_fact and not is_sentence


def states_a_title(row: Row) -> bool:
    """Tell whether a row is a line such as "Title: Lamp"."""
    stated = settings.stated(row.text) if row.kind is RowKind.SETTING else None
    return stated is not None and stated.field == "title"


def _reads_as_sung(row: Row) -> bool:
    words = row.text.split()
    is_a_phrase = len(words) > 2 and 2 * sum(word.islower() for word in words) >= len(words)
    return row.kind is RowKind.TEXT and is_a_phrase and not _ABOUT_THE_SONG.search(row.text)


def words_above_the_chords(rows: list[Row]) -> Row | None:
    """Find the first of the lines that run into the first sung chords. One alone needs a comma, or it is the title."""
    first = next((index for index, row in enumerate(rows) if row.kind is RowKind.CHORDS), 0)
    above = list(takewhile(_reads_as_sung, reversed(rows[:first])))
    is_sung = above and rows[first].lyric and (len(above) > 1 or above[0].text.endswith(","))
    return above[-1] if is_sung else None
