"""The player's instrument, with the notes that are being played on it."""

from collections.abc import Hashable
from functools import lru_cache

from rich.segment import Segment
from textual.strip import Strip

from chordtui.theory.pitch import engrave, note_name
from chordtui.ui.diagrams.played import wide_picture
from chordtui.ui.lines import Line, boxed, fitted, ruled_edge, ruler, width_of
from chordtui.ui.theme import Styles
from chordtui.ui.widgets.panel import Panel

_KEY_ROWS = 3


@lru_cache(maxsize=512)
def _strip(line: tuple[Segment, ...], width: int, styles: Styles) -> Strip:
    return Strip([part for part in fitted(list(line), width, styles) if part.text], width)


class InstrumentPanel(Panel):
    """The panel with the whole neck or keyboard."""

    # The empty box, and what it was drawn for.
    _frame: tuple[Hashable, list[Line]] = (None, [])

    @property
    def least_height(self) -> int:
        """The rows that it needs."""
        fretboard = self.state.fretboard
        return 2 + (len(fretboard.open_strings) if fretboard else _KEY_ROWS)

    def showing(self) -> Hashable:
        state = self.state
        heard = state.notes.revision, state.notes.is_line, state.frame.chord, state.key
        return heard, state.jam, state.grip, state.fretboard

    def _tuning(self) -> Line:
        fretboard = self.state.fretboard
        if not fretboard:
            return []
        names = " ".join(engrave(note_name(note)[:-1]) for note in fretboard.open_strings)
        return [Segment(f"{names} · capo {fretboard.capo}" if fretboard.capo else names, self.state.styles.dim)]

    def strip_of(self, line: Line, width: int) -> Strip:
        # A chord's rows come again and again, and a strip remembers its own rendering.
        return _strip(tuple(line), width, self.state.styles)

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        inside = width - 4
        picture, words = wide_picture(self.state, inside, height - 2)
        drawn = width_of(picture[0])
        has_spare_row = len(picture) < height - 2
        if has_spare_row:
            picture.append(ruler(words, " ", drawn, styles))
        margin = max(0, inside - drawn) // 2
        frame = (width, height, styles, self.state.instrument, self.state.fretboard)
        if self._frame[0] != frame:
            titles = ([Segment(self.state.instrument.title, styles.dim)], self._tuning())
            self._frame = (frame, boxed([], width, height, styles, titles))
        box = self._frame[1].copy()
        wall = Segment("│", styles.border)
        left = Segment(" " * (1 + margin), styles.text)
        right = Segment(" " * (1 + inside - drawn - margin), styles.text)
        top = 1 + max(0, height - 2 - len(picture)) // 2
        box[top : top + len(picture)] = [[wall, left, *line, right, wall] for line in picture]
        if not has_spare_row:
            box[-1] = ruled_edge(words, margin, width, styles)
        return box
