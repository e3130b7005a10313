"""Gives beats to labels that have none, where they evidently keep a tempo."""

from dataclasses import replace

from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid, Meter, Tempo

# This share of the changes must lie within this share of a beat. By chance, a third of them would.
_MOST_CHANGES = 0.8
_NEAR_BEAT = 1 / 6
_FEWEST_CHANGES = 4


def on_beats(labels: Annotation, bpm: float, meter: Meter) -> Annotation:
    """Give labels a grid with bar 1 at the first chord, unless they have one already or do not fit this tempo."""
    starts = [span.start for span in labels.spans if span.chord]
    if labels.grid.tempos or len(starts) <= _FEWEST_CHANGES:
        return labels
    beats = [(start - starts[0]) * bpm / 60 for start in starts[1:]]
    near = [beat for beat in beats if abs(beat - round(beat)) <= _NEAR_BEAT]
    if len(near) < _MOST_CHANGES * len(beats):
        return labels
    return replace(labels, grid=Grid((Tempo(starts[0], bpm, meter),)))
