"""Chords from note events.

After "Chord Detection", the documentation of a chord pipeline built on Basic Pitch's note events. Our copy names no
author, project or date.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, RATE, Array
from chordtui.dsp.chroma import CHORDGRAM_CONTRAST, binary_templates, cosine_similarity
from chordtui.engines.base import Frame
from chordtui.engines.neural.engine import Neural
from chordtui.engines.neural.layout import OCTAVES
from chordtui.engines.notes.assembly import Params, chords_of_notes, confidence, long_enough, smoothed
from chordtui.engines.notes.naming import Guess, name_window
from chordtui.engines.notes.tracking import NoteTracker
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.harmony.key import RunningKey
from chordtui.theory.time.spans import NoteEvent, Span

_TRIADS = binary_templates(MAJOR_MINOR)
_LIVE_STEP = 2  # frames from one window to the next
# Frames from one run of Basic Pitch to the next: few when a player waits, and nearly its whole input for a file.
_LIVE_STRIDE = 6
_FILE_STRIDE = 48
_BASS_OCTAVES = 2


class Notes:
    defaults = Params()

    def __init__(self, a4: float, params: Params) -> None:
        self._a4 = a4
        self._params = params
        self._hear, lag = self._note_source(_LIVE_STRIDE)
        self.delay = lag + params.shortest_note + 2 * _LIVE_STEP * FRAME_SECONDS
        self._tracker = NoteTracker()
        self._samples = 0
        self._ended: list[NoteEvent] = []
        self._guesses = deque([Guess(0, 0, NO_CHORD)] * 3, maxlen=3)
        self._key = RunningKey()
        self._chord = NO_CHORD
        self._confidence = 0.0

    def _note_source(self, stride: int) -> tuple[Callable[[Array], Array], float]:
        """What turns audio into note probabilities, and how many seconds those lag."""
        if not self._params.model:
            return Neural(self._a4, Neural.defaults).hear_notes, FRAME_SECONDS
        from chordtui.engines.notes.basic_pitch import BasicPitch, model_path

        model = BasicPitch(model_path(self._params.model), stride)
        return model.hear_notes, model.lag

    def _decide(self) -> None:
        params = self._params
        now = self._tracker.frames * FRAME_SECONDS
        self._ended = [note for note in self._ended if note.end > now - params.window]
        notes = long_enough(self._ended + self._tracker.sounding(), params)
        self._guesses.append(name_window(notes, now - params.window, now, params.plainness))
        before, _, after = self._guesses
        guess = smoothed(*self._guesses)
        guess_confidence = confidence(guess, [before.chord, after.chord], self._key.key)
        # A chord that the next window does not repeat is too short to show.
        if guess.chord == after.chord:
            self._chord = guess.chord if guess_confidence >= params.min_confidence else NO_CHORD
        if guess.chord == self._chord:
            self._confidence = guess_confidence
        self._key.add(self._chord, _LIVE_STEP * FRAME_SECONDS)

    def _frame(self, probabilities: Array) -> Frame:
        self._ended += self._tracker.step(probabilities)
        if self._tracker.frames % _LIVE_STEP == 0:
            self._decide()
        octaves = probabilities.reshape(OCTAVES, 12)
        chroma = octaves.max(axis=0)
        return Frame(
            chord=self._chord,
            confidence=self._confidence,
            chroma=chroma,
            bass_chroma=octaves[:_BASS_OCTAVES].max(axis=0),
            chordgram=cosine_similarity(chroma[None], _TRIADS)[0] ** CHORDGRAM_CONTRAST * chroma.max(),
            notes=tuple(note.pitch for note in self._tracker.sounding()),
        )

    def feed(self, samples: Array) -> list[Frame]:
        return [self._frame(probabilities) for probabilities in self._hear(samples)]

    def note_events(self, blocks: Iterable[Array]) -> list[NoteEvent]:
        hear, lag = self._note_source(_FILE_STRIDE)
        events = []
        for block in self._then_silence(blocks, lag):
            for probabilities in hear(block):
                events += self._tracker.step(probabilities)
        events += self._tracker.sounding()
        return [replace(note, start=max(0, note.start - lag), end=note.end - lag) for note in events]

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        events = self.note_events(blocks)
        return chords_of_notes(events, self._samples / RATE, self._params)

    def _then_silence(self, blocks: Iterable[Array], seconds: float) -> Iterable[Array]:
        """The blocks, and enough silence to push their last notes out."""
        for block in blocks:
            self._samples += len(block)
            yield block
        yield np.zeros(round(seconds * RATE), np.float32)
