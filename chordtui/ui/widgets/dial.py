"""The full tuner: the string in hand with its needle and trace, and below them where every string stands."""

from collections.abc import Hashable

from rich.segment import Segment
from rich.style import Style
from textual.events import Click
from textual.strip import Strip

from chordtui.analysis.tuning.strings import IN_TUNE_CENTS, STRUM_IN_TUNE_CENTS
from chordtui.analysis.tuning.strum import StrumCents
from chordtui.theory.pitch import engrave
from chordtui.ui.letters import large
from chordtui.ui.lines import Line, boxed, centred, middle
from chordtui.ui.state import State
from chordtui.ui.widgets.cents_scale import CentsScale, trace_lines
from chordtui.ui.widgets.panel import Panel
from chordtui.ui.widgets.tuner_line import cents_style

# The share of the way to a new reading that the needle moves in one frame.
_GLIDE = 0.45
# The verdict and a gap on each side, the needle, and the ruler.
_METER_ROWS = 7
_SMALL_NAME_ROWS = 5
_TALL_NAME_ROWS = 10
_MOST_TRACE_ROWS = 9
# The columns that the longest name needs for each of its rows.
_NAME_COLUMNS_A_ROW = 5
# Left of the scale stands a string's name, and right of it its cents.
_MARGIN = 9
_WIDEST_HALF = 55
# Semitones are counted only when the count is right to within this.
_NEARLY_WHOLE_CENTS = 25
_ADVICE_WIDTH = 26


def _advice(cents: float) -> str:
    if abs(cents) <= IN_TUNE_CENTS:
        return "✓ in tune"
    direction = "▲ tune up" if cents < 0 else "▼ tune down"
    semitones = round(abs(cents) / 100)
    if not semitones or abs(abs(cents) - 100 * semitones) > _NEARLY_WHOLE_CENTS:
        return direction
    return f"{direction} a semitone" if semitones == 1 else f"{direction} {semitones} semitones"


class Dial(Panel):
    """The tuner's panel, with a needle for the string in hand and a row for each of the others."""

    EVERY_FRAME = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._needle = 0.0
        self._note = 0
        self._string_at_row: dict[int, int] = {}

    def tick(self) -> dict[int, Strip]:
        reading = self.state.strings.reading
        if reading and reading.note == self._note:
            self._needle += _GLIDE * (reading.cents - self._needle)
        elif reading:
            self._needle = reading.cents
            self._note = reading.note
        return super().tick()

    def showing(self) -> Hashable:
        strings = self.state.strings
        trace = tuple(strings.trace) if any(strings.trace) else None
        heard = (strings.reading, strings.stray, bool(strings.strum), tuple(strings.last_cents.items()))
        return strings, heard, strings.locked, frozenset(strings.in_tune), round(self._needle, 1), trace

    def on_click(self, event: Click) -> None:
        strings = self.state.strings
        note = self._string_at_row.get(event.y)
        if note in strings.names:
            strings.lock(None if note == strings.locked else note)

    def _written(self, note: int) -> str:
        return engrave(self.state.strings.name_of(note))

    def _name_and_style(self) -> tuple[str, Style]:
        strings = self.state.strings
        styles = self.state.styles
        if strings.reading:
            return self._written(strings.reading.note), cents_style(strings.reading.cents, styles)
        if strings.worst is not None:
            return self._written(strings.worst), cents_style(strings.last_cents[strings.worst], styles)
        if strings.locked is not None:
            return self._written(strings.locked), styles.border
        return "–", styles.good if strings.strum else styles.border

    def _name_and_trace(self, width: int, height: int) -> list[Line]:
        """The name stands over the middle of the scale, and the trace fills the room on its right."""
        styles = self.state.styles
        side = max(0, width - _NAME_COLUMNS_A_ROW * height) // 2
        name_width = width - 2 * side
        name, style = self._name_and_style()
        letters = middle([[Segment(row, style)] for row in large(name, name_width, height)], height)
        readings = self.state.strings.trace
        trace = trace_lines(readings, side, min(height, _MOST_TRACE_ROWS), styles) if any(readings) else []
        indent = Segment(" " * side, styles.text)
        rows = zip(letters, middle(trace, height), strict=True)
        return [[indent, *centred(left, name_width, styles), *(right or [indent])] for left, right in rows]

    def _strum_verdict(self, strum: StrumCents) -> Line:
        styles = self.state.styles
        strings = self.state.strings
        if strings.worst is not None:
            cents = strings.last_cents[strings.worst]
            return [
                Segment(f"{self._written(strings.worst)} is furthest out  {cents:+.0f} ¢   ", styles.strong),
                Segment(_advice(cents), cents_style(cents, styles)),
            ]
        untold = [self._written(string) for string, cents in strum.items() if cents is None]
        if untold:
            return [Segment(f"play {' and '.join(untold)} alone; the others are in tune", styles.strong)]
        return [Segment(f"✓ every string is within {STRUM_IN_TUNE_CENTS:g} ¢", styles.good)]

    def _verdict(self) -> Line:
        styles = self.state.styles
        strings = self.state.strings
        if reading := strings.reading:
            return [
                Segment(f"{reading.hz:7.2f} Hz  {reading.cents:+7.1f} ¢   ", styles.strong),
                Segment(_advice(reading.cents).ljust(_ADVICE_WIDTH), cents_style(reading.cents, styles)),
            ]
        if strings.strum:
            return self._strum_verdict(strings.strum)
        wanted = "any string" if strings.locked is None else f"the {self._written(strings.locked)} string"
        if stray := strings.stray:
            text = f"{self._written(stray.note)}, {stray.hz:.2f} Hz, is too far from {wanted} to tune by"
        elif strings.locked is not None:
            text = f"play {wanted}"
        else:
            text = "play one string, or strum them all" if strings.names else "play one note"
        return [Segment(text, styles.dim)]

    def _needle_row(self, scale: CentsScale) -> Line:
        strings = self.state.strings
        if strings.reading:
            return scale.needle(self._needle)
        return [] if strings.worst is None else scale.needle(strings.last_cents[strings.worst])

    def _string(self, note: int, scale: CentsScale) -> Line:
        styles = self.state.styles
        strings = self.state.strings
        cents = strings.last_cents.get(note)
        is_ticked = note in strings.in_tune
        style = cents_style(cents or 0, styles)
        if is_ticked and abs(cents or 0) <= STRUM_IN_TUNE_CENTS:
            style = styles.good
        label_style = styles.good if is_ticked else styles.text
        if note == strings.nearest:
            label_style = styles.marked
        label = f"{'✓' if is_ticked else '·'} {self._written(note)}"
        label = f"[{label}]" if note == strings.locked else f" {label} "
        figure = ""
        if cents is not None:
            figure = f"{round(cents):+4d} ¢" if round(cents) else "   0 ¢"
        return [
            Segment("▸" if note == strings.worst else " ", styles.accent),
            Segment(label, label_style),
            Segment(" " * (_MARGIN - 1 - len(label)), styles.text),
            *scale.string(cents, style),
            Segment(figure.ljust(_MARGIN), style),
        ]

    def _body(self, width: int, height: int) -> list[Line]:
        """It also notes the row of each string, for a click."""
        strings = self.state.strings
        half = min(_WIDEST_HALF, max(1, (width - 5) // 2 - _MARGIN))
        scale = CentsScale(half, self.state.styles)
        spare = height - _METER_ROWS - len(strings.names)
        name_rows = _TALL_NAME_ROWS if spare >= _TALL_NAME_ROWS + 2 else _SMALL_NAME_ROWS
        is_roomy = spare - name_rows >= len(strings.names) + 2
        lines = self._name_and_trace(2 * (half + _MARGIN) + 5, name_rows) if spare >= name_rows else []
        needle = self._needle_row(scale)
        lines += [[], self._verdict(), [], needle, needle, *scale.ruler()]
        rows = {}
        for note in strings.names:
            if is_roomy:
                lines.append([])
            rows[len(lines)] = note
            lines.append(self._string(note, scale))
        top = 1 + max(0, height - len(lines)) // 2
        self._string_at_row = {top + row: note for row, note in rows.items()}
        return middle(lines, height)

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        strings = self.state.strings
        inner = max(9, width - 4)
        title = [Segment("tuner  ", styles.dim), Segment(strings.tuning, styles.strong)]
        if strings.locked is not None:
            title.append(Segment(f"  locked on {self._written(strings.locked)}", styles.accent))
        reference = [Segment(f"A4 = {self.state.settings.a4:g} Hz", styles.dim)]
        body = [centred(line, inner, styles) for line in self._body(inner, max(0, height - 2))]
        return boxed(body, width, height, styles, (title, reference))
