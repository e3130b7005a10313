"""Real sound to lay over a clip's magnitudes: singing that suits its chords, and records that play the same ones."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.decoding import runs
from chordtui.dsp.spectrum import BINS_PER_SEMITONE
from chordtui.engines.neural.features import BINS, PitchSpectra
from chordtui.engines.neural.layout import CLASSES, LOWEST_NOTE, NO_CHORD_CLASS, NOTES
from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import STANDARD_A4
from training.band import key_scale
from training.clips import FRAMES, UNLABELLED, frames_between
from training.dataset import MAGNITUDE_OF_BYTE, Arrays
from training.instruments import read_audio
from training.randomness import Rng, happens, pick
from training.room import Rooms
from training.score import Label

# The share of a new sound that the long and the short window hold in its first frames. An overlay must fade in and
# out like this, or it would give a change away sooner than real sound can.
_ARRIVAL = np.array([[0.02, 0.2, 0.5, 0.75, 0.9, 0.97], [0.2, 0.8, 1, 1, 1, 1]], np.float32).T[:, :, None]
_FADE = len(_ARRIVAL)
_ROOMS_FOR_A_VOICE = 4
_LONGEST_PHRASE = 70  # frames
_SHORTEST_FRAGMENT = 30
_MOST_SEMITONES = 4
# How well a sung note suits a chord.
_CHORD_NOTE = 1.0
_KEY_NOTE = 0.4
_WRONG_NOTE = -1.5


def loudness(magnitudes: Array) -> float:
    """The usual size of the long spectrum."""
    return float(np.percentile(np.linalg.norm(magnitudes[::4, 0], axis=1), 75)) + 1e-9


def _lay(track: Array, at: int, sound: Array, bins: int) -> None:
    """Add `sound`, raised by some bins, from frame `at`. Its last frames are the ones that fade out."""
    sound = sound.copy()
    sound[:_FADE] *= _ARRIVAL
    sound[-_FADE:] *= 1 - _ARRIVAL
    room = track[at : at + len(sound), :, max(0, bins) : BINS + min(0, bins)]
    room += sound[: len(room), :, max(0, -bins) : BINS - max(0, bins)]


def _chord_spans(classes: Array) -> list[tuple[int, int, Chord]]:
    spans = [(first, last, classes[first]) for first, last in runs(classes)]
    return [(first, last, CLASSES[index]) for first, last, index in spans if index not in (UNLABELLED, NO_CHORD_CLASS)]


def _bins_of_cents(cents: float) -> int:
    return round(cents / 100 * BINS_PER_SEMITONE)


def _sung_pitches(path: Path, frames: int) -> Array:
    """The MIDI number in each frame, or 0."""
    pitches = np.zeros(frames, int)
    started: dict[int, float] = {}
    time = 0.0
    for message in mido.MidiFile(path):
        time += message.time
        if message.type == "note_on" and message.velocity:
            started[message.note] = time
        elif message.type in ("note_on", "note_off") and message.note in started:
            pitches[frames_between(started.pop(message.note), time)] = message.note
    return pitches


class Singers:
    def __init__(self, rng: Rng, material: Path) -> None:
        rooms = Rooms(material)
        self._takes: list[tuple[Array, Array]] = []
        for path in sorted((material / "voices").glob("*.ogg")):
            dry = read_audio(path)
            for _ in range(_ROOMS_FOR_A_VOICE):
                magnitudes = PitchSpectra(STANDARD_A4).feed(rooms.colour(rng, dry, mastered=True))
                pitches = _sung_pitches(path.with_suffix(".mid"), len(magnitudes))
                if len(magnitudes) > 3 * _LONGEST_PHRASE:
                    self._takes.append((magnitudes / loudness(magnitudes), pitches))

    def alone(self, rng: Rng) -> tuple[Array, Array]:
        """One take as it was sung: its magnitudes, and the MIDI number in each frame."""
        magnitudes, pitches = pick(rng, self._takes)
        first = int(rng.integers(max(1, len(pitches) - FRAMES)))
        shift = int(rng.integers(-_MOST_SEMITONES, _MOST_SEMITONES + 1))
        track = np.zeros((FRAMES, 2, BINS), np.float32)
        _lay(track, 0, magnitudes[first : first + FRAMES], shift * BINS_PER_SEMITONE)
        part = pitches[first : first + FRAMES]
        return track, np.pad(np.where(part, part + shift, 0), (0, FRAMES - len(part)))

    def over(self, rng: Rng, clip: Arrays) -> tuple[Array, Array]:
        """Phrases of one singer, each the best of a few tries at suiting its chord."""
        magnitudes, pitches = pick(rng, self._takes)
        track = np.zeros((FRAMES, 2, BINS), np.float32)
        sung = np.zeros(FRAMES, int)
        spans = _chord_spans(clip["classes"])
        key = key_scale([Label(first, last, chord) for first, last, chord in spans])
        tries = pick(rng, (6, 15, 40))
        for first, last, chord in spans:
            fit = np.full(12, _WRONG_NOTE)
            fit[key] = _KEY_NOTE
            fit[list(chord.pitch_classes)] = _CHORD_NOTE
            for at in range(first, last, _LONGEST_PHRASE):
                length = min(last - at, _LONGEST_PHRASE)
                if length < _FADE or happens(rng, 0.15):
                    continue
                starts = rng.integers(len(pitches) - length - _FADE, size=tries)
                shifts = rng.integers(-_MOST_SEMITONES, _MOST_SEMITONES + 1, size=tries)
                phrases = pitches[starts[:, None] + np.arange(length)]
                best = int(np.where(phrases, fit[(phrases + shifts[:, None]) % 12], 0).sum(axis=1).argmax())
                bins = int(shifts[best]) * BINS_PER_SEMITONE + _bins_of_cents(float(clip["cents"]))
                # A singer is seldom exactly with the change.
                begin = int(np.clip(at + rng.integers(-4, 5), 0, FRAMES - length))
                _lay(track, begin, magnitudes[starts[best] :][: length + _FADE], bins)
                sung[begin : begin + length] = np.where(phrases[best], phrases[best] + shifts[best], 0)
        return track, sung


def with_sung_notes(notes: Array, sung: Array) -> Array:
    notes = notes.copy()
    frames = np.flatnonzero((sung >= LOWEST_NOTE) & (sung < LOWEST_NOTE + NOTES))
    notes[frames, sung[frames] - LOWEST_NOTE] = 1
    return notes


@dataclass(frozen=True)
class _Fragment:
    magnitudes: Array  # as stored, in bytes
    gain: float


class Fragments:
    """Single chords cut from the records. Laid over other music, they make far more real songs than there are."""

    def __init__(self, records: list[Arrays]) -> None:
        self._by_family: dict[Chord, list[_Fragment]] = defaultdict(list)
        for clip in records:
            if _bins_of_cents(float(clip["cents"])):
                continue
            gain = 1 / loudness(MAGNITUDE_OF_BYTE[clip["magnitudes"]])
            for first, last, chord in _chord_spans(clip["classes"]):
                if last - first > _SHORTEST_FRAGMENT + _FADE:
                    # Its first frames still hold the chord before.
                    fragment = _Fragment(clip["magnitudes"][first + _FADE : last], gain)
                    self._by_family[chord.family].append(fragment)

    def over(self, rng: Rng, clip: Arrays) -> Array:
        track = np.zeros((FRAMES, 2, BINS), np.float32)
        for at, last, chord in _chord_spans(clip["classes"]):
            fragments = self._by_family.get(chord.family)
            while fragments and last - at >= _FADE:
                fragment = pick(rng, fragments)
                sound = MAGNITUDE_OF_BYTE[fragment.magnitudes[: last - at + _FADE]] * fragment.gain
                _lay(track, at, sound, _bins_of_cents(float(clip["cents"])))
                at += len(sound) - _FADE
        return track
