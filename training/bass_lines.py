"""Chord changes rewritten so that the bass has a line of its own: it steps, holds a pedal or descends."""

from collections.abc import Iterator
from dataclasses import replace

from chordtui.theory.chords.chord import Chord
from training.progressions import Change, inverts
from training.randomness import Rng, happens, pick

# Semitones above the root that the bass passes through under one chord, by its triad.
_LINES_UNDER = {
    "": ((0, 11), (0, 11), (0, 10), (0, 4), (0, 4), (0, 7), (4, 0), (7, 0), (0, 11, 10), (0, 11, 7), (0, 4, 7)),
    "m": ((0, 10), (0, 10), (0, 10), (0, 3), (0, 7), (0, 11, 10), (0, 10, 7)),
}
_SHORTEST_BASS_NOTE = 2  # beats


def _semitones_apart(first: int, second: int) -> int:
    return min((first - second) % 12, (second - first) % 12)


def _stepping(before: Chord, chord: Chord, after: Chord) -> Chord:
    """The inversion with the smoothest bass, as in C G/B Am. A repeated note costs as much as a leap."""

    def roughness(interval: int) -> int:
        note = chord.root + interval
        return sum(_semitones_apart(note, other.bass_class) or 3 for other in (before, after))

    return replace(chord, bass=min(sorted(chord.family.intervals), key=roughness))


def _over_pedal(before: Chord, chord: Chord) -> Chord:
    """The chord over the last one's bass, where that suits it, as in C F/C or C D/C."""
    interval = (before.bass_class - chord.root) % 12
    return replace(chord, bass=interval) if interval in chord.intervals | {10} else chord


def _line_under(rng: Rng, chord: Chord, beats: int) -> list[Change]:
    line = pick(rng, _LINES_UNDER[chord.triad])[: beats // _SHORTEST_BASS_NOTE]
    each = _SHORTEST_BASS_NOTE * (beats // _SHORTEST_BASS_NOTE // len(line))
    lengths = [beats - each * (len(line) - 1)] + [each] * (len(line) - 1)
    return [(replace(chord, bass=bass), length) for bass, length in zip(line, lengths, strict=True)]


def with_bass_line(rng: Rng, changes: Iterator[Change]) -> Iterator[Change]:
    stepping = pick(rng, (0.15, 0.4, 0.7))
    pedal = pick(rng, (0.0, 0.0, 0.1, 0.5))
    moving = pick(rng, (0.0, 0.1, 0.4))
    chord, beats = next(changes)
    before = chord
    for after, after_beats in changes:
        written = [(chord, beats)]
        if not chord.bass and chord.triad in _LINES_UNDER and inverts(chord):
            if beats >= 2 * _SHORTEST_BASS_NOTE and chord == chord.family and happens(rng, moving):
                written = _line_under(rng, chord, beats)
            elif happens(rng, pedal):
                written = [(_over_pedal(before, chord), beats)]
            elif happens(rng, stepping):
                written = [(_stepping(before, chord, after), beats)]
        yield from written
        before = written[-1][0]
        chord = after
        beats = after_beats
