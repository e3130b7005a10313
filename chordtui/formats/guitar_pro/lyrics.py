"""The words of a Guitar Pro file, a syllable to each note of the track that sings them."""

import re
from collections.abc import Callable, Iterator

import guitarpro as gp

from chordtui.formats.guitar_pro.notes import beats_of
from chordtui.formats.scores import Syllable
from chordtui.formats.text import as_words


def _syllables(words: str) -> Iterator[str]:
    """A hyphen parts a word, a plus joins two on one note, and square brackets hold a remark."""
    for found in re.finditer(r"([^\s-]+)(-?)", re.sub(r"\[[^\[\]]*\]", " ", words)):
        text = as_words(found[1].replace("+", " "))
        yield text if found[2] else text + " "


def _sung_places(track: gp.Track, first_bar: int) -> Iterator[tuple[int, float]]:
    for index, measure in enumerate(track.measures[first_bar:], first_bar):
        struck = (start for start, _, beat in beats_of(measure) if any(map(_is_struck, beat.notes)))
        yield from ((index, start) for start in sorted(set(struck)))


def _is_struck(note: gp.Note) -> bool:
    return note.type is not gp.NoteType.tie


def verses_of(score: gp.Song, decoded: Callable[[str], str]) -> list[dict[int, list[Syllable]]]:
    """List each bar's syllables by their verse, at their quarter notes. Any that are left over go with the last."""
    bars: list[dict[int, list[Syllable]]] = [{} for _ in score.measureHeaders]
    track = next((each for each in score.tracks if each.number == score.lyrics.trackChoice), score.tracks[0])
    for verse, line in enumerate(score.lyrics.lines, 1):
        bar = min(max(line.startingMeasure, 1), len(bars)) - 1
        start = 0.0
        places = _sung_places(track, bar)
        for text in _syllables(decoded(line.lyrics)):
            bar, start = next(places, (bar, start))
            bars[bar].setdefault(verse, []).append(Syllable(start, text))
    return bars
