"""The corpus's tidy sheets, spoilt as real ones are."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from chordtui.theory.chords.chord import Chord
from chordtui.theory.songs.song import Line, Section, Song, WrittenChord, usual_name

_WRONG = 0.15
_LEFT_OUT = 0.15
_FEWEST_CHORUS_LINES = 3


def _renamed(written: WrittenChord, chord: Chord) -> WrittenChord:
    return replace(written, chord=chord, name=usual_name(chord))


def _with_lines(song: Song, change: Callable[[Line], Line]) -> Song:
    return replace(song, sections=tuple(replace(each, lines=tuple(map(change, each.lines))) for each in song.sections))


def with_wrong_chords(song: Song) -> Song:
    """In another key, with some chords left out and some wrong."""
    chance = random.Random(song.title)

    def mistaken(written: WrittenChord) -> WrittenChord:
        other = Chord.of(written.chord.root + chance.choice([2, 5, 7, 9]), chance.choice(["", "m"]))
        return _renamed(written, other if chance.random() < _WRONG else written.chord.family)

    def spoilt(line: Line) -> Line:
        kept = tuple(measure for measure in line.measures if chance.random() >= _LEFT_OUT)
        return replace(line, measures=kept).with_chords(mistaken)

    return _with_lines(song, spoilt).transposed(chance.randrange(1, 12))


def _in_stanzas(song: Song) -> list[Section]:
    """A run of lines whose words come again is a chorus."""
    lines = [line for line in song.lines() if line.lyric or line.measures]
    counts = Counter(line.lyric for line in lines if line.lyric)
    sections: list[Section] = []
    for repeats, run in groupby(lines, lambda line: counts[line.lyric] > 1):
        stanza = tuple(run)
        name = "Chorus" if repeats and len(stanza) >= _FEWEST_CHORUS_LINES else "Verse"
        if name == "Verse" and sections and sections[-1].name == name:
            stanza = sections.pop().lines + stanza
        sections.append(Section(name, stanza))
    return sections


def with_one_chorus(song: Song) -> Song:
    """A chorus whose words are those of the first is left out, with no sign."""
    kept: list[Section] = []
    for section in _in_stanzas(song):
        first = next((each for each in kept if each.name == "Chorus"), None)
        if not first or {line.lyric for line in section.lines} != {line.lyric for line in first.lines}:
            kept.append(section)
    return replace(song, sections=tuple(kept))


def with_bare_verses(song: Song) -> Song:
    """Only the first verse and the first chorus have chords."""
    sections: list[Section] = []
    for section in _in_stanzas(song):
        is_later = any(each.name == section.name for each in sections)
        bare = tuple(Line(line.lyric) for line in section.lines if line.lyric)
        sections.append(replace(section, lines=bare) if is_later else section)
    return replace(song, sections=tuple(sections))


SPOILINGS: dict[str, Callable[[Song], Song]] = {
    "as it is": lambda song: song,
    "wrong chords, in another key": with_wrong_chords,
    "the chorus written once": with_one_chorus,
    "later verses without chords": with_bare_verses,
    "all of those": lambda song: with_wrong_chords(with_bare_verses(with_one_chorus(song))),
}
