"""PortAudio lists a Windows device once for each of four interfaces. This lists it once, under its full name."""

import locale
from contextlib import suppress
from dataclasses import replace

from chordtui.audio.devices.device import Device

MME = "MME"
DIRECT_SOUND = "Windows DirectSound"
WASAPI = "Windows WASAPI"
_KERNEL_STREAMING = "Windows WDM-KS"
_HOSTS = (MME, DIRECT_SOUND, WASAPI, _KERNEL_STREAMING)
_LONGEST_MME_NAME = 31


def true_name(name: str | bytes) -> str:
    """Names are UTF-8, but PyAudio tries the ANSI code page first, and gives bytes if neither fits."""
    if isinstance(name, bytes):
        return name.decode(errors="replace")
    for code_page in (locale.getpreferredencoding(do_setlocale=False), "cp1252"):
        with suppress(UnicodeError):
            mended = name.encode(code_page).decode()
            if mended != name:
                return mended
    return name


def _full_names(device: Device, real: list[Device]) -> list[str]:
    """Those that `device` may stand for."""
    if any(device.name == other.name for other in real):
        return [device.name]
    # The cut may fall inside a character, or after a space.
    start = device.name.rstrip(" \ufffd")
    was_cut = device.host == MME and len(device.name.encode()) >= _LONGEST_MME_NAME - 1
    return [other.name for other in real if was_cut and other.name.startswith(start)]


def each_once(devices: list[Device], other_defaults: set[int]) -> list[Device]:
    """`other_defaults` has the index of each interface's own default device.

    A device is reached through MME, which is PortAudio's default and takes any rate, unless MME hides some of
    its channels or cuts its name too short to tell it from another. Then it is reached through WASAPI.
    """
    # Only WASAPI lists the real devices and nothing else: no "Sound Mapper", and no second name for one.
    real = [device for device in devices if device.host == WASAPI]
    if not real:
        return devices
    renamed = []
    for device in devices:
        names = _full_names(device, real)
        renamed.append(replace(device, name=names[0]) if len(names) == 1 else device)
    chosen = {}
    for device in real:
        twins = [twin for twin in renamed if twin.host == MME and twin.name == device.name]
        use_twin = len(twins) == 1 and twins[0].channels >= device.channels
        chosen[twins[0].index if use_twin else device.index] = device.name
    defaults = [device.name for device in renamed if device.is_default and device.name in chosen.values()]
    defaults += [device.name for device in real if device.index in other_defaults]
    default = next((index for index, name in chosen.items() if name in defaults[:1]), min(chosen))
    return [
        replace(device, listed=device.index in chosen or device.host not in _HOSTS, is_default=device.index == default)
        for device in renamed
    ]
