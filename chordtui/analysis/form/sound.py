"""What is kept of a recording's sound for finding its form and its words."""

from collections.abc import Sequence

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.attacks.envelopes import STEP_SECONDS, OnsetEnvelopes

_FRAMES_A_ROW = 4
SOUND_SECONDS = _FRAMES_A_ROW * STEP_SECONDS
# In the natural logarithm of amplitude, about 26 dB. A band that falls further below its usual level is just silent.
_DEEPEST = 3.0


def sound_rows(envelopes: OnsetEnvelopes) -> Array | None:
    """Return each band's level and then the strength of a voice, in a row for every SOUND_SECONDS."""
    count = len(envelopes) // _FRAMES_A_ROW
    if not count:
        return None
    levels = envelopes.levels()
    frames = np.column_stack([np.maximum(levels - np.median(levels, axis=0), -_DEEPEST), envelopes.voice()])
    return frames[: count * _FRAMES_A_ROW].reshape(count, _FRAMES_A_ROW, -1).mean(axis=1).astype(np.float16)


def sound_between(sound: Array | None, times: Sequence[float]) -> tuple[Array, Array]:
    """Return the mean band levels and the mean strength of a voice, from each time to the next."""
    if sound is None:
        return np.zeros((len(times) - 1, 1)), np.zeros(len(times) - 1)
    edges = np.minimum(np.round(np.array(times) / SOUND_SECONDS).astype(int), len(sound) - 1)
    means = np.add.reduceat(sound, edges, dtype=float)[:-1] / np.maximum(1, np.diff(edges))[:, None]
    return means[:, :-1], means[:, -1]
