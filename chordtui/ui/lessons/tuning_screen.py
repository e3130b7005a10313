"""The guided start's tuner, which asks for one string at a time."""

from collections.abc import Callable, Hashable
from functools import partial

from rich.segment import Segment
from textual.app import ComposeResult
from textual.events import Click

from chordtui.band.demonstration import string_sound
from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.practice.string_by_string import IN_TUNE, StringByString
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.ui.actions import bindings
from chordtui.ui.lines import Line, centred_box, shortened
from chordtui.ui.pace import TUNER
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.dial import Dial
from chordtui.ui.widgets.header import Header
from chordtui.ui.widgets.panel import Panel


class _Request(Panel):
    DEFAULT_CSS = "_Request { height: 5; }"

    def __init__(self, state: State, strings: StringByString) -> None:
        super().__init__(state)
        self._strings = strings

    def showing(self) -> Hashable:
        return self._strings.asked, self._strings.instruction

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        strings = self._strings
        words, caution = strings.instruction
        request = " that was the last string " if strings.is_done else f" pluck {strings.place} "
        style = styles.good if words == IN_TUNE else styles.warn
        rows = [(request, styles.marked), (words, style), (caution, styles.text)]
        lines = [[Segment(shortened(text, width - 4), style)] for text, style in rows]
        count = len(strings.names)
        title = [Segment(f"string {min(strings.asked + 1, count)} of {count}", styles.dim)]
        return centred_box(lines, width, height, styles, (title, []))


class _Needle(Dial):
    """The dial without its own advice, and with no string to be chosen."""

    def _verdict(self) -> Line:
        return []

    def on_click(self, event: Click) -> None:
        event.prevent_default()


class TuningLessonScreen(PanelScreen):
    """The screen that asks for each string by its place, and says which way to turn its peg."""

    NAME = "tuning"
    BINDINGS = bindings(NAME)
    PACE = TUNER

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self._usual_strings = state.strings
        self._strings = StringByString(state.instrument, state.settings.own_tuning.detune, state.settings.a4)
        self._unsubscribe: Callable[[], None] = lambda: None

    def compose(self) -> ComposeResult:
        yield from (Header(self.state), _Request(self.state, self._strings), _Needle(self.state), self.footer())

    def on_mount(self) -> None:
        self.state.strings = self._strings
        self._unsubscribe = self.session.subscribe(self._handle)

    def on_unmount(self) -> None:
        self._unsubscribe()
        if self.state.strings is self._strings:
            self.state.strings = self._usual_strings

    @staticmethod
    def is_tuned(screen: PanelScreen) -> bool:
        """Say whether this is the tuning lesson with no string left."""
        return isinstance(screen, TuningLessonScreen) and screen._strings.is_done

    def _handle(self, event: Event) -> None:
        if isinstance(event, StrumSound):
            self._strings.pluck(event)

    def action_skip(self) -> None:
        self._strings.go_on()

    def action_hear(self) -> None:
        self.sound(partial(string_sound, self._strings.latest, a4=self.state.settings.a4))
