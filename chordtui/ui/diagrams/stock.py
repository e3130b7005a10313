"""The shape in which a chord is usually held, for a chord that is asked for."""

from collections.abc import Set

from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import MIDDLE_C
from chordtui.theory.shapes.fingerings import fingering_of
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.shapes.keyboard import piano_hand
from chordtui.ui.diagrams.canvas import Mark
from chordtui.ui.diagrams.chord_box import FRETS, NO_FAULTS, Faults, box_size, frets_drawn, shape_box
from chordtui.ui.diagrams.keyboard import WHITE_KEYS, keyboard
from chordtui.ui.grip import Grip
from chordtui.ui.lines import Line
from chordtui.ui.theme import Styles

USUAL_WIDTH = 22
LEAST_ROWS = 5
_KEY_WIDTH = 3
_KEYS = 7
_MOST_KEY_ROWS = 8


def _right_hand(chord: Chord, missing: Set[int], height: int, styles: Styles) -> list[Line]:
    """The white keys from the thumb up. A key to press has its finger, or if missing an exclamation mark."""
    marks = {
        note: Mark("!", styles.bad) if note % 12 in missing else Mark(str(finger), styles.accent)
        for note, finger in piano_hand(chord)
    }
    thumb = min(marks, default=MIDDLE_C)
    first = WHITE_KEYS.index(thumb if thumb in WHITE_KEYS else thumb + 1)
    return keyboard(WHITE_KEYS[first : first + _KEYS], _KEY_WIDTH, min(height, _MOST_KEY_ROWS), marks, styles)


def diagram(
    chord: Chord,
    grip: Grip,
    height: int,
    styles: Styles,
    *,
    own: Shape | None = None,
    faults: Faults = NO_FAULTS,
    most_width: int = USUAL_WIDTH,
) -> list[Line]:
    """Draw a chord's diagram, whose size is the same for every chord.

    `own` is a sheet's shape for the chord. With a capo, it and the notes of `faults` are counted from the capo.
    The chord box is the largest that fits `height` and `most_width`.
    """
    instrument = grip.instrument
    own = grip.shape(chord, own)
    if not instrument.has_diagrams or height < LEAST_ROWS:
        return []
    if instrument.is_keyboard:
        return _right_hand(chord, faults.notes, height, styles)
    if own and len(frets_drawn(own)) > FRETS:
        own = None  # five different frets are more than a hand or the diagram can hold
    size = box_size(len(instrument.strings), most_width, height)
    return shape_box(fingering_of(chord, instrument, own), grip, faults, size, styles)
