"""CSV for a spreadsheet. It is read as any table is."""

import csv
import io

from chordtui.theory.chords.harte import harte
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import main_key
from chordtui.theory.pitch import plain
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.annotation import Annotation


def _as_text(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write(document: Annotation | Song) -> str:
    """Write a header, and a row for each chord."""
    annotation = as_annotation(document)
    key = annotation.key or main_key(annotation.spans)
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(("start", "end", "chord", "symbol", "bar", "beat", "timing_ms", "title"))
    for span in annotation.spans:
        times = (f"{span.start:.3f}", f"{span.end:.3f}")
        names = (harte(span.chord), plain(symbol(span.chord, key)))
        beat = annotation.grid.beat_at(span.start)
        place = (beat.bar, beat.number) if beat else ("", "")
        timing = "" if span.timing is None else round(span.timing * 1000)
        writer.writerow((*times, *names, *place, timing, _as_text(annotation.title)))
    return out.getvalue()
