"""One way through a recording, and the sound of it."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, repeat

import numpy as np

from chordtui.audio.output.ear import MOMENT_SECONDS, Focus, focused, held
from chordtui.audio.source import PlayableFile
from chordtui.dsp.arrays import Array
from chordtui.dsp.framing import in_blocks_of
from chordtui.dsp.playback import click
from chordtui.dsp.playback.rates import converted
from chordtui.dsp.playback.stretch import Stretcher
from chordtui.theory.time.beats import Beats
from chordtui.theory.time.spans import SAME_MOMENT, Stretch

# The end of a loop fades into its start over this long, so that the seam makes no click.
_SEAM_SECONDS = 0.008
# Little is stretched at a time, so that the first sound is soon ready.
_BLOCK_SECONDS = 0.1

# Sound that keeps step with a playback, such as clicks. It is given the playback, the number of a sample since its
# start, a count and the rate, and returns (count, 1) or (count, 2) samples. It runs in the device's callback.
Overlay = Callable[["Playback", int, int, int], Array]


@dataclass(frozen=True)
class Playback:
    """One way through a file.

    From `start` on, in the file's seconds; before 0 is silence. A loop that lies behind the start is passed by.
    """

    start: float = 0.0
    speed: float = 1.0
    semitones: float = 0
    loop: Stretch | None = None
    overlay: Overlay | None = None
    # A stretch of the file that is silent, for a count-in.
    quiet: Stretch | None = None
    focus: Focus = Focus.ALL
    # It stays at its start, and the sound of that moment goes on.
    is_held: bool = False

    @property
    def loop_ahead(self) -> Stretch | None:
        """The loop, unless it lies behind the start."""
        return self.loop if self.loop and self.start < self.loop[1] else None

    def position(self, seconds: float) -> float:
        """The place in the file after playing for so long."""
        if self.is_held:
            return self.start
        position = self.start + seconds * self.speed
        if self.loop_ahead and position >= self.loop_ahead[1]:
            first, last = self.loop_ahead
            return first + (position - first) % (last - first)
        return position

    def has_gone_round(self, seconds: float) -> bool:
        """Say whether the loop has turned back after playing for so long."""
        return bool(self.loop_ahead and not self.is_held and self.start + seconds * self.speed >= self.loop_ahead[1])

    def after(self, seconds: float) -> "Playback":
        """The rest of it, after playing for so long."""
        return replace(self, start=self.position(seconds))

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


def _silenced(block: Array, first: int, rate: int, quiet: Stretch | None) -> Array:
    if not quiet:
        return block
    times = (first + np.arange(len(block))) / rate
    gains = np.clip(np.maximum(quiet[0] - times, times - quiet[1] + _SEAM_SECONDS) / _SEAM_SECONDS, 0, 1)
    return (block * gains[:, None]).astype(np.float32)


def _read(file: PlayableFile, first: int, last: float, quiet: Stretch | None = None) -> Iterator[Array]:
    """The samples from `first` to `last`, with silence wherever the file has none."""
    size = round(_BLOCK_SECONDS * file.rate)
    before = np.zeros((max(0, -first), 2), np.float32)
    after = repeat(np.zeros((size, 2), np.float32))
    for block in in_blocks_of(size, chain([before], file.stereo_blocks(max(0, first)), after)):
        yield _silenced(block[: int(min(size, last - first))], first, file.rate, quiet)
        first += size
        if first >= last:
            return


def _samples(file: PlayableFile, playback: Playback) -> Iterator[Array]:
    """At the file's own speed and rate, for ever."""
    seam = round(_SEAM_SECONDS * file.rate)
    rise = np.linspace(0, 1, seam, dtype=np.float32)[:, None]
    # What follows the end of the last pass, for the next one to fade in over.
    overhang = np.zeros((0, 2), np.float32)
    given = 0
    for seconds, start, end in playback.passes():
        first = round(start * file.rate)
        if end == math.inf:
            yield from _read(file, first, end, playback.quiet)
        # Counted from the start, so that rounding never adds up over the passes.
        left = round((seconds * playback.speed + end - start) * file.rate) - given
        given += left
        beyond = []
        for block in _read(file, first, first + left + seam, playback.quiet):
            if len(overhang):
                block[:seam] = overhang + (block[:seam] - overhang) * rise
                overhang = overhang[:0]
            yield block[:left]
            beyond.append(block[left:])
            left = max(0, left - len(block))
        overhang = np.concatenate(beyond)


def _held_samples(file: PlayableFile, playback: Playback) -> Iterator[Array]:
    first = round(playback.start * file.rate)
    moment = np.concatenate(list(_read(file, first, first + round(MOMENT_SECONDS * file.rate))))
    yield from in_blocks_of(round(_BLOCK_SECONDS * file.rate), repeat(held(moment, file.rate)))


def sound_of(file: PlayableFile, playback: Playback, rate: int) -> Iterator[Array]:
    """Stereo blocks at `rate`, for ever. Sample n is the file at `playback.position(n / rate)`."""
    # The pitch moves by playing the samples as if they had another rate; stretching puts the speed right.
    rate_as_played = round(file.rate * 2 ** (playback.semitones / 12))
    pace = playback.speed * file.rate / rate_as_played
    samples = _held_samples(file, playback) if playback.is_held else _samples(file, playback)
    blocks = focused(samples, playback.focus, file.rate)
    if pace != 1 and not playback.is_held:
        blocks = map(Stretcher(file.rate, pace, channels=2).feed, blocks)
    return converted(blocks, rate_as_played, rate)


@dataclass(frozen=True)
class BeatClicks:
    """An overlay that clicks on beats of the file."""

    beats: Beats
    volume: float

    def __call__(self, playback: Playback, first: int, count: int, rate: int) -> Array:
        since = max(0.0, first / rate - click.SECONDS)
        until = (first + count) / rate + click.LEAD_SECONDS
        times = self.beats.times
        clicks = []
        for seconds, start, end in playback.after(since).passes():
            if since + seconds > until:
                break
            reached = min(end, start + (until - since - seconds) * playback.speed + SAME_MOMENT)
            for index in range(bisect_left(times, start - SAME_MOMENT), bisect_left(times, reached - SAME_MOMENT)):
                clicks.append(
                    (since + seconds + (times[index] - start) / playback.speed, self.beats.numbers[index] == 1)
                )
        return self.volume * click.click_track(clicks, first, count, rate)[:, None]
