"""The base of every widget."""

from collections.abc import Hashable

from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from chordtui.ui.lines import Line, fitted
from chordtui.ui.state import State


class Panel(Widget):
    """Draws whole lines when what it shows has changed, and repaints only those that differ."""

    ALLOW_SELECT = False

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self._lines: list[Line] = []
        self._strips: list[Strip] = []
        self._drawn: Hashable = None

    def showing(self) -> Hashable:
        """Everything that `draw` depends on, apart from the size and the theme."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def on_resize(self) -> None:
        self._drawn = None
        self.tick()

    def tick(self) -> None:
        showing = (self.state.ink, self.showing())
        if showing == self._drawn:
            return
        self._drawn, (width, height) = showing, self.size
        if width and height and (rows := self._redraw(width, height)):
            self.refresh(Region(0, rows[0], width, rows[-1] - rows[0] + 1))

    def _redraw(self, width: int, height: int) -> list[int]:
        """The rows that changed."""
        lines = (self.draw(width, height) + [[]] * height)[:height]
        if not self._fits(width, height):
            self._lines, self._strips = [[]] * height, [Strip.blank(width, self.state.ink.text)] * height
        rows = [y for y, line in enumerate(lines) if line != self._lines[y] or not line]
        for y in rows:
            self._strips[y] = Strip([part for part in fitted(lines[y], width, self.state.ink) if part.text], width)
        self._lines = lines
        return rows

    def _fits(self, width: int, height: int) -> bool:
        return len(self._strips) == height and self._strips[0].cell_length == width

    def render_lines(self, crop: Region) -> list[Strip]:
        # Textual's own pass adds borders, padding and tints, which cost more than the drawing and are not used.
        width, height = self.size
        if width and height and not self._fits(width, height):
            self._redraw(width, height)
        return [strip.crop(crop.x, crop.right) for strip in self._strips[crop.y : crop.bottom]]
