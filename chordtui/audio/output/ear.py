"""Aids to the ear: one part of a stereo record alone, and the sound of one moment held."""

from collections.abc import Iterable, Iterator
from enum import StrEnum

import numpy as np

from chordtui.dsp.arrays import Array

# The bass is what lies under this, by a filter of so many seconds. It is raised, as the rest has gone.
_BASS_HZ = 230
_FILTER_SECONDS = 0.016
_BASS_GAIN = 2.0
# A moment is long enough to tell low notes apart. It is held as so many steady tones, which repeat after some seconds.
MOMENT_SECONDS = 0.3
_TONES = 120
_HELD_SECONDS = 8


class Focus(StrEnum):
    """The part of a stereo record that is heard."""

    ALL = "all"
    LEFT = "left"
    RIGHT = "right"
    SIDES = "no centre"
    BASS = "bass"


# What each takes of the left and the right channel, for both ears.
_MIXES = {Focus.LEFT: (1, 0), Focus.RIGHT: (0, 1), Focus.SIDES: (1, -1), Focus.BASS: (0.5, 0.5)}
NEED_STEREO = (Focus.LEFT, Focus.RIGHT, Focus.SIDES)


def _bass_of(blocks: Iterable[Array], rate: int) -> Iterator[Array]:
    half = round(_FILTER_SECONDS * rate / 2)
    taps = np.sinc(2 * _BASS_HZ / rate * np.arange(-half, half + 1)) * np.hamming(2 * half + 1)
    taps = (_BASS_GAIN * taps / taps.sum()).astype(np.float32)
    waiting = np.zeros(half, np.float32)  # only half of the filter, so that the sound is not delayed
    for block in blocks:
        waiting = np.concatenate([waiting, block])
        if len(waiting) >= len(taps):
            yield np.convolve(waiting, taps, "valid")
            waiting = waiting[-2 * half :]


def focused(blocks: Iterator[Array], focus: Focus, rate: int) -> Iterator[Array]:
    """Keep one part of a stereo sound, sample for sample."""
    if focus is Focus.ALL:
        return blocks
    mix = np.array(_MIXES[focus], np.float32)
    mono: Iterator[Array] = (block @ mix for block in blocks)
    if focus is Focus.BASS:
        mono = _bass_of(mono, rate)
    return (np.stack([block, block], axis=1) for block in mono)


def held(moment: Array, rate: int) -> Array:
    """The strongest partials of some stereo samples as steady tones. Its end leads into its start."""
    window = np.hanning(len(moment))[:, None]
    size = _HELD_SECONDS * rate
    spectrum = np.fft.rfft(moment * window, size, axis=0)
    sizes = np.abs(spectrum).sum(axis=1)
    peaks = 1 + np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:]))
    strongest = peaks[np.argsort(-sizes[peaks])[:_TONES]]
    tones = np.zeros_like(spectrum)
    # With their own phases, the tones would come together into the moment's attack once in each round.
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random((len(strongest), 1)))
    tones[strongest] = spectrum[strongest] * turns * size / window.sum()
    return np.fft.irfft(tones, size, axis=0).astype(np.float32)
