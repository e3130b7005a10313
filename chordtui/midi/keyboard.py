"""A MIDI keyboard that may be unplugged, and plugged in again or for the first time."""

from contextlib import suppress

from chordtui.audio.devices.device import Device, NoDeviceError, choose_device, named
from chordtui.audio.devices.remembered import remembered
from chordtui.audio.source import Notice
from chordtui.errors import ChordtuiError, printable
from chordtui.midi.keys import KeyMove, Keys
from chordtui.midi.ports import MidiPort, midi_devices

# In place of a name, this stands for whichever keyboard is there.
ANY_KEYBOARD = "auto"
_LOOK_SECONDS = 0.5
# ALSA always has this port, with nothing behind it.
_LOOP_BACK = "Midi Through"


def keyboards(devices: list[Device]) -> list[Device]:
    """Keep the MIDI inputs that may be instruments."""
    return [device for device in devices if not device.name.startswith(_LOOP_BACK)]


class MidiKeyboard:
    """The keyboard that is wanted, by its number or a part of its name. It is asked often what has been played.

    A `patient` one waits if no keyboard is plugged in at all. Otherwise that is a NoDeviceError.
    """

    def __init__(self, wanted: str, *, patient: bool = False) -> None:
        self._wanted = wanted
        self._keys = Keys()
        self._port = MidiPort("input")
        # The name of the keyboard that was last open.
        self.name = "no keyboard"
        self._has_been_open = False
        self._trouble = ""
        self._looked_at = 0.0
        self._asked_at = 0.0
        self._latest_message = 0.0
        try:
            if not patient or keyboards(self._port.devices()):
                self._open()
        except ChordtuiError:
            self.close()
            raise

    @property
    def is_open(self) -> bool:
        """Whether the keyboard is plugged in and heard."""
        return self._port.name is not None

    def switch(self, name: str) -> None:
        """Go over to the keyboard with this name."""
        self._wanted = name
        self._looked_at = -_LOOK_SECONDS

    def _open(self) -> None:
        devices = self._port.devices()
        if self._wanted == ANY_KEYBOARD:
            devices = keyboards(devices)
        if not devices:
            raise NoDeviceError("no MIDI keyboard was found: plug one in, and check it with 'chordtui devices'")
        wanted = None if self._wanted == ANY_KEYBOARD else self._wanted
        self._port.open(choose_device(devices, wanted, "MIDI input").name)
        self.name = self._port.name or self.name
        self._has_been_open = True
        if wanted:
            self._wanted = self.name  # its number may change

    def moves(self, now: float, *, ignoring: bool = False) -> list[KeyMove]:
        """Return what has been played since the last call. Times are on the caller's clock, which begins at 0."""
        messages = self._port.receive() if self.is_open else []
        moves = []
        if ignoring:
            messages = []
            moves = self.release_all(now)
        for message, seconds in messages:
            # The port's own timing holds even if the program was busy, and these bounds keep it from drifting.
            self._latest_message = min(now, max(self._asked_at, self._latest_message + seconds))
            moves += self._keys.take(self._latest_message, message)
        self._asked_at = now
        return moves

    def release_all(self, now: float) -> list[KeyMove]:
        """Lift every key and pedal."""
        return self._keys.release_all(now)

    def look(self, now: float) -> Notice | None:
        """Every so often, see whether the keyboard has gone or come, and tell of that."""
        if now - self._looked_at < _LOOK_SECONDS:
            return None
        self._looked_at = now
        if self.is_open:
            with suppress(ChordtuiError):
                if self._wanted in (ANY_KEYBOARD, self.name) and named(self._port.devices(), self.name):
                    return None
            self._port.disconnect()
        return self._reconnect()

    def _reconnect(self) -> Notice | None:
        before = self.name
        try:
            self._open()
        except ChordtuiError as error:
            is_unplugged = self._has_been_open and self._wanted in (ANY_KEYBOARD, before)
            trouble = f"{printable(before)} is unplugged: trying to reconnect" if is_unplugged else str(error)
            is_news = trouble != self._trouble
            self._trouble = trouble
            return Notice("device", trouble, lasting=True) if is_news else None
        self._trouble = ""
        name = printable(self.name)
        return Notice("device", f"{name} is back" if self.name == before else f"listening to {name}")

    def close(self) -> None:
        """Close the port."""
        self._port.close()


def plugged_in() -> list[Device]:
    """List the keyboards that are there now. A system with no MIDI has none."""
    try:
        return keyboards(midi_devices("input"))
    except ChordtuiError:
        return []


def remembered_keyboard() -> str | None:
    """Return the name of the keyboard that was chosen on the screen, if it is plugged in."""
    wanted = remembered("keyboard")
    names = [device.name for device in plugged_in()] if wanted else []
    return next((name for name in names if wanted in (name, ANY_KEYBOARD)), None)
