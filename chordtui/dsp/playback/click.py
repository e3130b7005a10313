"""The metronome's click. It lies wholly above the band that the tuner and the onset detector hear."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from chordtui.dsp.arrays import Array

LOWEST_HZ = 2850
SECONDS = 0.04
# Filtering spreads the sound a little before its onset, which comes this long after its first sample.
LEAD_SECONDS = 0.004

# The filter opens over this many hertz: a sharper edge would ring.
_FILTER_SLOPE_HZ = 600
# At a low sample rate the pitch stays under the Nyquist frequency.
_HIGHEST_SHARE_OF_RATE = 0.45


class _Tone(NamedTuple):
    hz: float
    decay_seconds: float
    peak: float


_ACCENT = _Tone(hz=4186, decay_seconds=0.007, peak=0.9)
_BEAT = _Tone(hz=3520, decay_seconds=0.005, peak=0.55)


def _high_passed(sound: Array, rate: int) -> Array:
    opening = np.clip((np.fft.rfftfreq(len(sound), 1 / rate) - LOWEST_HZ) / _FILTER_SLOPE_HZ, 0, 1)
    return np.fft.irfft(np.fft.rfft(sound) * np.sin(opening * np.pi / 2) ** 2, len(sound))


@cache
def click(rate: int, accent: bool) -> Array:
    """Make the samples of one click, accented or plain."""
    tone = _ACCENT if accent else _BEAT
    time = np.arange(round(SECONDS * rate)) / rate - LEAD_SECONDS
    hz = min(tone.hz, _HIGHEST_SHARE_OF_RATE * rate)
    envelope = np.where(time >= 0, np.exp(-np.abs(time) / tone.decay_seconds), 0)
    sound = _high_passed(envelope * np.sin(2 * np.pi * hz * time), rate)
    from_nearer_end = np.minimum(time + LEAD_SECONDS, time[-1] - time)
    sound *= np.sin(np.pi / 2 * np.clip(from_nearer_end / LEAD_SECONDS, 0, 1))
    return (sound * (tone.peak / np.abs(sound).max())).astype(np.float32)


def click_track(beats: Iterable[tuple[float, bool]], first: int, count: int, rate: int) -> Array:
    """Make a stretch of the metronome's clicks.

    `count` samples from number `first`. Each beat is its time in seconds from sample 0, and its accent.
    """
    sound = np.zeros(count, np.float32)
    for time, accent in beats:
        begins = round(time * rate) - round(LEAD_SECONDS * rate) - first
        part = click(rate, accent)[max(0, -begins) : max(0, count - begins)]
        sound[max(0, begins) :][: len(part)] += part
    return sound
