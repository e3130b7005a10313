"""What every panel of the player draws from."""

from functools import lru_cache

from chordtui.player.events import PlayerView
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.ui.widgets.panel import Panel


class Playhead:
    """Where the player is in its transcription, with the chords as the user reads them."""

    def __init__(self, player: PlayerView, transpose: int, capo: int | None) -> None:
        self.transcription = transcription = player.transcription
        self.position = player.position
        self.step = transcription.ruler.step_index(self.position)
        self.bar = transcription.ruler.bar_index(self.position)
        self.span = transcription.spans[transcription.span_index(self.position)]
        # Semitones from the file's chords to those that are shown.
        self.shift = player.semitones + transpose
        self.key = transcription.key.transposed(self.shift) if transcription.key else None
        self.has_capo = capo is not None
        self.capo = capo or 0

    def name(self, chord: Chord) -> str:
        return symbol(chord.transposed(self.shift), self.key)

    def shape(self, chord: Chord) -> str:
        """The name of what is held behind the capo."""
        return symbol(chord.transposed(self.shift - self.capo), self.key.transposed(-self.capo) if self.key else None)

    def titled(self, panel: str) -> str:
        return f"{panel}, as shapes for capo {self.capo}" if self.capo else panel


playhead_of = lru_cache(maxsize=1)(Playhead)


class PlayerPanel(Panel):
    EVERY_FRAME = True

    @property
    def player(self) -> PlayerView:
        assert self.state.player
        return self.state.player

    @property
    def view(self) -> Playhead:
        return playhead_of(self.player, self.state.transpose, self.state.capo_in_use)

    def command(self, action: str) -> None:
        """Has the screen run one of its actions."""
        self.screen.call_next(self.screen.run_action, action)
