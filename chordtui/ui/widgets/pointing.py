"""What the mouse does on a panel that lays out time."""

from textual.events import Click, MouseDown, MouseMove, MouseScrollDown, MouseScrollUp, MouseUp

from chordtui.ui.widgets.panel import Panel

# A hand that means to click may slip by a column.
_LEAST_DRAG = 2


class PointedPanel(Panel):
    """A panel on which a click seeks, a double click corrects, a drag loops and the wheel moves by bars."""

    _pressed: tuple[int, int, float] | None = None
    _dragged = False

    def time_at(self, x: int, y: int) -> float:
        """Return the song's seconds at a column and a row."""
        raise NotImplementedError

    def command(self, action: str) -> None:
        """Have the screen run one of its actions."""
        self.screen.call_next(self.screen.run_action, action)

    def on_mouse_down(self, event: MouseDown) -> None:
        self._pressed = (event.x, event.y, self.time_at(event.x, event.y))
        self._dragged = False
        self.capture_mouse()

    def on_mouse_move(self, event: MouseMove) -> None:
        if not self._pressed:
            return
        x, y, start = self._pressed
        if self._dragged or abs(event.x - x) >= _LEAST_DRAG or abs(event.y - y) >= _LEAST_DRAG:
            self._dragged = True
            self.command(f"drag_loop({start}, {self.time_at(event.x, event.y)}, False)")

    def on_mouse_up(self, event: MouseUp) -> None:
        self.release_mouse()
        pressed = self._pressed
        self._pressed = None
        if not pressed or not self._dragged:
            return
        self.command(f"drag_loop({pressed[2]}, {self.time_at(event.x, event.y)}, True)")

    def on_click(self, event: Click) -> None:
        if self._dragged:
            return
        if event.chain == 1:
            self.command(f"point_at({self.time_at(event.x, event.y)})")
        else:  # the first click has already gone there, and the panel may have scrolled since
            self.command("correct_here")

    def on_mouse_scroll_down(self, event: MouseScrollDown) -> None:
        self.command("bar(1)")

    def on_mouse_scroll_up(self, event: MouseScrollUp) -> None:
        self.command("bar(-1)")
