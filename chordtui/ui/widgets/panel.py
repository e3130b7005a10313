"""The base of the hand-drawn widgets, which redraw too often for Textual's own."""

from collections.abc import Hashable
from functools import lru_cache

from rich.style import Style
from textual.containers import Horizontal
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from chordtui.ui.lines import Line, fitted
from chordtui.ui.state import State


@lru_cache(maxsize=8)
def blank_strips(width: int, height: int, style: Style | None = None) -> list[Strip]:
    """Return the rows of an empty area."""
    return [Strip.blank(width, style)] * height


class PanelRow(Horizontal):
    """Panels side by side. They cover it, so it need not be drawn."""

    def render_lines(self, crop: Region) -> list[Strip]:
        return blank_strips(crop.width, crop.height)


class Panel(Widget):
    """A widget that draws whole lines when what it shows has changed, and repaints only those that differ."""

    ALLOW_SELECT = False
    DEFAULT_CSS = "Panel { width: 1fr; height: 1fr; }"
    # Figures and lists are redrawn with every third frame, or at once for a new chord or beat.
    EVERY_FRAME = False

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self._lines: list[Line] = []
        self._strips: list[Strip] = []
        self._drawn: Hashable = None
        self._area = Size(0, 0)  # Textual works `size` out afresh each time

    def showing(self) -> Hashable:
        """Return everything that `draw` depends on, apart from the size and the theme."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Line]:
        """Return the panel's lines for this size."""
        raise NotImplementedError

    def on_resize(self) -> None:
        self._drawn = None
        self._area = self.size
        self.tick()
        self.refresh()

    def tick(self) -> dict[int, Strip]:
        """Draw again if need be, and return the rows that need painting, by their numbers."""
        showing = (self.state.styles, self.showing())
        if showing == self._drawn:
            return {}
        self._drawn = showing
        width, height = self._area
        rows = self._redraw(width, height) if width and height else []
        return {y: self._strips[y] for y in rows}

    def _redraw(self, width: int, height: int) -> list[int]:
        """The rows that changed."""
        lines = (self.draw(width, height) + [[]] * height)[:height]
        if not self._fits(width, height):
            self._lines = [[]] * height
            self._strips = [Strip.blank(width, self.state.styles.text)] * height
        # An empty line holds no style, so only drawing it again can show a new theme.
        rows = [y for y, line in enumerate(lines) if line != self._lines[y] or not line]
        for y in rows:
            self._strips[y] = self.strip_of(lines[y], width)
        self._lines = lines
        return rows

    def strip_of(self, line: Line, width: int) -> Strip:
        """Turn a line into one of Textual's strips, of exactly this width."""
        return Strip([part for part in fitted(line, width, self.state.styles) if part.text], width)

    def _fits(self, width: int, height: int) -> bool:
        return len(self._strips) == height and self._strips[0].cell_length == width

    def render_lines(self, crop: Region) -> list[Strip]:
        # Textual's own pass adds borders, padding and tints, which cost more than the drawing and are not used.
        if self._strips and (crop.x, crop.y) == (0, 0) and self._fits(crop.width, crop.height):
            return self._strips
        width, height = self.size
        if width and height and not self._fits(width, height):
            self._redraw(width, height)
        return [strip.crop(crop.x, crop.right) for strip in self._strips[crop.y : crop.bottom]]
