"""Audacity's labels. They are read as any table is."""

from chordtui.theory.chords.harte import harte
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.annotation import Annotation


def write(document: Annotation | Song) -> str:
    """Write a label for each chord."""
    return "".join(f"{span.start:.6f}\t{span.end:.6f}\t{harte(span.chord)}\n" for span in as_annotation(document).spans)
