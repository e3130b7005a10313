"""A chord under a pianist's right hand."""

from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import MIDDLE_C

# A hand that would begin on A or above lies below middle C.
_LOWEST_THUMB = 57
_FINGERS = {1: (1,), 2: (1, 5), 3: (1, 3, 5), 4: (1, 2, 3, 5), 5: (1, 2, 3, 4, 5)}
# Where a fourth lies at the top of a triad, the second finger takes the middle note.
_WIDE_TOP = 5


def piano_hand(chord: Chord) -> list[tuple[int, int]]:
    """Each MIDI note and its finger, in close position from the bass up. The thumb is 1."""
    if not chord:
        return []
    thumb = _LOWEST_THUMB + (MIDDLE_C + chord.bass_class - _LOWEST_THUMB) % 12
    classes = chord.pitch_classes | {chord.bass_class}
    if len(classes) > len(_FINGERS):
        classes -= {(chord.root + 7) % 12} - {chord.bass_class}
    notes = sorted(thumb + (note - thumb) % 12 for note in classes)[: len(_FINGERS)]
    fingers = (1, 2, 5) if len(notes) == 3 and notes[2] - notes[1] >= _WIDE_TOP else _FINGERS[len(notes)]
    return list(zip(notes, fingers, strict=True))
