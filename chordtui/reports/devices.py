"""The inputs and outputs, as `devices` lists them."""

from chordtui.audio.devices.backend import list_devices
from chordtui.audio.devices.device import Device
from chordtui.errors import ChordtuiError, printable
from chordtui.midi.ports import Direction, midi_devices


def _section(title: str, devices: list[Device]) -> list[str]:
    lines = []
    for device in devices:
        mark = "*" if device.is_default else " "
        lines.append(
            f"{mark} {device.index:3}  {printable(device.name)}  ({device.channels} channels, {device.rate} Hz)"
        )
    return [title, *(lines or ["  none found"]), ""]


def _midi_section(title: str, direction: Direction) -> list[str]:
    try:
        lines = [f"  {device.index:3}  {printable(device.name)}" for device in midi_devices(direction)]
    except ChordtuiError as error:
        lines = [f"  {error}"]
    return [title, *(lines or ["  none found"]), ""]


def device_listing() -> str:
    """List the audio and MIDI devices, as text."""
    library, inputs, outputs = list_devices()
    lines = [*_section("Inputs (--device)", inputs), *_section("Outputs (--output)", outputs)]
    lines += [*_midi_section("MIDI inputs (--midi)", "input"), *_midi_section("MIDI outputs", "output")]
    return "\n".join([*lines, f"* marks the default. Audio library: {library}"])
