"""How far a recording lies from concert pitch, from the exact frequencies of its spectral peaks."""

import cmath
import math

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.framing import frames_of
from chordtui.dsp.spectrum import Spectra

# 372 ms: long enough to place a peak within a few cents, and for a voice's vibrato to blur away.
WINDOW = 4096
_SPECTRA = Spectra(np.hanning(WINDOW))
_BIN_HZ = RATE / WINDOW
# Below this range the bins are too coarse, and above it lie the upper harmonics, which are not in tune.
_LOWEST_BIN = round(130 / _BIN_HZ)
_HIGHEST_BIN = round(1800 / _BIN_HZ)
# A steady partial stands this many times above the bins that lie just outside its main lobe.
_PROMINENCE = 3
_LOBE = 3
_SILENCE = 1e-5
# A frame's votes are shared out as if it had this many more peaks, so one stray peak in noise counts for little.
_SPARE_VOTES = 2
_FRAMES_AT_ONCE = 32
# Votes with no common tuning add up like a random walk, and seldom to this times the root of their number.
_BY_ACCIDENT = 0.4
# An estimate wanders by a few cents, so it may go this far past the quarter tone.
_FURTHEST_CENTS = 54
# A running estimate forgets over some 40 frames, and starts as if it had heard a frame or two in tune.
_VOTES_KEPT = 0.975
_PRIOR_VOTE = 0.5
# One clear frame far from the estimate suggests another instrument, and a second near it confirms that.
_CLEAR_VOTE = 0.4
_CONFIRMING_VOTE = 0.25
_ANOTHER_INSTRUMENT_CENTS = 25
_SAME_INSTRUMENT_CENTS = 12
# Instruments that pass for in tune lie up to 17 cents out. About six frames of chords make a sure vote.
_CLEARLY_OUT_CENTS = 20
_SURE_VOTE = 3
_RECENT_VOTES_KEPT = 0.6
_STILL_CENTS = 10


def tuning_votes(frames: Array, a4: float) -> Array:
    """For each frame of WINDOW samples, a complex number.

    Its angle is the offset from equal temperament, with a full turn to a semitone. Its size, at most 1, is how well
    the frame's peaks agree.
    """
    spectra = _SPECTRA(frames)[:, _LOWEST_BIN - _LOBE : _HIGHEST_BIN + _LOBE] + np.float32(1e-12)
    width = _HIGHEST_BIN - _LOWEST_BIN

    def shifted(bins: int) -> Array:
        return spectra[:, _LOBE + bins : _LOBE + bins + width]

    centre = shifted(0)
    is_peak = (centre > shifted(-1)) & (centre >= shifted(1)) & (centre > _SILENCE)
    is_peak &= 2 * centre > _PROMINENCE * (shifted(-_LOBE) + shifted(_LOBE))
    rows, columns = np.nonzero(is_peak)
    below, peak, above = (np.log(shifted(bins)[rows, columns]) for bins in (-1, 0, 1))
    # The top of a parabola through the three log magnitudes.
    bins = _LOWEST_BIN + columns + 0.5 * (below - above) / np.minimum(below - 2 * peak + above, -1e-6)
    turns = 12 * np.log2(bins * _BIN_HZ / a4)
    weights = np.sqrt(centre[rows, columns] / centre.max(axis=1)[rows])
    votes = np.zeros(len(frames), complex)
    np.add.at(votes, rows, weights * np.exp(2j * math.pi * turns))
    return votes / (np.bincount(rows, weights, len(frames)) + _SPARE_VOTES)


def total_vote(samples: Array, a4: float) -> complex:
    """Sum the tuning votes of all the frames of some audio."""
    frames = frames_of(samples, WINDOW, WINDOW)
    starts = range(0, len(frames), _FRAMES_AT_ONCE)
    return sum((complex(tuning_votes(frames[at : at + _FRAMES_AT_ONCE], a4).sum()) for at in starts), 0j)


def cents_of_vote(vote: complex) -> float:
    """Return the cents from concert pitch that a vote stands for, from -50 to 50."""
    return 100 * cmath.phase(vote) / (2 * math.pi)


class TuningMeter:
    """The tuning of all the audio that it has been fed, in blocks of any size."""

    def __init__(self, a4: float) -> None:
        self._a4 = a4
        self._waiting = np.zeros(0, np.float32)
        self._vote = 0j
        self._frames = 0

    def feed(self, samples: Array) -> None:
        audio = np.concatenate([self._waiting, samples], dtype=np.float32)
        frames = len(audio) // WINDOW
        self._vote += total_vote(audio, self._a4)
        self._frames += frames
        self._waiting = audio[frames * WINDOW :]

    @property
    def cents(self) -> float | None:
        """The cents from concert pitch, or None if the frames do not agree."""
        return cents_of_vote(self._vote) if is_clear(self._vote, self._frames) else None


def is_clear(vote: complex, frames: int) -> bool:
    """Whether the frames agree more than noise or speech would."""
    return abs(vote) > _BY_ACCIDENT * math.sqrt(frames)


def nearest_turn(cents: float, before: float) -> float:
    """A tuning near the quarter tone keeps to the side that it was on, so that the key does not slip by a semitone."""
    nearest = before + (cents - before + 50) % 100 - 50
    return nearest if abs(nearest) <= _FURTHEST_CENTS else cents


def _cents_between(vote: complex, other: complex) -> float:
    return abs(cents_of_vote(vote * other.conjugate()))


class RunningTuning:
    """The tuning of the last half minute of music, or of the instrument that has just taken over."""

    def __init__(self, a4: float) -> None:
        self._a4 = a4
        self._vote = 0j
        self._recent_vote = 0j
        # The last frame's vote, if it seemed to be another instrument's.
        self._newcomer = 0j
        self.cents = 0.0
        # The cents again, but only while a player should be told to tune.
        self.out_of_tune: float | None = None

    def add(self, frame: Array) -> None:
        """Take WINDOW samples of music."""
        vote = complex(tuning_votes(frame[None], self._a4)[0])
        if self._confirms_newcomer(vote):
            self._vote = self._newcomer
        self._vote = _VOTES_KEPT * self._vote + vote
        self._recent_vote = _RECENT_VOTES_KEPT * self._recent_vote + vote
        settled = self._vote + _PRIOR_VOTE
        # A newcomer is followed at once, but the old tuning is kept for a frame in case it was only a singer.
        if abs(vote) > _CLEAR_VOTE and _cents_between(vote, settled) > _ANOTHER_INSTRUMENT_CENTS:
            self._newcomer = vote
            self.cents = cents_of_vote(vote)
        else:
            self._newcomer = 0j
            self.cents = nearest_turn(cents_of_vote(settled), self.cents)
        self.out_of_tune = self._clear_offset()

    def _confirms_newcomer(self, vote: complex) -> bool:
        if not self._newcomer or abs(vote) < _CONFIRMING_VOTE:
            return False
        return _cents_between(vote, self._newcomer) < _SAME_INSTRUMENT_CENTS

    def _clear_offset(self) -> float | None:
        """The cents, if some seconds of music agree that they are far from zero, and the latest frames still do."""
        is_sure = abs(self._vote) > _SURE_VOTE and _cents_between(self._recent_vote, self._vote) < _STILL_CENTS
        cents = nearest_turn(cents_of_vote(self._vote), self.cents)
        return cents if is_sure and abs(cents) >= _CLEARLY_OUT_CENTS else None


def retuned(a4: float, cents: float) -> float:
    """Return the hertz of A4, moved by some cents."""
    return a4 * 2 ** (cents / 1200)
