"""The drummer keeps time, fills at the end of a section and marks the next with a cymbal."""

import math

from chordtui.band.bars import HeldChord
from chordtui.band.notes import DRUMS, BandNote
from chordtui.band.riffs import SAME_BEAT, RiffHit, pulse_beats, pulses_in
from chordtui.theory.time.grid import Meter

DRUM_SIGNS = {"X": 1.0, "x": 0.65, "o": 0.35}
# Longer than any drum rings, at any tempo.
_RING_BEATS = 32
_COUNT_IN_LOUDNESS = 0.8


def _struck(drum: str, beat: float, sign: str) -> BandNote:
    return BandNote("drums", DRUMS[drum], beat, _RING_BEATS, DRUM_SIGNS[sign])


def drum_notes(rows: dict[str, list[RiffHit]]) -> list[BandNote]:
    return [_struck(drum, *hit) for drum, hits in rows.items() for hit in hits]


def counting_in(beat: float) -> list[BandNote]:
    """Between them these two cover the spectrum, so the echo canceller has learnt the room by bar 1."""
    return [BandNote("drums", DRUMS[drum], beat, _RING_BEATS, _COUNT_IN_LOUDNESS) for drum in ("kick", "snare")]


def with_fill(groove: list[BandNote], fill: list[BandNote], meter: Meter) -> list[BandNote]:
    """The fill takes over at its first stroke in the second half of the bar."""
    half = math.ceil(pulses_in(meter) / 2) * pulse_beats(meter)
    fill = [note for note in fill if note.beat >= half]
    start = min((note.beat for note in fill), default=math.inf)
    return [note for note in groove if note.beat < start] + fill


def with_crash(groove: list[BandNote]) -> list[BandNote]:
    """The hand that strikes it cannot keep time as well."""
    others = [note for note in groove if note.beat > 0 or note.pitch not in (DRUMS["hat"], DRUMS["ride"])]
    return [_struck("crash", 0, "x"), *others]


def with_ending(groove: list[BandNote], last: HeldChord) -> list[BandNote]:
    before = [note for note in groove if note.beat < last.start - SAME_BEAT]
    return [*before, _struck("kick", last.start, "X"), _struck("crash", last.start, "X")]
