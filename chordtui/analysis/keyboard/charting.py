"""A keyboard's chords named again, beat by beat as those of a MIDI file are, once its bars have been found."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.notes.by_beat import are_block_chords, chords_by_beat, onsets_of, strength_of, with_a_faint_top
from chordtui.theory.time.grid import Beat, Grid
from chordtui.theory.time.spans import SAME_MOMENT, NoteEvent, Span, covering

# Keys that are struck within this share of a beat from it are meant to be on it.
_NEAR_A_BEAT = 0.2
# Seconds after a note by which its chord has been named, and after which any other note has faded from the harmony.
_NAMED_BY = 0.15
_FADING = 1.2


def _runs(grid: Grid, start: float, end: float) -> Iterable[list[Beat]]:
    run: list[Beat] = []
    for beat in grid.beats(start, end - SAME_MOMENT):
        if run and beat.time > run[-1].time + 1.5 * run[-1].length:
            yield run
            run = []
        run.append(beat)
    if run:
        yield run


def _as_struck(beat: Beat, onsets: Array, end: float) -> float:
    """A found beat is only as exact as the sound's frames, where the keys tell just when it was played."""
    nearest = float(onsets[np.abs(onsets - beat.time).argmin()])
    return nearest if abs(nearest - beat.time) < _NEAR_A_BEAT * beat.length and nearest < end else beat.time


def _as_harmony(note: PlayedNote, live: Sequence[Span], until: float) -> NoteEvent:
    """A pedal may hold a note for ever, so it counts only as long as the live chord that it is a note of."""
    under = live[bisect_right(live, note.start + _NAMED_BY, key=lambda span: span.start) - 1]
    faded = max(note.start + _FADING, under.end if note.pitch % 12 in under.chord.pitch_classes else 0.0)
    return NoteEvent(note.start, min(faded, note.end if note.has_ended else until), note.pitch)


def charted(
    spans: Sequence[Span], played: Sequence[PlayedNote], grid: Grid, until: float, vocabulary: str
) -> list[Span]:
    """Name the chords of a grid's bars again, unless the hands play block chords, whose every note is meant."""
    spans = list(spans)
    notes_since = takewhile(lambda note: note.start >= spans[0].start, reversed(played))
    recent = [_as_harmony(note, spans, until) for note in notes_since]
    for run in _runs(grid, spans[0].start, until):
        end = min(until, run[-1].time + run[-1].length)
        notes = [note for note in recent if note.end > run[0].time and note.start < end]
        if are_block_chords(notes):
            continue
        onsets = np.array([time for time, _ in onsets_of(notes)])
        times = np.array([*(_as_struck(beat, onsets, end) for beat in run), end])
        start = max(spans[0].start, float(times[0]))
        strengths = [strength_of(beat.number, beat.tempo.meter) for beat in run]
        named = chords_by_beat(with_a_faint_top(notes), times, strengths, spans)
        named = [replace(span, chord=span.chord.simplified(vocabulary)) for span in named]
        # The last chord keeps its new name for as long as it is held.
        end = max([end, *(span.end for span in spans if span.chord and span.start < run[-1].telling_time)])
        named[-1] = replace(named[-1], end=end)
        spans = [*covering(spans, spans[0].start, start), *named, *covering(spans, end, spans[-1].end)]
    return spans
