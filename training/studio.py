"""Renders a random scene: the player, the band, the room and the microphone."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from chordtui.dsp.arrays import HOP, RATE, Array
from training import band, sampler
from training.clips import LENGTH, SECONDS, Clip
from training.drums import play_drums
from training.instruments import Instrument
from training.playing import Player
from training.randomness import Rng, from_db, happens, log_uniform, pick, weighted
from training.room import Rooms, background, distort
from training.scenes import INSTRUMENTS, Composer
from training.score import Label, Note, Score

# Music is labelled until it is this far under its usual level, or under the noise.
_FADED_DB = -48
_BURIED_DB = -14
# How often a scene is heard as a record or a direct line is: with its bass, and with little of the room.
_MASTERED = {"band": 0.75, "lessons": 0.5, "song": 0.25}
_SECOND_INSTRUMENTS = {"pad": 3, "keys": 3, "piano": 2, "guitar": 3, "distorted": 0.5}


@dataclass
class _Mix:
    """The music so far. Parts are added in decibels above the main player's usual level."""

    sound: Array
    level: float
    cents: float
    notes: list[Note] = field(default_factory=list)

    def add(self, sound: Array, decibels: float) -> None:
        self.sound += sound * (self.level * from_db(decibels) / sampler.rms(sound))


def _frame_levels(sound: Array) -> Array:
    return np.sqrt((sound.reshape(-1, HOP) ** 2).mean(axis=1))


def _usual_level(sound: Array) -> float:
    levels = _frame_levels(sound)
    return max(float(np.percentile(levels, 85)), float(levels.max()) / 10, 1e-6)


def _hiss(rng: Rng, labels: list[Label]) -> Array:
    """Noise that steps up and down with the chords, as an automatic gain control makes it."""
    gains = np.zeros(LENGTH, np.float32)
    for label in labels:
        gains[int(label.start * RATE) : int(label.end * RATE)] = from_db(rng.uniform(-35, -8))
    return background(rng, LENGTH) * gains


def _within(notes: list[Note], start: float, end: float) -> list[Note]:
    return [note for note in notes if start <= note.start < end]


class Studio:
    def __init__(self, material: Path, instruments: list[Instrument]) -> None:
        self._instruments = instruments
        self._composer = Composer(material)
        self.rooms = Rooms(material)

    def _instrument(self, rng: Rng, kind: str) -> Instrument:
        weights = {index: each.weight for index, each in enumerate(self._instruments) if each.kind == kind}
        return self._instruments[weighted(rng, weights)]

    def _lead(self, rng: Rng, notes: list[Note], cents: float) -> Array:
        if happens(rng, 0.3):
            return sampler.sing(rng, notes, cents, LENGTH)
        kind = pick(rng, ("lead", "lead", "lead", "piano", "guitar"))
        return sampler.play(rng, self._instrument(rng, kind), notes, cents, LENGTH)

    def _overdriven(self, rng: Rng, score: Score, cents: float, most_drive: float) -> Array:
        """All the strings through one amplifier, so that they beat against each other as real ones do."""
        instrument = self._instrument(rng, pick(rng, ("electric", "electric", "guitar")))
        sound = sampler.play(rng, instrument, score.notes, cents, LENGTH)
        sound += sampler.knocks(rng, score.knocks, LENGTH) * from_db(rng.uniform(-36, -12))
        sound += background(rng, LENGTH) * (sampler.rms(sound) * from_db(rng.uniform(-75, -45)))
        sound = distort(rng, sound, log_uniform(rng, 0.7, most_drive))
        return self.rooms.through_speaker(rng, sound) if happens(rng, 0.45) else sound

    def _perform(self, rng: Rng, score: Score, kind: str, cents: float, most_drive: float = 12) -> Array:
        if not score.notes:
            return np.zeros(LENGTH, np.float32)
        if kind == "distorted" and happens(rng, 0.8):
            return self._overdriven(rng, score, cents, most_drive)
        instrument = self._instrument(rng, "keys" if kind == "pad" and happens(rng, 0.3) else kind)
        sound = sampler.play(rng, instrument, score.notes, cents, LENGTH)
        if kind in ("guitar", "ukulele", "piano"):
            sound += sampler.knocks(rng, score.knocks, LENGTH) * from_db(rng.uniform(-20, 6))
        if kind == "accordion" and happens(rng, 0.5):  # a second reed, tuned apart or an octave away
            shift = pick(rng, (rng.uniform(8, 20), -1200, 1200))
            sound += 0.6 * sampler.play(rng, instrument, score.notes, cents + shift, LENGTH)
        return sound

    def _add_tune(self, rng: Rng, mix: _Mix, notes: list[Note]) -> None:
        if notes:
            mix.add(self._lead(rng, notes, mix.cents), rng.uniform(-10, 4))
            mix.notes += notes

    def _add_bass(self, rng: Rng, mix: _Mix, labels: list[Label], beat: float, decibels: float) -> None:
        for label in labels:
            # The bass player follows the chart, and seldom a guitarist's inversion.
            if label.written_bass or happens(rng, 0.9):
                label.chord = replace(label.chord, bass=label.written_bass)
        notes = band.bass_under(rng, labels, beat)
        sound = sampler.play(rng, self._instrument(rng, "bass"), notes, mix.cents + rng.normal(0, 5), LENGTH)
        if happens(rng, 0.15):
            sound = distort(rng, sound, log_uniform(rng, 0.5, 3))
        mix.add(sound, decibels)
        mix.notes += notes

    def _add_drums(self, rng: Rng, mix: _Mix, beat: float, start: float, stop: float, decibels: float) -> None:
        mix.add(play_drums(rng, self._instrument(rng, "drums"), beat, start, stop, LENGTH), decibels)

    def _add_band(self, rng: Rng, mix: _Mix, score: Score, beat: float, start: float, stop: float) -> None:
        labels = [label for label in score.labels if label.start < label.end]
        has_bass = happens(rng, 0.9)
        if has_bass:
            self._add_bass(rng, mix, labels, beat, rng.uniform(-6, 8))
        if happens(rng, 0.85):
            self._add_drums(rng, mix, beat, 0 if happens(rng, 0.1) else start, stop, rng.uniform(-9, 6))
        players = pick(rng, (0, 1, 1, 1, 2))
        for _ in range(players):
            kind = weighted(rng, _SECOND_INSTRUMENTS)
            player = Player(rng, kind)
            style = "held" if kind == "pad" else pick(rng, ("held", "pulsed", "broken", "broken"))
            band.second_part(player, labels, beat, style)
            mix.add(self._perform(rng, player.score, kind, mix.cents + rng.normal(0, 6)), rng.uniform(-12, 1))
            mix.notes += player.score.notes
        has_tune = happens(rng, 0.55)
        if has_tune:
            tune = band.tune_over(rng, labels, int(rng.integers(55, 80)))
            self._add_tune(rng, mix, _within(tune, rng.uniform(-15, 12), stop))
        if players or has_tune:
            # Someone supplies the third, and a songbook would print it.
            for label in labels:
                label.or_power = False

    def _add_company(self, rng: Rng, mix: _Mix, score: Score, start: float, stop: float) -> None:
        """What a lone player now and then has beside them."""
        labels = [label for label in score.labels if label.chord and label.start < label.end]
        if labels and not score.melody and happens(rng, 0.12 if score.beat else 0.04):
            score.melody = band.tune_over(rng, labels, int(rng.integers(50, 76)))
        self._add_tune(rng, mix, score.melody)
        if score.beat and happens(rng, 0.1):
            self._add_drums(rng, mix, score.beat, start, stop, rng.uniform(-14, 0))

    def _add_disturbances(self, rng: Rng, mix: _Mix, score: Score, start: float) -> None:
        if not score.notes:
            if happens(rng, 0.1):
                self._add_drums(rng, mix, 60 / rng.uniform(60, 170), start, SECONDS, 0)
            elif happens(rng, 0.85):
                for begin, end in ((0.0, 8.0), (8.0, 16.0), (16.0, SECONDS)):
                    mix.add(self.rooms.disturbances(rng, begin, end, LENGTH, 0.85), rng.uniform(-12, 0))
        elif happens(rng, 0.15):
            mix.add(self.rooms.disturbances(rng, 0, SECONDS, LENGTH, 0.4), rng.uniform(-26, -6))
        elif start > 2:
            mix.add(self.rooms.disturbances(rng, 0, start, LENGTH, 0.8), rng.uniform(-20, -4))

    def record(self, rng: Rng, sound: Array, level: float, noise: float, mastered: bool) -> Array:
        """`level` is that of the music, and `noise` that of the room."""
        if not mastered and happens(rng, 0.1):
            sound = self.rooms.through_speaker(rng, sound)
        sound = self.rooms.colour(rng, sound, mastered)
        if happens(rng, 0.93):
            sound += background(rng, LENGTH) * noise
        loud = happens(rng, 0.4 if mastered else 0.06)
        loudest = 0.6 if mastered else 1.2
        gain = log_uniform(rng, 0.25, loudest) if loud else from_db(rng.uniform(-56, -14))
        return np.clip(sound * (gain / level), -1, 1).astype(np.float32)

    def render(self, rng: Rng, scene: str) -> Clip:
        kind = weighted(rng, INSTRUMENTS[scene])
        start = rng.uniform(0, 1.5) if happens(rng, 0.85) else rng.uniform(2, 7)
        stop = SECONDS if happens(rng, 0.8) else SECONDS - rng.uniform(1, 5)
        # The tuning estimate takes out most of an offset, but when live it needs some seconds.
        cents = rng.normal(0, 7) if happens(rng, 0.72) else rng.uniform(-42, 42)
        score = self._composer.compose(rng, scene, kind, start, stop)
        if scene == "notes" and happens(rng, 0.2):
            playing = self._lead(rng, score.notes, cents)
        else:
            playing = self._perform(rng, score, kind, cents, most_drive=60 if scene in ("power", "band") else 12)
        levels = _frame_levels(playing)
        mix = _Mix(playing, _usual_level(playing) if score.notes else 1.0, cents, list(score.notes))
        if not score.beat and happens(rng, 0.25):
            mix.sound += _hiss(rng, score.labels) * sampler.rms(playing)
        if scene == "band" and score.beat:
            if happens(rng, 0.2):
                mix.sound *= _break(rng, start)
            self._add_band(rng, mix, score, score.beat, start, stop)
            levels = _frame_levels(mix.sound)
            mix.level = _usual_level(mix.sound)
        else:
            self._add_company(rng, mix, score, start, stop)
        self._add_disturbances(rng, mix, score, start)
        mastered = happens(rng, _MASTERED.get(scene, 0.1))
        quiet_room = mastered or happens(rng, 0.5)
        noise = mix.level * from_db(rng.uniform(-60, -25) if quiet_room else rng.uniform(-25, -6))

        clip = Clip(self.record(rng, mix.sound, mix.level, noise, mastered), cents, [kind])
        if score.melody:
            clip.tags.append("with a tune over it")
        if abs(cents) > 30:
            clip.tags.append("30 to 42 cents off")
        clip.label_chords(score.labels, levels > max(mix.level * from_db(_FADED_DB), noise * from_db(_BURIED_DB)))
        clip.label_notes(mix.notes)
        clip.label_onsets(score.labels, score.notes)
        return clip


def _break(rng: Rng, start: float) -> Array:
    """Gains that let the main player sink under the band for some bars."""
    begin = rng.uniform(start + 2, SECONDS - 4)
    end = begin + rng.uniform(3, 10)
    low = from_db(rng.uniform(-24, -10))
    times = np.array([begin, begin + 0.2, end, end + 0.05]) * RATE
    return np.interp(np.arange(LENGTH), times, [1, low, low, 1]).astype(np.float32)
