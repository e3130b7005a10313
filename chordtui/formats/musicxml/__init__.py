"""MusicXML lead sheets and scores, plain or compressed as .mxl."""

import re

from chordtui.formats.raw_file import RawFile
from chordtui.theory.songs.bars import song_of
from chordtui.theory.songs.song import Song
from chordtui.theory.time.annotation import Annotation

# The XML and zip libraries are imported only for a file that needs them.


def claims(source: RawFile) -> bool:
    """Tell whether a file is a score, plain or compressed."""
    if source.data.startswith(b"PK"):
        is_musescore = b".mscx" in source.data
        return (b"META-INF/container.xml" in source.data and not is_musescore) or source.suffix == ".mxl"
    return bool(re.search(r"<(?:!DOCTYPE\s+)?score-(?:part|time)wise\b", source.head))


def read(source: RawFile) -> list[Song]:
    """Read the score as one song."""
    from chordtui.formats.musicxml.reading import read_score
    from chordtui.formats.musicxml.unpacking import root_of

    return [read_score(root_of(source), source)]


def write(document: Annotation | Song) -> str:
    """Write a song or a log as a lead sheet."""
    from chordtui.formats.musicxml.writing import write_score

    return write_score(document if isinstance(document, Song) else song_of(document))
