"""What the speaker played, at the engines' rate and on the microphone's time line."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.resample import Resampler

# The mean of left and right, and half their difference, which is small in most music and so needs little learning.
MID_AND_SIDE = 2

_KEPT = 8 * RATE
# A block that is reported further than this from the end of the last one does not follow on from it.
_JITTER = 0.015 * RATE
# The share of each block's jitter that is taken for the drift of the clocks.
_SKEW_FOLLOWING = 0.05
# After so long without music, the delay must be found again.
_PAUSE = 2 * RATE
# Music has this much of its power below the metronome's click, and is louder than -80 dBFS.
_LEAST_LOW_SHARE = 1e-3
_LEAST_POWER = 1e-8
_BELOW_CLICK = np.sinc(2 * 2100 / RATE * np.arange(-16, 17)) * np.kaiser(33, 6) * 2 * 2100 / RATE
# Samples on each side of a place between two samples that are used to read it.
_REACH = 16
_PHASES = 128
_DISTANCES = np.arange(1 - _REACH, _REACH + 1) - np.arange(_PHASES)[:, None] / _PHASES
_WEIGHTS = (np.sinc(_DISTANCES) * np.cos(np.pi / 2 * _DISTANCES / _REACH) ** 2).astype(np.float32)


class _PlayedBlock(NamedTuple):
    time: float
    samples: Array
    rate: int


class PlayedTape:
    """A record of what the speaker played, on the microphone's clock.

    Blocks wait until they are needed, so that it does not matter how far ahead they were noted.
    """

    def __init__(self) -> None:
        self._waiting: deque[_PlayedBlock] = deque()
        self._ring = np.zeros((MID_AND_SIDE, _KEPT), np.float32)
        self._rate = 0
        self._resamplers: list[Resampler] = []
        # Where the next block follows on, and how far the ring holds this lap's samples.
        self._end = -_KEPT
        self._filled = 0
        self._is_in_step = False
        # How far the tape has run ahead of the reported times, as the two clocks drift apart.
        self.skew = 0.0
        self.music_until = -math.inf
        # The places at which music begins after a pause or a jump.
        self.cuts: deque[int] = deque()

    def note(self, time: float, samples: Array, rate: int) -> None:
        """Keep a block whose first sample is reported to sound at `time`."""
        if len(samples):
            self._waiting.append(_PlayedBlock(time, samples.copy(), rate))

    def wind_to(self, place: float) -> None:
        """Put the waiting blocks on the tape, up to a sample."""
        while self._waiting and self._waiting[0].time * RATE + self.skew < place + _JITTER:
            self._record(self._waiting.popleft())

    def read(self, start: int, count: int) -> Array:
        """(MID_AND_SIDE, count), with zeros where nothing was played."""
        self.wind_to(start + count)
        places = np.arange(start, start + count)
        sound = self._ring.take(places % _KEPT, axis=1)
        sound[:, max(0, self._filled - start) :] = 0
        sound[:, : max(0, self._filled - _KEPT - start)] = 0
        return sound

    def read_between_samples(self, start: float, count: int) -> Array:
        """Read from a place that need not be a whole sample."""
        whole, phase = divmod(round(start * _PHASES), _PHASES)
        sound = self.read(whole + 1 - _REACH, count + 2 * _REACH - 1)
        return np.array([np.correlate(channel, _WEIGHTS[phase]) for channel in sound])

    def _record(self, block: _PlayedBlock) -> None:
        place = block.time * RATE + self.skew
        if place > self.music_until + _PAUSE and not block.samples.any():
            return
        if abs(place - self._end) > _JITTER or block.rate != self._rate:
            self._begin_at(round(place), block.rate)
        else:
            self.skew += _SKEW_FOLLOWING * (self._end - place)
        left = block.samples[:, 0]
        right = block.samples[:, -1]
        mid = self._resamplers[0].feed((left + right) / 2)
        side = self._resamplers[1].feed((left - right) / 2)
        start = self._end
        self._write(np.array([mid, side]))
        if self._holds_music(start):
            if not self._is_in_step or start > self.music_until + _PAUSE:
                self.cuts.append(start)
            self._is_in_step = True
            self.music_until = self._end

    def _begin_at(self, place: int, rate: int) -> None:
        gap = np.arange(max(self._filled, place - _KEPT), place)
        self._ring[:, gap % _KEPT] = 0
        self._end = place
        self._is_in_step = False
        if rate != self._rate:
            self._rate = rate
            self._resamplers = [Resampler(rate) for _ in range(MID_AND_SIDE)]

    def _write(self, sound: Array) -> None:
        places = np.arange(self._end, self._end + sound.shape[1])
        self._ring[:, places % _KEPT] = sound
        self._end += sound.shape[1]
        self._filled = self._end

    def _holds_music(self, start: int) -> bool:
        places = np.arange(start - len(_BELOW_CLICK), self._end)
        sound = self._ring.take(places % _KEPT, axis=1).sum(axis=0)
        low = np.correlate(sound, _BELOW_CLICK)
        return bool(low @ low > _LEAST_LOW_SHARE * (sound @ sound) + _LEAST_POWER * len(low))
