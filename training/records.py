"""Excerpts of real songs, whose chords another model labelled."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from chordtui.dsp.arrays import RATE, Array
from chordtui.dsp.tuning import cents_of_vote, total_vote
from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.chords.harte import parse_harte
from chordtui.theory.pitch import STANDARD_A4
from training.clips import FRAMES, LENGTH, SECONDS, UNLABELLED, Clip
from training.instruments import read_audio
from training.progressions import nearest_name
from training.randomness import Rng, from_db, happens, weighted
from training.sampler import rms
from training.score import Label
from training.studio import Studio

# Resampling by more than this makes a voice and a tempo unlike any real one.
_MOST_SEMITONES = 5


@dataclass
class Record:
    audio: Array
    labels: list[Label]
    cents: float


def _label(start: float, end: float, chord: Chord | None) -> Label:
    # The labeller calls quiet or unusual music no chord, and that is not to be learnt.
    if not chord:
        return Label(start, end, UNKNOWN)
    # It also knows no power chords, and calls them major or minor.
    return Label(start, end, nearest_name(chord), or_power=chord.triad in ("", "m"))


def read_records(folder: Path) -> list[Record]:
    records = []
    for path in sorted(folder.glob("*.opus")):
        rows = [line.split() for line in path.with_suffix(".lab").read_text().splitlines()]
        labels = [_label(float(start), float(end), parse_harte(name)) for start, end, name in rows]
        audio = read_audio(path)
        records.append(Record(audio, labels, cents_of_vote(total_vote(audio, STANDARD_A4))))
    return records


def excerpt(rng: Rng, records: list[Record], studio: Studio) -> Clip:
    """A stretch of one record, played faster or slower into another key, and coloured afresh."""
    # A long song repeats itself, so it counts for less than its length.
    record = records[weighted(rng, {index: len(each.audio) ** 0.5 for index, each in enumerate(records)})]
    shift = int(rng.integers(-_MOST_SEMITONES, _MOST_SEMITONES + 1))
    cents = rng.normal(0, 8) if happens(rng, 0.8) else rng.uniform(-35, 35)
    speed = 2 ** ((shift + (cents - record.cents) / 100) / 12)
    needed = int(LENGTH * speed) + 64
    first = int(rng.integers(max(1, len(record.audio) - needed)))
    sound = soxr.resample(record.audio[first : first + needed], RATE * speed, RATE, "LQ")[:LENGTH]
    sound = np.pad(sound, (0, LENGTH - len(sound)))
    mastered = happens(rng, 0.75)
    noise = rms(sound) * from_db(rng.uniform(-60, -30 if mastered else -12))
    clip = Clip(studio.record(rng, sound, rms(sound), noise, mastered), cents)
    labels = []
    for label in record.labels:
        start = (label.start - first / RATE) / speed
        end = (label.end - first / RATE) / speed
        if end > 0 and start < SECONDS:
            labels.append(Label(start, end, label.chord.transposed(shift), or_power=label.or_power))
    clip.label_chords(labels, audible=np.ones(FRAMES, bool))
    clip.notes[:] = UNLABELLED
    return clip
