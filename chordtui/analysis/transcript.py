"""Whole recordings at full speed, through the same code as the live display."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Protocol

import numpy as np

from chordtui.analysis.events import Change, Heard
from chordtui.analysis.pipeline import Pipeline
from chordtui.analysis.quantiser import Quantiser
from chordtui.dsp.arrays import HOP, Array
from chordtui.dsp.attacks.onsets import Onsets
from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.dsp.tuning import TuningMeter
from chordtui.engines.base import Alternative, DetailedEngine, Engine, Transcript
from chordtui.engines.notes.assembly import chords_of_notes
from chordtui.engines.registry import make_params
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.spans import NoteEvent, Span, merged

_BATCH = 96 * HOP
_MOST_ALTERNATIVES = 5
_LEAST_PROBABILITY = 0.001
# Seconds around an engine's change in which its onset may lie.
_ONSET_BEFORE = 0.15
_ONSET_AFTER = 0.1
_SHORTEST_SPAN = 0.01

Progress = Callable[[float], None]
Observer = Callable[[Array], None]


class SoundFile(Protocol):
    """Mono audio that can be read once, such as an open audio file."""

    rate: int

    @property
    def duration(self) -> float | None:
        """The length in seconds, if it is known."""

    def blocks(self) -> Iterator[Array]:
        """Give the sound from its start."""


class Reading:
    """One pass through a file. `progress` is told the share that is done."""

    def __init__(self, file: SoundFile, progress: Progress | None = None) -> None:
        self.file = file
        self._progress = progress
        self.seconds = 0.0

    def raw(self) -> Iterator[Array]:
        """Give the blocks at the file's own rate."""
        for block in self.file.blocks():
            self.seconds += len(block) / self.file.rate
            if self._progress and self.file.duration:
                self._progress(min(1.0, self.seconds / self.file.duration))
            yield block

    def conditioned(self) -> Iterator[Array]:
        """Give the audio at the engines' rate, in blocks large enough to be quick."""
        conditioner = Conditioner(self.file.rate)
        waiting = np.zeros(0, np.float32)
        for block in self.raw():
            waiting = np.concatenate([waiting, conditioner.feed(block)])
            if len(waiting) >= _BATCH:
                yield waiting[:_BATCH]
                waiting = waiting[_BATCH:]
        yield waiting


def spans_of_changes(changes: Iterable[Change], end: float) -> list[Span]:
    """Turn changes into spans from 0 to `end`, in whole milliseconds as a log has them."""
    end = max(0.001, round(end, 3))
    latest = {0.0: Change(0.0, NO_CHORD)} | {min(end, round(change.start, 3)): change for change in changes}
    starts = list(latest)
    return merged(
        Span(start, stop, latest[start].chord, latest[start].timing)
        for start, stop in zip(starts, [*starts[1:], end], strict=True)
    )


def on_grid(changes: list[Change], end: float, grid: Grid, by_bar: bool) -> list[Change]:
    """Put a whole recording's changes on the beats of a grid, or on its bar lines."""
    quantiser = Quantiser(by_bar)
    placed = []
    for change in changes:
        placed += quantiser.feed([change], change.start, grid)
    return placed + quantiser.feed([], end, grid, final=True)


def as_shown(reading: Reading, engine: Engine, settings: Settings) -> list[Span]:
    """Return the chords of a recording as the live screen would have shown them."""
    pipeline = Pipeline(reading.file.rate, engine, settings.vocabulary)
    pipeline.notes = NoteFinder(settings.a4)
    changes = [Change(0.0, NO_CHORD)]
    for block in reading.raw():
        for event in pipeline.feed(block):
            if isinstance(event, Heard) and event.shown != changes[-1].chord:
                changes.append(Change(event.time, event.shown))
    return spans_of_changes(changes, reading.seconds)


def _observed(blocks: Iterable[Array], observers: list[Observer]) -> Iterator[Array]:
    for block in blocks:
        for observe in observers:
            observe(block)
        yield block


def _engine_transcript(engine: Engine, blocks: Iterable[Array]) -> Transcript:
    if isinstance(engine, DetailedEngine):
        return engine.transcribe_in_detail(blocks)
    spans = engine.transcribe(blocks)
    return Transcript(spans, alternatives=[() for _ in spans])


def _alternatives(span: Span, heard: Transcript, vocabulary: str) -> tuple[Alternative, ...]:
    """Those of the engine's spans within this one, weighted by their time."""
    totals: dict[Chord, float] = defaultdict(float)
    first = bisect_right(heard.spans, span.start, key=lambda each: each.end)
    last = bisect_left(heard.spans, span.end, key=lambda each: each.start)
    for part, alternatives in zip(heard.spans[first:last], heard.alternatives[first:last], strict=True):
        share = (min(part.end, span.end) - max(part.start, span.start)) / (span.end - span.start)
        for chord, probability in alternatives:
            totals[chord.simplified(vocabulary)] += share * probability
    totals.pop(replace(span.chord, bass=0), None)
    ranked = sorted(totals, key=lambda chord: -totals[chord])[:_MOST_ALTERNATIVES]
    return tuple(Alternative(chord, totals[chord]) for chord in ranked if totals[chord] > _LEAST_PROBABILITY)


def _changes(heard: Transcript, vocabulary: str) -> list[Change]:
    spans = merged(replace(span, chord=span.chord.simplified(vocabulary)) for span in heard.spans)
    return [Change(span.start, span.chord) for span in spans]


def detailed_transcript(
    reading: Reading, engine: Engine, settings: Settings, observe: Observer | None = None
) -> Transcript:
    """Find the chords in free time, the tuning, and each chord's alternatives, in one pass.

    `observe` sees each block too, as standard input can be read only once.
    """
    tuning = TuningMeter(settings.a4)
    observers: list[Observer] = [tuning.feed]
    if observe:
        observers.append(observe)
    heard = _engine_transcript(engine, _observed(reading.conditioned(), observers))
    spans = spans_of_changes(_changes(heard, settings.vocabulary), reading.seconds)
    return Transcript(spans, tuning.cents, [_alternatives(span, heard, settings.vocabulary) for span in spans])


def _at_onsets(changes: list[Change], end: float, onsets: Onsets) -> list[Change]:
    placed: list[Change] = []
    for change, following in zip(changes, [*changes[1:], Change(end, NO_CHORD)], strict=False):
        earliest = max(change.start - _ONSET_BEFORE, placed[-1].start + _SHORTEST_SPAN if placed else 0)
        latest = min(following.start, change.start + _ONSET_AFTER)
        onset = onsets.find(earliest, latest, change.start) if change.chord else None
        placed.append(change if onset is None else replace(change, start=onset))
    return placed


def transcript(
    reading: Reading, engine: Engine, settings: Settings, grid: Grid, observe: Observer | None = None
) -> list[Span]:
    """Find the chords of a recording, on the beats of `grid` if it has any."""
    onsets = Onsets()
    observers = [observe] if observe else []
    needs_onsets = bool(grid.tempos) and not isinstance(engine, DetailedEngine)
    if needs_onsets:
        observers.append(onsets.feed)
    heard = _engine_transcript(engine, _observed(reading.conditioned(), observers))
    changes = _changes(heard, settings.vocabulary)
    if needs_onsets:
        changes = _at_onsets(changes, reading.seconds, onsets)
    if grid.tempos:
        changes = on_grid(changes, reading.seconds, grid, by_bar=settings.per == "bar")
    return spans_of_changes(changes, reading.seconds)


def transcript_of_notes(
    notes: list[NoteEvent], settings: Settings, grid: Grid, spans: list[Span] | None = None
) -> list[Span]:
    """Name the chords of some notes. `spans` are those that the file's own beats have given already."""
    end = max(note.end for note in notes)
    spans = spans or chords_of_notes(notes, end, make_params("notes", settings.params.get("notes", {})))
    changes = [Change(span.start, span.chord.simplified(settings.vocabulary)) for span in spans]
    return spans_of_changes(on_grid(changes, end, grid, settings.per == "bar"), end)
