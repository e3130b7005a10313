"""The lines that a session prints when it has no screen."""

from chordtui.analysis.events import Heard
from chordtui.session.events import Event
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.harte import harte


class ChangeLines:
    """A maker of one line for each change as shown: a time, a tab and a Harte label."""

    def __init__(self) -> None:
        self._shown = NO_CHORD

    def __call__(self, event: Event) -> str | None:
        if not isinstance(event, Heard) or event.shown == self._shown:
            return None
        self._shown = event.shown
        return f"{event.time:.3f}\t{harte(self._shown)}"
