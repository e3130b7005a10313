"""Audio that a script hands over as an array, read as a file of the same samples would be."""

from collections.abc import Iterator
from numbers import Real

import numpy as np

from chordtui.audio.channels import ChannelFollower
from chordtui.audio.files.audio_file import BLOCK_SECONDS, HIGHEST_RATE, LOWEST_RATE
from chordtui.dsp.arrays import Array
from chordtui.errors import ChordtuiError, quoted

# More than this are the frames of an array that lies on its side.
_MOST_CHANNELS = 32


def whole_rate(rate: object) -> int:
    """Check a sample rate."""
    if not isinstance(rate, Real) or rate not in range(LOWEST_RATE, HIGHEST_RATE + 1):
        raise ChordtuiError(f"rate is {quoted(str(rate))}: give the samples in a second as a number, such as 44100")
    return int(float(rate))


def as_frames(samples: object) -> Array:
    """Check an array, and give it as (frames, channels) floats whose full scale is 1."""
    try:
        array = np.asarray(samples)
    except (ValueError, TypeError, RuntimeError):  # uneven rows, or a tensor that numpy cannot reach
        array = np.asarray(None)
    is_pcm = array.dtype.kind == "i" and array.itemsize in (2, 4)
    if array.dtype.kind != "f" and not is_pcm:
        kind = f"{type(samples).__name__} of {array.dtype}" if array.ndim else type(samples).__name__
        raise ChordtuiError(f"the samples are of the type {kind}: give an array of floats, int16 or int32")
    frames = array[:, None] if array.ndim == 1 else array
    if frames.ndim != 2 or not 1 <= frames.shape[1] <= _MOST_CHANNELS:
        raise ChordtuiError(f"the samples have the shape {array.shape}: give (frames,) or (frames, channels)")
    if is_pcm:
        return np.multiply(frames, 2.0 ** (1 - 8 * array.itemsize), dtype=np.float32)
    with np.errstate(over="ignore"):  # what is too large becomes silence later, as in a file
        return frames.astype(np.float32, order="C")


def mono_blocks(frames: Array, rate: int, mix: ChannelFollower) -> Iterator[Array]:
    """Mix some frames down, in blocks of a file's size."""
    size = round(BLOCK_SECONDS * rate)
    return (mix(frames[start : start + size]) for start in range(0, len(frames), size))


class Samples:
    """A whole recording in memory."""

    def __init__(self, samples: object, rate: object) -> None:
        self._frames = as_frames(samples)
        self.rate = whole_rate(rate)
        self.duration = len(self._frames) / self.rate
        if not self.duration:
            raise ChordtuiError("there are no samples: give an array that has some")

    def blocks(self) -> Iterator[Array]:
        """Give the sound in mono."""
        return mono_blocks(self._frames, self.rate, ChannelFollower(self.rate, every_channel=True))
