"""Opens a recording in the player, from any screen."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from chordtui.player.player import Player, for_recordings
from chordtui.ui.player.dialogues import OpenDialogue
from chordtui.ui.player.screen import PlayerScreen
from chordtui.ui.screens.base import PanelScreen


def open_recording(screen: PanelScreen, known: str, show: Callable[[Player], None]) -> None:
    """It asks which, unless the path is `known`."""
    before = screen.player if isinstance(screen, PlayerScreen) else None
    settings = for_recordings(screen.state.settings)
    mixer = None if before and before.muted else screen.session.mixer

    def start(player: Player) -> None:
        show(player)
        screen.app.call_after_refresh(player.start, resume=True)  # the analysis would slow the drawing

    if known:
        screen.attempt(partial(Player, Path(known), settings, mixer), start)
    else:
        folder = before.path.parent if before else Path()
        screen.app.push_screen(OpenDialogue(folder, lambda path: Player(path, settings, mixer), start))
