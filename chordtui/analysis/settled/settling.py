"""Settles the playing some seconds behind the player: into a transcript's chords, and into bars where it keeps time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from chordtui.analysis.beats.found_bars import ended_at, with_newer_bars
from chordtui.analysis.beats.pulse import REMEMBERED
from chordtui.analysis.events import Change, Heard, Settled, add_change
from chordtui.analysis.guesses import GuessFilter
from chordtui.analysis.idle import SILENT_FRAME
from chordtui.analysis.keyboard.charting import charted
from chordtui.analysis.settled.free_playing import Batch, FreePlaying
from chordtui.analysis.settled.history import History
from chordtui.dsp.arrays import FRAME_SECONDS, HOP, Array
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.base import Frame, Hindsight
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.time.grid import Grid, Tempo
from chordtui.theory.time.spans import Span, covering, merged

# Frames in a batch, 2.9 s. They make whole strides, and whole frames of the beat tracker.
_BATCH = 84
# A keyboard's frames may be ahead of its sound by fewer than this.
_SPARE = 3
# The newest seconds of a batch have had too little after them to be told.
_LAG = 1.2
# Seconds by which the silence after a session may seem to begin within it.
_SILENCE_SEEN_EARLY = 0.15
# Seconds beyond which nothing is changed any more. What is remembered before that is context.
_HORIZON = REMEMBERED - 20


class Listening(Protocol):
    """What the settling asks of a live pipeline."""

    engine_name: str
    vocabulary: str
    grid: Grid

    def hindsight(self) -> Hindsight | None:
        """Return a new Hindsight for the engine's frames, if it has one."""


class Settling:
    """Turns a session's live events into `Settled` ones, and keeps `history` up to date with both.

    The work on a batch is spread over the frames that follow it, so none is held up and no clock plays a part.
    """

    def __init__(self, pipeline: Listening, history: History, *, hears_keys: bool = False) -> None:
        self._pipeline = pipeline
        self._history = history
        self._hears_keys = hears_keys
        self._engine = pipeline.engine_name
        # What waits for its batch, and the work on the last.
        self._frames: list[Frame] = []
        self._audio: list[Array] = []
        self._previous = Batch(0.0, [], np.zeros(0, np.float32))
        self._work: Iterator[Settled | None] = iter(())
        self._guess_filter = GuessFilter(REMEMBERED)
        self._live = [Change(0.0, NO_CHORD)]
        self._playing: FreePlaying | None = None
        # Before this time no new free playing may start, and before the second the live names have been replaced.
        self._free_from = 0.0
        self._revised = 0.0
        # The best chords, the found bars and the metronome's tempos, of the time that is remembered.
        self._spans: list[Span] = []
        self._found = Grid()
        self._clicks: list[Tempo] = []

    def hear(self, audio: Array) -> None:
        """Take a block of sound, before the events that it brought."""
        self._audio.append(audio)

    def handle(self, event: object) -> Settled | None:
        """Take in a live event, and return the stretch that settles with it, if any."""
        if isinstance(event, Change):
            add_change(self._live, event)
            self._history.handle(event)
        if not isinstance(event, Heard | PlayedNote):
            return None
        self._guess_filter.handle(event)
        if isinstance(event, PlayedNote):
            return None
        self._frames.append(event.frame)
        if len(self._frames) >= _BATCH + _SPARE:
            batch = self._take_batch(_BATCH)
            self._work = self._settle(batch, min(batch.end - _LAG, event.settled))
        settled = next(self._work, None)
        return settled and self._noted(settled)

    def finish(self, end: float) -> Iterator[Settled]:
        """Settle all that is left, up to the end of the session."""
        yield from map(self._noted, filter(None, self._work))
        # Silence follows, as after any other playing, or the last chord would ring on into one more bar.
        self._frames += [SILENT_FRAME] * (3 * _BATCH - len(self._frames))
        for settled in filter(None, self._settle(self._take_batch(len(self._frames)), end)):
            heard = (change for change in settled.changes if change.chord or change.start < end - _SILENCE_SEEN_EARLY)
            yield self._noted(replace(settled, changes=tuple(heard)))

    def _noted(self, settled: Settled) -> Settled:
        self._history.handle(settled)
        return settled

    def _take_batch(self, count: int) -> Batch:
        audio = np.concatenate([np.zeros(0, np.float32), *self._audio])
        self._audio = [audio[count * HOP :]]
        frames = self._frames[:count]
        del self._frames[:count]
        return Batch(self._previous.end, frames, np.pad(audio[: count * HOP], (0, max(0, count * HOP - len(audio)))))

    def _settle(self, batch: Batch, until: float) -> Iterator[Settled | None]:
        self._take_live_names(max(batch.end, until))
        self._guess_filter.catch_up(until)
        yield None
        yield from self._follow(batch)
        self._previous = batch
        self._take_live_names(max(batch.end, until))
        yield None
        yield self._history.news_in(self._settled(max(until, self._history.until)))

    def _follow(self, batch: Batch) -> Iterator[None]:
        """Begin, go on with or end the free playing."""
        grid = self._pipeline.grid
        if self._engine != self._pipeline.engine_name:
            self._engine = self._pipeline.engine_name
            self._end_playing(batch.start)
            self._free_from = batch.end + _SPARE * FRAME_SECONDS
        if not self._playing:
            stops = (tempo.start for tempo in grid.tempos if tempo.start <= batch.end)
            start = max([self._previous.start, self._free_from, *stops])
            if not batch.is_music or grid.beat_at(batch.end) or start >= batch.end:
                return
            self._playing = FreePlaying(self._previous.start, start, self._pipeline.hindsight())
            # The first chord may have begun just before it was heard.
            batch = Batch(
                self._previous.start,
                [*self._previous.frames, *batch.frames],
                np.concatenate([self._previous.audio, batch.audio]),
            )
        playing = self._playing
        click = next(grid.beats(playing.start, batch.end), None)
        end = click.time if click else batch.end
        if spans := (yield from playing.chords(batch, self._spans)):
            # A chord that comes in with the metronome is timed against it.
            while click and len(spans) > 1 and spans[-1].start > end - click.length / 2:
                spans[-2:] = [replace(spans[-2], end=batch.end)]
            vocabulary = self._pipeline.vocabulary
            self._put([replace(span, chord=span.chord.simplified(vocabulary)) for span in spans])
            self._revised = end
        yield
        tempos = yield from playing.bars(batch, self._guess_filter.without_guesses(self._spans))
        since = max(playing.start, batch.end - _HORIZON)
        self._found = with_newer_bars(self._found, tempos, since, forgotten=batch.end - REMEMBERED)
        if click or not (batch.is_music or self._previous.is_music):
            self._end_playing(end)

    def _end_playing(self, end: float) -> None:
        self._playing = None
        self._free_from = end
        self._found = ended_at(self._found, end)

    def _put(self, spans: Sequence[Span]) -> None:
        """Replace the chords from the first of these on."""
        if spans:
            first = max(0.0, self._previous.end - REMEMBERED)
            self._spans = merged([*covering(self._spans, first, spans[0].start), *spans])

    def _take_live_names(self, end: float) -> None:
        first = max(self._revised, self._previous.end - REMEMBERED)
        while len(self._live) > 1 and self._live[1].start <= first:
            del self._live[0]
        changes = pairwise([*self._live, Change(end, NO_CHORD)])
        self._put(covering((Span(one.start, other.start, one.chord, one.timing) for one, other in changes), first, end))

    def _settled(self, until: float) -> Settled:
        """Everything that can still change."""
        since = max(0.0, self._previous.end - _HORIZON)
        spans = covering(self._spans, self._spans[0].start, until)
        if self._hears_keys and spans:
            played = self._guess_filter.notes.notes
            spans = charted(spans, played, self._found, until, self._pipeline.vocabulary)
        spans = self._guess_filter.without_guesses(spans)
        changes = (Change(span.start, span.chord, span.timing) for span in spans if span.start >= since)
        # The grid may be the metronome's at one moment and a recording's at the next, so its tempos are gathered.
        known = self._history.until or -math.inf
        fresh = (tempo for tempo in self._pipeline.grid.tempos if known <= tempo.start < until)
        self._clicks = [tempo for tempo in self._clicks if tempo.start >= since]
        self._clicks += [tempo.from_time(0) if tempo.bpm and tempo.start < 0 else tempo for tempo in fresh]
        tempos = sorted([*self._found.tempos, *self._clicks], key=lambda tempo: tempo.start)
        return Settled(since, until, tuple(changes), tuple(each for each in tempos if since <= each.start < until))
