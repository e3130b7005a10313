"""A WAV file that is whole after every write."""

import wave
from contextlib import suppress
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import Array

_SAMPLE_BYTES = 2
_FULL_SCALE = 32768
# The header takes under 64 of the 2**32 bytes that it can describe.
_MOST_FRAMES = (2**32 - 64) // _SAMPLE_BYTES
_MOST_SILENCE_AT_ONCE = 1 << 20


class Recorder:
    """Writes a 16-bit mono WAV file. It never replaces a file; its methods raise OSError."""

    def __init__(self, path: Path, rate: int) -> None:
        self.path = path
        # Unbuffered, and `wave` mends the header at each write, so a kill leaves a playable file.
        self._file = path.open("xb", buffering=0)
        self._wave = wave.Wave_write(self._file)
        self._wave.setnchannels(1)
        self._wave.setsampwidth(_SAMPLE_BYTES)
        self._wave.setframerate(rate)

    def write(self, first: int, samples: Array) -> None:
        """Put `samples` at sample number `first`, with silence for any time that was not recorded."""
        if first + len(samples) > _MOST_FRAMES:
            raise OSError("a WAV file holds at most 4 GB")
        while (gap := first - self._wave.getnframes()) > 0:
            self._wave.writeframes(bytes(_SAMPLE_BYTES * min(gap, _MOST_SILENCE_AT_ONCE)))
        whole_numbers = np.clip(np.round(samples * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1)
        self._wave.writeframes(whole_numbers.astype(np.int16).tobytes())

    def close(self) -> None:
        with suppress(OSError), self._file:
            self._wave.close()
