"""The count-in, too large to miss from behind an instrument."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.theory.time.grid import Beat
from chordtui.ui.letters import large_figures
from chordtui.ui.lines import Line, centred_box
from chordtui.ui.widgets.panel import Panel

_ROWS_A_SCALE = 3
_ROWS_BESIDE_FIGURE = 6
_COLUMNS_A_SCALE = 10


def beat_dots(beat: Beat) -> str:
    """Draw a bar's beats as dots, which are filled as far as this one."""
    return " ".join("●" * beat.number + "○" * (beat.tempo.meter.beats - beat.number))


class CountIn(Panel):
    """The figure of the beat that is being counted."""

    EVERY_FRAME = True
    is_demonstrating = False

    def _beat(self) -> Beat | None:
        beat = self.state.position.beat
        return beat if beat and beat.bar < 1 else None

    def showing(self) -> Hashable:
        return self._beat(), self.state.exercise.now

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        view = self.state.exercise
        beat = self._beat()
        scale = max(1, min((height - _ROWS_BESIDE_FIGURE) // _ROWS_A_SCALE, (width - 4) // _COLUMNS_A_SCALE))
        rows = large_figures(str(beat.number), scale) if beat else [""] * (_ROWS_A_SCALE * scale)
        dots = beat_dots(beat) if beat else ""
        words = f"wait, and play {view.now.name} on the next 1" if view.now.name else "it starts with a rest"
        if beat is None:
            words = "get ready"
        elif beat.bar < 0:
            words = f"{1 - beat.bar} bars to go"
        if self.is_demonstrating:
            words = "listen"
        lines = [[Segment(row, styles.warn)] for row in rows]
        lines += [[], [Segment(dots, styles.warn)], [Segment(words, styles.strong)]]
        return centred_box(lines, width, height, styles, ([Segment("count-in", styles.warn)], []))
