"""Another speed at the same pitch: waveform-similarity overlap-add (Verhelst and Roelands, 1993)."""

import numpy as np

from chordtui.dsp.arrays import Array


class Stretcher:
    def __init__(self, rate: int, speed: float) -> None:
        self._half = round(0.025 * rate)
        self._reach = round(0.008 * rate)
        self._advance = self._half * speed
        self._rise = (np.sin(np.linspace(0, np.pi / 2, self._half)) ** 2).astype(np.float32)
        self._input = np.zeros(self._reach, np.float32)
        self._position = float(self._reach)
        # What would have followed the last piece if nothing had been skipped or repeated.
        self._sequel = np.zeros(self._half, np.float32)

    def feed(self, samples: Array) -> Array:
        half, reach, pieces = self._half, self._reach, [samples[:0]]
        audio = np.concatenate([self._input, samples])
        while (at := round(self._position)) + reach + 2 * half <= len(audio):
            likeness = np.correlate(audio[at - reach : at + reach + half], self._sequel)
            start = at - reach + int(likeness.argmax())
            pieces.append(self._sequel + (audio[start : start + half] - self._sequel) * self._rise)
            self._sequel = audio[start + half : start + 2 * half]
            self._position += self._advance
        used = min(len(audio), max(0, int(self._position) - reach))
        self._input, self._position = audio[used:], self._position - used
        return np.concatenate(pieces)
