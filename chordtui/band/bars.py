"""What the band needs to know of a song."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.songs.unrolling import Unrolled
from chordtui.theory.time.grid import Meter

# The last chord rings for so many bars after the song's end.
_LAST_RING = 0.5


@dataclass(frozen=True)
class BandBar:
    """Each chord as it sounds, with its beats."""

    chords: tuple[tuple[Chord, float], ...]
    meter: Meter = field(default_factory=Meter)
    ends_section: bool = False


class HeldChord(NamedTuple):
    """A chord from one beat of its bar to another. The `final` one is the song's last, which is struck only once."""

    chord: Chord
    start: float
    end: float
    next_chord: Chord
    final: bool


def band_bars(unrolled: Unrolled, indexes: Iterable[int], shift: int = 0) -> list[BandBar]:
    """The bars at `indexes`, sounding `shift` semitones above what is written."""
    section_ends = {occurrence.bars[-1] for occurrence in unrolled.occurrences if occurrence.bars}
    bars = []
    for index, bar in enumerate(unrolled.bars):
        chords = tuple((cell.chord.transposed(shift), cell.beats) for cell in bar.cells)
        bars.append(BandBar(chords, bar.meter, index in section_ends))
    return [bars[index] for index in indexes]


def held_chords(bar: BandBar, next_bar: BandBar | None) -> list[HeldChord]:
    """Without a next bar the song ends."""
    following = [chord for chord, _ in bar.chords[1:]]
    following.append(next_bar.chords[0][0] if next_bar else NO_CHORD)
    held = []
    start = 0.0
    for (chord, beats), next_chord in zip(bar.chords, following, strict=True):
        held.append(HeldChord(chord, start, start + beats, next_chord, final=False))
        start += beats
    if not next_bar:
        held[-1] = held[-1]._replace(end=start + _LAST_RING * bar.meter.beats, final=True)
    return held
