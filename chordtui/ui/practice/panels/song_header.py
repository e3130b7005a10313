"""The top line while a song is open."""

from chordtui.theory.harmony.key import Key
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header


class SongHeader(Header):
    """It shows the song's key in place of the one that is heard."""

    def __init__(self, state: State, song_key: Key | None = None) -> None:
        super().__init__(state)
        self.song_key = song_key

    def key(self) -> Key | None:
        return self.song_key
