"""The best path through a script, in time with a recording: Viterbi's method, with a length for each piece.

Chords anchor the words, as in M. Mauch, H. Fujihara and M. Goto, "Integrating Additional Chord Information into
HMM-Based Lyrics-to-Audio Alignment", IEEE Trans. Audio, Speech and Language Processing 20, 2012. Between them, the
words go by their letters and by where a voice is heard. Scores are log odds against music that the sheet leaves out.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chordtui.analysis.form.evidence import ChordOdds
from chordtui.analysis.form.self_similarity import chord_vector
from chordtui.analysis.words.script import ScriptLine, ScriptPiece, Sounding, Way
from chordtui.dsp.arrays import Array
from chordtui.theory.chords.chord import UNKNOWN, Chord

# The share of the time for which a sheet's chord is not what the engine hears.
_WRONG = 0.2
# What a second of singing counts for, and the strength of voice at which it is as likely as not.
_VOICE_WEIGHT = 1.3
_EVEN_VOICE = -0.2
_SUREST_VOICE = 1.5
# The spread of the logarithm of a piece's length. So many seconds are added first, as short pieces vary more.
_SUNG_SPREAD = 0.3
_BARRED_SPREAD = 0.45
_PLAYED_SPREAD = 0.9
_SLACK_SECONDS = 0.6
_PLAYED_SECONDS = 2.0
_SPREADS_TRIED = 3.2
_LONGEST_PAUSE = 12.0
_LONGEST_OPENING = 30.0
# What it costs to pause for a second, to leave the sheet, to stay away for a second, and to pass over a chord.
_PAUSE_COST = 0.25
_GAP_COST = 4.0
_GAP_SECOND_COST = 0.1
_PASSING_OVER = 2.5


@dataclass(frozen=True)
class PlacedLine:
    """`frames` has those of each of the line's pieces."""

    way: Way
    line: ScriptLine
    frames: tuple[range, ...]


@lru_cache(maxsize=1024)
def _length_scores(expected: float, spread: float, frame: float, *, is_change: bool) -> Array:
    """For 0, 1, 2... frames."""
    longest = (expected + _SLACK_SECONDS) * math.exp(_SPREADS_TRIED * spread)
    seconds = frame * np.arange(int(longest / frame) + 2)
    scores = -0.5 * (np.log((seconds + _SLACK_SECONDS) / (expected + _SLACK_SECONDS)) / spread) ** 2
    if is_change:
        scores[0] -= _PASSING_OVER
    return scores


class Aligner:
    """Frames are of about equal length. The record sounds `shift` semitones above the sheet's chords."""

    def __init__(self, odds: ChordOdds, voice: Array, frame: float, beat: float, shift: int) -> None:
        self.shift = shift
        self._odds = odds
        self._frame = frame
        self._beat = beat
        self._frames = np.arange(len(voice) + 1)
        self._singing = _VOICE_WEIGHT * np.clip(voice - _EVEN_VOICE, -_SUREST_VOICE, _SUREST_VOICE)
        self._totals: dict[tuple[Chord, bool], Array] = {}

    def agreement(self, written: Chord) -> Array:
        """For each frame, from 0 to 1. A chord with the same root, or with notes in common, agrees in part."""
        direction = chord_vector(written.transposed(self.shift))
        return sum(
            (self._odds.of_triad(triad) * (direction @ chord_vector(triad)) ** 2 for triad in self._odds.triads),
            np.zeros(len(self._singing)),
        )

    def _chord_scores(self, written: Chord) -> Array:
        if written == UNKNOWN:
            return np.zeros(len(self._singing))
        agreement = self.agreement(written) + 0.01
        return np.log(_WRONG + (1 - _WRONG) * agreement / max(0.1, agreement.mean()))

    def _running_total(self, piece: ScriptPiece) -> Array:
        key = (piece.chord, piece.kind is Sounding.SUNG)
        if key not in self._totals:
            scores = self._chord_scores(piece.chord) + (self._singing if key[1] else 0)
            self._totals[key] = np.concatenate([[0], np.cumsum(scores) * self._frame])
        return self._totals[key]

    def _lengths(self, piece: ScriptPiece, pace: float) -> Array:
        if piece.kind is Sounding.PAUSE:
            return -_PAUSE_COST * np.arange(0, _LONGEST_PAUSE, self._frame)
        if piece.kind is Sounding.OPENING:
            return np.zeros(int(_LONGEST_OPENING / self._frame))
        if piece.kind is Sounding.SUNG:
            expected = (piece.size * pace, _SUNG_SPREAD)
        elif piece.size and self._beat:
            expected = (piece.size * self._beat, _BARRED_SPREAD)
        else:
            expected = (_PLAYED_SECONDS, _PLAYED_SPREAD)
        return _length_scores(*expected, self._frame, is_change=piece.is_change)[: len(self._frames)]

    def _through_gap(self, best: Array) -> tuple[Array, Array]:
        slope = _GAP_SECOND_COST * self._frame * self._frames
        highest = np.maximum.accumulate(best + slope)
        left_at = np.maximum.accumulate(np.where(best + slope == highest, self._frames, 0))
        after = highest - slope - _GAP_COST
        return np.maximum(best, after), np.where(after > best, self._frames - left_at, 0)

    def _through(self, piece: ScriptPiece, best: Array, pace: float) -> tuple[Array, Array]:
        """The best score with which the piece can end at each frame, and how many frames it then lasts."""
        if piece.kind is Sounding.GAP:
            return self._through_gap(best)
        total = self._running_total(piece)
        lengths = self._lengths(piece, pace)
        padded = np.concatenate([np.full(len(lengths) - 1, -np.inf), best - total])
        scores = np.lib.stride_tricks.sliding_window_view(padded, len(lengths)) + lengths[::-1]
        chosen = scores.argmax(axis=1)
        return scores[self._frames, chosen] + total, len(lengths) - 1 - chosen

    def align(self, choices: Sequence[Sequence[Way]], pace: float) -> tuple[float, list[PlacedLine]]:
        """The score and the path, with a letter taking `pace` seconds."""
        best = np.where(self._frames == 0, 0, -np.inf)
        trail = []
        for ways in choices:
            ends = []
            lengths: list[list[Array]] = []
            for way in ways:
                ends.append(best - way.cost)
                lengths.append([])
                for piece in (piece for line in way.lines for piece in line.pieces):
                    ends[-1], lasted = self._through(piece, ends[-1], pace)
                    lengths[-1].append(lasted.astype(np.int16))
            best = np.max(ends, axis=0)
            trail.append((ways, np.argmax(ends, axis=0), lengths))
        path = []
        frame = len(best) - 1
        for ways, taken, lengths in reversed(trail):
            way = ways[taken[frame]]
            of_pieces = lengths[taken[frame]]
            for line in reversed(way.lines):
                frames: list[range] = []
                for _ in line.pieces:
                    frames.insert(0, range(frame - int(of_pieces.pop()[frame]), frame))
                    frame = frames[0].start
                path.append(PlacedLine(way, line, tuple(frames)))
        return float(best[-1]), path[::-1]
