"""Which notes the hands hold, and which they played as one."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from chordtui.midi.keys import KeyAction, KeyMove

# Seconds without another note after which a gesture is whole. One or two notes may be the start of a roll.
_AFTER_A_BLOCK = 0.015
_AFTER_TWO_NOTES = 0.06
_AFTER_ONE_NOTE = 0.11
_AFTER_THE_SLOWEST_ROLL = 0.2
# Notes this many seconds apart are a block. Beyond that, a roll is given so many of its own gaps to go on.
_TOGETHER = 0.005
_GAPS = 2.5
_LONGEST_ROLL = 0.8
_NOTES_KEPT = 48


@dataclass(eq=False, slots=True)
class HeldNote:
    """A note, with the times at which it was struck and at which the finger left it."""

    pitch: int
    start: float
    force: float
    let_go: float = math.inf
    # Whether it came in a gesture that was too small for a chord, and has not been taken into one since.
    is_lone: bool = False
    is_tune: bool = False


def classes_of(notes: list[HeldNote]) -> set[int]:
    """Return the pitch classes of some notes."""
    return {note.pitch % 12 for note in notes}


class Hands:
    """Gathers notes into gestures: a block chord, a rolled one, or a note by itself."""

    def __init__(self) -> None:
        self.sounding: dict[int, HeldNote] = {}
        self.recent: deque[HeldNote] = deque(maxlen=_NOTES_KEPT)
        self.gesture: list[HeldNote] = []
        # When the gesture will be whole, and when a finger last moved.
        self.whole_at = math.inf
        self.moved_at = 0.0

    def handle(self, move: KeyMove) -> None:
        """Take in what happens to a note."""
        if move.action is KeyAction.STRUCK:
            note = self.sounding[move.pitch] = HeldNote(move.pitch, move.time, move.force)
            self.gesture.append(note)
            self.whole_at = min(move.time + self._patience(), self.gesture[0].start + _LONGEST_ROLL)
            self.moved_at = move.time
        elif move.action is KeyAction.LET_GO:
            self.sounding[move.pitch].let_go = self.moved_at = move.time
        else:
            note = self.sounding.pop(move.pitch)
            note.let_go = min(note.let_go, move.time)

    def _patience(self) -> float:
        least = {1: _AFTER_ONE_NOTE, 2: _AFTER_TWO_NOTES}.get(len(classes_of(self.gesture)), _AFTER_A_BLOCK)
        gaps = [later.start - earlier.start for earlier, later in pairwise(self.gesture)]
        return min(_AFTER_THE_SLOWEST_ROLL, max(least, _GAPS * (median(gaps or [0]) - _TOGETHER)))

    def take_gesture(self) -> list[HeldNote]:
        """Return the gesture that has become whole, from its lowest note up."""
        gesture = sorted(self.gesture, key=lambda note: note.pitch)
        for note in gesture:
            note.is_lone = len(classes_of(gesture)) < 3
        self.recent += self.gesture
        self.gesture = []
        self.whole_at = math.inf
        return gesture

    def struck_since(self, time: float) -> list[HeldNote]:
        """List the recent notes that were struck from a time on."""
        return [note for note in self.recent if note.start >= time]

    def fingered(self, now: float) -> list[HeldNote]:
        """List the notes whose keys are down, from the lowest."""
        return sorted((note for note in self.sounding.values() if note.let_go > now), key=lambda note: note.pitch)
