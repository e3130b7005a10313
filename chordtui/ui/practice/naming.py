"""Asks for a song's title."""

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
    """A question for the title of a song or a session, over its chords."""

    AUTO_FOCUS = "Input"
    DEFAULT_CSS = """
    NamingDialogue Input, NamingDialogue Static { width: 56; }
    NamingDialogue Input, NamingDialogue Input:focus { padding: 0 1; border: round $border-blurred; }
    NamingDialogue Static { padding: 0 2; color: $text-muted; }
    """

    def __init__(self, title: str, chords: str, thing: str = "song") -> None:
        super().__init__()
        self._thing = thing
        self._suggestion = title
        self._chords = chords

    @staticmethod
    def of_untitled(song: Song) -> "NamingDialogue":
        """Ask for a song's title, and suggest its first words."""
        first_line = next((line.lyric for line in song.lines() if line.lyric), "My song")
        chords = dict.fromkeys(engrave(written.name) for written in song.chords if written.chord)
        return NamingDialogue(" ".join(first_line.split()[:_WORDS_IN_TITLE]).strip(",.;:"), " ".join(chords))

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialogue") as box:
            box.border_title = f"What is this {self._thing} called?"
            box.border_subtitle = "enter saves it"
            yield Input(self._suggestion)
            yield Static(Content(f"Its chords: {self._chords}"))

    def on_input_submitted(self, message: Input.Submitted) -> None:
        self.answer(message.value.strip())
