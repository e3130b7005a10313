"""The string on which a hand most likely plays each note: a beam search for the way that costs it least."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chordtui.theory.time.spans import NoteEvent

_HIGHEST_FRET = 24
_BEAM = 30
# Notes this many seconds apart are one stroke, so they need a string each and one place for the hand.
_ONE_STROKE = 0.06
# A note whose end is not yet known is taken to ring for this many seconds.
_RINGING = 0.3

# What each thing costs the hand, where moving it along the neck is 1. They were chosen on half of GuitarSet's figures.
_SHIFT = 1.0
_SHIFT_PER_FRET = 0.3
_SHIFT_IN_A_STROKE = 0.5
_USUAL_POSITION = 3
_PER_FRET_BELOW = 0.05
_PER_FRET_ABOVE = 0.02
# Those players would have 0. A beginner's open chords need this much.
_OPEN = -0.4
_OPEN_PER_FRET = 0.13
# By the frets above the first finger's. The last is a stretch.
_REACHES = (0.0, -0.1, 0.0, 0.55, 1.5)
_STRINGS_CROSSED = 0.1
_FIRST_STRING = 0.1
_LAST_STRING = 0.3
_CUTS_A_NOTE = 1.0
_NO_STRING = 8.0


class _Held(NamedTuple):
    pitch: int
    start: float
    end: float


class _Choice(NamedTuple):
    """A note's string, linked to the choice for the note before."""

    string: int | None
    before: "_Choice | None"


class _Grip(NamedTuple):
    # The first finger's fret.
    position: int
    # What rings on each string, from string 1.
    held: tuple[_Held | None, ...]
    string: int | None


class FrettingHand:
    """Follows the likeliest ways to play the notes so far. Strings are numbered as in tab, from 1."""

    def __init__(self, open_strings: Sequence[int]) -> None:
        """`open_strings` are MIDI numbers in the order of a tuning's name, such as E2 A2 D3 G3 B3 E4."""
        self._open = list(reversed(open_strings))
        grips = (_Grip(position, (None,) * len(self._open), None) for position in range(1, _HIGHEST_FRET + 1))
        self._ways: dict[_Grip, tuple[float, _Choice | None]] = dict.fromkeys(grips, (0, None))
        self._string_costs = {1: _FIRST_STRING, len(self._open): _LAST_STRING}
        self._latest_start = -float("inf")

    def play(self, pitch: int, start: float, end: float | None = None) -> None:
        """Add the next note, with its end if that is known."""
        note = _Held(pitch, start, start + _RINGING if end is None else end)
        in_a_stroke = abs(start - self._latest_start) < _ONE_STROKE
        self._latest_start = start
        ways = [
            (cost + effort, following, _Choice(following.string, choice))
            for grip, (cost, choice) in self._ways.items()
            for effort, following in self._moves(_let_go(grip, start), note, in_a_stroke)
        ]
        self._ways = {}
        for cost, grip, choice in sorted(ways, key=lambda way: way[0]):
            self._ways.setdefault(grip, (cost, choice))
            if len(self._ways) == _BEAM:
                break

    def strings(self, count: int) -> list[int | None]:
        """The strings of the last `count` notes, oldest first, with None for a note that no string can take."""
        _, choice = next(iter(self._ways.values()))
        strings: list[int | None] = []
        while choice and len(strings) < count:
            strings.append(choice.string)
            choice = choice.before
        return strings[::-1]

    def _moves(self, grip: _Grip, note: _Held, in_a_stroke: bool) -> Iterator[tuple[float, _Grip]]:
        yield _NO_STRING, grip._replace(string=None)
        for index, (open_pitch, ringing) in enumerate(zip(self._open, grip.held, strict=True)):
            fret = note.pitch - open_pitch
            if not 0 <= fret <= _HIGHEST_FRET or (ringing and abs(note.start - ringing.start) < _ONE_STROKE):
                continue
            string = index + 1
            held = (*grip.held[:index], note, *grip.held[string:])
            effort = self._string_costs.get(string, 0) + _STRINGS_CROSSED * abs(string - (grip.string or string))
            if ringing and ringing.pitch != note.pitch:
                effort += _CUTS_A_NOTE
            if fret == 0:
                yield effort + _OPEN + _OPEN_PER_FRET * grip.position, _Grip(grip.position, held, string)
            for position, reach in zip(range(fret, 0, -1), _REACHES, strict=False):
                move = _shift(grip.position, position, in_a_stroke) + _place(position)
                yield effort + reach + move, _Grip(position, held, string)


def likely_strings(notes: Sequence[NoteEvent], open_strings: Sequence[int]) -> list[int | None]:
    """Choose a string for each of the notes, which are in order of their starts, in the light of them all."""
    hand = FrettingHand(open_strings)
    for note in notes:
        hand.play(note.pitch, note.start, note.end)
    return hand.strings(len(notes))


def _let_go(grip: _Grip, now: float) -> _Grip:
    """A note that ends about now leaves its string to the next."""
    held = (
        note if note and now < max(note.end - _ONE_STROKE, note.start + _ONE_STROKE) else None for note in grip.held
    )
    return grip._replace(held=tuple(held))


def _place(position: int) -> float:
    above = position - _USUAL_POSITION
    return max(above * _PER_FRET_ABOVE, -above * _PER_FRET_BELOW)


def _shift(before: int, position: int, in_a_stroke: bool) -> float:
    if before == position:
        return 0.0
    frets = abs(position - before)
    return _SHIFT + frets * (_SHIFT_IN_A_STROKE if in_a_stroke else _SHIFT_PER_FRET)
