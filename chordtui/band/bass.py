"""The bassist states each chord's bass note, and leads into the next by a step."""

from chordtui.band.bars import HeldChord
from chordtui.band.notes import COMPASS, BandNote
from chordtui.band.riffs import SAME_BEAT, STOP, RiffHit, hits_stating
from chordtui.theory.chords.chord import Chord, semitones

# Played only where it can lead into another chord.
_LEAD = ">"
# For each sign, the first of these degrees that the chord has, or else its root.
_DEGREES = {"3": ("3", "b3", "4", "2", "5"), "5": ("5", "b5", "#5"), "7": ("b7", "7", "bb7", "6")}
BASS_SIGNS = "1" + "".join(_DEGREES) + _LEAD + STOP
# A1. Lower roots are lost on a laptop's speaker.
_LOWEST_ROOT = 33
_ON_THE_CHANGE = 1.0
_AFTERWARDS = 0.8


def bass_pitch(chord: Chord) -> int:
    """Return the MIDI pitch at which the bass plays a chord's bass note."""
    return _LOWEST_ROOT + (chord.bass_class - _LOWEST_ROOT) % 12


def _chord_note(chord: Chord, sign: str, near: float) -> int:
    """A slash chord keeps its own bass note throughout."""
    degree = next((degree for degree in _DEGREES.get(sign, ()) if degree in chord.degrees), None)
    if chord.bass or not degree:
        return bass_pitch(chord)
    pitches = (pitch for pitch in COMPASS["bass"] if (pitch - chord.root - semitones(degree)) % 12 == 0)
    return min(pitches, key=lambda pitch: abs(pitch - near))


def _leading_note(previous: int, target: int, chord: Chord, scale: frozenset[int]) -> int:
    def oddness(pitch: int) -> tuple[bool, bool, bool, int]:
        on_the_way = min(previous, target) < pitch < max(previous, target)
        return pitch % 12 not in scale, not on_the_way, pitch % 12 not in chord.pitch_classes, abs(pitch - target)

    return min((target + step for step in (-1, -2, 2, 1) if target + step != previous), key=oddness)


def bass_notes(hits: list[RiffHit], held: HeldChord, pulse: float, scale: frozenset[int]) -> list[BandNote]:
    """Play the bass line under one chord. `pulse` is in beats, and `scale` has the song's pitch classes."""
    hits = hits_stating(hits, held, "1", enough="1")
    pitch = bass_pitch(held.chord)
    target = bass_pitch(held.next_chord or held.chord)
    last = hits[-1]
    leads = target != pitch and len(hits) > 1 and last.sign != STOP and held.end - last.beat < pulse + SAME_BEAT
    hits = [hit for hit in hits if hit.sign != _LEAD or (leads and hit is last)]
    ends = [hit.beat for hit in hits[1:]] + [held.end]
    notes: list[BandNote] = []
    for hit, end in zip(hits, ends, strict=True):
        if hit.sign == STOP:
            continue
        if leads and hit is last:
            pitch = _leading_note(pitch, target, held.chord, scale)
        else:
            pitch = _chord_note(held.chord, hit.sign, near=(pitch + target) / 2)
        notes.append(BandNote("bass", pitch, hit.beat, end - hit.beat, _AFTERWARDS if notes else _ON_THE_CHANGE))
    return notes
