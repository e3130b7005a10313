"""Asks for the title of a pasted sheet that has none."""

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Input, Static

from chordtui.theory.pitch import engrave
from chordtui.theory.songs.song import Song
from chordtui.ui.screens.dialogue import Dialogue

# A song is often known by its first few words.
_WORDS_IN_TITLE = 5


class NamingDialogue(Dialogue[str]):
    AUTO_FOCUS = "Input"
    DEFAULT_CSS = """
    NamingDialogue Input, NamingDialogue Static { width: 56; }
    NamingDialogue Input, NamingDialogue Input:focus { padding: 0 1; border: round $border-blurred; }
    NamingDialogue Static { padding: 0 2; color: $text-muted; }
    """

    def __init__(self, song: Song) -> None:
        super().__init__()
        self._song = song

    def compose(self) -> ComposeResult:
        first_line = next((line.lyric for line in self._song.lines() if line.lyric), "My song")
        chords = dict.fromkeys(engrave(written.name) for written in self._song.chords if written.chord)
        with Vertical(classes="dialogue") as box:
            box.border_title = "What is this song called?"
            box.border_subtitle = "enter adds it"
            yield Input(" ".join(first_line.split()[:_WORDS_IN_TITLE]).strip(",.;:"))
            yield Static(Content(f"Its chords: {' '.join(chords)}"))

    def on_input_submitted(self, message: Input.Submitted) -> None:
        self.answer(message.value.strip())
