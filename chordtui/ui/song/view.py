"""What the song screen's own panels draw from."""

from functools import lru_cache

from chordtui.player.events import PlayerView
from chordtui.practice.events import SongView
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.ui.widgets.panel import Panel


class Playhead:
    """The place of the playhead in a recording, with the chords as the shapes that the user holds."""

    def __init__(self, player: PlayerView) -> None:
        assert player.recording
        self.recording = recording = player.recording
        self.position = player.position
        self.step = recording.ruler.step_index(self.position)
        self.bar = recording.ruler.bar_index(self.position)
        self.span = recording.spans[recording.span_index(self.position)]
        # Semitones from the file's chords to those that are shown.
        self.shift = player.plan.setup.to_shapes
        self.key = recording.key.transposed(self.shift) if recording.key else None

    def name(self, chord: Chord) -> str:
        """Name one of the file's chords as it is shown."""
        return symbol(chord.transposed(self.shift), self.key)

    def bar_number(self, bar: int) -> int:
        """Number one of the ruler's bars. Bar 1 is the first with a beat or a chord, as in an export and a take."""
        return bar - self.recording.played.start + 1


playhead_of = lru_cache(maxsize=1)(Playhead)


class PlayerPanel(Panel):
    """A panel that draws from the open song's latest view."""

    EVERY_FRAME = True

    @property
    def player(self) -> PlayerView:
        """The song at this moment."""
        assert self.state.player
        return self.state.player

    @property
    def progress(self) -> SongView:
        """The bar that has been reached, and any verdicts."""
        return self.state.song_view

    @property
    def view(self) -> Playhead:
        """The place in the recording, which only a panel that needs one may ask for."""
        return playhead_of(self.player)
