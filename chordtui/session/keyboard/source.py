"""A MIDI keyboard as a session's source."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator

from chordtui.audio import clock
from chordtui.audio.clock import StreamClock
from chordtui.audio.devices.device import Device
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.source import Notice
from chordtui.band.keyboard_piano import KeyboardPiano, piano_bank
from chordtui.dsp.arrays import Array
from chordtui.errors import printable
from chordtui.midi.keyboard import MidiKeyboard
from chordtui.midi.keys import KeyMove
from chordtui.session.keyboard.voice import PianoVoice

PIANO_RATE = 22050
_POLL_SECONDS = 0.005
# A longer gap is the computer's sleep, and counts as a pause.
_LONGEST_GAP = 30


class KeyboardSource:
    """A MIDI keyboard as a source. It sounds the band's piano, so that it can be metered and recorded."""

    is_standing_in = False

    def __init__(self, keyboard: MidiKeyboard, mixer: Mixer, a4: float, *, aloud: bool = False) -> None:
        self.keyboard = keyboard
        self.rate = PIANO_RATE
        self.paused = False
        self.clock = StreamClock()
        self.voice = PianoVoice(mixer, a4, wanted=aloud)
        # The time at which the next block is wanted, if no key moves before that.
        self.due: Callable[[], float] = lambda: 0.0
        self._piano = KeyboardPiano(piano_bank(self.rate, a4))
        self._moves: list[KeyMove] = []
        self._count = 0
        self._closed = False

    @property
    def name(self) -> str:
        return printable(self.keyboard.name)

    @property
    def device(self) -> Device:
        """The keyboard, as a device."""
        return Device(0, self.keyboard.name, channels=1, rate=self.rate)

    @property
    def origin(self) -> float:
        """The time of the session's first sample, by `clock.now`."""
        return self.clock.origin if self.clock.readings else clock.now()

    def now(self) -> float:
        return max(0.0, clock.now() - self.origin)

    def moves(self, start: float, end: float) -> list[KeyMove]:
        """Return the moves of the latest block, which lies between these times of the session."""
        return [move for move in self._moves if move.time <= end]

    async def blocks(self) -> AsyncIterator[Array | Notice]:
        self.keyboard.moves(0.0, ignoring=True)  # what was played before the start
        self.clock.restart(clock.now())
        while not self._closed:
            given = self._count / self.rate
            if self.now() - given > _LONGEST_GAP:
                self.clock.restart(clock.now() - given)
                yield Notice("gap", "nothing was heard for a while: that counts as a pause")
            count = int(self.now() * self.rate)
            if count > self._count:
                for item in self._up_to(count):
                    yield item
            await asyncio.sleep(min(_POLL_SECONDS, max(0.001, self.due() - self.now())))

    def _up_to(self, count: int) -> Iterator[Array | Notice]:
        now = count / self.rate
        self._moves = self.keyboard.moves(now, ignoring=self.paused)
        if notice := self.keyboard.look(now):
            self._moves += self.keyboard.release_all(now)
            yield notice
        if notice := self.voice.follow():
            yield notice
        if self._moves or now >= self.due():
            self.voice.play(self._moves)
            block = self._piano.render(self._moves, count - self._count).mean(axis=1)
            self._count = count
            yield block

    def close(self) -> None:
        self._closed = True
        self.voice.close()
        self.keyboard.close()
