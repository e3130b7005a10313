"""The pianist has the bass note in the left hand, and moves the right as little as possible."""

from collections.abc import Sequence
from functools import lru_cache

from chordtui.band.bars import HeldChord
from chordtui.band.bass import bass_pitch
from chordtui.band.notes import COMPASS, BandNote
from chordtui.band.riffs import STOP, RiffHit, hits_stating
from chordtui.theory.chords.chord import Chord
from chordtui.theory.shapes.fingerings import essential_notes
from chordtui.theory.songs.timeline import Bar

# Both hands, the left, the right, and single notes of the right from its lowest.
PIANO_SIGNS = "CLR1234" + STOP
# The right hand starts here, and is drawn back so that a long song does not wander off.
_HOME_VOICING = (60, 64, 67)
_HOMEWARD_PULL = 0.3
_LOWEST_OF_RIGHT_HAND = 55
_FINGERS = 4
_ON_THE_CHANGE = 1.0
_AFTERWARDS = 0.8


def _distance(one: tuple[int, ...], other: tuple[int, ...]) -> int:
    """The semitones from each note of either voicing to the nearest of the other."""
    there = sum(min(abs(pitch - to) for to in other) for pitch in one)
    back = sum(min(abs(pitch - to) for to in one) for pitch in other)
    return there + back


@lru_cache(maxsize=4096)
def _next_voicing(previous: tuple[int, ...], chord: Chord) -> tuple[int, ...]:
    """The right hand's close position that is nearest to `previous`."""
    if not chord:
        return previous
    classes = chord.pitch_classes if len(chord.pitch_classes) <= _FINGERS else essential_notes(chord, _FINGERS)
    keys = [pitch for pitch in COMPASS["piano"] if pitch >= _LOWEST_OF_RIGHT_HAND and pitch % 12 in classes]
    positions = [tuple(keys[first : first + len(classes)]) for first in range(len(keys) - len(classes) + 1)]
    return min(positions, key=lambda each: _distance(each, previous) + _HOMEWARD_PULL * _distance(each, _HOME_VOICING))


def right_hand_voicings(bars: Sequence[Bar]) -> list[list[tuple[int, ...]]]:
    """Choose the right hand's keys for each chord of each bar."""
    voicing: tuple[int, ...] = _HOME_VOICING
    voicings: list[list[tuple[int, ...]]] = []
    for bar in bars:
        voicings.append([])
        for cell in bar.cells:
            voicing = _next_voicing(voicing, cell.chord)
            voicings[-1].append(voicing)
    return voicings


def _keys(sign: str, left: int, right: tuple[int, ...]) -> set[int]:
    if sign.isdigit():
        return {right[(int(sign) - 1) % len(right)]}
    return {"C": {left, *right}, "L": {left}, "R": set(right)}[sign]


def _doubled(keys: set[int]) -> set[int]:
    """Add the octave above each key, as far as the piano reaches."""
    return keys | {key + 12 for key in keys if key + 12 in COMPASS["piano"]}


def piano_notes(hits: list[RiffHit], held: HeldChord, right: tuple[int, ...], *, full: bool) -> list[BandNote]:
    """Play a chord with `right` as the right hand's voicing, and in octaves when the band is `full`.

    The pedal is down, so a key sounds until it is struck again, a stop comes or the chord ends.
    """
    left = bass_pitch(held.chord) + 12
    stops = dict.fromkeys(_doubled({left, *right}), held.end)
    hits = hits_stating(hits, held, "C", enough="CL")
    notes = []
    for beat, sign in reversed(hits):
        if sign == STOP:
            stops = dict.fromkeys(stops, beat)
            continue
        loudness = _ON_THE_CHANGE if beat == hits[0].beat else _AFTERWARDS
        keys = _keys(sign, left, right)
        for pitch in sorted(_doubled(keys) if full else keys):
            notes.append(BandNote("piano", pitch, beat, stops[pitch] - beat, loudness))
            stops[pitch] = beat
    return notes
