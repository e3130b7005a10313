"""Writes the panels' changed rows straight to the terminal.

`Widget.refresh` gets there through four messages, a timer and the compositor, which at 30 frames a second costs 5% of a
core and 8 ms. Under a dialogue it draws the whole screen again. It uses private names of Textual's, and
where they are gone, it refreshes.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.segment import Segment, Segments
from textual.geometry import Region
from textual.screen import Screen
from textual.strip import Strip
from textual.widget import Widget

# A widget, and its changed rows by their numbers.
Changed = tuple[Widget, dict[int, Strip]]


class Patch(NamedTuple):
    """A piece of one row, and its place in the terminal."""

    x: int
    y: int
    strip: Strip


def covered_regions(screen: Screen[None]) -> list[Region]:
    """List the places of the widgets of the dialogues over this screen."""
    stack = screen.app.screen_stack
    dialogues = stack[stack.index(screen) + 1 :]
    return [widget.region for dialogue in dialogues for widget in dialogue.walk_children(Widget) if widget.visible]


def _free_spans(start: int, end: int, y: int, covered: Sequence[Region]) -> Iterator[tuple[int, int]]:
    """The stretches of a row that nothing covers."""
    for left, right in sorted(region.column_span for region in covered if y in region.line_range):
        if start < min(left, end):
            yield start, min(left, end)
        start = max(start, right)
    if start < end:
        yield start, end


def patches(screen: Screen[None], changed: Sequence[Changed], covered: Sequence[Region]) -> Iterator[Patch]:
    """Yield the parts of the changed rows that are in view and under no dialogue."""
    for widget, rows in changed:
        if not widget.region:
            continue  # it is hidden, or has no place yet
        place = screen.find_widget(widget)
        left, top, _, _ = place.region
        visible = place.visible_region
        for row, strip in rows.items():
            if top + row in visible.line_range:
                for start, end in _free_spans(visible.x, visible.right, top + row, covered):
                    yield Patch(start, top + row, strip.crop(start - left, end - left))


def _move_to(x: int, y: int) -> str:
    return f"\x1b[{y + 1};{x + 1}H"


def paint(screen: Screen[None], changed: Sequence[Changed], covered: Sequence[Region]) -> None:
    """Write the changed rows to the terminal, leaving out what dialogues cover."""
    app = screen.app
    # In a batch of updates Textual drops whatever it is given to display.
    if getattr(app, "_batch_count", True) or not hasattr(app, "_display"):
        for widget, _ in changed:
            widget.refresh()
        return
    text = "".join([_move_to(x, y) + strip.render(app.console) for x, y, strip in patches(screen, changed, covered)])
    if text:
        app._display(screen, Segments([Segment(text + _move_to(*app.cursor_position))]))
