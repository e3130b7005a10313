"""A whole recording through the network in both directions, a song's length at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.decoding import softmax
from chordtui.dsp.tuning import WINDOW, cents_of_vote, is_clear, nearest_turn, retuned, total_vote
from chordtui.engines.base import Hints, Transcript
from chordtui.engines.neural.best_path import Posteriors, best_path
from chordtui.engines.neural.features import Compressor, PitchSpectra
from chordtui.engines.neural.layout import OCTAVES
from chordtui.engines.neural.network import BATCH, Network
from chordtui.engines.neural.params import Params
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.time.spans import Span

# Six minutes: nearly any song is judged whole, and an hour's recording needs no more memory than a song.
# It is a whole number of frames at every stride.
_SECTION = 10368 * HOP
# Frames that one backward pass judges, and reads beyond those.
_STRETCH = 384
_LOOK_AHEAD = 24


def _sections(blocks: Iterable[Array]) -> Iterator[Array]:
    """Each is good only until the next is asked for."""
    section = np.empty(_SECTION, np.float32)
    filled = 0
    for block in blocks:
        while len(block):
            taken = min(len(block), _SECTION - filled)
            section[filled : filled + taken] = block[:taken]
            block = block[taken:]
            filled += taken
            if filled == _SECTION:
                yield section
                filled = 0
    if filled:
        yield section[:filled]


class Transcriber:
    """Takes a whole recording through the network in both directions, a song's length at a time."""

    def __init__(self, a4: float, params: Params, weights: Path, hints: Hints) -> None:
        self._hints = hints
        self._a4 = a4
        self._params = params
        self._stride = params.skip + 1
        self._spectra = PitchSpectra(a4, self._stride)
        self._compressor = Compressor(self._stride)
        self._network = Network(weights, self._stride)
        self._cents = 0.0

    def transcribe(self, blocks: Iterable[Array]) -> Transcript:
        """Return the recording's chords, each with its alternatives."""
        whole = Transcript([])
        for index, audio in enumerate(_sections(blocks)):
            offset = index * _SECTION / RATE
            if len(audio) < self._stride * HOP:
                # Too short for a frame, so whatever was sounding goes on.
                chord = whole.spans[-1].chord if whole.spans else NO_CHORD
                part = Transcript([Span(0, len(audio) / RATE, chord)], alternatives=[()])
            else:
                self._tune(audio)
                part = best_path(self._posteriors(audio), audio, self._params, self._hints)
            whole.spans.extend(replace(span, start=span.start + offset, end=span.end + offset) for span in part.spans)
            whole.alternatives.extend(part.alternatives)
        return whole

    def _tune(self, audio: Array) -> None:
        if not self._params.tuning:
            return
        vote = total_vote(audio, self._a4)
        if is_clear(vote, len(audio) // WINDOW):
            self._cents = nearest_turn(cents_of_vote(vote), self._cents)
            self._spectra.tune(retuned(self._a4, self._cents))

    def _forward(self, audio: Array) -> Iterator[tuple[Array, Array]]:
        """Batches of hidden states, and of the probability of each note."""
        size = BATCH * self._stride * HOP
        for start in range(0, len(audio), size):
            magnitudes = self._spectra.feed(audio[start : start + size])
            if len(magnitudes):
                states, evidence = self._network.encode(self._compressor.feed(magnitudes))
                yield states, self._network.notes(states, evidence)

    def _posteriors(self, audio: Array) -> Posteriors:
        note_batches = []
        chords = []
        basses = []

        def judge(states: Array, frames: int) -> None:
            logits = self._network.two_way(states)
            chords.append(softmax(logits.chord[:frames]))
            basses.append(softmax(logits.bass[:frames]))

        waiting: list[Array] = []
        for states, sounding in self._forward(audio):
            note_batches.append(sounding)
            waiting.append(states)
            if sum(map(len, waiting)) >= _STRETCH + _LOOK_AHEAD:
                joined = np.concatenate(waiting)
                judge(joined[: _STRETCH + _LOOK_AHEAD], _STRETCH)
                waiting = [joined[_STRETCH:]]
        rest = np.concatenate(waiting)
        judge(rest, len(rest))
        notes = np.concatenate(note_batches)
        pitch_classes = notes.reshape(-1, OCTAVES, 12).max(axis=1)
        return Posteriors(np.concatenate(chords), np.concatenate(basses), pitch_classes, notes)
