"""Blocks of audio in, events out. It has no clock and does no I/O, so files and microphones share it."""

from dataclasses import replace

import numpy as np

from chordtui.analysis.echo.canceller import EchoCanceller
from chordtui.analysis.entries import EntryTimer
from chordtui.analysis.events import Change, Event, Heard, Pitch
from chordtui.analysis.guesses import GuessFilter
from chordtui.analysis.idle import SILENT_FRAME, IdleGate
from chordtui.analysis.quantiser import Quantiser
from chordtui.analysis.settler import Settler
from chordtui.analysis.steadier import Steadier
from chordtui.analysis.strokes import StrokeFinder
from chordtui.analysis.tuning.tuner import Tuner
from chordtui.dsp.arrays import FRAME_SECONDS, HOP, Array
from chordtui.dsp.attacks.change_onset import RecentAudio
from chordtui.dsp.attacks.onsets import Onsets
from chordtui.dsp.conditioning import Conditioner
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.engines.base import Engine, Frame, Hindsight, HintedEngine, Hints, RevisingEngine
from chordtui.theory.harmony.key import RunningKey
from chordtui.theory.time.grid import Grid

_KEY_EVERY = 8  # frames
# Onsets are kept for this many seconds more than the settler can ask for.
_SPARE_SECONDS = 0.5


class Pipeline:
    """The chain of stages that turns live audio into events.

    `engine`, `vocabulary`, `tuner`, `notes`, `grid` and `beat_lag` may be replaced between blocks.
    """

    def __init__(self, rate: int, engine: Engine, vocabulary: str = "full", by_bar: bool = False) -> None:
        self.engine = engine
        self.vocabulary = vocabulary
        # For any engine that takes them, in place of its own.
        self.hints: Hints | None = None
        self.tuner: Tuner | None = None
        # Notes are told only while there is a finder.
        self.notes: NoteFinder | None = None
        # For a microphone beside a speaker. It must be there from the first block.
        self.canceller: EchoCanceller | None = None
        self.grid = Grid()
        self.beat_lag = 0.0
        self.quantiser = Quantiser(by_bar)
        # The latest block as it was analysed, without the speaker's echo.
        self.audio: Array = np.zeros(0, np.float32)
        self._conditioner = Conditioner(rate)
        self._gate = IdleGate()
        self._onsets = Onsets()
        self._recent = RecentAudio()
        self._settler = Settler(self._onsets, self._recent)
        self._entry_timer = EntryTimer()
        self._steadier = Steadier()
        self._guess_filter = GuessFilter()
        self._key = RunningKey()
        self._strokes: StrokeFinder | None = None
        self._hinted: tuple[Engine, Hints] | None = None
        self._frames = 0

    @property
    def idle(self) -> bool:
        """Whether the input is so quiet that the engine and the tuner rest."""
        return self._gate.idle

    def hindsight(self) -> Hindsight | None:
        """Return a new Hindsight for the engine's frames, if it has one."""
        return self.engine.hindsight() if isinstance(self.engine, RevisingEngine) else None

    def find_strokes(self, wanted: bool) -> None:
        """Start or stop reporting strokes. They are left out unless they are wanted, to spare the battery."""
        if not wanted:
            self._strokes = None
        elif not self._strokes:
            self._strokes = StrokeFinder()
            self._strokes.skip(self._frames * HOP)

    def feed(self, samples: Array) -> list[Event]:
        """Return the events that the next block brings."""
        audio = self.audio = self._conditioner.feed(samples)
        if not len(audio):
            return []
        if self.hints and self._hinted != (self.engine, self.hints):
            self._hinted = (self.engine, self.hints)
            if isinstance(self.engine, HintedEngine):
                self.engine.hints = self.hints
        if self.canceller:
            audio = self.audio = self.canceller.clean(audio)
        self._recent.feed(audio)
        hops = audio.reshape(-1, HOP)
        events: list[Event] = []
        while len(hops):
            if self._gate.idle and self._gate.passes_over(hops[0]):
                taken = 1
                self._onsets.skip(HOP)
                if self._strokes:
                    self._strokes.skip(HOP)
                events += self._step(SILENT_FRAME)
            else:
                taken = self._gate.hops_to_next_check
                events += self._listen(hops[:taken])
            hops = hops[taken:]
        self._onsets.forget_before(self._settler.settled - _SPARE_SECONDS)
        return events

    def _listen(self, hops: Array) -> list[Event]:
        # What came just before the waking sound belongs in the engine's windows too.
        missed = self._gate.take_missed()
        if missed:
            self.engine.feed(np.concatenate(missed))
        audio = hops.ravel()
        self._onsets.feed(audio)
        events: list[Event] = [*self._strokes.feed(audio), *self._strokes.faint] if self._strokes else []
        if self.notes:
            self.notes.skip_to(self._frames - len(missed))
            may_be_echo = self.canceller.unsure if self.canceller else None
            notes = self.notes.feed(np.concatenate([*missed, audio]), may_be_echo)
            self._entry_timer.hear(notes)
            self._guess_filter.handle(*notes)
            events += [*notes, *self.notes.faint, *self.notes.strums]
        for hop, frame in zip(hops, self.engine.feed(audio), strict=True):
            events += self._step(frame)
            pitch = self._pitch(hop, frame)
            if pitch:
                events.append(pitch)
            self._gate.note(hop, musical=bool(frame.chord or frame.notes or (pitch and pitch.hz)))
        if self.notes and self._gate.idle:
            ended = self.notes.end_all()
            self._guess_filter.handle(*ended)
            events += ended
        return events

    def _step(self, frame: Frame) -> list[Event]:
        self._frames += 1
        time = self._frames * FRAME_SECONDS
        frame = self._in_vocabulary(frame)
        if self._frames % _KEY_EVERY == 0:
            self._key.add(frame.chord, _KEY_EVERY * FRAME_SECONDS)
        change = self._settler.step(time, frame, self.engine.delay)
        changes = self._on_grid(time, change, self._settler.settled)
        heard = Heard(time, frame, self._key.key, self.quantiser.settled, self._steadier.step(frame))
        return [*changes, self._guess_filter.as_shown(heard)]

    def _in_vocabulary(self, frame: Frame) -> Frame:
        if self.vocabulary == "full":
            return frame
        confidence = frame.confidence
        if self.vocabulary == "triads":
            confidence = max(confidence, frame.triad_confidence)
        return replace(frame, chord=frame.chord.simplified(self.vocabulary), confidence=confidence)

    def _pitch(self, hop: Array, frame: Frame) -> Pitch | None:
        if not self.tuner:
            return None
        time = self._frames * FRAME_SECONDS
        only_averages = self.tuner.RESTS_UNDER_CHORDS and len(frame.chord.degrees) > 2
        onset = 0.0 if only_averages else self._onsets.strength(time - FRAME_SECONDS, time)
        return self.tuner.step(time, hop, onset, chord=bool(frame.chord))

    def _on_grid(self, time: float, change: Change | None, settled: float, final: bool = False) -> list[Change]:
        changes = self._entry_timer.step(time, change, settled, self.grid, self.beat_lag)
        until = time if final else self._entry_timer.settled
        return self.quantiser.feed(changes, until, self.grid, self.beat_lag, final)

    def finish(self) -> list[Change]:
        """Return the changes that were still waiting for later blocks."""
        time = self._frames * FRAME_SECONDS
        return self._on_grid(time, self._settler.finish(time, self.engine.delay), time, final=True)
