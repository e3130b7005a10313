"""A device, the choice of one, and the small interface that PyAudio and miniaudio both stand behind."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, printable, quoted

# (frames, channels) samples; the time by `clock.now` at which the first was captured; whether audio was lost.
InputCallback = Callable[[Array, float, bool], None]
# Frames wanted, and the time by `clock.now` at which the first will sound; it returns (frames, 2) samples.
OutputCallback = Callable[[int, float], Array]
_BLUETOOTH = re.compile(r"blue(?:z|tooth|alsa)|hands-?free|airpods|buds", re.IGNORECASE)
_TELEPHONE_RATE = 24000
# The `host` of a Mac's devices, in the words of both libraries.
CORE_AUDIO = "Core Audio"


class NoDeviceError(ChordtuiError):
    """There is no input, or no output, at all."""


@dataclass(frozen=True)
class Device:
    """An input or an output, as an audio or MIDI library lists it."""

    index: int
    name: str
    channels: int
    rate: int
    is_default: bool = False
    # False for another way to a device that is listed already. It can still be chosen by its number.
    listed: bool = True
    # What the audio library calls it, where that is not `name`: cut short, garbled, or just "default".
    library_name: str = ""
    # The system's interface through which it is reached.
    host: str = ""
    # The PulseAudio source behind it, if any.
    pulse_source: str = ""

    @property
    def is_bluetooth(self) -> bool:
        """Of an input. No library tells, so it goes by the name, or by a rate that only telephony has."""
        return self.rate <= _TELEPHONE_RATE or bool(_BLUETOOTH.search(f"{self.name} {self.pulse_source}"))


class Listing(NamedTuple):
    """The inputs and the outputs that are there at one moment."""

    inputs: list[Device]
    outputs: list[Device]


class Backend(Protocol):
    """An audio library.

    An instance owns at most one stream. Its methods raise OSError, and may hang on a frozen device.
    """

    name: str
    # True if `devices` stays as it was for as long as any instance is open.
    keeps_old_list: bool

    def devices(self, inputs: bool) -> list[Device]:
        """List the inputs, or else the outputs."""

    def devices_now(self) -> Listing | None:
        """Those plugged in at this moment, without disturbing any stream; None if that cannot be found out."""

    def open_input(self, device: Device, rate: int, channels: int, block: int, callback: InputCallback) -> None:
        """Start a stream that gives its blocks to the callback."""

    def open_output(self, device: Device, callback: OutputCallback, buffer_seconds: float) -> None:
        """Start a stream that asks the callback for its blocks."""

    def close(self) -> None: ...


def is_sound_server(name: str, channels: int) -> bool:
    """ALSA's ways to a sound server claim 32 channels or more, whatever is behind them."""
    return name in ("default", "pulse", "pipewire", "sysdefault") and channels >= 32


def told_apart(devices: list[Device]) -> list[Device]:
    """Two of one model have one name, so the second gets a number."""
    counts: Counter[str] = Counter()
    renamed = []
    for device in devices:
        if device.listed:
            counts[device.name] += 1
        if device.listed and counts[device.name] > 1:
            name = f"{device.name} ({counts[device.name]})"
            device = replace(device, name=name, library_name=device.library_name or device.name)
        renamed.append(device)
    return renamed


def named(devices: list[Device], name: str) -> Device | None:
    """The device with just this name. Numbers change when a device is plugged in again; its name does not."""
    return min((device for device in devices if device.name == name), key=lambda d: not d.listed, default=None)


def _matching(devices: list[Device], text: str) -> list[Device]:
    listed = [device for device in devices if device.listed]
    by_number = [device for device in devices if text == str(device.index)]
    by_name = [device for device in listed if text == device.name.casefold()]
    by_library_name = [device for device in devices if text == device.library_name.casefold()]
    if by_number or by_name or by_library_name or text.isdigit():
        return by_number or by_name or by_library_name
    for among in (listed, devices):
        found = [device for device in among if text in device.name.casefold() or text in device.library_name.casefold()]
        if found:
            return found
    return []


def choose_device(devices: list[Device], wanted: str | None, kind: str) -> Device:
    """Choose a device by its number or a part of its name. It comes first, as PortAudio crashes on a wrong one."""
    if not devices or (wanted is None and not any(device.listed for device in devices)):
        raise NoDeviceError(f"no {kind} device was found: plug one in, and check it with 'chordtui devices'")
    if wanted is None:
        return next((device for device in devices if device.is_default), devices[0])
    found = _matching(devices, wanted.strip().casefold())
    is_one_model = len({device.library_name or device.name for device in found}) == 1
    if is_one_model or len({device.name for device in found}) == 1:
        return found[0]
    offered = found or [device for device in devices if device.listed] or devices
    choices = ", ".join(f"{device.index} ({printable(device.name)})" for device in offered)
    problem = f"several {kind} devices match" if found else f"no {kind} device matches"
    raise ChordtuiError(f"{problem} {quoted(wanted)}: choose from {choices}")
