"""A chord or a string, played for the user to hear."""

from collections.abc import Sequence

import numpy as np

from chordtui.band.bank import load_pitches
from chordtui.band.notes import BandNote
from chordtui.band.sampler import Sampler
from chordtui.dsp.arrays import Array
from chordtui.theory.pitch import STANDARD_A4

_STRUM_SPREAD = {"guitar": 0.03, "ukulele": 0.03, "piano": 0.004}
# All in seconds.
_STRUM_RING = 1.5
_BREATH = 0.15
_STRING_BY_STRING = 0.4
_LAST_RING = 1.3
_STRING_RING = 3.0
_TAIL = 0.1
_PEAK = 0.6
# For a string of any instrument: ours whose recordings ring long at that pitch, and the pitch where it gives way.
_STRING_SOUNDS = (("bass", 36), ("guitar", 66), ("piano", 128))


def _sound_of(notes: list[BandNote], rate: int, a4: float) -> Array:
    """The notes are of one instrument, and their beats are seconds."""
    sampler = Sampler(load_pitches({notes[0].part: {note.pitch for note in notes}}, rate, a4))
    sampler.start_bar(notes, 0, rate)
    seconds = max(note.beat + note.beats for note in notes) + _TAIL
    mono = sampler.render(round(seconds * rate)).mean(axis=1)
    mono *= _PEAK / np.abs(mono).max()
    return np.column_stack([mono, mono])


def chord_sound(pitches: Sequence[int], instrument: str, rate: int, a4: float = STANDARD_A4) -> Array:
    """MIDI notes on a guitar, ukulele or piano, strummed in their order and then one by one. Stereo, float32."""
    if not pitches:
        return np.zeros((0, 2), np.float32)
    picking = _STRUM_RING + _BREATH
    end = picking + (len(pitches) - 1) * _STRING_BY_STRING + _LAST_RING
    notes = []
    for order, pitch in enumerate(pitches):
        strummed = order * _STRUM_SPREAD[instrument]
        picked = picking + order * _STRING_BY_STRING
        notes.append(BandNote(instrument, pitch, strummed, _STRUM_RING - strummed, 0.7))
        notes.append(BandNote(instrument, pitch, picked, end - picked, 1.0))
    return _sound_of(notes, rate, a4)


def string_sound(pitch: int, rate: int, a4: float = STANDARD_A4) -> Array:
    """One note to tune to. Stereo, float32."""
    instrument = next(name for name, limit in _STRING_SOUNDS if pitch < limit)
    return _sound_of([BandNote(instrument, pitch, 0, _STRING_RING, 1.0)], rate, a4)
