"""Ends the app when the listening is to go on from another kind of input, or from a microphone after the demo."""

import asyncio

from chordtui.audio.devices.lookout import Lookout
from chordtui.audio.source import Notice
from chordtui.midi.keyboard import remembered_keyboard
from chordtui.session.device_choice import DeviceChoice, OtherInput
from chordtui.ui.app import ChordApp
from chordtui.ui.screens.devices import DevicesDialogue

_CHECK_SECONDS = 0.5
_LOOK_SECONDS = 2.0
_DEMO = Notice("device", "no microphone found: this is the demo, and nothing is logged", lasting=True)


def _is_free(app: ChordApp) -> bool:
    """Whether the app may end: never in a song or a dialogue, except the one in which the input is chosen."""
    return all(isinstance(screen, DevicesDialogue) for screen in app.screen_stack[1:])


class InputWatch:
    """A watch for a choice of the other kind of input, and for the remembered keyboard to be plugged in.

    With a `lookout`, the session is the demo that stands in until a microphone turns up.
    """

    def __init__(self, devices: DeviceChoice, *, awaits_keyboard: bool, lookout: Lookout | None = None) -> None:
        devices.can_restart = True
        self._devices = devices
        self._awaits_keyboard = awaits_keyboard
        self._lookout = lookout
        # What the app ended for, unless the player quit.
        self.found_microphone = False
        self.chosen: OtherInput | None = None

    def open(self, app: ChordApp) -> None:
        """Start watching."""
        if self._lookout:
            app.session.publish(_DEMO)
        app.set_interval(_CHECK_SECONDS, lambda: self._give_way_if_free(app))
        if self._awaits_keyboard:
            app.set_interval(_LOOK_SECONDS, self._look)

    async def _look(self) -> None:
        if name := await asyncio.to_thread(remembered_keyboard):
            self._devices.other_input = OtherInput("keyboard", name)

    def _give_way_if_free(self, app: ChordApp) -> None:
        found_microphone = bool(self._lookout and self._lookout.found)
        if (found_microphone or self._devices.other_input) and _is_free(app):
            self.found_microphone = found_microphone
            self.chosen = self._devices.other_input
            app.exit()
