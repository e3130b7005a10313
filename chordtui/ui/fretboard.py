"""Where the notes that were played lie on the player's instrument."""

from collections.abc import Sequence
from itertools import islice

from chordtui.analysis.recent_notes import RecentNotes
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.theory.shapes.string_choice import FrettingHand
from chordtui.ui.diagrams.neck import Place

# A run stays on the neck for this many notes.
_NOTES_KEPT = 16


class Fretboard:
    """The places of the latest notes on some strings. It chooses them only when asked, and each note once."""

    def __init__(self, recent: RecentNotes, open_strings: Sequence[int], capo: int, *, has_drone: bool = False) -> None:
        self.open_strings = tuple(open_strings)
        self.capo = capo
        self.has_drone = has_drone
        self._recent = recent
        fretted = open_strings[1:] if has_drone else open_strings
        self._hand = FrettingHand([note + capo for note in fretted])
        self._placed = 0

    def _is_drone(self, note: PlayedNote) -> bool:
        return self.has_drone and note.pitch == self.open_strings[0] + self.capo

    def places(self) -> list[tuple[Place, PlayedNote]]:
        """List the latest notes with their places, oldest first. A string that the capo holds is at the capo's fret."""
        notes = list(islice(reversed(self._recent.notes), _NOTES_KEPT))[::-1]
        for note in notes[max(0, len(notes) - (self._recent.begun - self._placed)) :]:
            if not self._is_drone(note):
                self._hand.play(note.pitch, note.start)
        self._placed = self._recent.begun
        places = []
        numbers = iter(self._hand.strings(sum(not self._is_drone(note) for note in notes)))
        for note in notes:
            number = len(self.open_strings) if self._is_drone(note) else next(numbers)
            if number:
                string = len(self.open_strings) - number
                places.append((Place(string, note.pitch - self.open_strings[string]), note))
        return places
