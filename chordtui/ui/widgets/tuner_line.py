"""One line of tuner: the note when one sounds, the whole instrument's offset when chords do."""

from rich.segment import Segment
from rich.style import Style

from chordtui.analysis.tuning.strings import IN_TUNE_CENTS
from chordtui.theory.pitch import STANDARD_A4, engrave
from chordtui.ui.lines import Line, spread
from chordtui.ui.theme import Styles
from chordtui.ui.widgets.panel import Panel

# The needle rests against the end of its scale beyond this.
SCALE_CENTS = 50
# Further off than this, anyone hears it.
_CLOSE_CENTS = 15
_HALF_CELLS = 10


def cents_style(cents: float, styles: Styles) -> Style:
    """Return the style that says whether a note is in tune, close or far off."""
    if abs(cents) <= IN_TUNE_CENTS:
        return styles.good
    return styles.warn if abs(cents) < _CLOSE_CENTS else styles.bad


class TunerLine(Panel):
    """The listening screen's one line of tuner."""

    DEFAULT_CSS = "TunerLine { height: 1; }"

    def showing(self) -> tuple[str, int | None]:
        """Return the label and the cents."""
        strings = self.state.strings
        reading = strings.reading
        if reading and not self.state.frame.chord:
            return f"{engrave(strings.name_of(reading.note)):4}{reading.hz:6.1f} Hz", round(reading.cents)
        if strings.stray and not self.state.frame.chord:
            return f"{engrave(strings.name_of(strings.stray.note)):4}{strings.stray.hz:6.1f} Hz", None
        if strings.offset is not None:
            return "overall", round(strings.offset)
        return "", None

    def _needle(self, cents: int | None) -> Line:
        styles = self.state.styles
        scale = "─" * _HALF_CELLS + "┼" + "─" * _HALF_CELLS
        if cents is None:
            return [Segment(scale, styles.border)]
        mark = "●"
        if abs(cents) > SCALE_CENTS:
            mark = "◀" if cents < 0 else "▶"
        at = _HALF_CELLS + round(max(-1, min(1, cents / SCALE_CENTS)) * _HALF_CELLS)
        return [
            Segment(scale[:at], styles.border),
            Segment(mark, cents_style(cents, styles)),
            Segment(scale[at + 1 :], styles.border),
        ]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        label, cents = self.showing()
        line = [
            Segment(" tuner  ", styles.dim),
            Segment(f"{label:15}", styles.text),
            Segment("♭ ", styles.dim),
            *self._needle(cents),
            Segment(" ♯  ", styles.dim),
        ]
        if cents is not None:
            line.append(Segment(f"{cents:+3d} ¢", cents_style(cents, styles)))
        a4 = self.state.settings.a4
        reference = [] if a4 == STANDARD_A4 else [Segment(f"A4 = {a4:g} Hz ", styles.dim)]
        return [spread(line, reference, width, styles)]
