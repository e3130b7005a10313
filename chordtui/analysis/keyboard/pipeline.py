"""The moves of a keyboard's keys in, and the events of the audio pipeline out. It has no clock and does no I/O."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from chordtui.analysis.events import Change, Event, Heard, Stroke
from chordtui.analysis.keyboard.hands import Hands, HeldNote
from chordtui.analysis.keyboard.harmony import Harmony
from chordtui.analysis.quantiser import Quantiser
from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.chroma import binary_templates, cosine_similarity
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.base import Frame, peak_normalised
from chordtui.midi.keys import KeyAction, KeyMove
from chordtui.theory.chords.chord import MAJOR_MINOR, NO_CHORD, Chord
from chordtui.theory.harmony.key import RunningKey
from chordtui.theory.time.grid import Grid

_KEY_EVERY = 8  # frames
# Seconds that a name must stand to enter the log, and how far back before the present its start may lie.
_STANDS = 0.15
_REACH = 1.0
# A name that comes this soon after the one before corrects it.
_SHORTEST = 0.12
# On the heatmap a note fades as a piano's does, to a third in so many seconds, but never out of sight.
_FADING_SECONDS = 3.0
_FAINTEST = 0.15
_HIGHEST_BASS = 54
_TEMPLATES = binary_templates(MAJOR_MINOR)


class KeyboardPipeline:
    """Names the chords of a keyboard. `vocabulary`, `grid` and `beat_lag` may be replaced at any time.

    Frames come at the usual rate, but one that brings a new name comes as soon as the name is known.
    """

    def __init__(self, vocabulary: str = "full", *, by_bar: bool = False) -> None:
        self.vocabulary = vocabulary
        self.grid = Grid()
        self.beat_lag = 0.0
        self.quantiser = Quantiser(by_bar)
        self._hands = Hands()
        self._harmony = Harmony(self._hands)
        self._key = RunningKey()
        self._notes: dict[int, PlayedNote] = {}
        self._frames = 0
        self._time = 0.0
        self._shown = NO_CHORD
        self._shown_at = 0.0
        self._logged = Change(0.0, NO_CHORD)
        self._settled = 0.0

    @property
    def due(self) -> float:
        """The time at which there will be something to tell, if no key moves meanwhile."""
        return min(self._hands.whole_at, (self._frames + 1) * FRAME_SECONDS)

    def play(self, moves: Iterable[KeyMove], until: float) -> list[Event]:
        """Return the events up to a time, given the moves up to then in their order."""
        events: list[Event] = []
        for move in moves:
            events += self._wait(move.time)
            self._hands.handle(move)
            events += self._note_events(move)
        return events + self._wait(until)

    def finish(self) -> list[Change]:
        """Return the changes that were still waiting."""
        changes = self._changes(self._time, stands=0.0)
        return self.quantiser.feed(changes, self._time, self.grid, self.beat_lag, final=True)

    def _wait(self, until: float) -> list[Event]:
        events: list[Event] = []
        while (time := self.due) <= until:
            if time < self._hands.whole_at:
                events += self._step(time)
                continue
            gesture = self._hands.take_gesture()
            self._harmony.play(gesture, time)
            if len(gesture) > 1:
                start = min(note.start for note in gesture)
                events.append(Stroke(start, self._strength(max(note.force for note in gesture)), start))
            if self._name() != self._shown and self._frames * FRAME_SECONDS <= time + FRAME_SECONDS:
                events += self._step(time)
        self._time = max(self._time, until)
        return events

    def _strength(self, force: float) -> float:
        return force / max([force, *(note.force for note in self._hands.recent)])

    def _note_events(self, move: KeyMove) -> list[PlayedNote]:
        time = move.time
        if move.action is KeyAction.STRUCK:
            strength = self._strength(move.force)
            note = PlayedNote(time, time, move.pitch, strength=strength, shown=time, amplitude=move.force**2)
            self._notes[move.pitch] = note
            return [note]
        if move.action is KeyAction.DAMPED:
            return [replace(self._notes.pop(move.pitch), end=time, has_ended=True)]
        return []

    def _name(self) -> Chord:
        return self._harmony.chord.simplified(self.vocabulary)

    def _step(self, time: float) -> list[Event]:
        self._frames += 1
        self._harmony.wait(time)
        if self._name() != self._shown:
            self._shown = self._name()
            self._shown_at = time
        if self._frames % _KEY_EVERY == 0:
            self._key.add(self._shown, _KEY_EVERY * FRAME_SECONDS)
        changes = self._changes(time, _STANDS)
        self._settled = max(self._settled, min(time - _REACH, self._harmony.figures.earliest_start(time)))
        placed = self.quantiser.feed(changes, self._settled, self.grid, self.beat_lag)
        return [*placed, Heard(time, self._frame(time), self._key.key, self.quantiser.settled, self._shown)]

    def _changes(self, time: float, stands: float) -> list[Change]:
        logged = self._logged
        if self._shown == logged.chord or time - self._shown_at < stands:
            return []
        start = self._harmony.start
        is_a_correction = logged.chord and self._shown and start < logged.start + _SHORTEST
        self._logged = Change(logged.start if is_a_correction else max(start, logged.start, self._settled), self._shown)
        return [self._logged]

    def _frame(self, time: float) -> Frame:
        notes = sorted(self._hands.sounding.values(), key=lambda note: note.pitch)
        chroma = _chroma(notes, time)
        chordgram = cosine_similarity(chroma[None], _TEMPLATES)[0] ** 4
        bass = _chroma([note for note in notes if note.pitch <= max(_HIGHEST_BASS, notes[0].pitch)], time)
        chord = self._shown if self._harmony.is_sounding else NO_CHORD
        # Confidence is the share of the notes that the name explains.
        confidence = float(chroma[list(chord.pitch_classes)].sum() / chroma.sum()) if chord else 1.0
        pitches = tuple(note.pitch for note in notes)
        return Frame(chord, confidence, chroma, bass, chordgram, pitches, triad_confidence=confidence)


def _chroma(notes: list[HeldNote], time: float) -> Array:
    chroma = np.zeros(12, np.float32)
    for note in notes:
        level = max(_FAINTEST, note.force * math.exp((note.start - time) / _FADING_SECONDS))
        chroma[note.pitch % 12] = max(chroma[note.pitch % 12], level)
    return peak_normalised(chroma)
