"""One line of tuner: the note when one sounds, the whole instrument's offset when chords do."""

from collections.abc import Hashable

from rich.segment import Segment
from rich.style import Style

from chordtui.live.strings import IN_TUNE_CENTS
from chordtui.theory.pitch import STANDARD_A4, engrave, note_name
from chordtui.ui.lines import Line, spread
from chordtui.ui.theme import Ink
from chordtui.ui.widgets.panel import Panel

_HALF = 10


def cents_style(cents: float, ink: Ink) -> Style:
    return ink.good if abs(cents) <= IN_TUNE_CENTS else ink.warn if abs(cents) < 15 else ink.bad


class TunerLine(Panel):
    def _reading(self) -> tuple[str, int | None]:
        strings = self.state.strings
        if strings.reading and not self.state.frame.chord:
            return f"{engrave(note_name(strings.reading.note)):4}{strings.reading.hz:6.1f} Hz", round(
                strings.reading.cents
            )
        return ("overall", round(strings.offset)) if strings.offset is not None else ("", None)

    def showing(self) -> Hashable:
        return self._reading()

    def draw(self, width: int, height: int) -> list[Line]:
        ink, (label, cents) = self.state.ink, self._reading()
        scale = "─" * _HALF + "┼" + "─" * _HALF
        needle = [Segment(scale, ink.border)]
        if cents is not None:
            at, style = _HALF + round(cents / 50 * _HALF), cents_style(cents, ink)
            needle = [
                Segment(scale[:at], ink.border),
                Segment("●", style),
                Segment(scale[at + 1 :], ink.border),
            ]
        figure = [] if cents is None else [Segment(f"{cents:+3d} ¢", cents_style(cents, ink))]
        line = [
            Segment(" tuner  ", ink.dim),
            Segment(f"{label:15}", ink.text),
            Segment("♭ ", ink.dim),
            *needle,
        ]
        a4 = self.state.session.settings.a4
        reference = [Segment(f"A4 = {a4:g} Hz ", ink.dim)] * (a4 != STANDARD_A4)
        return [spread([*line, Segment(" ♯  ", ink.dim), *figure], reference, width, ink)]
