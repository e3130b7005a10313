"""How the voices move from one chord to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from chordtui.theory.time.spans import NoteEvent, Span

# Pairing the voices tries every choice of notes, which is slow beyond this many.
_MOST_VOICES = 8
# A note held for less than this share of the longest one is passing, and no voice.
_LEAST_SHARE_HELD = 0.35
_WHOLE_TONE = 2
_FORBIDDEN_PARALLELS = {7: "fifths", 0: "octaves"}


@dataclass(frozen=True)
class Movement:
    """What the voices do at one change of chord."""

    # Of the outer voices: contrary, parallel, similar, oblique or static.
    motion: str
    # No voice above the bass moves by more than a whole tone.
    smooth: bool
    semitones: int
    # "fifths" and "octaves", where two voices move in those.
    parallels: tuple[str, ...]


def voicing(notes: Sequence[NoteEvent], span: Span) -> list[int]:
    """Return the notes that sound for a fair part of the span, from the bass up, whatever the chord is called."""
    held: dict[int, float] = {}
    for note in notes:
        shared = min(note.end, span.end) - max(note.start, span.start)
        if shared > 0:
            held[note.pitch] = held.get(note.pitch, 0) + shared
    longest = sorted(held, key=held.__getitem__, reverse=True)[:_MOST_VOICES]
    return sorted(pitch for pitch in longest if held[pitch] >= _LEAST_SHARE_HELD * held[longest[0]])


def undoubled(pitches: list[int]) -> list[int]:
    """Return a voicing with each pitch class only at its lowest."""
    return sorted({pitch % 12: pitch for pitch in reversed(pitches)}.values())


def _voices(before: list[int], after: list[int]) -> list[tuple[int, int]]:
    """Pair the notes without crossing: bass with bass, top with top, the rest by least movement."""
    count = min(len(before), len(after)) - 2
    pairings = (
        list(zip((before[0], *old, before[-1]), (after[0], *new, after[-1]), strict=True))
        for old in combinations(before[1:-1], count)
        for new in combinations(after[1:-1], count)
    )
    return min(pairings, key=lambda pairs: sum(abs(new - old) for old, new in pairs))


def _motion(low: int, high: int) -> str:
    if low == 0 or high == 0:
        return "static" if low == high else "oblique"
    if low * high < 0:
        return "contrary"
    # Parallel thirds and sixths alternate between major and minor.
    return "parallel" if abs(low - high) <= 1 else "similar"


def movement(before: list[int], after: list[int]) -> Movement | None:
    """Describe the change between two voicings, or return None if either is under two notes."""
    if len(before) < 2 or len(after) < 2:
        return None
    voices = _voices(before, after)
    steps = [new - old for old, new in voices]
    parallel_intervals = set()
    for (low_before, low_after), (high_before, high_after) in combinations(voices, 2):
        if low_after != low_before and high_after - high_before == low_after - low_before:
            parallel_intervals.add((high_before - low_before) % 12)
    return Movement(
        motion=_motion(steps[0], steps[-1]),
        smooth=all(abs(step) <= _WHOLE_TONE for step in steps[1:]),
        semitones=sum(map(abs, steps)),
        parallels=tuple(name for interval, name in _FORBIDDEN_PARALLELS.items() if interval in parallel_intervals),
    )
