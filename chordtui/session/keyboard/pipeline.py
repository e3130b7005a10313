"""The analysis of a keyboard's keys, with the commands that change it while it runs."""

from collections.abc import Callable

import numpy as np

from chordtui.analysis.events import Event
from chordtui.analysis.keyboard.pipeline import KeyboardPipeline
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp.arrays import Array
from chordtui.dsp.conditioning import Conditioner
from chordtui.errors import ChordtuiError
from chordtui.midi.keys import KeyMove
from chordtui.session.events import MIDI_ENGINE
from chordtui.session.protocols import LivePipeline
from chordtui.settings import Settings
from chordtui.theory.harmony.key import Key

# Given the times between which the source's latest block lies, it returns the moves of the keys in that block.
MoveSource = Callable[[float, float], list[KeyMove]]


class MidiPipeline(KeyboardPipeline, LivePipeline):
    """The live pipeline for a keyboard or a MIDI file. Its names come from the keys, and not from the sound."""

    delay = 0.02
    instrument = "piano"
    idle = False

    def __init__(self, rate: int, moves: MoveSource, settings: Settings) -> None:
        super().__init__(settings.vocabulary, by_bar=settings.per == "bar")
        self.engine_name = MIDI_ENGINE
        self.on_change: Callable[[], None] = lambda: None
        self.audio: Array = np.zeros(0, np.float32)
        self._conditioner = Conditioner(rate)
        self._rate = rate
        self._moves = moves
        self._samples = 0

    def feed(self, samples: Array) -> list[Event]:
        self.audio = self._conditioner.feed(samples)
        start = self._samples / self._rate
        self._samples += len(samples)
        end = self._samples / self._rate
        return self.play(self._moves(start, end), end)

    def hindsight(self) -> None:
        """Return nothing, as there is no engine."""

    def find_strokes(self, wanted: bool) -> None:
        """Do nothing: they cost nothing, so they are always told."""

    def set_instrument(self, instrument: str) -> None:
        """Do nothing: keys are named alike whatever is drawn."""

    def expect_key(self, key: Key | None) -> None:
        """Do nothing: the bass decides between chords of the same notes."""

    def use_tuner(self, kind: type[Tuner] | None) -> None:
        """Do nothing: keys have no tuning."""

    async def switch_engine(self, name: str) -> None:
        raise ChordtuiError("MIDI tells its own notes, so it needs no engine")
