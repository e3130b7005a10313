"""Notes to sound."""

import numpy as np
import soxr
from scipy import signal

from chordtui.dsp.arrays import RATE, Array
from chordtui.theory.pitch import midi_to_hz
from training.instruments import Instrument
from training.randomness import Rng, from_db, log_uniform, pick
from training.score import Note

_ENVELOPE_STEP = 256
# A note is no longer heard at this share of its peak.
_FADED = 0.02


def mix_in(track: Array, sound: Array, time: float, gain: float = 1.0) -> None:
    at = max(0, round(time * RATE))
    room = track[at : at + len(sound)]
    room += gain * sound[: len(room)]


def rms(sound: Array) -> float:
    return float(np.sqrt(np.mean(sound**2))) + 1e-9


def _retuned(rng: Rng, instrument: Instrument, pitch: float, seconds: float, reach: int) -> Array:
    """A sample from up to `reach` semitones away, moved to `pitch`: borrowing from neighbours varies the tone."""
    source = min(instrument.notes, key=lambda each: abs(each - pitch) + rng.uniform(0, reach))
    ratio = 2 ** ((pitch - source) / 12)
    needed = instrument.notes[source][: int(seconds * RATE * ratio) + 64]
    sound = soxr.resample(needed, RATE * ratio, RATE, "LQ")
    # One echo within a period is the comb filter of another plucking point.
    delay = max(1, int(rng.uniform(0.05, 0.5) * RATE / midi_to_hz(pitch)))
    sound[delay:] += rng.uniform(-0.6, 0.4) * sound[:-delay]
    return sound


def _palm_muted(sound: Array, pitch: int, ring: float, darkness: float) -> Array:
    """Under the palm a string rings for about `ring` seconds, and its overtones for far less."""
    sound = sound[: round(8 * ring * RATE)]
    time = np.arange(len(sound), dtype=np.float32) / RATE
    cutoff = min(darkness * midi_to_hz(pitch), 0.4 * RATE)
    dark = signal.lfilter(*signal.butter(2, cutoff, fs=RATE), sound).astype(np.float32)
    return dark * np.exp(-time / ring) + sound * np.exp(-time / (0.2 * ring))


def _audible_seconds(sound: Array) -> float:
    envelope = np.maximum.reduceat(np.abs(sound), np.arange(0, len(sound), _ENVELOPE_STEP))
    last = np.flatnonzero(envelope >= envelope.max() * _FADED)[-1]
    return float(last + 1) * _ENVELOPE_STEP / RATE


def play(rng: Rng, instrument: Instrument, notes: list[Note], cents: float, length: int) -> Array:
    """Render `notes`, and cut each one's end back to where it fades from hearing."""
    track = np.zeros(length, np.float32)
    spread = pick(rng, (1, 3, 6, 9)) if instrument.kind in ("guitar", "ukulele") else pick(rng, (0, 2, 3))
    ring = log_uniform(rng, 0.05, 0.3)
    darkness = log_uniform(rng, 1.5, 6)
    reach = pick(rng, (3, 3, 3, 24))
    sounds = {}
    for pitch, muted in sorted({(note.pitch, note.muted) for note in notes}):
        seconds = max(note.end - note.start + 5 * note.release for note in notes if note.pitch == pitch) + 0.1
        sound = _retuned(rng, instrument, pitch + (cents + rng.normal(0, spread)) / 100, seconds, reach)
        if instrument.kind == "ukulele":
            sound *= np.exp(-np.arange(len(sound), dtype=np.float32) * (rng.uniform(0.5, 3) / RATE))
        if muted:
            sound = _palm_muted(sound, pitch, ring, darkness)
        sounds[pitch, muted] = sound, _audible_seconds(sound)
    for note in notes:
        sound, audible = sounds[note.pitch, note.muted]
        held = max(1, round((note.end - note.start) * RATE))
        sound = sound[: held + round(5 * note.release * RATE)].copy()
        tail = sound[held:]
        tail *= np.exp(-np.arange(len(tail), dtype=np.float32) / (note.release * RATE))
        mix_in(track, sound, note.start, note.gain)
        note.end = min(note.end, note.start + audible)
    return track


def knocks(rng: Rng, times: list[float], length: int) -> Array:
    """The scrape of the pick and the thump of the body."""
    track = np.zeros(length, np.float32)
    time = np.arange(RATE // 3, dtype=np.float32) / RATE
    body = sum(
        rng.random() * np.sin(2 * np.pi * hz * time) * np.exp(-time / log_uniform(rng, 0.02, 0.1))
        for hz in (rng.uniform(85, 125), rng.uniform(170, 260))
    )
    scrape = np.exp(-time / log_uniform(rng, 0.005, 0.09)) * log_uniform(rng, 0.1, 2)
    for at in times:
        sound = body + scrape * rng.standard_normal(len(time), np.float32)
        mix_in(track, sound.astype(np.float32), at, from_db(rng.normal(0, 4)))
    return track


def sing(rng: Rng, notes: list[Note], cents: float, length: int) -> Array:
    """A voice: harmonics under moving formants, with scoops and vibrato."""
    track = np.zeros(length, np.float32)
    vibrato = rng.uniform(0, 0.5)
    speed = rng.uniform(4.5, 6.5)
    slope = rng.uniform(0.6, 1.5)
    for note in notes:
        time = np.arange(int(min(note.end - note.start, 2) * RATE) + 1, dtype=np.float32) / RATE
        pitch = note.pitch + cents / 100 + rng.normal(0, 0.15) + rng.normal(-0.4, 1) * np.exp(-time / 0.05)
        pitch += vibrato * np.minimum(1, time / 0.4) * np.sin(2 * np.pi * speed * time)
        hz = 440 * 2 ** ((pitch - 69) / 12)
        phase = np.cumsum(hz) * (2 * np.pi / RATE)
        k = np.arange(1, min(18, int(4500 / hz.mean())) + 1)
        formants = (rng.uniform(300, 850), rng.uniform(900, 2300), rng.uniform(2400, 3200))
        levels = k**-slope * (0.15 + sum(1 / (1 + ((k * hz.mean() - f) / 110) ** 2) for f in formants))
        sound = levels.astype(np.float32) @ np.sin(np.outer(k.astype(np.float32), phase))
        sound *= np.minimum(1, np.minimum(time, time[::-1]) / 0.04) / rms(sound)
        mix_in(track, sound, note.start, note.gain)
    return track
