"""Names a song's sections by the part that they play where that is plain, and by letter otherwise."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from statistics import fmean
from string import ascii_uppercase

# Seconds.
_LONGEST_INTRO = 36.0
_SHORTEST_BRIDGE = 8.0
# A verse or a chorus fills at least this share of the song.
_LEAST_SHARE = 0.12
# In the natural logarithm of amplitude, about a decibel.
_LOUDER = 0.12
# A section whose strength of voice is under this is taken to have no singing.
_UNSUNG = -0.45
# A soft verse seems so too, but no instrumental fills more than this share of a song.
_MOST_UNSUNG = 0.25
# One whose strength is over this is surely sung, and so is no introduction.
_SUNG = 0.2
# An opening or a close shorter than this share of its repeats only borrows their chords.
_BORROWED = 0.6


@dataclass(frozen=True)
class FoundSection:
    """What is known of a section before it has a name: its cluster, length, loudness and strength of voice."""

    # The same for a section and its repeats.
    group: int
    seconds: float
    loudness: float
    voice: float


def unused_letter(names: Collection[str]) -> str:
    """Return the first of A to Z, then A2 to Z2 and so on, that is not among these names."""
    letters = (f"{letter}{round_}" if round_ > 1 else letter for round_ in count(1) for letter in ascii_uppercase)
    return next(letter for letter in letters if letter not in names)


def _frames_the_song(section: FoundSection, inner: Sequence[FoundSection]) -> bool:
    """Whether a first or last section is an introduction or a close, and not one more verse or chorus."""
    repeats = [other for other in inner if other.group == section.group]
    if section.seconds > _LONGEST_INTRO:
        return section.voice < _UNSUNG
    if not repeats or section.seconds < _BORROWED * fmean(other.seconds for other in repeats):
        return True
    return section.voice < _UNSUNG


class _Body:
    """The sections between the introduction and the close."""

    def __init__(self, sections: Sequence[FoundSection]) -> None:
        self._sections = sections
        self._order = [section.group for section in sections]
        self._groups = list(dict.fromkeys(self._order))

    def _of(self, group: int) -> list[FoundSection]:
        return [section for section in self._sections if section.group == group]

    def _seconds(self, group: int) -> float:
        return sum(section.seconds for section in self._of(group))

    def _loudness(self, group: int) -> float:
        return fmean(section.loudness for section in self._of(group))

    def _is_sung(self, group: int) -> bool:
        is_much_of_the_song = self._seconds(group) > _MOST_UNSUNG * sum(map(self._seconds, self._groups))
        return is_much_of_the_song or fmean(section.voice for section in self._of(group)) >= _UNSUNG

    def _last(self, group: int) -> int:
        return max(index for index, each in enumerate(self._order) if each == group)

    def _verse_and_chorus(self) -> tuple[int, int] | None:
        """The verse comes first. The chorus is no quieter, and either it is louder or it has the last word."""
        whole = sum(map(self._seconds, self._groups))
        main = [group for group in self._groups if self._order.count(group) > 1 and self._is_sung(group)]
        main = [group for group in main if self._seconds(group) >= _LEAST_SHARE * whole]
        if len(main) < 2:
            return None
        verse, *others = main
        chorus = max(others, key=lambda group: self._seconds(group) / whole + self._loudness(group))
        lift = self._loudness(chorus) - self._loudness(verse)
        if lift > _LOUDER or (lift > -_LOUDER and self._last(chorus) > self._last(verse)):
            return verse, chorus
        return None

    def roles(self) -> dict[int, str]:
        found = self._verse_and_chorus()
        if not found:
            return {}
        verse, chorus = found
        groups = {"Verse": verse, "Chorus": chorus}
        for group in sorted(set(self._groups) - set(found), key=self._seconds, reverse=True):
            groups.setdefault(self._role(group, verse, chorus), group)
        return {group: role for role, group in groups.items() if role}

    def _role(self, group: int, verse: int, chorus: int) -> str:
        first = self._order.index(group)
        times = self._order.count(group)
        pairs = list(pairwise(self._order))
        if not self._is_sung(group):
            return "Instrumental"
        if times > 1 and pairs.count((group, chorus)) == times and (verse, group) in pairs:
            return "Pre-chorus"
        is_late = self._order.index(chorus) < first < self._last(chorus)
        return "Bridge" if times == 1 and is_late and self._seconds(group) >= _SHORTEST_BRIDGE else ""


def name_sections(sections: Sequence[FoundSection]) -> list[str]:
    """Name each section Intro, Verse, Chorus and so on where its function is plain, and by letter otherwise."""
    has_middle = len(sections) > 2
    has_intro = has_middle and sections[0].voice < _SUNG and _frames_the_song(sections[0], sections[1:-1])
    intro = ["Intro"] if has_intro else []
    outro = ["Outro"] if has_middle and _frames_the_song(sections[-1], sections[len(intro) : -1]) else []
    body = sections[len(intro) : len(sections) - len(outro)]
    names = _Body(body).roles()
    for section in body:
        names.setdefault(section.group, unused_letter(names.values()))
    return [*intro, *(names[section.group] for section in body), *outro]
