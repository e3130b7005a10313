"""What every panel of the player draws from."""

from chordtui.player.player import Player
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.timeline import Span
from chordtui.ui.state import State
from chordtui.ui.widgets.panel import Panel


class View:
    """The player at one moment, so that all the panels of a frame agree."""

    def __init__(self, player: Player, state: State) -> None:
        self.player = player
        self.state = state
        self.update()

    def update(self) -> None:
        self.transcription = self.player.transcription
        self.position = self.player.position
        self.step = self.transcription.step_index(self.position)
        self.bar = self.transcription.bar_index(self.position)
        self.span: Span = self.transcription.spans[self.transcription.span_index(self.position)]
        # Semitones from the file's chords to those that are shown.
        self.shift = self.player.semitones + self.state.transpose

    @property
    def key(self) -> Key | None:
        key = self.transcription.key
        return key.transposed(self.shift) if key else None

    @property
    def has_capo(self) -> bool:
        return self.state.instrument in ("guitar", "ukulele")

    @property
    def capo(self) -> int:
        return self.state.capo if self.has_capo else 0

    def name(self, chord: Chord) -> str:
        return symbol(chord.transposed(self.shift), self.key)

    def is_looped(self, time: float) -> bool:
        loop = self.player.loop
        return loop is not None and loop[0] <= time < loop[1]


class PlayerPanel(Panel):
    EVERY_FRAME = True

    def __init__(self, view: View) -> None:
        super().__init__(view.state)
        self.view = view
        self.player = view.player
