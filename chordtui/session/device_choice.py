"""Changes a running session's input and output. A choice is remembered for later runs."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from chordtui.audio.devices.device import Device
from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.devices.remembered import Kind, remember
from chordtui.audio.output.speaker import Speaker, choose_output
from chordtui.audio.short_sounds import play_once
from chordtui.audio.source import Notice
from chordtui.dsp.click import click
from chordtui.errors import ChordtuiError
from chordtui.session.calibration_store import DevicePair, correction_for
from chordtui.session.timekeeping import Timekeeper

_CHECK_CLICKS = 3
_CHECK_RATE = 48000
_CHECK_GAP_SECONDS = 0.4
_CHECK_VOLUME = 0.7


class DeviceChoice:
    """Devices are given by their whole names, and the system's default by None."""

    def __init__(
        self, microphone: Microphone | None, timekeeper: Timekeeper, output: str | None, tell: Callable[[Notice], None]
    ) -> None:
        # What to ask for when opening a speaker.
        self.output = output
        self._microphone = microphone
        self._timekeeper = timekeeper
        self._tell = tell

    @property
    def input_name(self) -> str | None:
        """The microphone in use; None if the session has none."""
        return self._microphone.device.name if self._microphone else None

    def output_among(self, devices: list[Device]) -> str | None:
        """The name of the one that sound would go to."""
        with suppress(ChordtuiError):
            return choose_output(devices, self.output).name
        return None

    def choose_input(self, name: str | None) -> None:
        self._remember("input", name)
        if self._microphone:
            self._microphone.switch(name)

    def choose_output(self, name: str | None) -> None:
        # A remembered speaker gives way to the default while it is unplugged, which one that is asked for does not.
        self.output = None if self._remember("output", name) else name
        self._timekeeper.switch_output(self.output)

    async def check_sound(self) -> None:
        """A few clicks, so that the player can tell which speaker is which."""
        sound = _CHECK_VOLUME * click(_CHECK_RATE, accent=True)
        beat = np.pad(sound, (0, round(_CHECK_GAP_SECONDS * _CHECK_RATE) - len(sound)))
        try:
            await play_once(np.tile(beat, _CHECK_CLICKS), _CHECK_RATE, self.output)
        except ChordtuiError as error:
            self._tell(Notice("speaker", str(error)))

    def _remember(self, kind: Kind, name: str | None) -> bool:
        try:
            remember(kind, name)
        except ChordtuiError as error:
            self._tell(Notice("choice", str(error)))
            return False
        return True

    def delay_beyond_reported(self, speaker: Speaker | None) -> float:
        """The seconds that calibration found between a speaker and the microphone."""
        microphone = self._microphone
        if not speaker or not microphone:
            return 0.0
        route = DevicePair(speaker.library, speaker.device, microphone.device, microphone.is_standing_in)
        return correction_for(route, speaker.clock.delay)
