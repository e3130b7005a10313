"""Triads that are spelt out one note at a time with nothing else sounding, as in an arpeggio or an Alberti bass."""

from itertools import pairwise, takewhile

from chordtui.analysis.keyboard.hands import Hands, HeldNote, classes_of
from chordtui.analysis.keyboard.triads import TRIADS
from chordtui.theory.chords.chord import NO_CHORD

# A figure has spelt its triad within so many notes, and so many seconds.
_MOST_NOTES = 4
_LONGEST = 2.4
_STEP = 2  # semitones
_BY_NOTES = {frozenset(triad.pitch_classes): triad for triad in TRIADS}


class Figures:
    """Follows triads that are spelt out note by note. `triad` is the one in progress, which began at `start`."""

    def __init__(self, hands: Hands) -> None:
        self.triad = NO_CHORD
        self.start = 0.0
        self._hands = hands

    def earliest_start(self, now: float) -> float:
        """Return the earliest time at which a figure that is yet to be named may have begun."""
        return min((note.start for note in self._latest(now)), default=now)

    def step(self, now: float) -> bool:
        """Look at the notes after a gesture, and say whether they have just spelt another triad."""
        latest = self._latest(now)
        for notes in (latest[-3:], latest):
            triad = _BY_NOTES.get(frozenset(classes_of(notes)))
            if triad and triad != self.triad and self._is_alone(notes) and self._begins_anew(notes, triad.root):
                self.triad = triad
                self.start = notes[0].start
                return True
        steps = sum(abs(later.pitch - earlier.pitch) <= _STEP for earlier, later in pairwise(latest))
        if len(latest) < 2 or steps > 1 or not self._is_alone(self._hands.struck_since(self.start)):
            self.triad = NO_CHORD
        return False

    def _latest(self, now: float) -> list[HeldNote]:
        latest = list(self._hands.recent)[::-1][:_MOST_NOTES]
        return list(takewhile(lambda note: note.is_lone and now - note.start < _LONGEST, latest))[::-1]

    def _is_alone(self, notes: list[HeldNote]) -> bool:
        return all(note in notes for note in self._hands.sounding.values())

    def _begins_anew(self, notes: list[HeldNote], root: int) -> bool:
        """The end of one figure and the start of the next may spell a third triad, as may the top of a seventh."""
        first = notes[0]
        if first.pitch > min(note.pitch for note in notes):
            return False
        before = [note for note in self._hands.struck_since(first.start - _LONGEST) if note.start < first.start]
        if all(first.pitch < note.pitch for note in before[-2:]):
            return True
        played = len(self._hands.struck_since(self.start)) - len(notes)
        is_foreign = first.pitch % 12 == root and len(classes_of(notes) - self.triad.pitch_classes) > 1
        return bool(self.triad) and (is_foreign or played % _MOST_NOTES == 0)
