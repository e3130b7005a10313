"""Sections that were found by their sound, named again once a sheet's words tell which of them are sung."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from chordtui.theory.time.passages import Passage, SungLine
from chordtui.theory.time.ruler import Ruler

_UNSUNG = ("Intro", "Instrumental", "Outro")
_SUNG = ("Verse", "Pre-chorus", "Chorus", "Bridge")


def _name_for(name: str, place: int, last: int, *, is_sung: bool) -> str:
    if is_sung:
        return "Interlude" if name == "Instrumental" else name
    if name in _UNSUNG:
        return name
    return {0: "Intro", last: "Outro"}.get(place, "Instrumental")


def _with_post_chorus(sections: list[Passage]) -> list[Passage]:
    """A sung section with no role, which comes again and always straight after the chorus, is its post-chorus."""
    names = [section.name for section in sections]
    pairs = list(pairwise(names))
    others = set(names) - {*_SUNG, *_UNSUNG}
    following = {name for name in others if pairs.count(("Chorus", name)) == names.count(name) > 1}
    return [replace(each, name="Post-chorus") if each.name in following else each for each in sections]


def _with_whole_first_verse(sections: list[Passage]) -> list[Passage]:
    """A first verse often begins more softly, and so seems two sections that together are as long as a later verse."""
    names = [section.name for section in sections]
    first = names.index("Verse") if "Verse" in names else 0
    if not first or names[first - 1] in (*_SUNG, *_UNSUNG) or names.count(names[first - 1]) > 1:
        return sections
    whole = Passage("Verse", range(sections[first - 1].bars.start, sections[first].bars.stop))
    later = sections[first + 1 :]
    if any(each.name == "Verse" and len(each.bars) == len(whole.bars) for each in later):
        return [*sections[: first - 1], whole, *later]
    return sections


def named_by_words(sections: Sequence[Passage], ruler: Ruler, sung: Sequence[SungLine]) -> list[Passage]:
    """Rename found sections so that no verse or chorus lacks words, and no instrumental has any."""
    if not sung or len(sections) < 2:
        return list(sections)
    sung_bars = {ruler.bar_index(line.middle) for line in sung}
    renamed = []
    for place, section in enumerate(sections):
        name = _name_for(section.name, place, len(sections) - 1, is_sung=not sung_bars.isdisjoint(section.bars))
        renamed.append(replace(section, name=name))
    return _with_post_chorus(_with_whole_first_verse(renamed))
