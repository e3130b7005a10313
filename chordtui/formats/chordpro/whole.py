"""ChordPro as the registry asks for it."""

from chordtui.formats.chordpro.reading import claims, read
from chordtui.formats.chordpro.writing import write_chordpro
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation

__all__ = ["claims", "read", "write"]


def write(document: Annotation | Song) -> str:
    """Scripts count on a log coming out with one tempo, and four bars to a line."""
    return write_chordpro(document if isinstance(document, Song) else song_of(document, first_tempo_only=True))
