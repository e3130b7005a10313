"""Notes to sound, each struck in its own way, with the slurs and stray noises of real playing."""

from dataclasses import dataclass

import numpy as np
import soxr
from scipy import signal

from chordtui.dsp.arrays import RATE, Array
from chordtui.theory.pitch import midi_to_hz
from training.instruments import Instrument
from training.randomness import Rng, from_db, happens, log_uniform, pick
from training.sampler import mix_in, rms
from training.score import Note

_LONGEST_SECONDS = 5.0
_ENVELOPE_STEP = 256
# A note is no longer heard at this share of its peak.
_FADED = 0.025
_OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
# Semitones up to a string's first harmonics.
_HARMONICS = (0, 12, 19, 24)
_TIME = np.arange(round(8 * RATE), dtype=np.float32) / RATE


@dataclass
class Slurred(Note):
    """A note that the fretting hand begins or shapes."""

    # Seconds of the recorded note that are left out: a hammer-on has no pick's attack, and a slide none at all.
    skipped: float = 0.0
    # Seconds from its start, and semitones from its pitch.
    glide: tuple[tuple[float, float], ...] = ()
    # In semitones either way.
    vibrato: float = 0.0


def _darkened(sound: Array, hz: float) -> Array:
    pole = np.float32(np.exp(-2 * np.pi * hz / RATE))
    return signal.lfilter(np.array([1 - pole]), np.array([1, -pole], np.float32), sound)


def _shaped(rng: Rng, sound: Array, note: Slurred) -> Array:
    sound = sound[min(round(note.skipped * RATE), len(sound) // 2) :]
    time = _TIME[: len(sound)]
    if note.glide or note.vibrato:
        semitones = note.vibrato * np.clip(time / 0.25 - 0.3, 0, 1) * np.sin(2 * np.pi * rng.uniform(4, 7) * time)
        if note.glide:
            seconds, offsets = np.transpose(note.glide)
            semitones = semitones + np.interp(time, seconds, offsets)
        # At twice the rate, since straight lines between samples would dull the tone.
        fine = soxr.resample(sound, RATE, 2 * RATE, "LQ")
        places = 2 * np.cumsum(2.0 ** (semitones / 12), dtype=np.float64)
        sound = np.interp(places, np.arange(len(fine)), fine, right=0).astype(np.float32)
    if note.skipped:
        sound = sound * np.minimum(1, time / log_uniform(rng, 0.003, 0.02))
    return sound


class Performer:
    """One instrument in one player's hands."""

    def __init__(self, rng: Rng, instrument: Instrument, cents: float) -> None:
        self._rng = rng
        self._instrument = instrument
        self._cents = cents
        self._plucked = instrument.kind in ("guitar", "bass")
        self._spread = pick(rng, (2, 4, 7, 11)) if self._plucked else pick(rng, (0, 2, 4))
        self._reach = pick(rng, (2, 3, 3, 6, 9))
        # A fingertip or a soft hammer passes only the partials below about this frequency.
        self._softness = log_uniform(rng, 400, 5000) if happens(rng, 0.6) else 0
        self._comb = rng.uniform(0.2, 0.8) if self._plucked else rng.uniform(0, 0.5)
        self._decay = rng.uniform(0, 2.5) if happens(rng, 0.3) else 0
        self._palm = log_uniform(rng, 0.05, 0.3)
        self._sounds: dict[tuple[int, int], Array] = {}

    def _recorded(self, pitch: int) -> Array:
        """A neighbour's sample at this pitch. A guitar has the pitch on two strings."""
        key = (pitch, int(self._plucked and happens(self._rng, 0.2)))
        if key not in self._sounds:
            notes = self._instrument.notes
            source = min(notes, key=lambda each: abs(each - pitch) + self._rng.uniform(0, self._reach))
            ratio = 2 ** ((pitch - source + (self._cents + self._rng.normal(0, self._spread)) / 100) / 12)
            sound = soxr.resample(notes[source][: int(_LONGEST_SECONDS * RATE * ratio)], RATE * ratio, RATE, "LQ")
            sound = sound * np.exp(-self._decay * _TIME[: len(sound)])
            self._sounds[key] = sound * np.minimum(1, _TIME[: len(sound)][::-1] / 0.5)
        return self._sounds[key]

    def _struck(self, note: Note) -> Array:
        rng = self._rng
        hz = midi_to_hz(note.pitch)
        held = max(1, round((note.end - note.start) * RATE))
        length = held + round(5 * note.release * RATE)
        sound = self._recorded(note.pitch)
        if isinstance(note, Slurred):
            sound = _shaped(rng, sound[: round(1.2 * length + note.skipped * RATE)], note)
        sound = sound[:length].copy()
        # One echo within a period is the comb filter of another plucking point.
        delay = max(1, int(rng.uniform(0.05, 0.5) * RATE / hz))
        sound[delay:] += self._comb * rng.uniform(-1, 0.6) * sound[:-delay]
        if self._softness:
            sound = _darkened(sound, max(hz, self._softness * min(note.gain, 2) ** 0.7 * rng.lognormal(0, 0.3)))
        if note.muted:
            time = _TIME[: len(sound)]
            sound = _darkened(sound, 2 * hz) * np.exp(-time / self._palm) + sound * np.exp(-5 * time / self._palm)
        tail = sound[held:]
        tail *= np.exp(-_TIME[: len(tail)] / note.release)
        return sound

    def play(self, notes: list[Note], length: int) -> Array:
        """Render `notes`, and cut each one's end back to where it fades from hearing."""
        track = np.zeros(length, np.float32)
        for note in notes:
            sound = self._struck(note)
            mix_in(track, sound, note.start, note.gain)
            envelope = np.maximum.reduceat(np.abs(sound), np.arange(0, len(sound), _ENVELOPE_STEP))
            last = np.flatnonzero(envelope >= envelope.max() * _FADED)[-1]
            note.end = min(note.end, note.start + float(last + 1) * _ENVELOPE_STEP / RATE)
        return track

    def strays(self, notes: list[Note], length: int) -> Array:
        """What nobody meant: open strings that ring in sympathy, or sound as a finger leaves them, and dead notes."""
        rng = self._rng
        sympathy = from_db(rng.uniform(-36, -20))
        lifted, dead = (pick(rng, (0, 0.05, 0.2)) for _ in range(2))
        strays: list[Note] = []
        for note in notes:
            string = pick(rng, _OPEN_STRINGS)
            if note.pitch - string in _HARMONICS[1:]:
                ringing = note.end + rng.uniform(0.2, 1.5)
                strays.append(Slurred(note.start, ringing, note.pitch, note.gain * sympathy * 2, 0.2, skipped=0.2))
            elif happens(rng, 0.1):
                strays.append(Slurred(note.start, note.end + 0.5, string, note.gain * sympathy, 0.1, skipped=0.1))
            if happens(rng, lifted):
                pitch = pick(rng, (string, note.pitch - 1))
                gain = note.gain * from_db(rng.uniform(-32, -20))
                strays.append(Slurred(note.end, note.end + log_uniform(rng, 0.02, 0.3), pitch, gain, skipped=0.05))
            if happens(rng, dead):
                at = pick(rng, (note.start + rng.normal(0, 0.01), note.end + rng.uniform(0, 0.1)))
                pitch = max(38, note.pitch + pick(rng, (-10, -5, -4, 0, 4, 5)))
                gain = note.gain * from_db(rng.uniform(-16, -2))
                strays.append(Note(at, at + 0.003, pitch, gain, log_uniform(rng, 0.003, 0.012)))
        return self.play(strays, length)


def squeaks(rng: Rng, times: list[float], length: int) -> Array:
    """Fingers that slide along wound strings: a whistle whose pitch follows their speed."""
    track = np.zeros(length, np.float32)
    for at in times:
        count = round(rng.uniform(0.04, 0.2) * RATE)
        arch = np.sin(np.linspace(0, np.pi, count))
        hz = log_uniform(rng, 600, 2500) * (0.4 + 0.6 * arch) * (1 + 0.08 * rng.standard_normal(count))
        phase = np.cumsum(hz) * (2 * np.pi / RATE)
        sound = arch * (np.sin(phase) + 0.5 * np.sin(2 * phase) + 0.4 * rng.standard_normal(count))
        mix_in(track, (sound / rms(sound)).astype(np.float32), at, from_db(rng.normal(0, 4)))
    return track
