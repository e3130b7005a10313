"""Chords from note events, after the documentation of a chord pipeline built on Basic Pitch."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, RATE, Array
from chordtui.dsp.chroma import binary_templates, cosine_similarity
from chordtui.engines.base import Frame
from chordtui.engines.neural.engine import Neural
from chordtui.engines.neural.layout import OCTAVES
from chordtui.engines.notes.assembly import Params, chords_of_notes, confidence, smoothed
from chordtui.engines.notes.naming import Guess, name_window
from chordtui.engines.notes.tracking import NoteTracker
from chordtui.theory.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.key import RunningKey
from chordtui.theory.timeline import NoteEvent, Span

_TRIADS = binary_templates(MAJOR_MINOR)
_LIVE_STEP = 2  # frames from one window to the next
_LIVE_STRIDE, _FILE_STRIDE = 6, 48


class Notes:
    defaults = Params()

    def __init__(self, a4: float, params: Params) -> None:
        self._a4, self._params = a4, params
        self._hear, lag = self._note_source(_LIVE_STRIDE)
        self.delay = lag + params.shortest_note + 2 * _LIVE_STEP * FRAME_SECONDS
        self._tracker, self._samples = NoteTracker(), 0
        self._ended: list[NoteEvent] = []
        self._guesses = deque([Guess(0, 0, NO_CHORD)] * 3, maxlen=3)
        self._key = RunningKey()
        self._chord, self._confidence = NO_CHORD, 0.0

    def _note_source(self, stride: int) -> tuple[Callable[[Array], Array], float]:
        """What turns audio into note probabilities, and how many seconds those lag."""
        if not self._params.model:
            return Neural(self._a4, Neural.defaults).hear_notes, FRAME_SECONDS
        from chordtui.engines.notes.basic_pitch import BasicPitch

        model = BasicPitch(Path(self._params.model).expanduser(), stride)
        return model.hear_notes, model.lag

    def _decide(self) -> None:
        params, now = self._params, self._tracker.frames * FRAME_SECONDS
        self._ended = [note for note in self._ended if note.end > now - params.window]
        notes = [n for n in self._ended + self._tracker.sounding() if n.end - n.start >= params.shortest_note]
        self._guesses.append(name_window(notes, now - params.window, now, params.plainness))
        before, _, after = self._guesses
        guess = smoothed(*self._guesses)
        sureness = confidence(guess, [before.chord, after.chord], self._key.key)
        # A chord that the next window does not repeat is too short to show.
        if guess.chord == after.chord:
            self._chord = guess.chord if sureness >= params.min_confidence else NO_CHORD
        if guess.chord == self._chord:
            self._confidence = sureness
        self._key.add(self._chord, _LIVE_STEP * FRAME_SECONDS)

    def feed(self, samples: Array) -> list[Frame]:
        frames = []
        for chances in self._hear(samples):
            self._ended += self._tracker.step(chances)
            if self._tracker.frames % _LIVE_STEP == 0:
                self._decide()
            octaves = chances.reshape(OCTAVES, 12)
            chroma, notes = octaves.max(axis=0), tuple(note.pitch for note in self._tracker.sounding())
            chordgram = cosine_similarity(chroma[None], _TRIADS)[0] ** 4 * chroma.max()
            frames.append(Frame(self._chord, self._confidence, chroma, octaves[:2].max(axis=0), chordgram, notes))
        return frames

    def note_events(self, blocks: Iterable[Array]) -> list[NoteEvent]:
        (hear, lag), tracker = self._note_source(_FILE_STRIDE), self._tracker
        events = [
            note for block in self._then_silence(blocks, lag) for row in hear(block) for note in tracker.step(row)
        ]
        return [replace(n, start=max(0, n.start - lag), end=n.end - lag) for n in events + tracker.sounding()]

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        events = self.note_events(blocks)
        return chords_of_notes(events, self._samples / RATE, self._params)

    def _then_silence(self, blocks: Iterable[Array], seconds: float) -> Iterable[Array]:
        """The blocks, and enough silence to push their last notes out."""
        for block in blocks:
            self._samples += len(block)
            yield block
        yield np.zeros(round(seconds * RATE), np.float32)
