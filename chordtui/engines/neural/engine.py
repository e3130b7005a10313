"""The default engine: a small causal network. See docs/model.md."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import HOP, Array
from chordtui.dsp.decoding import StickyViterbi, runs, softmax
from chordtui.engines.base import Frame, spans_of_path
from chordtui.engines.neural.decision import Decider, Params, over_bass, weighed
from chordtui.engines.neural.features import LOWEST_SEMITONE, SEMITONES, Features, loudness
from chordtui.engines.neural.layout import (
    CLASSES,
    FAMILIES,
    FAMILY_OF_CLASS,
    LOWEST_NOTE,
    NAMES,
    NOTES,
    OCTAVES,
)
from chordtui.engines.neural.network import WEIGHTS, Network
from chordtui.theory.chord import MAJOR_MINOR, TRIADS, Chord
from chordtui.theory.timeline import Span

_BATCH = 96  # frames whose work fits in the processor's cache
_STRETCH, _LOOK_AHEAD = 480, 64  # frames that one backward pass judges, and reads beyond those
_LAG = 0.014  # seconds by which the network notices a change late, even in hindsight
_CHORDGRAM = [FAMILIES.index(chord) for chord in MAJOR_MINOR]
_BASS_RANGE = np.interp(np.arange(NOTES) + LOWEST_NOTE, (50, 60), (1, 0)).astype(np.float32)
_TRIAD_MEMBERS = [np.array([Chord.of(0, name).triad == triad for name in NAMES]) for triad in TRIADS]


class Neural:
    defaults = Params()
    delay = 0.11

    def __init__(self, a4: float, params: Params, weights: Path = WEIGHTS) -> None:
        self._params = params
        self._features = Features(a4)
        self._network = Network(weights)
        self._decider = Decider(params)

    def _batches(self, samples: Array) -> Iterator[Array]:
        for start in range(0, len(samples), _BATCH * HOP):
            features = self._features.feed(samples[start : start + _BATCH * HOP])
            if len(features):
                yield features

    def hear_notes(self, samples: Array) -> Array:
        """(frames, NOTES) probabilities that each note from LOWEST_NOTE sounds."""
        logits = [self._network.notes(*self._network.listen(batch)) for batch in self._batches(samples)]
        return _sigmoid(np.concatenate(logits)) if logits else np.zeros((0, NOTES), np.float32)

    def feed(self, samples: Array) -> list[Frame]:
        frames = []
        for features in self._batches(samples):
            memory, evidence = self._network.listen(features)
            chords, basses = map(softmax, self._network.now(memory))
            families, within = weighed(chords, self._params)
            notes = _sigmoid(self._network.notes(memory, evidence))
            chroma, bass_chroma = _chromas(features, notes)
            for i in range(len(features)):
                chord, confidence, triad = self._decider.step(families[i], within[i], basses[i])
                sounding = tuple((np.flatnonzero(notes[i] > 0.5) + LOWEST_NOTE).tolist())
                chordgram = np.sqrt(families[i, _CHORDGRAM])
                frames.append(Frame(chord, confidence, chroma[i], bass_chroma[i], chordgram, sounding, triad))
        return frames

    def _hindsight(self, blocks: Iterable[Array]) -> Iterator[tuple[Array, Array]]:
        waiting: list[Array] = []
        for block in blocks:
            for features in self._batches(block):
                waiting.append(self._network.listen(features)[0])
                if sum(map(len, waiting)) >= _STRETCH + _LOOK_AHEAD:
                    memory = np.concatenate(waiting)
                    chords, basses = self._network.in_hindsight(memory[: _STRETCH + _LOOK_AHEAD])
                    yield chords[:_STRETCH], basses[:_STRETCH]
                    waiting = [memory[_STRETCH:].copy()]
        if waiting:
            yield self._network.in_hindsight(np.concatenate(waiting))

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        viterbi, basses = StickyViterbi(len(CLASSES), self._params.change_cost), []
        for chords, bass in self._hindsight(blocks):
            viterbi.feed(_path_scores(*weighed(softmax(chords), self._params)))
            basses.append(softmax(bass).astype(np.float16))
        if not basses:
            return []
        path, bass = viterbi.path(), np.concatenate(basses)
        spans = spans_of_path(path, CLASSES, _LAG)
        return [
            replace(span, chord=over_bass(span.chord, bass[a:b].mean(0, np.float32), self._params.inversion))
            for span, (a, b) in zip(spans, runs(path), strict=True)
        ]


def _sigmoid(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


def _path_scores(families: Array, within: Array) -> Array:
    """A family scores its whole probability, however unsure the choice among its members."""
    by_root = within[:, :-1].reshape(len(within), 12, -1).copy()
    for members in _TRIAD_MEMBERS:
        by_root[..., members] /= by_root[..., members].max(axis=-1, keepdims=True)
    scores = np.log(families + np.float32(1e-4))[:, FAMILY_OF_CLASS]
    scores[:, :-1] += 0.4 * np.log(by_root.reshape(len(within), -1) + np.float32(1e-3))
    return scores


def _chromas(features: Array, notes: Array) -> tuple[Array, Array]:
    """For the eye: each note's loudness, dimmed where the network takes it for an overtone."""
    first = LOWEST_NOTE - LOWEST_SEMITONE
    levels = loudness(features[:, 0].reshape(-1, SEMITONES, 3).max(axis=2)[:, first : first + NOTES])
    lit = np.sqrt(levels) * (0.22 + 0.9 * notes)
    treble, bass = (np.minimum(1, part.reshape(-1, OCTAVES, 12).max(axis=1)) for part in (lit, lit * _BASS_RANGE))
    return treble, bass
