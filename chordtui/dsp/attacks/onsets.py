"""When notes are struck, to a few milliseconds."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.chroma import SILENCE
from chordtui.dsp.framing import Framer
from chordtui.dsp.spectrum import Spectra

_SIZE = 256
_STEP = HOP // 8
_STEP_SECONDS = _STEP / RATE
_SPECTRA = Spectra(np.blackman(_SIZE))
_MOST_WAITING = RATE
_BINS = slice(1, 54)  # up to 2.3 kHz, under the metronome's click
_CLICK_BINS = slice(70, 110)
# Each spectrum is compared with the greatest of some earlier ones, which beats and vibrato do not exceed.
_NEWEST = 3
_OLDEST = 14
# The mean rise of the log spectrum that a soft pluck makes, and noise does not.
_THRESHOLD = 0.065
_FLOOR = 0.01  # of the loudest bin
# Seconds from the expected time at which an onset counts for about a third as much.
_NEARNESS = 0.25
# Old values are dropped only once there are this many seconds of them.
_FORGOTTEN_AT_ONCE = 5
# A strum's first string against its strongest, and the most seconds from one string to the next.
_FAINTEST_STRING = 0.2
_BETWEEN_STRINGS = 0.08
# The window must slide this many seconds over an onset before the spectrum rises.
_LAG = 0.015


class Onsets:
    """The rise of the log spectrum, kept until `forget_before` lets it go."""

    def __init__(self) -> None:
        self._framer = Framer(_SIZE, _STEP)
        self._earlier = np.zeros((_OLDEST, _BINS.stop - _BINS.start), np.float32)
        self._chunks: list[Array] = [np.zeros(0, np.float32)]
        self._waiting: list[Array] = []
        self._first = 0

    def feed(self, samples: Array) -> None:
        """The work is put off until an answer is wanted, as it is far cheaper in bulk."""
        self._waiting.append(samples)
        if sum(map(len, self._waiting)) > _MOST_WAITING:
            self._catch_up()

    def skip(self, samples: int) -> None:
        """Let whole hops pass unheard, as if nothing were struck in them."""
        if self._waiting:
            self._catch_up()
        self._chunks.append(np.zeros(samples // _STEP, np.float32))

    def _catch_up(self) -> None:
        whole = _SPECTRA(self._framer.feed(np.concatenate(self._waiting)))
        self._waiting = []
        if not len(whole):
            return
        spectra = whole[:, _BINS]
        history = np.concatenate([self._earlier, spectra])
        self._earlier = history[-_OLDEST:]
        before = sliding_window_view(history[:-_NEWEST], _OLDEST - _NEWEST + 1, axis=0).max(axis=2)
        # Under the floor, a rise is noise, or what little of the click leaks down.
        loudest = np.maximum(np.maximum(spectra, before).max(axis=1), whole[:, _CLICK_BINS].max(axis=1))
        floor = np.maximum(_FLOOR * loudest, SILENCE / 10)[:, None]
        self._chunks.append(np.log(np.maximum(1, (spectra + floor) / (before + floor))).mean(axis=1))

    @property
    def _strengths(self) -> Array:
        if self._waiting:
            self._catch_up()
        if len(self._chunks) > 1:
            self._chunks = [np.concatenate(self._chunks)]
        return self._chunks[0]

    def _index(self, time: float) -> int:
        return max(0, round(time / _STEP_SECONDS) - self._first)

    def forget_before(self, time: float) -> None:
        """Let go of what lies before a time."""
        dropped = self._index(time)
        if dropped > _FORGOTTEN_AT_ONCE / _STEP_SECONDS:
            self._chunks = [self._strengths[dropped:]]
            self._first += dropped

    def strength(self, start: float, end: float) -> float:
        """The strongest rise between two times; above 1 is an onset."""
        return float(self._strengths[self._index(start) : self._index(end)].max(initial=0)) / _THRESHOLD

    def find(self, start: float, end: float, expected: float) -> float | None:
        """The start of the clearest onset between two times, favouring those near `expected`."""
        low = self._index(start)
        strengths = self._strengths[low : self._index(end)]
        if strengths.max(initial=0) < _THRESHOLD:
            return None
        times = (self._first + low + 1 + np.arange(len(strengths))) * _STEP_SECONDS - _LAG
        nearness = np.exp(-np.abs(times - expected) / _NEARNESS)
        peak = int(np.where(strengths >= _THRESHOLD, strengths * nearness, 0).argmax())
        # A strum is several onsets, and it begins with the first.
        clear = max(_THRESHOLD, _FAINTEST_STRING * strengths[peak])
        first = peak
        for index in range(peak, -1, -1):
            if first - index > _BETWEEN_STRINGS / _STEP_SECONDS:
                break
            if strengths[index] >= clear:
                first = index
        return max(start, float(times[first]))
