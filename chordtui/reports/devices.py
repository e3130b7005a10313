"""The inputs and outputs, as `devices` lists them."""

from chordtui.audio.devices.backend import list_devices
from chordtui.audio.devices.device import Device
from chordtui.errors import printable


def _section(title: str, devices: list[Device]) -> list[str]:
    lines = []
    for device in devices:
        mark = "*" if device.is_default else " "
        lines.append(
            f"{mark} {device.index:3}  {printable(device.name)}  ({device.channels} channels, {device.rate} Hz)"
        )
    return [title, *(lines or ["  none found"]), ""]


def device_listing() -> str:
    library, inputs, outputs = list_devices()
    lines = [*_section("Inputs (--device)", inputs), *_section("Outputs (--output)", outputs)]
    return "\n".join([*lines, f"* marks the default. Audio library: {library}"])
