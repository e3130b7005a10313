"""The system's MIDI ports, through RtMidi. The library is loaded only when a port is wanted, as it may be missing."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from typing import Any, Literal

from chordtui.audio.devices.device import Device, choose_device, told_apart
from chordtui.errors import ChordtuiError, printable
from chordtui.installing import install_command

Direction = Literal["input", "output"]

CLIENT = "chordtui"
_QUEUED_MESSAGES = 8192
# ALSA and Windows end a name with numbers that change when the device is plugged in again.
_PLACE = re.compile(r" \d+$" if sys.platform == "win32" else r" \d+:\d+$")


def _client(direction: Direction) -> Any:
    """Connect to the first of the system's MIDI interfaces that answers: on Linux, ALSA's sequencer and then JACK."""
    try:
        import supriya_midi as rtmidi
    except ModuleNotFoundError:
        raise ChordtuiError(f"MIDI needs a package: run {install_command('--pre supriya-midi')}") from None
    except ImportError as error:
        raise ChordtuiError(f"MIDI needs ALSA's library: install libasound2 or alsa-lib ({error})") from None
    interfaces = [api for api in rtmidi.get_compiled_apis() if api != rtmidi.RtMidiAPI.RTMIDI_DUMMY]
    for api in interfaces:
        with suppress(RuntimeError, rtmidi.RtMidiError):
            if direction == "input":
                client: Any = rtmidi.MidiIn(api, CLIENT, _QUEUED_MESSAGES)
            else:
                client = rtmidi.MidiOut(api, CLIENT)
            client.get_ports()  # only now does JACK say that it has no server
            return client
    raise ChordtuiError("this system offers no MIDI: on Linux, run 'sudo modprobe snd-seq' or start JACK")


@contextmanager
def _explained(trouble: str) -> Iterator[None]:
    from supriya_midi import RtMidiError

    try:
        yield
    except (RuntimeError, RtMidiError) as error:
        raise ChordtuiError(f"{trouble} ({printable(str(error))})") from None


class MidiPort:
    """A connection to the system's MIDI, which lists the ports of one direction and opens one of them.

    Whatever fails raises a ChordtuiError. `name` is that of the open port, or None.
    """

    def __init__(self, direction: Direction) -> None:
        self.name: str | None = None
        self._direction = direction
        self._client = _client(direction)

    def devices(self) -> list[Device]:
        """List the ports that are there at this moment, without chordtui's own."""
        with _explained("the MIDI ports could not be listed: try again"):
            names = [_PLACE.sub("", name) for name in self._client.get_ports()]
        ports = [Device(index, name, channels=0, rate=0) for index, name in enumerate(names)]
        return told_apart([port for port in ports if not port.name.startswith(CLIENT)])

    def open(self, wanted: str) -> None:
        """Open a port by its number, its name or a part of its name."""
        device = choose_device(self.devices(), wanted, f"MIDI {self._direction}")
        with _explained(f"{printable(device.name)} could not be opened: close any program that is using it"):
            self._client.open_port(device.index, self._direction)
        self.name = device.name

    def open_virtual(self) -> None:
        """Make a port that other programs can connect to. Windows has no such ports."""
        with _explained("no MIDI port could be made: name one of those in 'chordtui devices'"):
            self._client.open_virtual_port(self._direction)
        self.name = f"{CLIENT}:{self._direction}"

    def send(self, message: Sequence[int]) -> None:
        """Send the bytes of one message from an output."""
        with _explained(f"{printable(self.name or 'MIDI')} takes no more notes: plug it in again"):
            self._client.send_message(message)

    def receive(self) -> list[tuple[list[int], float]]:
        """Return the messages that have reached an input, each with its seconds since the one before.

        They are fetched, because closing a port would wait for ever on a callback that is waiting for Python's lock.
        """
        return list(iter(self._client.get_message, None))

    def disconnect(self) -> None:
        """Leave the open port, so that another can be opened."""
        self.name = None
        with suppress(ChordtuiError), _explained("closing"):
            self._client.close_port()

    def close(self) -> None:
        """Close the port and the connection. It is safe to call twice."""
        if self._client:
            self.disconnect()
            self._client.delete()
        self._client = None


def midi_devices(direction: Direction) -> list[Device]:
    """List the MIDI inputs or outputs."""
    with closing(MidiPort(direction)) as port:
        return port.devices()
