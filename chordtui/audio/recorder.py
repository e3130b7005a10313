"""A WAV file that is whole after every write."""

import wave
from contextlib import suppress
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array

_MOST_FRAMES = (2**32 - 64) // 2


class Recorder:
    """16-bit mono. It never replaces a file; its methods raise OSError."""

    def __init__(self, path: Path, rate: int) -> None:
        self.path = path
        # Unbuffered, and `wave` mends the header at each write, so a kill leaves a playable file.
        self._file = path.open("xb", buffering=0)
        self._wave = wave.Wave_write(self._file)
        self._wave.setparams((1, 2, rate, 0, "NONE", ""))

    def write(self, first: int, samples: Array) -> None:
        """Put `samples` at sample number `first`, with silence for any time that was not recorded."""
        if first + len(samples) > _MOST_FRAMES:
            raise OSError("a WAV file holds at most 4 GB")
        while (gap := first - self._wave.getnframes()) > 0:
            self._wave.writeframes(bytes(2 * min(gap, 1 << 20)))
        self._wave.writeframes(np.clip(np.round(samples * 32768), -32768, 32767).astype(np.int16).tobytes())

    def close(self) -> None:
        with suppress(OSError), self._file:
            self._wave.close()
