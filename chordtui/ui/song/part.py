"""What the groups of the song screen's actions have in common."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chordtui.ui.song.screen import SongScreen


class ScreenPart:
    """A group of the song screen's actions. The screen holds it, and offers its `action_` methods as its own."""

    def __init__(self, screen: "SongScreen") -> None:
        self.screen = screen
        self.player = screen.player
        self.state = screen.state
