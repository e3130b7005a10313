"""Clips in which the time of every stroke is known: real strumming, and strumming made of recorded notes."""

from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr
from scipy import signal

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.playback.click import click
from training.instruments import read_audio
from training.randomness import Rng, from_db, happens, log_uniform, pick, weighted
from training.room import Rooms, background, distort
from training.sampler import mix_in, rms

# The takes that are only for measuring, by the end of their names.
_HELD_OUT = ("-2", "-5", "-8")
# The labels of the real takes lie about this many seconds after the first string sounds.
LABEL_LAG = 0.012
_LENGTH = 172 * HOP
_SECONDS = _LENGTH / RATE
_TIME = np.arange(_LENGTH, dtype=np.float32) / RATE
_OPEN_STRINGS = {"guitar": (40, 45, 50, 55, 59, 64), "ukulele": (67, 60, 64, 69), "piano": (40, 52, 57, 61, 65)}
_FOLDERS = {
    "guitar": ("*guitar*", "guitar-steel*", "guitar-iowa", "banjo"),
    "ukulele": ("ukulele", "nylon*"),
    "piano": ("piano*", "piano*", "keys*"),
}
_CHORDS = ((0, 4, 7), (0, 3, 7), (0, 4, 7, 10), (0, 3, 7, 10), (0, 7))
_SCENES = {"take": 26, "spliced": 10, "guitar": 40, "ukulele": 7, "piano": 9, "nothing": 8}

Notes = dict[int, Array]


class StrummedTake(NamedTuple):
    audio: Array
    times: Array
    upward: Array


def strummed_takes(folder: Path, held_out: bool) -> list[StrummedTake]:
    takes = []
    for path in sorted(folder.glob("*.flac")):
        if path.stem.endswith(_HELD_OUT) == held_out:
            times, directions = np.loadtxt(path.with_suffix(".tsv"), str, unpack=True)
            takes.append(StrummedTake(read_audio(path), times.astype(float), directions == "U"))
    return takes


def _from_attack(note: Array) -> Array:
    attack = int(np.argmax(np.abs(note) > 0.08 * np.abs(note).max()))
    note = note[max(0, attack - 12) :][:_LENGTH]
    fade = np.minimum(1, np.linspace(3, 0, len(note), dtype=np.float32))
    return note * fade / rms(note[: RATE // 4])


def _stopped(sound: Array, seconds: float, release: float) -> Array:
    """It is held for `seconds`, and then dies away."""
    held = max(0, round(seconds * RATE))
    sound = sound[: held + round(8 * release * RATE)].copy()
    tail = sound[held:]
    tail *= np.exp(-_TIME[: len(tail)] / release)
    return sound


def _darkened(sound: Array, hz: float) -> Array:
    pole = np.exp(-2 * np.pi * hz / RATE)
    return signal.lfilter(np.array([1 - pole], np.float32), np.array([1, -pole], np.float32), sound)


def _scrape(rng: Rng, decay: float, hz: float) -> Array:
    noise = _darkened(rng.standard_normal(round(6 * decay * RATE), np.float32), hz)
    return _stopped(noise / rms(noise), 0, decay)


def _rhythm(rng: Rng, shortest: float = 0.11) -> list[tuple[float, float, bool]]:
    """Each stroke's time, the seconds until the next, and whether it is an upstroke."""
    slot = log_uniform(rng, shortest, 0.7)
    filled = rng.uniform(0.6, 1) if slot < 0.2 else pick(rng, (0.2, 0.4, 0.7, 0.7, 1.0))
    first = pick(rng, (0, rng.uniform(0, 0.5), rng.uniform(0, 0.5), rng.uniform(0.5, 3)))
    slots = [index for index in range(int((_SECONDS - first) / slot)) if index == 0 or happens(rng, filled)]
    times = [first + slot * (index + rng.uniform(0, 0.12)) for index in slots]
    gaps = np.diff([*times, _SECONDS + 1])
    return [(time, gap, index % 2 == 1) for time, gap, index in zip(times, gaps, slots, strict=True)]


def _voicing(rng: Rng, kind: str, capo: int) -> list[int]:
    root = int(rng.integers(12))
    tones = pick(rng, _CHORDS)
    pitches = [each + capo + min((root + tone - each - capo) % 12 for tone in tones) for each in _OPEN_STRINGS[kind]]
    return pitches if kind == "ukulele" else pitches[int(rng.integers(3)) :]


class _Strummer:
    """One player with one instrument. A string that is struck again stops ringing first."""

    def __init__(self, rng: Rng, notes: Notes, kind: str) -> None:
        self._rng = rng
        self._notes = notes
        self._kind = kind
        self._retuned: dict[int, tuple[Array, Array]] = {}
        self._ringing: dict[int, tuple[float, Array]] = {}
        self._track = np.zeros(_LENGTH, np.float32)
        self._brightness = log_uniform(rng, 600, 6000)
        self._pick_noise = 0 if kind == "piano" else from_db(rng.uniform(-30, 0))
        # Seconds for which the pick lies on a string before it lets go.
        self._touch = log_uniform(rng, 0.003, 0.04)

    def play(self) -> tuple[Array, list[float]]:
        rng = self._rng
        capo = pick(rng, (0, 0, 0, 2, 5))
        slow = self._kind != "piano" and happens(rng, 0.4)
        pace = rng.uniform(0.02, 0.065) if slow else log_uniform(rng, 0.002, 0.015)
        muting = 0 if slow or self._kind == "piano" else pick(rng, (0, 0, 0.25, 0.4, 0.9))
        changing = pick(rng, (0.1, 0.3, 1.0))
        upstroke_gain = from_db(rng.uniform(-12, 0))
        picking = not slow and happens(rng, 0.08)
        shortest = 0.2 if picking else 0.11
        rhythm = _rhythm(rng, 0.24 if slow else shortest)
        pitches = _voicing(rng, self._kind, capo)
        for time, gap, upward in rhythm:
            strings = list(enumerate(pitches))
            gain = from_db(rng.normal(0, 2.5))
            if upward and happens(rng, 0.4 if slow else 0.9):
                strings = strings[::-1][: int(rng.integers(2, 7))]
                gain *= upstroke_gain
            if picking:
                strings = [pick(rng, strings)]
            between = min(pace * rng.lognormal(0, 0.25), 0.85 * gap / len(strings), 0.07)
            self._strum(strings, time, between, gain, muted=happens(rng, muting))
            if happens(rng, changing):
                self._lift_hand(time + max(0.6 * gap, gap - pick(rng, (0, 0.05, 0.12, 0.4)) * rng.random()))
                pitches = _voicing(rng, self._kind, capo)
        for string in list(self._ringing):
            self._stop(string, _SECONDS, 0.01)
        return self._track, [time for time, _, _ in rhythm]

    def _strum(self, strings: list[tuple[int, int]], time: float, between: float, gain: float, muted: bool) -> None:
        rng = self._rng
        ring = log_uniform(rng, 0.005, 0.08)
        swell = from_db(rng.uniform(-1.5, 3.5))
        gain /= swell ** (len(strings) / 2)
        if muted:
            between = min(between, 0.01)
            for string in list(self._ringing):
                self._stop(string, time - 0.01, 0.015)
        for string, pitch in strings:
            gain *= swell
            level = gain * from_db(rng.normal(0, 3))
            dull, overtones = self._note(pitch)
            sound = (dull + overtones * min(level, 1.5) * rng.uniform(0.3, 1)) * level * pick(rng, (-1, 1))
            if muted:
                sound = _stopped(sound, 0, ring)
                mix_in(self._track, _scrape(rng, min(ring, 0.03), self._brightness), time, level * rng.uniform(0.1, 1))
            self._stop(string, time - self._touch, 0.006)
            self._ringing[string] = (time, sound)
            scrape = _scrape(rng, log_uniform(rng, 0.003, 0.02), self._brightness)
            mix_in(self._track, scrape, time, level * self._pick_noise)
            mix_in(self._track, scrape, time - self._touch, level * self._pick_noise * rng.uniform(0, 0.4))
            time += between * log_uniform(rng, 0.35, 2.1)

    def _note(self, pitch: int) -> tuple[Array, Array]:
        """The note plucked softly, and what a hard pluck adds."""
        if pitch not in self._retuned:
            source = min(self._notes, key=lambda each: abs(each - pitch) + self._rng.uniform(0, 3))
            ratio = 2 ** ((pitch - source + self._rng.normal(0, 0.06)) / 12)
            note = soxr.resample(self._notes[source], RATE * ratio, RATE, "QQ")[:_LENGTH]
            dull = _darkened(note, self._brightness / 2)
            self._retuned[pitch] = (dull, note - dull)
        return self._retuned[pitch]

    def _lift_hand(self, time: float) -> None:
        """The chord stops, and the fingers may scrape faintly on their way to the next."""
        rng = self._rng
        for string in list(self._ringing):
            if happens(rng, 0.85):
                self._stop(string, time + rng.uniform(0, 0.02), log_uniform(rng, 0.008, 0.06))
        if happens(rng, 0.5):
            scrape = _scrape(rng, log_uniform(rng, 0.004, 0.05), log_uniform(rng, 100, 4000))
            mix_in(self._track, scrape, time + rng.uniform(0, 0.1), from_db(rng.uniform(-42, -20)))

    def _stop(self, string: int, time: float, release: float) -> None:
        if string in self._ringing:
            start, sound = self._ringing.pop(string)
            mix_in(self._track, _stopped(sound, time - start, release), start)


def _sped_up(rng: Rng, take: StrummedTake) -> tuple[Array, Array]:
    """A stretch of the take at another speed and pitch, and its attacks."""
    speed = log_uniform(rng, 0.7, 1.6) if happens(rng, 0.5) else rng.uniform(0.88, 1.12)
    needed = round(_LENGTH * speed) + HOP
    start = int(rng.integers(len(take.audio) - needed))
    audio = soxr.resample(take.audio[start : start + needed], RATE * speed, RATE, "LQ")[:_LENGTH]
    # It fades in, or the cut into a ringing chord would be a stroke with no label.
    return audio * np.minimum(1, _TIME / 0.3), (take.times - LABEL_LAG - start / RATE) / speed


def _spliced(rng: Rng, take: StrummedTake) -> tuple[Array, list[float]]:
    """Real strokes in a new rhythm: faster, less even in loudness, and some of them choked."""
    audio, attacks = _sped_up(rng, take)
    lead = 0.035
    whole = [(start, end) for start, end in pairwise(attacks) if 0.3 < start < end < _SECONDS]
    track = np.zeros(_LENGTH, np.float32)
    times = []
    for time, gap, _ in _rhythm(rng) if whole else []:
        start, end = pick(rng, whole)
        sound = audio[round((start - lead) * RATE) : round((end - lead) * RATE)]
        sound = sound * np.minimum(1, np.minimum(_TIME[: len(sound)] / lead, _TIME[: len(sound)][::-1] / 0.08))
        held = lead + (0.02 if happens(rng, 0.15) else gap)
        mix_in(track, _stopped(sound, held, log_uniform(rng, 0.015, 0.08)), time, from_db(rng.normal(0, 3)))
        times.append(time + lead)
    return track, times


def _metronome(rng: Rng, strokes: list[float]) -> Array:
    """Clicks that fall on strokes and between them, often clipped by the speaker."""
    rate = 4 * RATE
    drive = log_uniform(rng, 0.5, 12)
    bias = pick(rng, (0, rng.uniform(0, 0.5)))
    sounds = []
    for accent in (False, True):
        driven = np.pad(click(rate, accent), 200) * drive + bias
        clipped = np.clip(driven, -1, 1) - bias
        sounds.append(soxr.resample(clipped.astype(np.float32), rate * rng.uniform(0.98, 1.02), RATE))
    times = np.arange(rng.uniform(0, 0.3), _SECONDS, rng.uniform(0.25, 0.8)).tolist()
    times += [time + rng.normal(0, 0.03) for time in strokes if happens(rng, 0.3)]
    track = np.zeros(_LENGTH, np.float32)
    for time in times:
        mix_in(track, pick(rng, sounds), time)
    return track


class StrokeClips:
    def __init__(self, material: Path, takes: list[StrummedTake]) -> None:
        self._takes = takes
        self._rooms = Rooms(material)
        voices = sorted((material / "voices").glob("*.ogg"))
        self._singing = np.concatenate([voice / rms(voice) for voice in map(read_audio, voices)])
        self._folders = {
            kind: [sorted((material / "notes").glob(pattern)) for pattern in patterns]
            for kind, patterns in _FOLDERS.items()
        }
        used = {folder for groups in self._folders.values() for group in groups for folder in group}
        self._notes = {
            folder: {int(path.stem): _from_attack(read_audio(path)) for path in sorted(folder.glob("*.flac"))}
            for folder in used
        }

    def render(self, rng: Rng) -> tuple[Array, list[float]]:
        """Six seconds as a microphone would hear them, and the attack of each stroke."""
        scene = weighted(rng, _SCENES)
        sound, times = self._played(rng, scene)
        if sound.any():
            if scene == "guitar" and happens(rng, 0.1):
                sound = self._rooms.through_speaker(rng, distort(rng, sound, log_uniform(rng, 0.3, 5)))
            if happens(rng, 0.75):
                sound = self._rooms.colour(rng, sound, mastered=happens(rng, 0.5))
            sound = sound / rms(sound)
        sound = sound + self._surroundings(rng, times)
        return (sound * from_db(rng.uniform(-58, -14))).astype(np.float32), times

    def _played(self, rng: Rng, scene: str) -> tuple[Array, list[float]]:
        if scene == "nothing":
            return np.zeros(_LENGTH, np.float32), []
        if scene == "spliced":
            return _spliced(rng, pick(rng, self._takes))
        if scene == "take":
            audio, attacks = _sped_up(rng, pick(rng, self._takes))
            return audio, [time for time in attacks if 0 < time < _SECONDS]
        folder = pick(rng, pick(rng, self._folders[scene]))
        return _Strummer(rng, self._notes[folder], scene).play()

    def _surroundings(self, rng: Rng, strokes: list[float]) -> Array:
        """What is no stroke, against playing whose level is 1."""
        # The roll makes a seam, as where a silence was skipped.
        sound = np.roll(background(rng, _LENGTH), int(rng.integers(_LENGTH)))
        sound *= from_db(rng.uniform(-70, -14)) if strokes else from_db(rng.uniform(-50, 0))
        if happens(rng, 0.12 if strokes else 0.5):
            mix_in(sound, self._rooms.noise(rng, "household"), rng.uniform(0, 3), from_db(rng.uniform(-20, 4)))
        if happens(rng, 0.1 if strokes else 0.5):
            for time in rng.uniform(0, _SECONDS, 6):
                mix_in(sound, self._rooms.noise(rng, "speech"), time, from_db(rng.uniform(-8, 12)))
        if happens(rng, 0.15):
            start = int(rng.integers(len(self._singing) - _LENGTH))
            sound += self._singing[start : start + _LENGTH] * from_db(rng.uniform(-12, 4))
        if happens(rng, 0.45):
            clicks = _metronome(rng, strokes)
            if happens(rng, 0.6):
                clicks = self._rooms.through_speaker(rng, clicks)
            if happens(rng, 0.8):
                clicks = self._rooms.colour(rng, clicks)
            sound += clicks * (from_db(rng.uniform(-6, 32)) / np.abs(clicks).max())
        return sound
