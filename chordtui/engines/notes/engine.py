"""Chords from note events.

After "Chord Detection", the documentation of a chord pipeline built on Basic Pitch's note events. Our copy names no
author, project or date.
"""

from collections import deque
from collections.abc import Iterable

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, HOP, RATE, Array
from chordtui.dsp.chroma import CHORDGRAM_CONTRAST, binary_templates, cosine_similarity
from chordtui.dsp.framing import Framer
from chordtui.dsp.notes.finder import NoteFinder, notes_with_hindsight
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.base import Frame
from chordtui.engines.notes.assembly import Params, chords_of_notes, confidence, long_enough, smoothed
from chordtui.engines.notes.basic_pitch import BasicPitch, model_path
from chordtui.engines.notes.naming import Guess, name_window
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD
from chordtui.theory.harmony.key import RunningKey
from chordtui.theory.time.spans import NoteEvent, Span

_TRIADS = binary_templates(MAJOR_MINOR)
_LIVE_STEP = 2  # frames from one window to the next
# Frames from one run of Basic Pitch to the next: few when a player waits, and nearly its whole input for a file.
_LIVE_STRIDE = 6
_FILE_STRIDE = 48
# Of MIDI numbers, and those below middle C.
_OCTAVES = 11
_BASS_OCTAVES = 5


class Notes:
    """The engine that finds notes first, and names the chords from those."""

    defaults = Params()

    def __init__(self, a4: float, params: Params) -> None:
        self._a4 = a4
        self._params = params
        self._source: NoteFinder | BasicPitch = NoteFinder(a4)
        lag = params.shortest_note
        if params.model:
            self._source = BasicPitch(model_path(params.model), _LIVE_STRIDE)
            lag += self._source.lag
        self.delay = lag + 2 * _LIVE_STEP * FRAME_SECONDS
        self._hops = Framer(HOP)
        self._frames = 0
        self._samples = 0
        self._ended: list[NoteEvent] = []
        self._guesses = deque([Guess(0, 0, NO_CHORD)] * 3, maxlen=3)
        self._key = RunningKey()
        self._chord = NO_CHORD
        self._confidence = 0.0

    def _decide(self, sounding: list[PlayedNote]) -> None:
        params = self._params
        now = self._frames * FRAME_SECONDS
        self._ended = [note for note in self._ended if note.end > now - params.window]
        notes = long_enough([*self._ended, *sounding], params)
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

    def _frame(self, hop: Array) -> Frame:
        self._frames += 1
        self._ended += [note for note in self._source.feed(hop) if note.has_ended]
        sounding = self._source.sounding
        if self._frames % _LIVE_STEP == 0:
            self._decide(sounding)
        octaves = np.zeros((_OCTAVES, 12), np.float32)
        for note in sounding:
            octaves[divmod(note.pitch, 12)] = note.confidence
        chroma = octaves.max(axis=0)
        return Frame(
            chord=self._chord,
            confidence=self._confidence,
            chroma=chroma,
            bass_chroma=octaves[:_BASS_OCTAVES].max(axis=0),
            chordgram=cosine_similarity(chroma[None], _TRIADS)[0] ** CHORDGRAM_CONTRAST * chroma.max(),
            notes=tuple(sorted(note.pitch for note in sounding)),
        )

    def feed(self, samples: Array) -> list[Frame]:
        return [self._frame(hop) for hop in self._hops.feed(samples)]

    def note_events(self, blocks: Iterable[Array]) -> list[NoteEvent]:
        """Find the notes of a whole recording."""
        if self._params.model:
            return list(BasicPitch(model_path(self._params.model), _FILE_STRIDE).notes_of(blocks))
        return list(notes_with_hindsight(blocks, self._a4))

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        events = self.note_events(self._counted(blocks))
        return chords_of_notes(events, self._samples / RATE, self._params)

    def _counted(self, blocks: Iterable[Array]) -> Iterable[Array]:
        for block in blocks:
            self._samples += len(block)
            yield block
