"""Finds a progression in playing as a musician means it. It works on arrays, as years of logs hold a million chords."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordtui.errors import ChordtuiError, quoted
from chordtui.theory.chords.chord import NO_CHORD, TRIADS, Chord
from chordtui.theory.chords.symbols import parse_chord
from chordtui.theory.harmony.progression import parse_progression
from chordtui.theory.time.spans import Span, merged

# An outline has a row for each chord and each long pause, and a pause for its last. A pause has a negative root.
# `intervals` has a bit for each semitone above the root, and `triad` is an index into TRIADS.
ROW = np.dtype(
    [("start", "<f4"), ("root", "i1"), ("triad", "i1"), ("bass", "i1"), ("intervals", "<u2"), ("is_passing", "?")]
)
Outline = NDArray[np.void]
Indexes = NDArray[np.intp]
Mask = NDArray[np.bool_]

# In seconds. A name that is briefer than a flash was never played.
_FLASH = 0.4
_LONG_PAUSE = 5.0
# A triad may be passed over if it lasts less than these seconds, and less than this share of a chord to either side.
_LONGEST_PASSING = 0.9
_PASSING_SHARE = 0.35
# Rounds that follow each other within so many seconds are one hit.
_BETWEEN_ROUNDS = 20.0
_WITHOUT_A_THIRD = ("sus4", "sus2", "5")
_REMEDY = "give names such as Am F C G, or numerals such as vi IV I V"
_BETWEEN_CHORDS = re.compile(r"(?:[\s,|→>]|(?<!\S)[-–—.%/](?![^\s>])|[-–](?=[A-G>]))+")


class Query(NamedTuple):
    """The chords to look for. Those of numerals stand on C, and may be found `in_any_key`."""

    chords: tuple[Chord, ...]
    in_any_key: bool = False
    minor: bool = False


class Match(NamedTuple):
    """A place in one of several outlines, where the query came some `times`, so many semitones up."""

    outline: int
    start: float
    end: float
    times: int
    shift: int


def _named_chord(word: str) -> Chord:
    chord = parse_chord(word) or parse_chord(word[0].upper() + word[1:])
    if not chord:
        raise ChordtuiError(f"{quoted(word)} is not a chord: {_REMEDY}")
    return chord


def parse_query(text: str) -> Query:
    """Read the names or the numerals of a progression, with any bar lines, commas or dashes between them."""
    words = [word for word in _BETWEEN_CHORDS.split(text) if word and parse_chord(word) != NO_CHORD]
    if not words:
        raise ChordtuiError(f"there are no chords to find: {_REMEDY}")
    progression = parse_progression(" ".join(words))
    chords = tuple(chord for chord, _ in groupby(progression.chords if progression else map(_named_chord, words)))
    return Query(chords, in_any_key=True, minor=progression.minor) if progression else Query(chords)


def _bits(chord: Chord) -> int:
    return sum(1 << interval for interval in chord.intervals)


def _runs(spans: Sequence[Span]) -> list[list[Span]]:
    """The chords and the long pauses, gathered by their triads."""
    kept: list[Span] = []
    for span in merged(spans):
        if span.chord and span.duration >= _FLASH:
            if kept and span.start - kept[-1].end >= _LONG_PAUSE:
                kept.append(Span(kept[-1].end, span.start, NO_CHORD))
            kept.append(span)
    if kept:
        kept.append(Span(kept[-1].end, kept[-1].end + _LONG_PAUSE, NO_CHORD))
    return [list(run) for _, run in groupby(merged(kept), lambda span: span.chord.family)]


def outline_of(spans: Sequence[Span]) -> Outline:
    """Reduce some playing to what a search needs."""
    runs = _runs(spans)
    lengths = [run[-1].end - run[0].start if run[0].chord else 0.0 for run in runs]
    rows = []
    for index, run in enumerate(runs):
        longest_near = max(lengths[max(0, index - 2) : index + 3])
        is_passing = 0 < lengths[index] < min(_LONGEST_PASSING, _PASSING_SHARE * longest_near)
        for span in run:
            chord = span.chord
            rows.append((span.start, chord.root, TRIADS.index(chord.triad), chord.bass, _bits(chord), is_passing))
    return np.array(rows, ROW)


def _has_its_triad(rows: Outline, chord: Chord) -> Mask:
    """A chord without a third may stand for the major or the minor one, and they for a decoration of it."""
    open_to = ("", "m", *_WITHOUT_A_THIRD) if chord.triad in _WITHOUT_A_THIRD else (chord.triad,)
    triads = (*open_to, *_WITHOUT_A_THIRD) if chord.triad in ("", "m") else open_to
    return np.array([triad in triads for triad in TRIADS])[rows["triad"]]  # type: ignore[no-any-return]


def _has_what_is_asked(rows: Outline, chord: Chord) -> Mask:
    fits = _has_its_triad(rows, chord)
    if chord.triad in _WITHOUT_A_THIRD:
        fits &= rows["triad"] == TRIADS.index(chord.triad)
    if extensions := _bits(chord) & ~_bits(chord.family):
        fits &= rows["intervals"] & extensions == extensions
    if chord.bass:
        fits &= rows["bass"] == chord.bass
    return fits


class _Walk:
    """Every place at which the query may lie, as far as it has been followed: from row `first` to row `at`."""

    def __init__(self, rows: Outline, query: Query) -> None:
        self._rows = rows
        self._roots = np.ascontiguousarray(rows["root"])
        opening = query.chords[0]
        on_its_root = self._roots >= 0 if query.in_any_key else self._roots == opening.root
        self.first = np.flatnonzero(on_its_root & _has_what_is_asked(rows, opening))
        self.at = self.first.copy()
        self.shift = (self._roots[self.first] - opening.root) % 12

    def _checker(self, chord: Chord, fits: Callable[[Outline, Chord], Mask]) -> Callable[[Indexes], Mask]:
        """Tells of some of the places whether their row is the chord, in their own key."""
        roots = np.where(fits(self._rows, chord) & (self._roots >= 0), (self._roots - chord.root) % 12, -1)
        return lambda places: roots[self.at[places]] == self.shift[places]

    def _go_on_while(self, goes_on: Callable[[Indexes], Mask]) -> None:
        places: NDArray[Any] = np.arange(len(self.at))
        while len(places):
            self.at[places] += 1
            places = places[goes_on(places)]

    def change(self, chord: Chord, following: Chord) -> None:
        """Go through the rest of a chord and any passing ones, and keep the places where the following one comes."""
        stays = self._checker(chord, _has_its_triad)
        arrives = self._checker(following, _has_what_is_asked)
        leads_in = self._checker(following, _has_its_triad)
        is_passing = self._rows["is_passing"]
        self._go_on_while(lambda each: ~arrives(each) & (stays(each) | leads_in(each) | is_passing[self.at[each]]))
        arrived = np.flatnonzero(arrives(np.arange(len(self.at))))
        # Places that began on different names of one chord have now met.
        _, earliest = np.unique(self.at[arrived] * 12 + self.shift[arrived], return_index=True)
        kept = arrived[earliest]
        self.first = self.first[kept]
        self.at = self.at[kept]
        self.shift = self.shift[kept]

    def finish(self, chord: Chord) -> None:
        """Go to the row after the last chord."""
        self._go_on_while(self._checker(chord, _has_its_triad))


def find(outlines: Sequence[Outline], query: Query) -> list[Match]:
    """Find a progression in some outlines, in their order and then by time. None reaches across a long pause."""
    rows = np.frombuffer(b"".join(outline.tobytes() for outline in outlines), ROW)
    walk = _Walk(rows, query)
    for chord, following in pairwise(query.chords):
        walk.change(chord, following)
    walk.finish(query.chords[-1])
    _, order = np.unique(walk.shift.astype(int) * len(rows) + walk.at, return_index=True)
    if not len(order):
        return []
    outline = np.searchsorted(np.cumsum([len(each) for each in outlines]), walk.first[order], side="right")
    start = rows["start"][walk.first[order]].astype(float).round(3)
    end = rows["start"][walk.at[order]].astype(float).round(3)
    shift = walk.shift[order]
    is_apart = (np.diff(outline) != 0) | (np.diff(shift) != 0) | (start[1:] - end[:-1] > _BETWEEN_ROUNDS)
    first = np.flatnonzero([True, *is_apart.tolist()])
    times = np.diff(first, append=len(order))
    columns = (outline[first], start[first], end[first + times - 1], times, shift[first])
    return sorted(map(Match, *(column.tolist() for column in columns)))
