"""The moment at which a new chord was struck, to a few milliseconds, given roughly when it came.

A plain rise in the spectrum will not do: the hand that damps the old chord knocks, a ghost note comes just before the
beat, and a slow strum begins with its faintest string. A small network tells these apart. See docs/model.md.
"""

from collections import deque
from functools import cache
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.framing import frames_of
from chordtui.dsp.spectrum import Spectra

WEIGHTS = Path(__file__).with_suffix(".npz")
STEPS = 104
DILATIONS = (1, 2, 4, 8)
_SIZE = 256
_STEP = 64
# The samples that one judgement reads: 0.62 s.
LENGTH = _SIZE + (STEPS - 1) * _STEP
# Seconds from the start of those samples to the middle of each step.
STEP_TIMES = (_SIZE / 2 + _STEP * np.arange(STEPS)) / RATE

_SPECTRA = Spectra(np.blackman(_SIZE))
# Bins are pooled in bands up to 2.3 kHz, which is under the metronome's click.
_BAND_EDGES = (1, 5, 9, 15, 24, 36, 54)
_WIDTHS = np.diff(_BAND_EDGES)
_POOL = np.repeat(np.diag(1 / _WIDTHS), _WIDTHS, axis=0).astype(np.float32)
# Levels are logarithmic down to 60 dB under the loudest bin.
_FLOOR = 1e-3
# Each bin is compared over these many steps either way: for a click, for a pluck, and for a note that stays.
_REACHES = (1, 3, 12)
# Seconds that the resampler, and a string's first swing, put between the stroke and its sound.
_LAG = 0.003
# A ghost note is at least 5 dB under the chord that follows, and damped to 17 dB under it.
_GHOST_POWER = 0.3
_QUIET_POWER = 0.02
# A chord is loud within this many seconds.
_SWELL = 0.08
_NEARBY = np.array([0.5, 0.9, 1, 1.1, 1, 0.9, 0.5])
# A live change is placed within two seconds or not at all.
_KEPT = 3 * RATE
FEATURES = (1 + 2 * len(_REACHES)) * len(_WIDTHS)


@cache
def _comparisons() -> Array:
    """A row for each reach and step: the mean of the steps after it, less the mean of those before."""
    rows = np.zeros((len(_REACHES), STEPS, STEPS), np.float32)
    steps = np.arange(STEPS)
    for index, reach in enumerate(_REACHES):
        for offset in range(1, reach + 1):
            rows[index, steps, np.minimum(steps + offset, STEPS - 1)] += 1 / reach
            rows[index, steps, np.maximum(steps - offset, 0)] -= 1 / reach
    return rows.reshape(-1, STEPS)


def features(samples: Array) -> Array:
    """From LENGTH samples, each band's level, rises and falls: (STEPS, FEATURES)."""
    spectra = _SPECTRA(frames_of(samples, _SIZE, _STEP))[:, _BAND_EDGES[0] : _BAND_EDGES[-1]]
    levels = np.log(spectra / (spectra.max() + 1e-12) + np.float32(_FLOOR))
    changes = (_comparisons() @ levels).reshape(len(_REACHES), STEPS, -1)
    columns = [(levels @ _POOL) / 2 + 2]
    for rise, net in zip(np.maximum(changes, 0) @ _POOL, changes @ _POOL, strict=True):
        columns += [rise, rise - net]
    return np.concatenate(columns, axis=1)


def log_prior(expected: float, spread: float) -> Array:
    """Give each step's log prior of being the onset. It has heavy tails, as an engine is now and then far out."""
    return (-1.5 * np.log1p(((STEP_TIMES - expected) / spread) ** 2)).astype(np.float32)


@cache
def _weights() -> dict[str, Array]:
    with np.load(WEIGHTS, allow_pickle=False) as stored:
        return dict(stored)


def _layer(name: str, inputs: Array) -> Array:
    return inputs @ _weights()[f"{name}.weight"].T + _weights()[f"{name}.bias"]


def scores(samples: Array) -> Array:
    """For each step of LENGTH samples, the log-likelihood that the new chord starts there."""
    hidden = np.maximum(_layer("first", features(samples)), 0)
    for index, dilation in enumerate(DILATIONS):
        around = np.zeros((STEPS, 3, hidden.shape[1]), np.float32)
        around[dilation:, 0] = hidden[:-dilation]
        around[:, 1] = hidden
        around[:-dilation, 2] = hidden[dilation:]
        hidden += np.maximum(_layer(f"middle.{index}", around.reshape(STEPS, -1)), 0)
    return _layer("last", hidden)[:, 0]


def _after_any_ghost(audio: Array, expected: float, latest: float) -> float:
    """An engine may change its name in the rest before a chord, or on a soft, damped stroke that leads into it.

    So the guess moves on to the last quiet moment before the chord is loud.
    """
    ahead = audio[max(0, round(expected * RATE)) : max(0, round((latest + _SWELL) * RATE))]
    powers = np.square(frames_of(np.ascontiguousarray(ahead), _SIZE, _STEP)).mean(axis=1)
    if not len(powers):
        return expected
    first_loud = int(np.argmax(powers >= _GHOST_POWER * powers.max()))
    quiet = np.flatnonzero(powers[:first_loud] < _QUIET_POWER * powers.max())
    if not len(quiet):
        return expected
    return min(latest, expected + (int(quiet[-1]) * _STEP + _SIZE) / RATE)


def change_onset(audio: Array, expected: float, spread: float, earliest: float, latest: float) -> float:
    """Find when a chord was struck. Times are seconds into `audio`. `spread` is how far out `expected` often is."""
    expected = _after_any_ghost(audio, expected, latest)
    # Centred on the guess, unless the audio ends too soon for that.
    first = min(round(expected * RATE) - LENGTH // 2, len(audio) - LENGTH)
    excerpt = audio[max(0, first) : max(0, first + LENGTH)]
    samples = np.concatenate([np.zeros(LENGTH - len(excerpt), np.float32), excerpt], dtype=np.float32)
    times = first / RATE + STEP_TIMES - _LAG
    allowed = (times >= earliest) & (times <= latest)
    if not allowed.any():
        return min(max(expected, earliest), latest)
    posterior = np.where(allowed, scores(samples) + log_prior(expected - first / RATE, spread), -np.inf)
    # The best few neighbouring steps, rather than the best one.
    nearby = np.convolve(np.exp(posterior - posterior.max()), _NEARBY, "same")
    return float(times[np.where(allowed, nearby, 0).argmax()])


class RecentAudio:
    """The last few seconds of a stream, for finding onsets in."""

    def __init__(self) -> None:
        self._blocks: deque[Array] = deque()
        # The numbers of the first sample kept and of the next to come.
        self._first = 0
        self._next = 0

    def feed(self, samples: Array) -> None:
        """Keep the next block, and let the oldest go."""
        self._blocks.append(samples)
        self._next += len(samples)
        while self._next - self._first - len(self._blocks[0]) > _KEPT + len(samples):
            self._first += len(self._blocks.popleft())

    def onset(self, expected: float, spread: float, earliest: float, latest: float, now: float) -> float:
        """Times are seconds into the stream. Nothing after `now` is read, so the size of the blocks does not matter."""
        start = self._first / RATE
        audio = np.concatenate([np.zeros(0, np.float32), *self._blocks])[: round(now * RATE) - self._first]
        return start + change_onset(audio, expected - start, spread, earliest - start, latest - start)
