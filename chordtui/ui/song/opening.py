"""Opens a sheet or a recording in the song screen, from any screen."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from chordtui.player.opening import OpenSong, last_file, open_file
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.song.dialogues import OpenDialogue
from chordtui.ui.song.screen import SongScreen


def open_song(screen: PanelScreen, known: str, show: Callable[[OpenSong], None]) -> None:
    """Open a file and pass it to `show`. It asks which, offering the last one, unless the path is `known`."""
    record = screen.player.record if isinstance(screen, SongScreen) else None
    mixer = None if record and record.muted else screen.session.mixer
    read = partial(open_file, settings=screen.state.settings, mixer=mixer)
    if known:
        screen.attempt(partial(read, Path(known)), show)
    else:
        screen.push(OpenDialogue(last_file, read, show))
