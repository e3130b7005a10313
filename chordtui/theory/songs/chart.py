"""Chords in bars."""

from dataclasses import dataclass, field, replace

from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.grid import Grid, Meter
from chordtui.theory.time.timeline import Span


@dataclass(frozen=True)
class Cell:
    chord: Chord
    beats: float


Bar = tuple[Cell, ...]


@dataclass(frozen=True)
class Chart:
    """Chords in bars, with repeats written out. With a capo they are the shapes, not the sounds."""

    bars: list[Bar]
    bpm: float | None = None
    meter: Meter = field(default_factory=Meter)
    capo: int = 0
    # False for chords over lyrics, whose lengths are unknown: each is given one bar.
    measured: bool = True
    # Semitones by which the instrument's tuning moves every chord.
    detune: int = 0
    # Its own beats from 0 s on, with any changes of tempo and meter. Only a `measured` chart needs them.
    grid: Grid = field(default_factory=Grid)

    def transposed(self, by: int) -> "Chart":
        bars = [tuple(Cell(cell.chord.transposed(by), cell.beats) for cell in bar) for bar in self.bars]
        return replace(self, bars=bars)

    def sounding(self) -> "Chart":
        return replace(self.transposed(self.capo + self.detune), capo=0, detune=0)

    def in_beats(self) -> list[Span]:
        """One span for each cell, counted in beats."""
        spans = []
        start = 0.0
        for bar in self.bars:
            for cell in bar:
                spans.append(Span(start, start + cell.beats, cell.chord))
                start += cell.beats
        return spans
