"""A MIDI file as a replay's input."""

from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

from chordtui.audio.replay import Replay
from chordtui.band.keyboard_piano import LONGEST_NOTE_SECONDS, KeyboardPiano, piano_bank
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.midi import read_messages
from chordtui.formats.raw_file import RawFile
from chordtui.formats.text import read_bytes
from chordtui.midi.keys import KeyAction, KeyMove, Keys
from chordtui.session.keyboard.source import PIANO_RATE

_BLOCK = PIANO_RATE // 2
# Seconds after the last note has ended, in which it dies away.
_TAIL = 1.0


def read_moves(path: Path) -> list[KeyMove]:
    """Read what a MIDI file does to the keys, as if it came through a port."""
    name = printable(str(path))
    messages = read_messages(RawFile(read_bytes(path), name))
    keys = Keys()
    moves = [move for time, message in messages for move in keys.take(time, message)]
    if not moves:
        raise ChordtuiError(f"{name} has no notes but drums: give a MIDI file with chords in it")
    return moves + keys.release_all(messages[-1][0] + _TAIL)


class PianoFile:
    """The sound of a MIDI file on the band's piano, which is made as it is read."""

    warning = ""

    def __init__(self, path: Path, a4: float) -> None:
        self.name = printable(path.name)
        self.rate = PIANO_RATE
        self._moves = read_moves(path)
        self._samples = [round(move.time * self.rate) for move in self._moves]
        self._bank = piano_bank(self.rate, a4)
        self.duration = self._moves[-1].time + _TAIL

    def twin(self) -> "PianoFile":
        """Return itself, as any number of readers can share it."""
        return self

    def moves_between(self, first: int, last: int) -> list[KeyMove]:
        """Return the moves from one sample up to another."""
        return self._moves[bisect_left(self._samples, first) : bisect_left(self._samples, last)]

    def stereo_blocks(self, start: int = 0) -> Iterator[Array]:
        """Give (frames, 2) samples, from that sample on."""
        # Notes that were struck earlier still ring.
        first = start - LONGEST_NOTE_SECONDS * self.rate
        piano = KeyboardPiano(self._bank, first)
        piano.render(self.moves_between(first, start), start - first)
        end = round(self.duration * self.rate)
        for at in range(start, end, _BLOCK):
            yield piano.render(self.moves_between(at, at + _BLOCK), min(_BLOCK, end - at))

    def blocks(self, start: int = 0) -> Iterator[Array]:
        """Give the sound in mono, from that sample on."""
        return (block.mean(axis=1) for block in self.stereo_blocks(start))

    def close(self) -> None:
        """Do nothing, as the file has been read whole."""


class ReplayedKeys:
    """The keys of a MIDI file on the session's clock, as a replay plays it, seeks in it and loops."""

    def __init__(self, file: PianoFile, replay: Replay) -> None:
        self._file = file
        self._replay = replay
        self._place = 0
        self._sounding: set[int] = set()

    def moves(self, start: float, end: float) -> list[KeyMove]:
        """Return the moves of the latest block, which lies between these times of the session."""
        rate = self._file.rate
        last = round(self._replay.position * rate)
        first = last - round((end - start) * rate)
        moves = []
        if max(0, first) != self._place:
            moves = [KeyMove(start, KeyAction.DAMPED, pitch) for pitch in sorted(self._sounding)]
            self._sounding.clear()
        self._place = last
        for move in self._file.moves_between(first, last):
            if move.action is KeyAction.STRUCK:
                self._sounding.add(move.pitch)
            if move.pitch in self._sounding:  # and was not struck before a seek
                moves.append(move._replace(time=min(end, max(start, start + move.time - first / rate))))
            if move.action is KeyAction.DAMPED:
                self._sounding.discard(move.pitch)
        return moves
