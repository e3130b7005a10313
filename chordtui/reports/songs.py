"""The bundled songs, as `practice` lists them."""

from chordtui.formats.registry import bundled_charts, read_song
from chordtui.theory.chords.symbols import symbol


def song_listing() -> str:
    """List the bundled songs with their chords, as text."""
    lines = []
    for name, path in bundled_charts().items():
        song = read_song(path)
        key = song.written_key()
        chords = dict.fromkeys(symbol(written.chord, key) for written in song.chords if written.chord)
        lines.append(f"{name:13} {song.title:23} {' '.join(chords)}")
    return "\n".join(lines)
