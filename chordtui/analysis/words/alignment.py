"""Forced alignment of a script with a recording: Viterbi decoding of a hidden semi-Markov model.

Chords anchor the words, as in M. Mauch, H. Fujihara and M. Goto, "Integrating Additional Chord Information into
HMM-Based Lyrics-to-Audio Alignment", IEEE Trans. Audio, Speech and Language Processing 20, 2012. Between them, the
words go by their letters and by where a voice is heard. Scores are log odds against music that the sheet leaves out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.form.self_similarity import chord_vector
from chordtui.analysis.words.script import Branch, ScriptLine, ScriptState, StateKind
from chordtui.dsp.arrays import Array
from chordtui.theory.chords.chord import UNKNOWN, Chord

# What a second of a chord counts for, and the share of the time for which a sheet's is not what the engine hears.
_CHORD_WEIGHT = 0.8
_WRONG = 0.3
# What a second of words under no chord counts for. At 0, the lines with chords would squeeze them.
_UNWRITTEN_CHORD = 0.4
# What a second of singing counts for, and the strength of voice at which it is as likely as not.
_VOICE_WEIGHT = 1.3
_EVEN_VOICE = -0.2
_SUREST_VOICE = 1.5
# The spread of the logarithm of a duration. So many seconds are added first, as short states vary more.
_SUNG_SPREAD = 0.3
_BARRED_SPREAD = 0.45
_PLAYED_SPREAD = 0.6
_SLACK_SECONDS = 0.6
_PLAYED_SECONDS = 2.0
_SPREADS_TRIED = 3.2
_SKIPPED_CHORD_COST = 2.5
# For the states that may last any time, the cost of entering and that of each second.
_OPEN_ENDED = {StateKind.PAUSE: (0.0, 0.3), StateKind.OPENING: (0.0, 0.0), StateKind.GAP: (2.0, 0.2)}


@dataclass(frozen=True)
class PlacedLine:
    """A line of the script, with the frames of each of its states."""

    branch: Branch
    line: ScriptLine
    frames: tuple[range, ...]


@dataclass(frozen=True)
class Alignment:
    """The best path through a script, for a record that sounds `shift` semitones above the sheet."""

    score: float
    shift: int
    path: list[PlacedLine]


@lru_cache(maxsize=1024)
def _duration_scores(expected: float, spread: float, frame: float, *, is_change: bool) -> Array:
    """For 0, 1, 2... frames."""
    longest = (expected + _SLACK_SECONDS) * math.exp(_SPREADS_TRIED * spread)
    seconds = frame * np.arange(int(longest / frame) + 2)
    scores = -0.5 * (np.log((seconds + _SLACK_SECONDS) / (expected + _SLACK_SECONDS)) / spread) ** 2
    if is_change:
        scores[0] -= _SKIPPED_CHORD_COST
    return scores


class Aligner:
    """A recording's chords and voice, in frames of about `frame` seconds, to which scripts can be aligned."""

    def __init__(self, odds: ChordOdds, voice: Array, frame: float, beat: float) -> None:
        self._frame = frame
        self._beat = beat
        self._frames = np.arange(len(voice) + 1)
        self._singing = _VOICE_WEIGHT * np.clip(voice - _EVEN_VOICE, -_SUREST_VOICE, _SUREST_VOICE)
        self._triads = np.array([chord_vector(triad) for triad in odds.triads])
        self._probabilities = np.array([odds.of_triad(triad) for triad in odds.triads]).T
        heard = self._probabilities @ self._triads
        heard /= np.linalg.norm(heard, axis=1, keepdims=True) + 1e-6
        # Even a wrong chord in a sheet stands where the harmony changes.
        self._novelty = np.concatenate([[1], np.minimum(1, 2 - 2 * (heard[1:] * heard[:-1]).sum(axis=1)), [0]])
        self._cumulative = cache(self._cumulative_scores)

    def agreement(self, chord: Chord) -> Array:
        """Return how far each frame agrees with a chord, from 0 to 1. A shared root or shared notes agree in part."""
        return self._probabilities @ (self._triads @ chord_vector(chord)) ** 2

    def _cumulative_scores(self, written: Chord, shift: int, kind: StateKind) -> Array:
        scores = self._singing if kind is StateKind.SUNG else np.zeros(len(self._singing))
        if written != UNKNOWN:
            agreement = self.agreement(written.transposed(shift)) + 0.01
            scores = scores + _CHORD_WEIGHT * np.log(_WRONG + (1 - _WRONG) * agreement / max(0.05, agreement.mean()))
        elif kind is StateKind.SUNG:
            scores = scores + _UNWRITTEN_CHORD
        return np.concatenate([[0], np.cumsum(scores) * self._frame])

    def _durations(self, state: ScriptState, pace: float) -> Array:
        if state.kind is StateKind.SUNG:
            expected = (state.size * pace, _SUNG_SPREAD)
        elif state.size and self._beat:
            expected = (state.size * self._beat, _BARRED_SPREAD)
        else:
            expected = (_PLAYED_SECONDS, _PLAYED_SPREAD)
        return _duration_scores(*expected, self._frame, is_change=state.is_change)[: len(self._frames)]

    def _advance(self, state: ScriptState, best: Array, shift: int, pace: float) -> tuple[Array, Array]:
        """The best score with which the state can end at each frame, and how many frames it then lasts."""
        total = self._cumulative(state.chord, shift, state.kind)
        if state.kind in _OPEN_ENDED:
            entering, each_second = _OPEN_ENDED[state.kind]
            total = total - each_second * self._frame * self._frames
            highest = np.maximum.accumulate(best - total)
            entered = np.maximum.accumulate(np.where(best - total == highest, self._frames, 0))
            after = highest + total - entering
            return np.maximum(best, after), np.where(after > best, self._frames - entered, 0)
        durations = self._durations(state, pace)
        starts = best - total + (self._novelty if state.is_change else 0)
        padded = np.concatenate([np.full(len(durations) - 1, -np.inf), starts])
        scores = np.lib.stride_tricks.sliding_window_view(padded, len(durations)) + durations[::-1]
        chosen = scores.argmax(axis=1)
        return scores[self._frames, chosen] + total, len(durations) - 1 - chosen

    def align(self, choices: Sequence[Sequence[Branch]], shift: int, pace: float) -> Alignment:
        """Find the best path through one branch of each choice, with a letter taking about `pace` seconds."""
        best = np.where(self._frames == 0, 0, -np.inf)
        trellis = []
        for branches in choices:
            ends = []
            durations: list[list[Array]] = []
            for branch in branches:
                ends.append(best - branch.cost)
                durations.append([])
                for state in (state for line in branch.lines for state in line.states):
                    ends[-1], lasted = self._advance(state, ends[-1], shift, pace)
                    durations[-1].append(lasted.astype(np.int16))
            best = np.max(ends, axis=0)
            trellis.append((branches, np.argmax(ends, axis=0), durations))
        path = []
        frame = len(best) - 1
        for branches, taken, durations in reversed(trellis):
            branch = branches[taken[frame]]
            of_states = durations[taken[frame]]
            for line in reversed(branch.lines):
                frames: list[range] = []
                for _ in line.states:
                    frames.insert(0, range(frame - int(of_states.pop()[frame]), frame))
                    frame = frames[0].start
                path.append(PlacedLine(branch, line, tuple(frames)))
        return Alignment(float(best[-1]), shift, path[::-1])
