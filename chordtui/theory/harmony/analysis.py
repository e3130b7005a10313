"""A chord sequence with its keys and numerals."""

from dataclasses import dataclass

from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.harmony.key import Key, keys_through
from chordtui.theory.harmony.numerals import Numeral, numeral
from chordtui.theory.time.spans import Span


@dataclass(frozen=True)
class Analysed:
    """A chord in time, with its key and its numeral there."""

    span: Span
    key: Key
    numeral: Numeral


def analyse(spans: list[Span]) -> dict[int, Analysed]:
    """By index into `spans`, leaving out those with no chord."""
    indexes = [index for index, span in enumerate(spans) if span.chord]
    chords = [spans[index] for index in indexes]
    following = [span.chord for span in chords[1:]] + [NO_CHORD]
    return {
        index: Analysed(span, key, numeral(span.chord, key, after))
        for index, span, key, after in zip(indexes, chords, keys_through(chords), following, strict=False)
    }
