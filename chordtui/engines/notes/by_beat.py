"""An arrangement's notes to the chords that a chart would give: one for each beat, and changes only where they pay."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.dsp.decoding import runs
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.time.grid import Meter
from chordtui.theory.time.spans import NoteEvent, Span

# The weights were set on the first 100 songs of POP909. What each quality must gain on a plain triad:
_RARITY = {
    "": 0.0, "m": 0.0, "7": 0.08, "m7": 0.08, "maj7": 0.1, "sus4": 0.15, "sus2": 0.15,
    "dim": 0.12, "m7b5": 0.14, "dim7": 0.16, "aug": 0.2,
}  # fmt: skip
_CHORDS = [Chord.of(root, quality) for quality in _RARITY for root in range(12)]
_RARITIES = np.repeat(list(_RARITY.values()), 12)
_MEMBERS = np.array([[float(note in chord.pitch_classes) for note in range(12)] for chord in _CHORDS])
_ROOTS = np.eye(12)[[chord.root for chord in _CHORDS]]
_TRIADS = [chord.family for chord in _CHORDS]
# What a beat gains from the triad that was named live, where the order of the keys and the hands was known.
_LIVE_WEIGHT = 0.2
# What a beat gains from having the chord's root in the bass, or another of its notes.
_ROOT_IN_BASS = 0.3
_MEMBER_IN_BASS = 0.1
# What a change costs on a weak beat, in the middle of a bar and on its first beat. A beat that fits perfectly gains 1.
_CHANGE_COSTS = (0.7, 0.3, 0.2)
# A tune is full of passing notes, so its notes count for this much.
_TUNE_WEIGHT = 0.3
# From the first of these pitches up to the second, a note is ever likelier to be the tune's.
_INTO_THE_TUNE = (68, 80)
# Notes above G3 are seldom the bass.
_HIGHEST_BASS = 55
# Seconds within which notes begin together.
_TOGETHER = 0.06
# A chord is held through a rest of up to this many beats.
_LONGEST_REST = 4
# A tune is one note at a time, and at least this share of its moves are steps or repeats. An arpeggio's are leaps.
_STEPWISE = 0.35
_SINGLE_NOTES = 0.9
# Another note of the chord is named as its bass if it is the lowest for this share of the time.
_INVERSION = 0.7
# Notes are block chords if this share of their onsets are of three notes or more.
_MOSTLY = 0.9


def onsets_of(notes: Sequence[NoteEvent]) -> list[tuple[float, int]]:
    """List each time at which notes begin, and how many do."""
    onsets: list[tuple[float, int]] = []
    for start in sorted(note.start for note in notes):
        if onsets and start - onsets[-1][0] <= _TOGETHER:
            onsets[-1] = (onsets[-1][0], onsets[-1][1] + 1)
        else:
            onsets.append((start, 1))
    return onsets


def are_block_chords(notes: Sequence[NoteEvent]) -> bool:
    """Say whether nearly every onset is a whole chord, so that there is no tune to pass over."""
    sizes = [size for _, size in onsets_of(notes)]
    return sum(size >= 3 for size in sizes) >= _MOSTLY * len(sizes)


def _is_tune(voice: Sequence[NoteEvent]) -> bool:
    pitches = [note.pitch for note in sorted(voice, key=lambda note: note.start)]
    steps = sum(abs(after - before) <= 2 for before, after in pairwise(pitches))
    return len(onsets_of(voice)) >= _SINGLE_NOTES * len(voice) and steps >= _STEPWISE * (len(voice) - 1)


def without_the_tune(voices: Sequence[Sequence[NoteEvent]]) -> list[NoteEvent]:
    """Return all the notes with those of the busiest tune made faint, or none if the tune is all there is."""
    tunes = [voice for voice in voices if _is_tune(voice)]
    if len(tunes) == len(voices) == 1:
        return []
    sung = [voice for voice in tunes if np.median([note.pitch for note in voice]) > _HIGHEST_BASS]
    tune = max(sung, key=len, default=None)
    return [replace(note, confidence=_TUNE_WEIGHT) if voice is tune else note for voice in voices for note in voice]


def with_a_faint_top(notes: Sequence[NoteEvent]) -> list[NoteEvent]:
    """Make the high notes faint, for playing whose tune has no voice of its own."""
    weights = np.interp([note.pitch for note in notes], _INTO_THE_TUNE, (1, _TUNE_WEIGHT)).tolist()
    return [replace(note, confidence=weight) for note, weight in zip(notes, weights, strict=True)]


def _piano_roll(notes: Sequence[NoteEvent], times: Array) -> Array:
    """(beats, pitches): the share of each beat for which each pitch sounds, times its confidence."""
    by_pitch: dict[int, list[NoteEvent]] = {}
    for note in notes:
        by_pitch.setdefault(note.pitch, []).append(note)
    roll = np.zeros((len(times) - 1, 128), np.float32)
    for pitch, played in by_pitch.items():
        edges = np.array([note.start for note in played] + [note.end for note in played])
        steps = np.array([note.confidence for note in played] + [-note.confidence for note in played])
        order = np.argsort(edges, kind="stable")
        levels = np.clip(np.cumsum(steps[order])[:-1], 0, 1)
        sounded = np.concatenate([[0], np.cumsum(levels * np.diff(edges[order]))])
        roll[:, pitch] = np.diff(np.interp(times, edges[order], sounded)) / np.diff(times)
    return roll


def _basses(roll: Array) -> Array:
    """(beats, 12): the lowest note of each beat, leaving out one that only spills over from the beat before."""
    sounding = roll > 0.25 * roll.max(axis=1, keepdims=True)
    lowest = sounding.argmax(axis=1)
    weights = np.where(lowest <= _HIGHEST_BASS, 1, 0.5) * np.where(sounding.any(axis=1), 1, 0)
    return np.eye(12)[lowest % 12] * weights[:, None]


def _fits(roll: Array, basses: Array) -> Array:
    """(beats, chords). A thin or faint beat says little either way."""
    chroma = np.sqrt(np.stack([roll[:, note::12].sum(axis=1) for note in range(12)], axis=1))
    lengths = np.linalg.norm(chroma, axis=1, keepdims=True)
    templates = _MEMBERS / np.linalg.norm(_MEMBERS, axis=1, keepdims=True)
    fits = chroma / np.maximum(lengths, 1e-6) @ templates.T - _RARITIES
    fits += basses @ (_MEMBER_IN_BASS * _MEMBERS + (_ROOT_IN_BASS - _MEMBER_IN_BASS) * _ROOTS).T
    return fits * np.minimum(1, lengths)


def _best_path(fits: Array, costs: Array) -> Array:
    scores = np.zeros(fits.shape[1])
    stays = np.zeros(fits.shape, bool)
    leaders = np.zeros(len(fits), int)
    for beat, cost in enumerate(costs):
        leaders[beat] = scores.argmax()
        stays[beat] = scores >= scores.max() - cost
        scores = np.maximum(scores, scores.max() - cost) + fits[beat]
    path = np.zeros(len(fits), int)
    state = int(scores.argmax())
    for beat in reversed(range(len(fits))):
        path[beat] = state
        if not stays[beat, state]:
            state = leaders[beat]
    return path


def _with_bass(chord: Chord, basses: Array) -> Chord:
    shares = basses.mean(axis=0)
    bass = int(shares.argmax())
    if bass in chord.pitch_classes and shares[bass] >= _INVERSION:
        return replace(chord, bass=(bass - chord.root) % 12)
    return chord


def strength_of(number: int, meter: Meter) -> int:
    """Rate a beat by its number from 1: 2 for a bar's first, 1 for its middle or a dotted beat, 0 for the rest."""
    if number == 1:
        return 2
    group = 3 if meter.beats % 3 == 0 else 2
    return 1 if (number - 1) % group == 0 else 0


@cache
def _on_triad(triad: Chord) -> Array:
    return np.array([each == triad for each in _TRIADS])


def _agreement(names: Sequence[Span], times: Array) -> Array:
    """(beats, chords): the share of each beat for which the names have each chord's triad."""
    shares = np.zeros((len(times) - 1, len(_CHORDS)))
    for span in names:
        if span.chord and span.end > times[0] and span.start < times[-1]:
            within = np.diff(np.clip(times, span.start, span.end)) / np.diff(times)
            shares += np.outer(within, _on_triad(span.chord.family))
    return shares


def chords_by_beat(
    notes: Sequence[NoteEvent], times: Array, strengths: Sequence[int] | None = None, live: Sequence[Span] = ()
) -> list[Span]:
    """Name the chords of some beats, whose edges are `times`, leaning towards any names that they were given `live`.

    `strengths` index _CHANGE_COSTS; without them all beats are alike.
    """
    roll = _piano_roll(notes, times)
    basses = _basses(roll)
    costs = np.take(_CHANGE_COSTS, [1] * len(roll) if strengths is None else strengths)
    path = _best_path(_fits(roll, basses) + _LIVE_WEIGHT * _agreement(live, times), costs)
    accompanied = _piano_roll([note for note in notes if note.confidence > _TUNE_WEIGHT], times).sum(axis=1) > 0.1
    for first, last in runs(np.where(accompanied, 1, 0)):
        if not accompanied[first] and (first == 0 or last - first > _LONGEST_REST):
            path[first:last] = -1
    spans = []
    for first, last in runs(path):
        chord = _with_bass(_CHORDS[path[first]], basses[first:last]) if path[first] >= 0 else NO_CHORD
        spans.append(Span(float(times[first]), float(times[last]), chord))
    return spans
