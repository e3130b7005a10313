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

    def __init__(self, recent: RecentNotes, open_strings: Sequence[int], capo: int) -> None:
        self.open_strings = tuple(open_strings)
        self.capo = capo
        self._recent = recent
        self._hand = FrettingHand([note + capo for note in open_strings])
        self._placed = 0

    def places(self) -> list[tuple[Place, PlayedNote]]:
        """List the latest notes with their places, oldest first. A string that the capo holds is at the capo's fret."""
        notes = list(islice(reversed(self._recent.notes), _NOTES_KEPT))[::-1]
        for note in notes[max(0, len(notes) - (self._recent.begun - self._placed)) :]:
            self._hand.play(note.pitch, note.start)
        self._placed = self._recent.begun
        places = []
        for note, number in zip(notes, self._hand.strings(len(notes)), strict=True):
            if number:
                string = len(self.open_strings) - number
                places.append((Place(string, note.pitch - self.open_strings[string]), note))
        return places
