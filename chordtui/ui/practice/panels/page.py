"""A song as plain rows of text, to look at without playing."""

from rich.text import Text

from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import unroll
from chordtui.ui.practice.panels.sheet_layout import Role, lay_out_sheet
from chordtui.ui.practice.panels.tables import cell
from chordtui.ui.theme import Styles

_MOST_ROWS = 300


def song_page(song: Song, width: int, styles: Styles) -> Text:
    """Set the start of a song as text of a width, with its chords over its words."""
    colours = {Role.CHORD: styles.accent, Role.WORDS: styles.text, Role.HEADING: styles.dim}
    text = Text(no_wrap=True)
    for pieces in lay_out_sheet(unroll(song), width).rows[:_MOST_ROWS]:
        row = Text()
        for piece in pieces:
            row.pad_right(piece.x - row.cell_len)
            row += cell(piece.text, colours.get(piece.role, styles.border))
        text += row + "\n"
    return text
