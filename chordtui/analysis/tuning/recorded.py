"""Finds a strum of the open strings in a recording."""

from collections.abc import Collection, Iterator

from chordtui.analysis.transcript import Reading, SoundFile
from chordtui.analysis.tuning.full_tuner import FullTuner
from chordtui.analysis.tuning.strum import StrumCents, read_strum, told_strings
from chordtui.dsp.arrays import FRAME_SECONDS, HOP, Array
from chordtui.dsp.attacks.onsets import Onsets
from chordtui.dsp.pitch import Partials


class StrumReading(Reading):
    """It listens while something else reads it, as standard input can be read only once."""

    def __init__(self, file: SoundFile, strings: Collection[int], a4: float) -> None:
        super().__init__(file)
        self._strings = strings
        self._a4 = a4
        # Of the readings that tell most strings, the last.
        self.strum: StrumCents | None = None

    def conditioned(self) -> Iterator[Array]:
        tuner = FullTuner(self._a4)
        onsets = Onsets()
        time = 0.0
        latest = None
        for block in super().conditioned():
            onsets.feed(block)
            for hop in block.reshape(-1, HOP):
                time += FRAME_SECONDS
                pitch = tuner.step(time, hop, onsets.strength(time - FRAME_SECONDS, time))
                if pitch and pitch.strum and pitch.strum is not latest:
                    latest = pitch.strum
                    self._consider(latest)
            yield block

    def _consider(self, partials: Partials) -> None:
        strum = read_strum(partials, self._strings, self._a4)
        if strum and len(told_strings(strum)) >= len(told_strings(self.strum or {})):
            self.strum = strum
