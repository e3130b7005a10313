"""The metronome's click. It lies wholly above the band that the tuner and the attack detector hear."""

from functools import cache

import numpy as np

from chordtui.dsp.arrays import Array

LOWEST_HZ = 2850
SECONDS = 0.04
# Filtering spreads the sound a little before its attack, which comes this long after its first sample.
LEAD_SECONDS = 0.004


@cache
def click(rate: int, accent: bool) -> Array:
    time = np.arange(round(SECONDS * rate)) / rate - LEAD_SECONDS
    hz = min(4186 if accent else 3520, 0.45 * rate)
    sound: Array = (time >= 0) * np.exp(-np.abs(time) / (0.007 if accent else 0.005)) * np.sin(2 * np.pi * hz * time)
    passed = np.clip((np.fft.rfftfreq(len(time), 1 / rate) - LOWEST_HZ) / 600, 0, 1)
    sound = np.fft.irfft(np.fft.rfft(sound) * np.sin(passed * np.pi / 2) ** 2, len(time))
    sound *= np.sin(np.pi / 2 * np.clip(np.minimum(time + LEAD_SECONDS, time[-1] - time) / LEAD_SECONDS, 0, 1))
    return (sound * ((0.9 if accent else 0.55) / np.abs(sound).max())).astype(np.float32)
