"""Renders a random scene with its notes: the player, what disturbs them, the room and the microphone."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import soxr
from scipy import signal

from chordtui.dsp.arrays import HOP, RATE, Array
from chordtui.dsp.notes.features import LOWEST_PITCH, PITCHES
from chordtui.dsp.playback.click import click_track
from training import band, sampler
from training.drums import play_drums
from training.instruments import Instrument, read_audio
from training.notes import lines
from training.notes.sounding import Performer, squeaks
from training.randomness import Rng, from_db, happens, log_uniform, pick, weighted
from training.room import Rooms, background, distort
from training.scenes import Composer
from training.score import Note, Score

FRAMES = 320
LENGTH = FRAMES * HOP
SECONDS = LENGTH / RATE
# What is played, on what kind of instrument, and how often.
SCENES = {
    ("figures", "guitar"): 20,
    ("song", "guitar"): 6,
    ("jazz", "guitar"): 2,
    ("chords", "guitar"): 5,
    ("solo", "guitar"): 16,
    ("passagework", "piano"): 22,
    ("outer keys", "piano"): 5,
    ("pop909", "piano"): 9,
    ("rich chords", "piano"): 4,
    ("jazz", "piano"): 1,
    ("notes", "piano"): 1,
    ("passagework", "keys"): 1.5,
    ("song", "keys"): 2,
    ("rich chords", "keys"): 2,
    ("solo", "bass"): 5,
    ("solo", "lead"): 1.5,
    ("noise", "guitar"): 6,
}
# Takes with no notes at all, by their kind of noise.
NOISES = {("speech", ""): 5, ("household", ""): 5, ("noise", "guitar"): 1.5}
_SOLO_RANGES = {"guitar": ((40, 72), (48, 78), (52, 86)), "bass": ((23, 45), (28, 52), (28, 64)), "lead": ((50, 90),)}
# Two notes of one pitch that are nearer than this are one.
_ONE_NOTE = 0.05


@dataclass
class Take:
    audio: Array
    notes: list[Note]


def _playable(rng: Rng, notes: list[Note], plucked: bool) -> list[Note]:
    """The notes in range and in time, each stopped by the next of its pitch."""
    inside = [note for note in notes if 0 <= note.pitch - LOWEST_PITCH < PITCHES and 0 <= note.start < SECONDS]
    kept: list[Note] = []
    for note in sorted(inside, key=lambda note: (note.pitch, note.start)):
        if not (kept and kept[-1].pitch == note.pitch and note.start - kept[-1].start < _ONE_NOTE):
            kept.append(note)
    stopped_early = rng.uniform(0, 0.05) if plucked else 0
    for note, following in pairwise(kept):
        stop = following.start - stopped_early * rng.random()
        if note.pitch == following.pitch and note.end > stop:
            note.end = max(stop, note.start + 0.03)
            note.release = log_uniform(rng, 0.004, 0.02 if plucked else 0.1)
    return kept


def _haltingly(rng: Rng, score: Score) -> None:
    """Keep only a stroke or a few at a time, with rests between, as when someone tries a note or a chord."""
    kept: list[Note] = []
    time = rng.uniform(0.6, 1.5)
    while later := [note for note in score.notes if note.start >= time]:
        first = min(note.start for note in later)
        last = first + pick(rng, (0.12, 0.12, 0.5, 1))
        lifted = last + log_uniform(rng, 0.1, 2.5)
        phrase = [note for note in later if note.start < last]
        for note in phrase:
            if note.end > last:
                note.end = lifted
                note.release = log_uniform(rng, 0.002, 0.1)
        kept += phrase
        time = lifted + rng.uniform(0.2, 1.2)
    score.notes = kept
    score.knocks = [note.start for note in kept]


def _usual_level(sound: Array) -> float:
    levels = np.sqrt((sound.reshape(-1, HOP) ** 2).mean(axis=1))
    return max(float(np.percentile(levels, 85)), float(levels.max()) / 10, 1e-6)


def _through_body(rng: Rng, sound: Array) -> Array:
    """Another instrument's body, or another place for the microphone: each partial gets a gain of its own."""
    time = np.arange(RATE // 8, dtype=np.float32) / RATE
    response = rng.standard_normal(len(time), np.float32) * np.exp(-time / log_uniform(rng, 0.002, 0.025))
    response *= from_db(rng.uniform(-10, 3)) / np.linalg.norm(response)
    response[0] += 1
    return signal.oaconvolve(sound, response)[: len(sound)]


class NoteStudio:
    """Makes takes whose every note is known."""

    def __init__(self, material: Path, instruments: list[Instrument]) -> None:
        self._instruments = instruments
        self._composer = Composer(material)
        self._rooms = Rooms(material)
        self._voices = [read_audio(path) for path in sorted((material / "voices").glob("*.ogg"))]

    def _instrument(self, rng: Rng, kind: str) -> Instrument:
        weights = {index: each.weight for index, each in enumerate(self._instruments) if each.kind == kind}
        return self._instruments[weighted(rng, weights)]

    def _compose(self, rng: Rng, scene: str, kind: str) -> Score:
        if scene == "solo":
            return lines.solo(rng, *pick(rng, _SOLO_RANGES[kind]), SECONDS)
        if scene == "outer keys":
            return lines.outer_keys(rng, SECONDS)
        if scene == "passagework":
            return lines.passagework(rng, SECONDS)
        score = self._composer.compose(rng, scene, kind, rng.uniform(0, 0.8), SECONDS)
        if scene == "pop909":
            speed = log_uniform(rng, 0.9, 2)
            shift = pick(rng, (-7, 0, 0, 7, 12))
            score.notes = [
                replace(note, start=note.start / speed, end=note.end / speed, pitch=note.pitch + shift)
                for note in score.notes + score.melody
            ]
            score.knocks = [note.start for note in score.notes]
        return score

    def _perform(self, rng: Rng, score: Score, kind: str) -> Array:
        cents = rng.normal(0, 7) if happens(rng, 0.85) else rng.uniform(-35, 35)
        performer = Performer(rng, self._instrument(rng, kind), cents)
        plucked = kind in ("guitar", "bass")
        score.notes = _playable(rng, score.notes, plucked)
        sound = performer.play(score.notes, LENGTH)
        if kind == "guitar":
            sound += performer.strays(score.notes, LENGTH)
            shifts = [note.end for note in score.notes if happens(rng, 6 / (len(score.notes) + 10))]
            sound += squeaks(rng, shifts, LENGTH) * from_db(rng.uniform(-40, -14))
            # A hand that stops the strings, or beats time on them, knocks too.
            score.knocks += [note.end for note in score.notes if happens(rng, 5 / (len(score.notes) + 10))]
        if plucked or kind == "piano":
            sound += sampler.knocks(rng, score.knocks, LENGTH) * from_db(rng.uniform(-26, 2 if plucked else -8))
        if plucked and happens(rng, 0.06):
            return distort(rng, sound, log_uniform(rng, 0.3, 4))
        return _through_body(rng, sound) if happens(rng, 0.7) else sound

    def _voice(self, rng: Rng) -> Array:
        sound = soxr.resample(pick(rng, self._voices), RATE * log_uniform(rng, 0.7, 1.3), RATE, "LQ")
        return np.resize(np.roll(sound, rng.integers(len(sound))), LENGTH)

    def _disturbance(self, rng: Rng) -> Array:
        """Sound that has no notes, at unit level. A singer's are not the instrument's."""
        kind = weighted(rng, {"room": 6, "voice": 2, "drums": 1.5, "click": 1.5})
        beat = 60 / rng.uniform(50, 180)
        if kind == "room":
            sound = self._rooms.disturbances(rng, 0, SECONDS / 2, LENGTH, 0.8)
            sound += self._rooms.disturbances(rng, SECONDS / 2, SECONDS, LENGTH, 0.8)
        elif kind == "voice":
            sound = self._voice(rng)
        elif kind == "drums":
            sound = play_drums(rng, self._instrument(rng, "drums"), beat, rng.random(), SECONDS, LENGTH)
        else:
            beats = [(time, count % 4 == 0) for count, time in enumerate(np.arange(rng.random(), SECONDS, beat))]
            sound = soxr.resample(click_track(beats, 0, 4 * LENGTH, 4 * RATE), 4 * RATE, RATE)
        return sound / _usual_level(sound)

    def _noises(self, rng: Rng, kind: str) -> Array:
        """One recording of a kind after another, at unit level."""
        track = np.zeros(LENGTH, np.float32)
        time = rng.uniform(0, 0.6)
        pause = log_uniform(rng, 0.02, 0.6)
        while time < SECONDS:
            sound = self._rooms.noise(rng, kind)
            sound = sound[rng.integers(max(1, len(sound) - 2 * RATE)) :][: 3 * RATE]
            sampler.mix_in(track, sound, time, from_db(rng.normal(0, 4)))
            time += len(sound) / RATE + rng.exponential(pause)
        return track / _usual_level(track)

    def _add_bass(self, rng: Rng, score: Score, sound: Array) -> Array:
        labels = [label for label in score.labels if label.start < label.end]
        notes = _playable(rng, band.bass_under(rng, labels, score.beat or 0.5), plucked=True)
        bass = Performer(rng, self._instrument(rng, "bass"), 0).play(notes, LENGTH)
        score.notes += notes
        return sound + bass * from_db(rng.uniform(-6, 3)) / _usual_level(bass)

    def render(self, rng: Rng, scene: str, kind: str) -> Take:
        score = self._compose(rng, scene, kind) if kind else Score()
        if happens(rng, 0.25):
            _haltingly(rng, score)
        if score.notes:
            sound = self._perform(rng, score, kind)
            sound = sound / _usual_level(sound)
            if scene == "song" and happens(rng, 0.2):
                sound = self._add_bass(rng, score, sound)
            if happens(rng, 0.14):
                sound += self._disturbance(rng) * from_db(rng.uniform(-26, -2))
        else:
            sound = self._disturbance(rng) if kind else self._noises(rng, scene)
        if happens(rng, 0.05):
            sound = self._rooms.through_speaker(rng, sound)
        sound = self._rooms.colour(rng, sound, mastered=happens(rng, 0.35 if kind == "piano" else 0.6))
        noise = rng.uniform(-65, -30) if happens(rng, 0.8) else rng.uniform(-30, -12)
        sound += background(rng, LENGTH) * from_db(noise)
        return Take(np.clip(sound * from_db(rng.uniform(-50, -12)), -1, 1).astype(np.float32), score.notes)
