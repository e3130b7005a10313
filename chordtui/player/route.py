"""One way through a recording, and the sound of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from chordtui.audio.files.audio_file import AudioFile
from chordtui.dsp import click
from chordtui.dsp.arrays import Array
from chordtui.dsp.rates import rate_converter
from chordtui.dsp.stretch import Stretcher
from chordtui.theory.time.beats import Beats

# The end of a loop fades into its start over this long, so that the seam makes no click.
_SEAM_SECONDS = 0.008
# Little is stretched at a time, so that the first sound is soon ready.
_BLOCK_SECONDS = 0.1
# The recording is turned down by this much under the click, which would otherwise be clipped or drowned.
_UNDER_CLICK = 0.6

Loop = tuple[float, float]


@dataclass(frozen=True)
class Route:
    """From `start` on, in the file's seconds; before 0 is silence. A loop that lies behind the start is passed by."""

    start: float = 0.0
    speed: float = 1.0
    semitones: float = 0
    loop: Loop | None = None
    # The beats to click on.
    clicks: Beats = Beats()  # noqa: RUF009 (it is frozen)
    click_volume: float = 0.7

    @property
    def loop_ahead(self) -> Loop | None:
        return self.loop if self.loop and self.start < self.loop[1] else None

    def position(self, seconds: float) -> float:
        """The place in the file after playing for so long."""
        position = self.start + seconds * self.speed
        if self.loop_ahead and position >= self.loop_ahead[1]:
            first, last = self.loop_ahead
            return first + (position - first) % (last - first)
        return position

    def passes(self) -> Iterator[tuple[float, float, float]]:
        """Each unbroken stretch: the seconds of playing at which it begins, and its start and end in the file."""
        if not self.loop_ahead:
            yield 0.0, self.start, math.inf
            return
        first, last = self.loop_ahead
        yield 0.0, self.start, last
        seconds = (last - self.start) / self.speed
        while True:
            yield seconds, first, last
            seconds += (last - first) / self.speed


def _read(file: AudioFile, first: int, last: float) -> Iterator[Array]:
    """The samples from `first` to `last`, with silence wherever the file has none."""
    size = round(_BLOCK_SECONDS * file.rate)
    file.seek(max(0, first))
    silence = np.zeros(size, np.float32)
    before = [np.zeros(-first, np.float32)] if first < 0 else []
    for block in chain(before, file.blocks(), repeat(silence)):
        for start in range(0, len(block), size):
            piece = block[start : start + int(min(size, last - first))]
            first += len(piece)
            yield piece
            if first >= last:
                return


def _samples(file: AudioFile, route: Route) -> Iterator[Array]:
    """At the file's own speed and rate, for ever."""
    seam = round(_SEAM_SECONDS * file.rate)
    rise = np.linspace(0, 1, seam, dtype=np.float32)
    overhang = np.zeros(0, np.float32)
    given = 0
    for seconds, start, end in route.passes():
        first = round(start * file.rate)
        if end == math.inf:
            yield from _read(file, first, end)
        # Counted from the route's start, so that rounding never adds up over the passes.
        left = round((seconds * route.speed + end - start) * file.rate) - given
        given += left
        beyond = []
        for block in _read(file, first, first + left + seam):
            if len(overhang):
                count = min(len(overhang), len(block))
                faded = overhang[:count] + (block[:count] - overhang[:count]) * rise[seam - len(overhang) :][:count]
                block = np.concatenate([faded, block[count:]])
                overhang = overhang[count:]
            yield block[:left]
            beyond.append(block[left:])
            left = max(0, left - len(block))
        overhang = np.concatenate(beyond)


def _clicks(route: Route, rate: int) -> Iterator[tuple[int, Array]]:
    """The first sample of each click, and its sound."""
    times = np.array(route.clicks.times)
    for seconds, start, end in route.passes():
        indexes = range(*np.searchsorted(times, (start - 1e-6, end - 1e-6)))
        if not indexes and seconds > 0:
            return  # a loop without a beat in it
        for index in indexes:
            first = round((seconds + (times[index] - start) / route.speed - click.LEAD_SECONDS) * rate)
            yield max(0, first), click.click(rate, route.clicks.numbers[index] == 1) * route.click_volume


def sound_of(file: AudioFile, route: Route, rate: int) -> Iterator[Array]:
    """Blocks at `rate`, for ever. Sample n is the file at `route.position(n / rate)`."""
    # The pitch moves by playing the samples as if they had another rate; stretching puts the speed right.
    rate_as_played = round(file.rate * 2 ** (route.semitones / 12))
    pace = route.speed * file.rate / rate_as_played
    stretcher = Stretcher(file.rate, pace) if pace != 1 else None
    convert = rate_converter(rate_as_played, rate)
    clicks = _clicks(route, rate)
    coming = next(clicks, None)
    made = 0
    for samples in _samples(file, route):
        samples = np.nan_to_num(samples)
        sound = convert(stretcher.feed(samples) if stretcher else samples)
        if route.clicks:
            sound = sound * _UNDER_CLICK
        while coming and coming[0] < made + len(sound):
            first, rest = coming
            room = sound[first - made :][: len(rest)]
            room += rest[: len(room)]
            coming = (first + len(room), rest[len(room) :]) if len(room) < len(rest) else next(clicks, None)
        made += len(sound)
        yield np.clip(sound, -1, 1)
