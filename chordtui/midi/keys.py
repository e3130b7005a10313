"""What MIDI messages do to a keyboard's notes, with its sustain pedal."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

PIANO_KEYS = range(21, 109)

NOTE_OFF = 0x80
NOTE_ON = 0x90
_CONTROL = 0xB0
_DRUM_CHANNEL = 9
_SUSTAIN_PEDAL = 64
_PEDAL_DOWN = 64
_RESET_CONTROLLERS = 121
_ALL_OFF = (120, 123)
_HARDEST = 127


class KeyAction(Enum):
    """What happens to a note. It is let go before it is damped, and between the two the pedal holds it."""

    STRUCK = auto()
    LET_GO = auto()
    DAMPED = auto()


class KeyMove(NamedTuple):
    """One thing that happens to one pitch. `force` is a strike's velocity, from 0 to 1."""

    time: float
    action: KeyAction
    pitch: int
    force: float = 0.0


class Keys:
    """The keys and pedals of all channels but the drums', as one piano. A pitch is damped before it sounds anew."""

    def __init__(self) -> None:
        # For each pitch that sounds: the channels on which its key is down, and those whose pedal holds it.
        self._down: dict[int, set[int]] = {}
        self._pedalled: dict[int, set[int]] = {}
        self._pedals: set[int] = set()
        self._struck_at: dict[int, float] = {}
        # When a key that was still down was struck again, by channel and pitch.
        self._restruck_at: dict[tuple[int, int], float] = {}

    def take(self, time: float, message: Sequence[int]) -> list[KeyMove]:
        """Return what the bytes of one message do."""
        if len(message) != 3 or message[0] & 0x0F == _DRUM_CHANNEL:
            return []
        status, number, value = message
        kind = status & 0xF0
        channel = status & 0x0F
        if kind == NOTE_ON and value and number in PIANO_KEYS:
            return self._strike(time, channel, number, value / _HARDEST)
        # In a file, a note's new start may stand before its old end on the same tick.
        if kind in (NOTE_ON, NOTE_OFF) and self._restruck_at.pop((channel, number), None) != time:
            return self._let_go(time, channel, number)
        if kind == _CONTROL and number == _SUSTAIN_PEDAL and value >= _PEDAL_DOWN:
            self._pedals.add(channel)
        elif kind == _CONTROL and number in (_SUSTAIN_PEDAL, _RESET_CONTROLLERS):
            return self._lift_pedal(time, channel)
        elif kind == _CONTROL and number in _ALL_OFF:
            return self._release(time, channel)
        return []

    def release_all(self, time: float) -> list[KeyMove]:
        """Lift every key and pedal, as when the keyboard is unplugged."""
        return [move for channel in range(16) for move in self._release(time, channel)]

    def _release(self, time: float, channel: int) -> list[KeyMove]:
        moves = self._lift_pedal(time, channel)
        return moves + [move for pitch in list(self._down) for move in self._let_go(time, channel, pitch)]

    def _strike(self, time: float, channel: int, pitch: int, force: float) -> list[KeyMove]:
        moves = [KeyMove(time, KeyAction.DAMPED, pitch)] if pitch in self._down else []
        is_a_layer = bool(moves) and self._struck_at[pitch] == time
        down = self._down.setdefault(pitch, set())
        if channel in down and not is_a_layer:
            self._restruck_at[channel, pitch] = time
        down.add(channel)
        self._pedalled[pitch] = set()
        self._struck_at[pitch] = time
        return [] if is_a_layer else [*moves, KeyMove(time, KeyAction.STRUCK, pitch, force)]

    def _let_go(self, time: float, channel: int, pitch: int) -> list[KeyMove]:
        if channel not in self._down.get(pitch, ()):
            return []
        self._down[pitch].remove(channel)
        self._pedalled[pitch] |= {channel} & self._pedals
        return [] if self._down[pitch] else [KeyMove(time, KeyAction.LET_GO, pitch), *self._damp_if_free(time, pitch)]

    def _lift_pedal(self, time: float, channel: int) -> list[KeyMove]:
        self._pedals.discard(channel)
        for channels in self._pedalled.values():
            channels.discard(channel)
        return [move for pitch in list(self._down) for move in self._damp_if_free(time, pitch)]

    def _damp_if_free(self, time: float, pitch: int) -> list[KeyMove]:
        if self._down[pitch] or self._pedalled[pitch]:
            return []
        del self._down[pitch], self._pedalled[pitch]
        return [KeyMove(time, KeyAction.DAMPED, pitch)]
