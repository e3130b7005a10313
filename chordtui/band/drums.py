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
    """Turn the hits of each drum into notes."""
    return [_struck(drum, *hit) for drum, hits in rows.items() for hit in hits]


def counting_in(beat: float) -> list[BandNote]:
    """Strike one beat of a count-in on the kick and the snare.

    Between them these two cover the spectrum, so the echo canceller has learnt the room by bar 1.
    """
    return [BandNote("drums", DRUMS[drum], beat, _RING_BEATS, _COUNT_IN_LOUDNESS) for drum in ("kick", "snare")]


def with_fill(groove: list[BandNote], fill: list[BandNote], meter: Meter) -> list[BandNote]:
    """Let a fill take over from the groove, at its first stroke in the second half of the bar."""
    half = math.ceil(pulses_in(meter) / 2) * pulse_beats(meter)
    fill = [note for note in fill if note.beat >= half]
    start = min((note.beat for note in fill), default=math.inf)
    return [note for note in groove if note.beat < start] + fill


def with_ride(groove: list[BandNote], meter: Meter) -> list[BandNote]:
    """Move the hand from the hi-hat to the ride cymbal, and close the hi-hat with the foot on every second pulse."""
    moved = [note._replace(pitch=DRUMS["ride"]) if note.pitch == DRUMS["hat"] else note for note in groove]
    taken = {note.beat for note in moved if note.pitch in (DRUMS["pedal"], DRUMS["open-hat"])}
    backbeats = (pulse * pulse_beats(meter) for pulse in range(1, pulses_in(meter), 2))
    return moved + [_struck("pedal", beat, "X") for beat in backbeats if beat not in taken]


def with_crash(groove: list[BandNote]) -> list[BandNote]:
    """Begin a bar on the crash cymbal. The hand that strikes it cannot keep time as well."""
    others = [note for note in groove if note.beat > 0 or note.pitch not in (DRUMS["hat"], DRUMS["ride"])]
    return [_struck("crash", 0, "x"), *others]


def with_ending(groove: list[BandNote], last: HeldChord) -> list[BandNote]:
    """Stop the groove at the song's last chord, and mark that with the kick and the crash cymbal."""
    before = [note for note in groove if note.beat < last.start - SAME_BEAT]
    return [*before, _struck("kick", last.start, "X"), _struck("crash", last.start, "X")]
