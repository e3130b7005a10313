"""The measured round trips, one for each pair of devices."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chordtui.audio.devices.device import CORE_AUDIO, Device
from chordtui.audio.devices.windows_devices import DIRECT_SOUND, WASAPI
from chordtui.audio.output.speaker import Speaker
from chordtui.audio.source import LiveSource
from chordtui.errors import printable
from chordtui.formats.store import Store

Calibrations = dict[str, Any]

_STORE = Store("calibration.json")
# No device hides a whole second, so such an entry is damage.
_LARGEST_CORRECTION = 1.0
# Version 0.1 took the speaker's delay for so many times what it is, and its corrections make up for that.
_FORMER_DELAYS = {("PyAudio", DIRECT_SOUND): 0, ("miniaudio", CORE_AUDIO): 2}


def _label(library: str, device: Device) -> str:
    """Name a device, with its host where that has a delay of its own or one that version 0.1 misjudged."""
    is_apart = (library, device.host) in (("PyAudio", WASAPI), *_FORMER_DELAYS)
    return f"{device.name} [{device.host}]" if is_apart else device.name


@dataclass(frozen=True)
class DevicePair:
    """A speaker and a microphone, under which a calibration is stored."""

    library: str
    speaker: Device
    microphone: Device
    # Whether the microphone is only standing in for the one that is meant.
    is_stand_in: bool = False

    @staticmethod
    def of(speaker: Speaker, microphone: LiveSource) -> "DevicePair":
        """Name the pair that an open speaker and an open microphone make."""
        return DevicePair(speaker.library, speaker.device, microphone.device, microphone.is_standing_in)

    def _key(self, speaker: str, microphone: str) -> str:
        return printable(f"{self.library}: {speaker} to {microphone}")

    def __str__(self) -> str:
        return self._key(_label(self.library, self.speaker), _label(self.library, self.microphone))

    def former_keys(self) -> list[str]:
        """List the keys that version 0.1 may have stored this pair under.

        They were the audio library's own names: cut short, garbled, or just "default".
        """
        speakers = [self.speaker.library_name, self.speaker.name]
        microphones = [self.microphone.library_name, self.microphone.name]
        if self.is_stand_in and microphones[0] == "default":
            del microphones[0]
        return [self._key(speaker, microphone) for speaker in speakers for microphone in microphones]


def read_calibrations() -> Calibrations:
    """Read what was measured for each pair of devices."""
    return _STORE.recall("routes")


def _correction(entry: Any) -> float:
    try:
        seconds = float(entry["correction_ms"]) / 1000
    except (KeyError, TypeError, ValueError):
        return 0.0
    return seconds if abs(seconds) < _LARGEST_CORRECTION else 0.0


def correction_for(pair: DevicePair, speaker_delay: float, stored: Calibrations) -> float:
    """Return the seconds of delay that were measured beyond what the devices report."""
    if str(pair) in stored:
        return _correction(stored[str(pair)])
    for key in pair.former_keys():
        if key in stored:
            former_delay = speaker_delay * _FORMER_DELAYS.get((pair.library, pair.speaker.host), 1)
            return _correction(stored[key]) + former_delay - speaker_delay
    return 0.0


def save_correction(pair: DevicePair, round_trip: float, correction: float) -> Path:
    """Store a pair's calibration, given in seconds, and return the file that it is in."""
    entry = {"round_trip_ms": round(1000 * round_trip, 1), "correction_ms": round(1000 * correction, 1)}
    _STORE.keep("routes", **{str(pair): entry})
    return _STORE.path
