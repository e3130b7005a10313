"""What happens between the instrument and the file: amplifier, room, noise and microphone."""

from pathlib import Path

import numpy as np
import soxr
from scipy import fft

from chordtui.dsp.arrays import RATE, Array
from training.instruments import read_audio
from training.sampler import mix_in, rms
from training.score import Rng, chance, from_db, log_uniform, pick, weighted


def distort(rng: Rng, sound: Array) -> Array:
    # Oversampled, or the new harmonics fold back as notes that nobody played.
    fast = soxr.resample(sound / rms(sound), RATE, 3 * RATE, "LQ")
    bias = rng.uniform(0, 0.3)
    clipped = np.tanh(fast * log_uniform(rng, 0.5, 6) + bias) - np.float32(np.tanh(bias))
    return soxr.resample(clipped, 3 * RATE, RATE, "LQ")[: len(sound)]


def _tone_curve(rng: Rng, hz: Array, roughness: float) -> Array:
    octaves = np.log2(np.maximum(hz, 20) / 500)
    knots = np.linspace(-4.7, 3.5, pick(rng, (6, 12, 30)))
    decibels = np.interp(octaves, knots, rng.normal(0, roughness, len(knots))) + rng.normal(-0.5, 2.5) * octaves
    return (10 ** (decibels / 20)).astype(np.float32)


class Rooms:
    def __init__(self, material: Path) -> None:
        self._responses = [read_audio(path) for path in sorted((material / "rooms").glob("*.flac"))]
        self._noises = {
            folder.name: [read_audio(path) for path in sorted(folder.glob("*.ogg"))]
            for folder in sorted((material / "noise").iterdir())
        }

    def noise(self, rng: Rng, kind: str) -> Array:
        """One recording at another pitch, with its peak at 1."""
        sound = pick(rng, self._noises[kind])
        sound = soxr.resample(sound, RATE * log_uniform(rng, 0.75, 1.8 if kind == "speech" else 1.3), RATE, "LQ")
        return sound / (np.abs(sound).max() + 1e-6)

    def disturbances(self, rng: Rng, start: float, stop: float, length: int, busy: float) -> Array:
        """Talk, knocks and household sounds; `busy` is the share of the time that they fill."""
        track = np.zeros(length, np.float32)
        kind = weighted(rng, {"household": 5, "speech": 3, "body": 1, "drums": 1})
        time = start
        while time < stop:
            sound = self.noise(rng, kind)[: int((stop - time) * RATE) + 1]
            mix_in(track, sound, time, from_db(rng.normal(0, 4)))
            time += len(sound) / RATE / busy * rng.uniform(0.7, 1.3) + 0.05
        return track

    def drums(self, rng: Rng, start: float, beat: float, length: int) -> Array:
        track = np.zeros(length, np.float32)
        for every, offset in ((2, 0), (2, 1), (0.5, 0)):
            hit = self.noise(rng, "drums")[:RATE] * rng.uniform(0.2, 1)
            for time in np.arange(start + offset * beat, length / RATE, every * beat):
                mix_in(track, hit, time)
        return track

    def _response(self, rng: Rng) -> Array:
        if chance(rng, 0.5):
            tail = soxr.resample(pick(rng, self._responses), RATE * rng.uniform(0.75, 1.3), RATE, "LQ")
            tail = tail[np.abs(tail).argmax() :][: 2 * RATE]
        else:
            seconds = log_uniform(rng, 0.15, 1.3)
            time = np.arange(int(seconds * RATE), dtype=np.float32) / RATE
            tail = rng.standard_normal(len(time), np.float32) * np.exp(-6.9 * time / seconds)
        response = tail * (from_db(rng.uniform(-12, 10)) / np.linalg.norm(tail))
        response[0] += 1
        return response

    def colour(self, rng: Rng, sound: Array) -> Array:
        """Reverberation, uneven tone, and the missing bass of a small microphone."""
        size = fft.next_fast_len(len(sound) + 2 * RATE, real=True)
        hz = fft.rfftfreq(size, 1 / RATE).astype(np.float32) + 1
        spectrum = fft.rfft(sound, size) * _tone_curve(rng, hz, rng.uniform(1, 5))
        if chance(rng, 0.65):
            spectrum *= fft.rfft(self._response(rng), size)
        low = log_uniform(rng, 100, 450) if chance(rng, 0.5) else 35
        # Causal filters, so that no sound arrives before its label.
        spectrum *= (1j * hz / (low * 0.8 + 1j * hz)) ** pick(rng, (2, 2, 4))
        if chance(rng, 0.15):
            spectrum /= 1 + (hz / rng.uniform(1500, 4000)) ** 8
        return fft.irfft(spectrum, size)[: len(sound)].astype(np.float32)


def background(rng: Rng, length: int) -> Array:
    """Steady noise of unit level: hiss or a fan, often with mains hum or a motor's whine."""
    hz = fft.rfftfreq(length, 1 / RATE).astype(np.float32)
    shape = _tone_curve(rng, hz, 3) * np.maximum(hz, 40) ** -rng.uniform(0, 1.1)
    noise = fft.irfft(fft.rfft(rng.standard_normal(length, np.float32)) * shape, length)
    noise /= rms(noise)
    if chance(rng, 0.5):
        fundamental = pick(rng, (50, 60, 50, 60, 100, 120, log_uniform(rng, 70, 900)))
        k = np.arange(1, min(int(rng.integers(2, 24)), int(5000 / fundamental)) + 1)
        levels = k ** -rng.uniform(0.2, 1.5) * rng.lognormal(0, 0.7, len(k))
        cycle = levels @ np.sin(np.outer(k, np.arange(2048) * 2 * np.pi / 2048) + rng.uniform(0, 7, (len(k), 1)))
        hum = cycle[(np.arange(length) * (fundamental * 2048 / RATE)).astype(int) % 2048]
        noise = noise + hum * from_db(rng.uniform(-12, 20)) / rms(hum)
    return (noise / rms(noise)).astype(np.float32)
