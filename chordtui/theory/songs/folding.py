"""Writes a song that was played right through as a chart would have it: whatever comes again is written once."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, count, groupby

from chordtui.theory.songs.song import Line, Section, Song


def _music(line: Line) -> Hashable:
    """What must be the same in two lines for one to stand for both."""
    bars = tuple((tuple((each.chord, each.beats) for each in bar.chords), bar.meter, bar.bpm) for bar in line.measures)
    return line.lyric, bars


def _counted(lines: Sequence[Line]) -> tuple[Line, ...]:
    runs = (list(run) for _, run in groupby(lines, _music))
    return tuple(replace(run[0], times=len(run)) for run in runs)


def shortest_round(lines: list[Hashable]) -> int:
    """Count the lines that, played over and over, make up a section. One line alone gets a count of its own."""
    return next((size for size in range(2, len(lines)) if lines == lines[:size] * (len(lines) // size)), len(lines))


def _unused(name: str, names: Iterable[str]) -> str:
    """A section that differs from its namesake is numbered, so that calling for either leaves no doubt."""
    taken = set(names)
    stem = name.rstrip("0123456789 ") or name
    numbered = (f"{stem} {number}" for number in count(2))
    return next(each for each in chain([name], numbered) if each not in taken)


def folded(played: Iterable[Section]) -> tuple[Section, ...]:
    """Write each section once, and call for it again wherever it comes back."""
    sections: list[Section] = []
    written: dict[Hashable, int] = {}
    for section in played:
        lines = section.lines[: shortest_round(list(map(_music, section.lines)))]
        times = len(section.lines) // len(lines)
        music = (section.name, *map(_music, lines))
        source = written.setdefault(music, len(sections))
        if source == len(sections):
            sections.append(Section(_unused(section.name, (each.name for each in sections)), _counted(lines), times))
        elif source in (len(sections) - 1, sections[-1].recalls):
            sections[-1] = replace(sections[-1], times=sections[-1].times + times)
        else:
            sections.append(Section(sections[source].name, (), times, source))
    return tuple(sections)


def order_of(song: Song) -> list[str]:
    """List the names of the sections as they are played, such as "Verse ×2"."""
    named = (section for section in song.sections if section.name)
    counts = ((name, sum(each.times for each in run)) for name, run in groupby(named, lambda section: section.name))
    return [f"{name} ×{times}" if times > 1 else name for name, times in counts]
