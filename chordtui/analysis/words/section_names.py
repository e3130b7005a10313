"""Sections that were found by their sound, named again once a sheet's words tell which of them are sung."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from chordtui.analysis.words.stanzas import letters_of
from chordtui.theory.time.passages import Passage, SungLine
from chordtui.theory.time.ruler import Ruler

_UNSUNG = ("Intro", "Instrumental", "Outro")
_SUNG = ("Verse", "Pre-chorus", "Chorus", "Bridge")
# A pre-chorus lasts a whole number of phrases of so many bars.
_PHRASE = 4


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


def _bars_before_refrain(choruses: list[Passage], ruler: Ruler, sung: Sequence[SungLine]) -> set[int]:
    """For each chorus, the bars before its first line that they all share, to the nearest phrase."""
    lines = [[line for line in sung if ruler.bar_index(line.middle) in chorus.bars] for chorus in choruses]
    shared = set.intersection(*({letters_of(line.words) for line in own} for own in lines))
    lengths = set()
    for chorus, own in zip(choruses, lines, strict=True):
        refrain = (ruler.bar_index(line.middle) for line in own if letters_of(line.words) in shared)
        lengths.add(_PHRASE * round((next(refrain, chorus.bars.start) - chorus.bars.start) / _PHRASE))
    return lengths


def _with_pre_chorus(sections: list[Passage], ruler: Ruler, sung: Sequence[SungLine]) -> list[Passage]:
    """A chorus keeps its words. So where each begins with new ones, for as long each time, that is its pre-chorus."""
    choruses = [each for each in sections if each.name == "Chorus"]
    if len(choruses) < 2 or any(each.name == "Pre-chorus" for each in sections):
        return sections
    length, *others = _bars_before_refrain(choruses, ruler, sung)
    if others or not 0 < 2 * length <= min(len(each.bars) for each in choruses):
        return sections
    parted = []
    for each in sections:
        halves = [Passage("Pre-chorus", each.bars[:length]), Passage("Chorus", each.bars[length:])]
        parted += halves if each in choruses else [each]
    return parted


def named_by_words(sections: Sequence[Passage], ruler: Ruler, sung: Sequence[SungLine]) -> list[Passage]:
    """Rename found sections so that no verse or chorus lacks words, and no instrumental has any."""
    if not sung or len(sections) < 2:
        return list(sections)
    sung_bars = {ruler.bar_index(line.middle) for line in sung}
    renamed = []
    for place, section in enumerate(sections):
        name = _name_for(section.name, place, len(sections) - 1, is_sung=not sung_bars.isdisjoint(section.bars))
        renamed.append(replace(section, name=name))
    return _with_pre_chorus(_with_post_chorus(_with_whole_first_verse(renamed)), ruler, sung)
