"""Changes a running session's input and output. A choice is remembered for later runs."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from chordtui.audio.devices.microphone import Microphone
from chordtui.audio.devices.remembered import Kind, remember, remembered
from chordtui.audio.devices.survey import Survey
from chordtui.audio.output.mixer import Mixer
from chordtui.audio.output.speaker import Speaker
from chordtui.audio.source import Notice
from chordtui.dsp.playback.click import click
from chordtui.errors import ChordtuiError
from chordtui.midi.keyboard import ANY_KEYBOARD
from chordtui.session.calibration_store import DevicePair, correction_for, read_calibrations

if TYPE_CHECKING:
    from chordtui.session.keyboard.source import KeyboardSource

_CHECK_CLICKS = 3
_CHECK_RATE = 48000
_CHECK_GAP_SECONDS = 0.4
_CHECK_VOLUME = 0.7


class OtherInput(NamedTuple):
    """A keyboard in place of a microphone or the reverse, which takes a new session."""

    kind: Kind
    name: str | None


class DeviceChoice:
    """A session's choice of input and output. Devices go by their whole names, and the default by None."""

    def __init__(
        self,
        microphone: Microphone | None,
        mixer: Mixer,
        tell: Callable[[Notice], None],
        keyboard: "KeyboardSource | None" = None,
    ) -> None:
        # Whether the command that runs the session will open a new one for `other_input`.
        self.can_restart = False
        self.other_input: OtherInput | None = None
        self._keyboard = keyboard
        self._microphone = microphone
        self._mixer = mixer
        self._tell = tell
        self._calibrations = read_calibrations()

    @property
    def input_name(self) -> str | None:
        """The name of the microphone or the keyboard in use, or None if the session has neither."""
        source = self._microphone or self._keyboard
        return source.device.name if source else None

    @property
    def has_input(self) -> bool:
        """Whether the session listens to a keyboard, or to a microphone that has been found."""
        return self.has_keyboard or (self._microphone is not None and self._microphone.has_been_found)

    @property
    def has_keyboard(self) -> bool:
        """Whether the session listens to a MIDI port."""
        return self._keyboard is not None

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
        if remembered("keyboard"):
            await self._remember("keyboard", None)
        self._ask_for(OtherInput("input", name) if self._keyboard else None)

    async def choose_keyboard(self, name: str) -> None:
        """Listen to this MIDI keyboard, now and in later runs."""
        await self._remember("keyboard", name)
        if self._keyboard:
            self._keyboard.keyboard.switch(name)
        self._ask_for(None if self._keyboard else OtherInput("keyboard", name))

    async def remember_keyboard(self) -> None:
        """Listen to the keyboard in use in later runs too, or to any if none has been plugged in yet."""
        if self._keyboard:
            keyboard = self._keyboard.keyboard
            await self._remember("keyboard", keyboard.name if keyboard.is_open else ANY_KEYBOARD)

    def _ask_for(self, other: OtherInput | None) -> None:
        self.other_input = other
        if other and not self.can_restart:
            self._tell(Notice("choice", "that input will be heard from the next start"))

    def toggle_keyboard_sound(self) -> bool:
        """Let the band's piano sound the keyboard's keys, or stop that. It returns whether the piano now sounds."""
        assert self._keyboard
        voice = self._keyboard.voice
        voice.wanted = not voice.wanted
        return voice.wanted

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
