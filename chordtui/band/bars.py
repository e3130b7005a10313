"""The chords that the band holds through a bar."""

from typing import NamedTuple

from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.songs.timeline import Bar

# The last chord rings for so many bars after the song's end.
_LAST_RING = 0.5


class HeldChord(NamedTuple):
    """A chord is held from one beat of its bar to another. The `final` one ends the song, and is struck once."""

    chord: Chord
    start: float
    end: float
    next_chord: Chord
    final: bool


def held_chords(bar: Bar, next_bar: Bar | None) -> list[HeldChord]:
    """List the chords of a bar, each with the one that follows it. Without a next bar the song ends."""
    following = [cell.chord for cell in bar.cells[1:]]
    following.append(next_bar.cells[0].chord if next_bar else NO_CHORD)
    held = []
    start = 0.0
    for cell, next_chord in zip(bar.cells, following, strict=True):
        held.append(HeldChord(cell.chord, start, start + cell.beats, next_chord, final=False))
        start += cell.beats
    if not next_bar:
        held[-1] = held[-1]._replace(end=start + _LAST_RING * bar.meter.beats, final=True)
    return held
