"""The tuners over a whole recording: the pitch of its steady note, and of each string in its strum."""

import math
from collections.abc import Collection, Iterator
from statistics import median

from chordtui.analysis.transcript import Reading
from chordtui.analysis.tuning.full_tuner import FullTuner
from chordtui.analysis.tuning.strum import StrumCents, read_strum, told_strings
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp.arrays import FRAME_SECONDS, HOP, Array
from chordtui.dsp.attacks.onsets import Onsets
from chordtui.dsp.pitch import Partials
from chordtui.theory.pitch import hz_to_midi

# A steady pitch needs this many readings, and is taken from the middle ones, after the pluck and before the fade.
_FEWEST_READINGS = 4
_STEADY_FROM = 0.2
_STEADY_TO = 0.8
# In semitones. It is over a half, so that a note halfway between two names does not split its own vote.
_SAME_NOTE = 0.6


def _hops(reading: Reading) -> Iterator[tuple[float, Array, float]]:
    """Each hop's time, its samples and the strength of any onset in it."""
    onsets = Onsets()
    time = 0.0
    for block in reading.conditioned():
        onsets.feed(block)
        for hop in block.reshape(-1, HOP):
            time += FRAME_SECONDS
            yield time, hop, onsets.strength(time - FRAME_SECONDS, time)


def _longest_note(frequencies: list[float], a4: float) -> float | None:
    notes: dict[int, list[float]] = {}
    for hz in frequencies:
        midi = hz_to_midi(hz, a4)
        near = next((note for note in notes if abs(note - midi) < _SAME_NOTE), round(midi))
        notes.setdefault(near, []).append(hz)
    readings = max(notes.values(), key=len, default=[])
    if len(readings) < _FEWEST_READINGS:
        return None
    return median(readings[int(len(readings) * _STEADY_FROM) : math.ceil(len(readings) * _STEADY_TO)])


def pitch_and_strum(
    reading: Reading, a4: float, strings: Collection[int] = ()
) -> tuple[float | None, StrumCents | None]:
    """Find the hertz of the note that sounds longest, and the last of the strums that tell most of the `strings`.

    It takes one pass, as standard input can be read only once.
    """
    tuner = Tuner(a4)
    strum_tuner = FullTuner(a4)
    frequencies = []
    latest: Partials | None = None
    best: StrumCents | None = None
    for time, hop, onset in _hops(reading):
        pitch = tuner.step(time, hop, onset, chord=False)
        if pitch and pitch.hz:
            frequencies.append(pitch.hz)
        strummed = strum_tuner.step(time, hop, onset) if strings else None
        if strummed and strummed.strum and strummed.strum is not latest:
            latest = strummed.strum
            strum = read_strum(latest, strings, a4)
            if strum and len(told_strings(strum)) >= len(told_strings(best or {})):
                best = strum
    return _longest_note(frequencies, a4), best
