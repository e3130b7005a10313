"""One training example: a random scene, rendered and labelled frame by frame."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, HOP, RATE, Array
from chordtui.engines.neural.layout import CLASSES, LOWEST_NOTE, NOTES
from chordtui.theory.chord import Chord
from training import accompaniment, pop909, progressions, sampler
from training.instruments import Instrument
from training.playing import Player, single_chords, single_notes
from training.room import Rooms, background, distort
from training.score import Label, Note, Rng, Score, chance, from_db, log_uniform, pick, weighted

FRAMES = 672
LENGTH = FRAMES * HOP
SECONDS = LENGTH / RATE
UNLABELLED = -1

SCENES = {"chords": 24, "rich chords": 18, "song": 24, "jazz": 12, "pop909": 6, "notes": 7, "noise": 4}
_KINDS = {"guitar": 45, "piano": 23, "keys": 8, "ukulele": 9, "accordion": 7, "distorted": 8}
_CLASS_INDEX = {chord: index for index, chord in enumerate(CLASSES)}


@dataclass
class Clip:
    audio: Array
    classes: Array  # an index into CLASSES for each frame, or UNLABELLED
    exact: Array
    bass: Array  # a pitch class, or UNLABELLED
    notes: Array
    # The instrument, and what else is notable about the scene.
    tags: tuple[str, ...] = ()


def _frames(start: float, end: float) -> slice:
    """The frames whose newest sample lies between two times."""
    return slice(max(0, int(start / FRAME_SECONDS + 0.2)), max(0, int(end / FRAME_SECONDS + 0.2)))


def _frame_levels(sound: Array) -> Array:
    return np.sqrt((sound.reshape(-1, HOP) ** 2).mean(axis=1))


def _hiss(rng: Rng, labels: list[Label]) -> Array:
    """Noise that steps up and down with the chords, as an automatic gain control makes it."""
    gains = np.zeros(LENGTH, np.float32)
    for label in labels:
        gains[int(label.start * RATE) : int(label.end * RATE)] = from_db(rng.uniform(-35, -8))
    return background(rng, LENGTH) * gains


def _label_frames(clip: Clip, labels: list[Label], audible: Array) -> None:
    index = np.arange(FRAMES)
    silent_for = (index - np.maximum.accumulate(np.where(audible, index, -FRAMES))) * FRAME_SECONDS
    for label in labels:
        span = _frames(label.start, label.end)
        frames = index[span][silent_for[span] <= label.hold]
        clip.classes[frames] = _CLASS_INDEX.get(Chord(label.chord.root, label.chord.degrees), UNLABELLED)
        clip.exact[frames] = label.exact
        clip.bass[frames] = label.chord.bass_class if label.chord else UNLABELLED


class Studio:
    def __init__(self, material: Path, instruments: list[Instrument]) -> None:
        self._instruments = instruments
        self._rooms = Rooms(material)
        self._songs = progressions.read_billboard(material / "billboard.txt")
        self._arrangements = sorted((material / "pop909").glob("*.mid"))

    def _instrument(self, rng: Rng, kind: str) -> Instrument:
        weights = {index: each.weight for index, each in enumerate(self._instruments) if each.kind == kind}
        return self._instruments[weighted(rng, weights)]

    def _compose(self, rng: Rng, scene: str, kind: str, start: float, stop: float) -> Score:
        player = Player(rng, kind)
        beat = 60 / rng.uniform(60, 170)
        if scene == "pop909":
            return pop909.excerpt(rng, pop909.read_arrangement(pick(rng, self._arrangements)), SECONDS)
        if scene == "notes":
            single_notes(player, start, stop)
        elif scene in ("chords", "rich chords"):
            chords = progressions.random_chords(rng, rich=scene == "rich chords")
            if kind == "distorted":
                chords = (Chord.of(c.root, "5") if chance(rng, 0.65) else c for c in chords)
            pause = rng.uniform(start, stop) if chance(rng, 0.15) else stop
            single_chords(player, chords, start, pause)
            single_notes(player, pause + rng.uniform(0, 1), min(stop, pause + 5))
            single_chords(player, chords, pause + 5, stop)
        elif scene == "jazz":
            style = weighted(rng, {"comp": 8, "pick": 1, "strum": 1})
            accompaniment.accompany(player, progressions.jazz_changes(rng), style, beat, start, stop)
        elif scene == "song":
            styles = {"strum": 4 if player.fretted else 1, "pick": 3, "comp": 2.5, "oompah": 0.7}
            style = "oompah" if kind == "accordion" and chance(rng, 0.5) else weighted(rng, styles)
            changes = progressions.song_changes(rng, self._songs, beat)
            if chance(rng, 0.12):
                changes = progressions.blues_changes(rng)
            if kind == "distorted" and chance(rng, 0.6):
                changes = ((Chord.of(chord.root, "5"), beats) for chord, beats in changes)
            accompaniment.accompany(player, changes, style, beat, start, stop)
        score = player.score
        if score.labels and chance(rng, 0.3 if score.beat else 0.08):
            score.melody = accompaniment.tune_over(rng, score.labels, int(rng.integers(50, 76)))
        if score.beat and chance(rng, 0.12):
            score.bass = accompaniment.bass_under(rng, score.labels, score.beat)
        return score

    def _lead(self, rng: Rng, notes: list[Note], cents: float) -> Array:
        if chance(rng, 0.6):
            return sampler.sing(rng, notes, cents, LENGTH)
        return sampler.play(rng, self._instrument(rng, pick(rng, ("lead", "lead", "piano"))), notes, cents, LENGTH)

    def _perform(self, rng: Rng, score: Score, kind: str, cents: float) -> Array:
        amplified = kind == "distorted" and chance(rng, 0.55)
        instrument = self._instrument(rng, "guitar" if amplified else kind)
        sound = sampler.play(rng, instrument, score.notes, cents, LENGTH)
        if kind in ("guitar", "ukulele", "piano"):
            sound += sampler.knocks(rng, score.knocks, LENGTH) * from_db(rng.uniform(-20, 6))
        if kind == "accordion" and chance(rng, 0.5):  # a second reed, tuned apart or an octave away
            shift = pick(rng, (rng.uniform(8, 20), -1200, 1200))
            sound += 0.6 * sampler.play(rng, instrument, score.notes, cents + shift, LENGTH)
        return distort(rng, sound) if amplified and score.notes else sound

    def render(self, rng: Rng, scene: str) -> Clip:
        kind = weighted(rng, {"piano": 6, "keys": 1, "guitar": 3} if scene == "pop909" else _KINDS)
        if kind == "distorted" and scene in ("jazz", "rich chords"):
            kind = "guitar"
        start = rng.uniform(0, 1.5) if chance(rng, 0.85) else rng.uniform(2, 7)
        stop = SECONDS if chance(rng, 0.8) else SECONDS - rng.uniform(1, 5)
        cents = rng.normal(0, 7) if chance(rng, 0.6) else rng.uniform(-42, 42)
        score = self._compose(rng, scene, kind, start, stop)
        if scene == "notes" and chance(rng, 0.25):
            playing = self._lead(rng, score.notes, cents)
        else:
            playing = self._perform(rng, score, kind, cents)
        levels = _frame_levels(playing)
        if not score.beat and chance(rng, 0.25):
            playing += _hiss(rng, score.labels) * sampler.rms(playing)
        level = float(np.percentile(levels, 85)) if score.notes else 1.0
        level = max(level, float(levels.max()) / 10, 1e-6)
        floor = level * from_db(rng.uniform(-60, -25) if chance(rng, 0.5) else rng.uniform(-25, -6))
        sound = self._record(rng, playing + self._company(rng, score, cents, start, level), level, floor)

        clip = Clip(sound, np.full(FRAMES, len(CLASSES) - 1), np.ones(FRAMES, bool),
                    np.full(FRAMES, UNLABELLED), np.zeros((FRAMES, NOTES), bool))  # fmt: skip
        clip.tags = (
            kind,
            *["with a tune over it"] * bool(score.melody),
            *["30 to 42 cents off"] * (abs(cents) > 30),
        )
        _label_frames(clip, score.labels, levels > max(level * from_db(-48), floor * from_db(-14)))
        for note in score.notes + score.melody + score.bass:
            if 0 <= note.pitch - LOWEST_NOTE < NOTES and note.gain > 0.15:
                clip.notes[_frames(note.start, note.end + note.release), note.pitch - LOWEST_NOTE] = True
        return clip

    def _company(self, rng: Rng, score: Score, cents: float, start: float, level: float) -> Array:
        """Everything else that makes a sound in the room."""
        parts = []
        if score.melody:
            parts.append((self._lead(rng, score.melody, cents), rng.uniform(-10, 4)))
        if score.bass:
            bass = sampler.play(rng, self._instrument(rng, "bass"), score.bass, cents, LENGTH)
            parts.append((bass, rng.uniform(-9, 1)))
        if score.beat and chance(rng, 0.6 if score.bass else 0.08):
            parts.append((self._rooms.drums(rng, start, score.beat, LENGTH), rng.uniform(-16, -3)))
        if not score.notes:
            for begin, end in ((0.0, 8.0), (8.0, 16.0), (16.0, SECONDS)) if chance(rng, 0.85) else ():
                parts.append((self._rooms.disturbances(rng, begin, end, LENGTH, 0.85), rng.uniform(-12, 0)))
        elif chance(rng, 0.15):
            parts.append((self._rooms.disturbances(rng, 0, SECONDS, LENGTH, 0.4), rng.uniform(-26, -6)))
        elif start > 2:
            parts.append((self._rooms.disturbances(rng, 0, start, LENGTH, 0.8), rng.uniform(-20, -4)))
        total = np.zeros(LENGTH, np.float32)
        for sound, decibels in parts:
            total += sound * (level * from_db(decibels) / sampler.rms(sound))
        return total

    def _record(self, rng: Rng, sound: Array, level: float, floor: float) -> Array:
        coloured = self._rooms.colour(rng, sound)
        sound = coloured * (sampler.rms(sound) / sampler.rms(coloured))
        if chance(rng, 0.93):
            sound += background(rng, LENGTH) * floor
        gain = log_uniform(rng, 0.3, 1.2) if chance(rng, 0.06) else from_db(rng.uniform(-56, -14))
        return np.clip(sound * (gain / level), -1, 1).astype(np.float32)
