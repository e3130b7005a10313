"""Choosing the input and the output, with the level of each."""

import asyncio
import math
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from chordtui.audio.devices.device import Device, named
from chordtui.audio.devices.remembered import Kind
from chordtui.errors import printable
from chordtui.midi.keyboard import plugged_in
from chordtui.session.device_choice import DeviceChoice
from chordtui.ui.lines import abridged
from chordtui.ui.screens.dialogue import ChoiceList, Dialogue
from chordtui.ui.state import State

_REFRESH_SECONDS = 0.25
_KEYBOARD_LOOK_SECONDS = 2
_NAME_WIDTH = 48
_METER_CELLS = 16
# Decibels at which a meter is empty.
_QUIETEST = -64
_LEAST_POWER = 1e-12


class _Row(NamedTuple):
    kind: Kind
    # None stands for the system's default, whichever device that is.
    name: str | None


def _meter(decibels: float | None) -> Content:
    if decibels is None:
        return Content.styled("not heard", "$text-muted")
    lit = min(_METER_CELLS, max(0, round((1 - decibels / _QUIETEST) * _METER_CELLS)))
    return Content.assemble(("▰" * lit, "$success"), ("▱" * (_METER_CELLS - lit), "$text-muted"))


class DevicesDialogue(Dialogue[None]):
    """A list of the inputs and outputs to choose from, each with its level."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("a", "dismiss"), Binding("q", "app.quit")]
    DEFAULT_CSS = """
    DevicesDialogue OptionList.dialogue { text-wrap: nowrap; }
    DevicesDialogue OptionList > .option-list--option-highlighted { background: $foreground 20%; color: $foreground; }
    """

    def __init__(self, choice: DeviceChoice, state: State) -> None:
        super().__init__()
        self._choice = choice
        self._state = state
        self._survey = choice.survey()
        self._list = ChoiceList(Option(Content("Looking for devices…"), disabled=True), classes="dialogue")
        self._listed: object = None
        self._keyboards: list[Device] = []
        self._rows: dict[int, _Row] = {}
        self._prompts: dict[int, Content] = {}

    def compose(self) -> ComposeResult:
        self._list.border_title = "input and output"
        self._list.border_subtitle = "● in use · enter chooses, and remembers · esc closes"
        yield self._list

    def on_mount(self) -> None:
        self.set_interval(_REFRESH_SECONDS, self._update)
        if self._choice.input_name is not None or self._choice.can_restart:
            self.run_worker(self._look_for_keyboards())

    async def _look_for_keyboards(self) -> None:
        while True:
            self._keyboards = await asyncio.to_thread(plugged_in)
            await asyncio.sleep(_KEYBOARD_LOOK_SECONDS)

    def on_unmount(self) -> None:
        self._survey.close()

    def _in_use(self, kind: Kind) -> str | None:
        if kind != "output":
            return self._choice.input_name
        speaker = self._choice.speaker
        return speaker.device.name if speaker else self._survey.output_name

    def _decibels(self, kind: Kind, name: str) -> float | None:
        if kind == "input" and name == self._choice.input_name:
            return self._state.decibels
        speaker = self._choice.speaker
        power: float | None = speaker.power if speaker and speaker.device.name == name else 0.0
        if kind == "input":
            power = self._survey.input_power(name)
        return None if power is None else 10 * math.log10(max(power, _LEAST_POWER))

    def _prompt(self, row: _Row) -> Content:
        if row.name is None:
            return Content("  Whichever is the system's default")
        mark = "● " if row.name == self._in_use(row.kind) else "  "
        name = Content(abridged(printable(row.name), _NAME_WIDTH)).truncate(_NAME_WIDTH, pad=True)
        if row.kind == "keyboard":
            return Content.assemble(mark, name)
        decibels = self._decibels(row.kind, row.name)
        device = named(self._survey.inputs or [], row.name)
        if decibels is None and device and device.is_bluetooth:
            return Content.assemble(mark, name, "  ", ("choose to hear", "$text-muted"))
        return Content.assemble(mark, name, "  ", _meter(decibels))

    def _add_section(self, kind: Kind, title: str, devices: list[Device]) -> None:
        self._list.add_option(Option(Content.styled(title, "bold $foreground"), disabled=True))
        if not devices:
            self._list.add_option(Option(Content("  None was found: plug one in"), disabled=True))
            return
        default = [] if kind == "keyboard" else [None]
        for name in [*dict.fromkeys(device.name for device in devices), *default]:
            self._rows[self._list.option_count] = _Row(kind, name)
            self._list.add_option(Option(self._prompt(_Row(kind, name))))

    def _list_devices(self, inputs: list[Device], outputs: list[Device]) -> None:
        before = self._rows.get(self._list.highlighted or 0)
        self._rows = {}
        self._prompts = {}
        self._list.clear_options()
        if self._choice.input_name is not None:
            self._add_section("input", "Input: play, and see which one moves", inputs)
            self._list.add_option(Option("", disabled=True))
        if self._keyboards:
            self._add_section("keyboard", "MIDI keyboard, in place of the microphone", self._keyboards)
            self._list.add_option(Option("", disabled=True))
        self._add_section("output", "Output: choosing one plays three clicks", outputs)
        kept = [index for index, row in self._rows.items() if row == before]
        in_use = [index for index, row in self._rows.items() if row.name == self._in_use(row.kind)]
        self._list.highlighted = next(iter(kept + in_use + list(self._rows)), None)

    def _update(self) -> None:
        inputs = self._survey.inputs
        outputs = self._survey.outputs
        if inputs is None or outputs is None:
            return
        listed = [{device.name for device in devices} for devices in (inputs, self._keyboards, outputs)]
        if listed != self._listed:
            self._listed = listed
            self._list_devices(inputs, outputs)
        for index, row in self._rows.items():
            prompt = self._prompt(row)
            if prompt != self._prompts.get(index):
                self._prompts[index] = prompt
                self._list.replace_option_prompt_at_index(index, prompt)

    async def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        row = self._rows.get(event.option_index)
        if row and row.kind == "input":
            await self._choice.choose_input(row.name)
        elif row and row.kind == "keyboard" and row.name:
            await self._choice.choose_keyboard(row.name)
        elif row:
            await self._choice.choose_output(row.name)
            self._survey.look_again()
            self.run_worker(self._choice.check_sound(), exclusive=True)
