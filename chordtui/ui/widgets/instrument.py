"""The player's instrument, with the notes that are being played on it."""

from collections.abc import Hashable

from rich.segment import Segment

from chordtui.theory.pitch import engrave, note_name
from chordtui.ui.diagrams.played import wide_picture
from chordtui.ui.lines import Line, boxed, centred, middle, ruler, width_of
from chordtui.ui.widgets.panel import Panel

_KEY_ROWS = 3


class Instrument(Panel):
    """The panel with the whole neck or keyboard."""

    @property
    def least_height(self) -> int:
        """The rows that it needs."""
        fretboard = self.state.fretboard
        return 2 + (len(fretboard.open_strings) if fretboard else _KEY_ROWS)

    def showing(self) -> Hashable:
        state = self.state
        return state.notes.revision, state.notes.is_line, state.frame.chord, state.key, state.grip, state.fretboard

    def _tuning(self) -> Line:
        fretboard = self.state.fretboard
        if not fretboard:
            return []
        names = " ".join(engrave(note_name(note)[:-1]) for note in fretboard.open_strings)
        return [Segment(f"{names} · capo {fretboard.capo}" if fretboard.capo else names, self.state.styles.dim)]

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        inside = width - 4
        picture, words = wide_picture(self.state, inside, height - 2)
        drawn = width_of(picture[0])
        has_spare_row = len(picture) < height - 2
        if has_spare_row:
            picture.append(ruler(words, " ", drawn, styles))
        body = middle([centred(line, inside, styles) for line in picture], height - 2)
        box = boxed(body, width, height, styles, ([Segment(self.state.instrument, styles.dim)], self._tuning()))
        if not has_spare_row:
            margin = 1 + (inside - drawn) // 2
            edge = ruler({margin + column: word for column, word in words.items()}, "─", width - 2, styles)
            box[-1] = [Segment("╰", styles.border), *edge, Segment("╯", styles.border)]
        return box
