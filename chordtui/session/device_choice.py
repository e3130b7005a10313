"""Changes a running session's input and output. A choice is remembered for later runs."""

import asyncio
from collections.abc import Callable

import numpy as np

from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.devices.remembered import Kind, remember
from chordtui.audio.devices.survey import Survey
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.output.speaker import Speaker
from chordtui.audio.source import Notice
from chordtui.dsp.playback.click import click
from chordtui.errors import ChordtuiError
from chordtui.session.calibration_store import DevicePair, correction_for, read_calibrations

_CHECK_CLICKS = 3
_CHECK_RATE = 48000
_CHECK_GAP_SECONDS = 0.4
_CHECK_VOLUME = 0.7


class DeviceChoice:
    """A session's choice of input and output. Devices go by their whole names, and the default by None."""

    def __init__(self, microphone: Microphone | None, mixer: Mixer, tell: Callable[[Notice], None]) -> None:
        self._microphone = microphone
        self._mixer = mixer
        self._tell = tell
        self._calibrations = read_calibrations()

    @property
    def input_name(self) -> str | None:
        """The name of the microphone in use, or None if the session has none."""
        return self._microphone.device.name if self._microphone else None

    @property
    def has_microphone(self) -> bool:
        """Whether the session listens to a microphone, and one has been found."""
        return self._microphone is not None and self._microphone.has_been_found

    @property
    def speaker(self) -> Speaker | None:
        """The speaker in use, once one has been opened."""
        return self._mixer.speaker

    def survey(self) -> Survey:
        """Start listing the devices and measuring their levels. The caller closes what is returned."""
        return Survey(lambda: self.input_name, lambda: self._mixer.output)

    async def choose_input(self, name: str | None) -> None:
        """Listen to this microphone, now and in later runs."""
        await self._remember("input", name)
        if self._microphone:
            self._microphone.switch(name)

    async def choose_output(self, name: str | None) -> None:
        """Play on this speaker, now and in later runs."""
        # A remembered speaker gives way to the default while it is unplugged, which one that is asked for does not.
        self._mixer.switch(None if await self._remember("output", name) else name)

    async def check_sound(self) -> None:
        """Play a few clicks, so that the player can tell which speaker is which."""
        sound = _CHECK_VOLUME * click(_CHECK_RATE, accent=True)
        beat = np.pad(sound, (0, round(_CHECK_GAP_SECONDS * _CHECK_RATE) - len(sound)))
        try:
            await self._mixer.play(np.tile(beat, _CHECK_CLICKS), _CHECK_RATE)
        except ChordtuiError as error:
            self._tell(Notice("speaker", str(error)))

    async def _remember(self, kind: Kind, name: str | None) -> bool:
        try:
            await asyncio.to_thread(remember, kind, name)
        except ChordtuiError as error:
            self._tell(Notice("choice", str(error)))
            return False
        return True

    def delay_beyond_reported(self) -> float:
        """Return the seconds that calibration found between the speaker and the microphone, beyond their own figure."""
        speaker = self._mixer.speaker
        if not speaker or not self._microphone:
            return 0.0
        return correction_for(DevicePair.of(speaker, self._microphone), speaker.clock.delay, self._calibrations)
