"""The band's piano, played from a keyboard or a MIDI file."""

from collections.abc import Iterable
from functools import cache

from chordtui.band.bank import SoundBank, load_pitches
from chordtui.band.notes import BandNote
from chordtui.band.sampler import Sampler
from chordtui.dsp.arrays import Array
from chordtui.midi.keys import PIANO_KEYS, KeyAction, KeyMove

# The gain of the hardest strike, and how steeply it falls for softer ones.
_LOUDEST = 1.6
_STEEPNESS = 1.5
# Longer than any of the recorded notes.
LONGEST_NOTE_SECONDS = 4


@cache
def piano_bank(rate: int, a4: float) -> SoundBank:
    """Load all 88 notes. It reads the disk."""
    return load_pitches({"piano": PIANO_KEYS}, rate, a4)


class KeyboardPiano:
    """Turns the moves of keys into stereo sound, beginning at sample number `first`."""

    def __init__(self, bank: SoundBank, first: int = 0) -> None:
        self.rate = bank.rate
        self._sampler = Sampler(bank)
        self._sampler.position = first

    def render(self, moves: Iterable[KeyMove], count: int) -> Array:
        """Return the next (count, 2) samples. A move that is past happens at once."""
        for move in moves:
            at = round(move.time * self.rate)
            if move.action is KeyAction.STRUCK:
                note = BandNote("piano", move.pitch, 0, 0, _LOUDEST * move.force**_STEEPNESS)
                self._sampler.start(note, at, LONGEST_NOTE_SECONDS * self.rate)
            elif move.action is KeyAction.DAMPED:
                self._sampler.stop("piano", move.pitch, at)
        return self._sampler.render(count)
