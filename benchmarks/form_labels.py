"""The songs of the McGill Billboard annotations, with errors like the engine's put into their chords and bars."""

import random
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from pathlib import Path

from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.ruler import Ruler
from chordtui.theory.time.spans import Span, merged

_BEATS = 4
_FEWEST_BARS = 24
# The shares of songs that are tracked at twice and at half their tempo.
_DOUBLED = 0.15
_HALVED = 0.07
# A song's share of wrong chords lies between these. The engine's mean is a tenth.
_WRONG = (0.03, 0.22)
_EARLY_OR_LATE = 0.08


@dataclass(frozen=True)
class LabelledSong:
    spans: list[Span]
    ruler: Ruler
    # Where each section begins, with its letter and its name.
    sections: list[tuple[float, str, str]]


def _bars_in(text: str) -> list[list[Chord]]:
    bars = []
    for bar in text.split("|")[1:-1]:
        chords: list[Chord] = []
        for word in re.sub(r"\(\d+/\d+\)", "", bar).split():
            chords.append(chords[-1] if word == "." and chords else parse_chord(word) or NO_CHORD)
        bars.append([(chords or [NO_CHORD])[len(chords) * beat // _BEATS] for beat in range(_BEATS)])
    times = re.search(r"\| x(\d+)", text)
    return bars * (int(times[1]) if times else 1)


def _mistaken(chord: Chord, before: Chord, chance: random.Random) -> Chord:
    if not chord:
        return before
    relative = Chord.of(chord.root + 3) if chord.triad == "m" else Chord.of(chord.root - 3, "m")
    parallel = Chord.of(chord.root, "" if chord.triad == "m" else "m")
    return chance.choice([before, before, relative, parallel, chord.transposed(7), chord.transposed(5)])


def _misheard(chords: list[Chord], chance: random.Random) -> list[Chord]:
    wrong = chance.uniform(*_WRONG)
    heard: list[Chord] = []
    for (chord, _), beats in groupby(enumerate(chords), lambda each: (each[1], each[0] // (2 * _BEATS))):
        first = len(heard)
        before = heard[-1] if heard else NO_CHORD
        heard += [_mistaken(chord, before, chance) if chance.random() < wrong else chord] * len(list(beats))
        if first and chance.random() < _EARLY_OR_LATE:
            heard[first - 1 : first + 1] = [chance.choice([before, heard[first]])] * 2
    return heard


def _tracked(times: list[float], chance: random.Random) -> Beats:
    level = chance.random()
    if level < _DOUBLED:
        times = [time for start, end in pairwise(times) for time in (start, (start + end) / 2)]
    elif level < _DOUBLED + _HALVED:
        times = times[::2]
    return Beats(tuple(times), tuple(index % _BEATS + 1 for index in range(len(times))))


def read_labelled(path: Path) -> LabelledSong | None:
    """None for a song with too few bars."""
    chance = random.Random(path.name)
    rows = [line.split("\t", 1) for line in path.read_text(encoding="utf-8").splitlines() if "\t" in line]
    times: list[float] = []
    chords: list[Chord] = []
    sections = []
    end = 0.0
    for (start, text), (following, _) in pairwise(rows):
        played = [chord for bar in _bars_in(text) for chord in bar]
        if not played or float(following) <= float(start):
            continue
        end = float(following)
        if heading := re.match(r"([A-Z])'*, *([a-z -]*)", text):
            sections.append((float(start), heading[1], heading[2].strip()))
        times += [round(float(start) + (end - float(start)) * beat / len(played), 3) for beat in range(len(played))]
        chords += played
    if len(chords) < _FEWEST_BARS * _BEATS or not sections:
        return None
    spans = merged(map(Span, times, [*times[1:], end], _misheard(chords, chance)))
    return LabelledSong([replace(spans[0], start=0), *spans[1:]], Ruler(_tracked(times, chance), end), sections)


def labelled_songs(material: Path, *, held_out: bool) -> Iterator[LabelledSong]:
    """Half of the artists serve to choose the settings, and the other half to measure them."""
    for path in sorted((material / "forms").glob("*.txt")):
        artist = re.search(r"# artist: *(.*)", path.read_text(encoding="utf-8"))
        is_held_out = random.Random(artist[1].casefold() if artist else "").random() < 0.5
        if is_held_out == held_out and (song := read_labelled(path)):
            yield song
