"""The strumming pattern under its count, with a mark for each stroke as it is played."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.evaluation.rhythm import StrumSlot
from chordtui.practice.events import Phase
from chordtui.ui.lines import Line, centred, centred_box
from chordtui.ui.widgets.panel import Panel

ARROWS = str.maketrans("DUx-", "↓↑×·")
_WIDEST_SLOT = 7
_LEGEND = "● heard  ○ missed  + extra  « early  » late"


class StrumPanel(Panel):
    """The panel with one bar of the strum: its count, its arrows and a mark for each stroke."""

    DEFAULT_CSS = "StrumPanel { height: 5; }"
    EVERY_FRAME = True

    def showing(self) -> Hashable:
        view = self.state.song_view
        return view.strum, view.strummed, view.phase

    def _mark(self, slot: StrumSlot, *, is_of_this_bar: bool) -> Segment:
        styles = self.state.styles
        if slot.extras:
            mark = Segment("+", styles.bad)
        elif slot.lateness is None:
            mark = Segment("○" if slot.weight and slot.seconds else " ", styles.bad)
        elif slot.credit == 1:
            mark = Segment("●", styles.good)
        else:
            mark = Segment("»" if slot.lateness > 0 else "«", styles.warn)
        return mark if is_of_this_bar else mark._replace(style=styles.border)

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        view = self.state.song_view
        room = max(1, min(_WIDEST_SLOT, (width - 4) // max(1, len(view.strum))))
        is_playing = view.phase is Phase.PLAYING
        lines: list[Line] = [[], [], []]
        for slot in view.strum:
            is_now = is_playing and slot.place == max(0, view.strummed - 1)
            count = Segment(slot.count, styles.dim if slot.place % slot.to_a_beat else styles.strong)
            arrow = Segment(slot.sweep.translate(ARROWS), styles.accent if slot.weight else styles.border)
            mark = self._mark(slot, is_of_this_bar=slot.place < view.strummed)
            if not view.is_judged or not is_playing:
                mark = Segment(" ", styles.text)
            if is_now:
                count = count._replace(style=styles.marked)
            for line, part in zip(lines, (count, arrow, mark), strict=True):
                line += centred([part], room, styles)
        title = [Segment("strum", styles.dim)]
        return centred_box(lines, width, height, styles, (title, []), ([], [Segment(_LEGEND, styles.dim)]))
