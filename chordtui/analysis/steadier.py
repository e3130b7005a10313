"""Keeps the large name still while a tune or a bass line moves through one chord."""

from chordtui.engines.base import Frame
from chordtui.theory.chords.chord import NO_CHORD, Chord

# Under one root and triad, a new name is shown when it has earned this much. Each frame earns the square of its
# confidence, so a sure name waits for half a second and a doubtful one for longer.
_NEEDED = 14.0
_LEAST_EARNED = 0.25
# In a chord's first half second its notes are still arriving, and the name may follow them sooner.
_YOUNG_FRAMES = 14
_NEEDED_WHILE_YOUNG = 2.0


class Steadier:
    """Shows a new root or triad at once, and other notes or another bass only when they have lasted."""

    def __init__(self) -> None:
        self._shown = NO_CHORD
        # Frames since the root and triad on show came.
        self._age = 0
        self._latest = NO_CHORD
        self._earned = 0.0

    def step(self, frame: Frame) -> Chord:
        """Return the name to show for the next frame."""
        self._age += 1
        if frame.chord != self._latest:
            self._latest = frame.chord
            self._earned = 0.0
        self._earned += max(_LEAST_EARNED, frame.confidence**2)
        if frame.chord == self._shown:
            return self._shown
        if frame.chord.family != self._shown.family:
            self._age = 0
            self._shown = frame.chord
        elif self._earned >= (_NEEDED_WHILE_YOUNG if self._age <= _YOUNG_FRAMES else _NEEDED):
            self._shown = frame.chord
        return self._shown
