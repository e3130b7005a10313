"""Invented instruments. The sampled ones are few, and a network soon learns them by heart."""

import numpy as np

from chordtui.dsp.arrays import RATE, Array
from chordtui.theory.pitch import midi_to_hz
from training.randomness import Rng, log_uniform

_SECONDS = 7
_CYCLE = 8192


def invent_strings(rng: Rng, pitches: range) -> dict[int, Array]:
    """Stiff strings with two polarisations, heard through a body with random resonances."""
    time = np.arange(_SECONDS * RATE, dtype=np.float32) / RATE
    slope = rng.uniform(0.3, 1.5)
    sustain = log_uniform(rng, 0.5, 2.5)
    damping = log_uniform(rng, 0.4, 3)
    stiffness = log_uniform(rng, 1e-5, 2e-4)
    pluck = rng.uniform(0.08, 0.3)
    lowest_mode = log_uniform(rng, 70, 220)
    modes = np.geomspace(60, 5500, 60)
    body = rng.normal(0, rng.uniform(2, 7), len(modes))
    notes = {}
    for pitch in pitches:
        f0 = midi_to_hz(pitch)
        k = np.arange(1, min(36, int(5000 / f0)) + 1)
        hz = f0 * k * np.sqrt((1 + stiffness * k**2) / (1 + stiffness))
        levels = k**-slope * (0.08 + np.abs(np.sin(np.pi * k * pluck * rng.uniform(0.85, 1.2))))
        levels *= 10 ** (np.interp(hz, modes, body) / 20) / np.sqrt(1 + (lowest_mode / hz) ** 4)
        decays = (1 / sustain + damping * hz / 1000) * rng.lognormal(0, 0.3, len(k))
        glide = np.float32(rng.uniform(0, 6e-4)) * (1 - np.exp(-time / 0.12))  # a hard pluck starts sharp
        sound = np.zeros_like(time)
        for partial, level, decay in zip(hz.tolist(), levels.tolist(), decays.tolist(), strict=True):
            for share, speed in ((1.0, 2.0), (rng.uniform(0.15, 0.6), 0.6)):
                t = time[: int(9 / (decay * speed) * RATE)]
                turns = (partial + rng.normal(0, 0.25)) * (t + glide[: len(t)]) + rng.random()
                sound[: len(t)] += level * share * np.exp(-decay * speed * t) * np.sin(2 * np.pi * turns)
        notes[pitch] = sound * np.minimum(1, time / 0.003)
    return notes


def invent_wavetable(rng: Rng, pitches: range) -> dict[int, Array]:
    """A cheap keyboard or a small soundfont: one cycle, in which any harmonic may stand out, under an envelope."""
    time = np.arange(_SECONDS * RATE, dtype=np.float32) / RATE
    k = np.arange(1, 33)
    roughness = rng.uniform(3, 9)
    tone = k ** -rng.uniform(0.4, 2) * 10 ** (rng.normal(0, roughness, len(k)) / 20)
    envelope = np.exp(-time / log_uniform(rng, 0.4, 4)) * np.minimum(1, time / log_uniform(rng, 0.002, 0.015))
    brightness = np.exp(-time / log_uniform(rng, 0.1, 3))
    darkening = rng.uniform(0, 1.5)
    notes = {}
    for pitch in pitches:
        f0 = midi_to_hz(pitch)
        levels = tone * 10 ** (rng.normal(0, roughness / 2, len(k)) / 20)
        levels[k * f0 >= 5000] = 0
        waves = np.sin(2 * np.pi * (np.outer(k, np.arange(_CYCLE) / _CYCLE) + rng.random((len(k), 1))))
        places = (np.arange(len(time)) * (f0 * _CYCLE / RATE)).astype(int) % _CYCLE
        bright = (levels @ waves)[places]
        dark = (levels * k**-darkening @ waves)[places]
        notes[pitch] = envelope * (dark + brightness * (bright - dark))
    return notes
