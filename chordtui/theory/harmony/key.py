"""Keys, and finding them from chords.

The key is the hidden state of a Markov model, and each chord is an observation. Scores are log probabilities. Both
finders take the best path (Viterbi): the running one as far as it has heard, and the other through the whole piece.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.pitch import MAJOR_SCALE, engrave, name_above
from chordtui.theory.time.spans import Span

MINOR_SCALE = (0, 2, 3, 5, 7, 8, 10)
_MAJOR_TONICS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINOR_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")
# Letters above the tonic for each semitone: b2, b3, #4, b6 and b7 are the usual chromatic roots.
LETTER_STEPS = (0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6)


@dataclass(frozen=True)
class Key:
    """A major or minor key, by the pitch class of its tonic."""

    tonic: int
    minor: bool = False

    @property
    def tonic_name(self) -> str:
        """The tonic as it is usually spelt."""
        return _MINOR_TONICS[self.tonic] if self.minor else _MAJOR_TONICS[self.tonic]

    @property
    def scale(self) -> tuple[int, ...]:
        """The semitones of its seven notes above the tonic."""
        return MINOR_SCALE if self.minor else MAJOR_SCALE

    @property
    def sharps(self) -> int:
        """The key signature; negative for flats."""
        names = "".join(self.spell((self.tonic + step) % 12)[1:] for step in self.scale)
        return names.count("#") - names.count("b")

    def spell(self, pitch_class: int) -> str:
        """Name a note as it is written in this key."""
        step = (pitch_class - self.tonic) % 12
        return name_above(self.tonic_name, LETTER_STEPS[step], step)

    def holds(self, chord: Chord) -> bool:
        """Whether the chord is diatonic. In minor, that includes V and vii° with the leading tone."""
        scale = set(self.scale)
        if self.minor and ((chord.root - self.tonic) % 12, chord.triad) in ((7, ""), (11, "dim")):
            scale.add(11)
        return {(note - self.tonic) % 12 for note in chord.simplified("sevenths").pitch_classes} <= scale

    def transposed(self, by: int) -> "Key":
        """Move it by some semitones."""
        return Key((self.tonic + by) % 12, self.minor)

    def __str__(self) -> str:
        return f"{engrave(self.tonic_name)} {'minor' if self.minor else 'major'}"


KEYS = tuple(Key(tonic, minor) for minor in (False, True) for tonic in range(12))


Scores = NDArray[np.float64]

# The percentage of time that songs spend on each triad, by semitones above the tonic. The figures are rounded from
# the McGill Billboard and POP909 annotations, with more room for the diminished chords of the classical style.
_SHARES_IN_MAJOR = {
    "": {0: 30, 7: 16, 5: 15, 10: 3.5, 2: 2, 4: 1.2, 9: 1, 8: 0.6, 3: 0.6},
    "m": {9: 10, 2: 6.5, 4: 5, 5: 1, 7: 0.8},
    "dim": {11: 0.6, 6: 0.4},
}
_SHARES_IN_MINOR = {
    "": {10: 11, 8: 11, 3: 9, 7: 6, 5: 2, 0: 1, 1: 0.6},
    "m": {0: 40, 5: 8, 7: 6, 2: 0.5},
    "dim": {2: 1, 11: 0.5},
}
_SHARE_OF_ANY_OTHER = 0.25
# The shares see only the triad. Sevenths and added notes speak through the method of Krumhansl and Schmuckler: the
# correlation of a chord's notes with the probe-tone ratings of Krumhansl and Kessler (1982).
_MAJOR_PROFILE = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
_MINOR_PROFILE = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)
_PROFILES = np.array([np.roll(_MINOR_PROFILE if key.minor else _MAJOR_PROFILE, key.tonic) for key in KEYS])
_PROFILE_WEIGHT = 0.3
# A dominant seventh that comes to rest tells a key from its relative. It says less when it rests on a minor chord,
# because songs in major often visit their minor chords that way.
_CADENCE_IN_MAJOR = 1.8
_CADENCE_IN_MINOR = 1.3
# Music tends to start and end on its tonic, though a loop or a fade may end anywhere.
_OPENING = 2.8
_ENDING = 1.5
# A chord that is held on and on says no more than this many chords of usual length.
_LONGEST_VOTE = 4.0
# What a change of key costs. The running key cannot take a change back, so it asks for more.
_CHANGE_COST = 5.0
_RUNNING_CHANGE_COST = 12.0
# Another key must lead by this much before the running key follows, so that the display does not flicker.
_LEAD_TO_CHANGE = 1.5
_USUAL_CHORD_SECONDS = 2.0
# Anything briefer is a slip of the hand or of the recogniser, and opens no piece and makes no cadence.
_LEAST_CHORD_SECONDS = 0.7
_SILENCE_BETWEEN_PIECES = 8.0


def _triad_share(chord: Chord, key: Key) -> float:
    """A chord without a third may stand for the major or the minor triad."""
    shares = _SHARES_IN_MINOR if key.minor else _SHARES_IN_MAJOR
    triads = [chord.triad] if chord.triad in shares else ["", "m"]
    step = (chord.root - key.tonic) % 12
    return max(shares[triad].get(step, _SHARE_OF_ANY_OTHER) for triad in triads)


@lru_cache(maxsize=1024)
def _likelihoods(chord: Chord) -> Scores:
    scores = np.log([_triad_share(chord, key) for key in KEYS])
    if 0 < len(chord.pitch_classes) < 12:  # a correlation needs some notes in and some out
        notes = [note in chord.pitch_classes for note in range(12)]
        scores += _PROFILE_WEIGHT * np.corrcoef(notes, _PROFILES)[0, 1:]
    return scores


def _as_tonic(chord: Chord, score: float) -> Scores:
    """`score` for the key that has this chord as its tonic, and nothing for the others."""
    scores = np.zeros(len(KEYS))
    if chord.triad not in ("m", "dim"):
        scores[KEYS.index(Key(chord.root))] = score
    if chord.triad not in ("", "aug", "dim"):
        scores[KEYS.index(Key(chord.root, minor=True))] = score
    return scores


def _arrival(before: Chord, chord: Chord) -> Scores:
    """What the move to `chord` says, apart from the chord itself. With no chord `before`, it opens the piece."""
    if not before:
        return _as_tonic(chord, _OPENING)
    resolves = before.is_dominant_seventh and (before.root + 5) % 12 == chord.root
    if not resolves or chord.is_dominant_seventh:
        return np.zeros(len(KEYS))
    return _as_tonic(chord, _CADENCE_IN_MINOR if chord.triad == "m" else _CADENCE_IN_MAJOR)


class RunningKey:
    """The key of the chords heard so far. It is None until there have been two different ones."""

    def __init__(self) -> None:
        self.key: Key | None = None
        self._scores = np.zeros(len(KEYS))
        self._chord = NO_CHORD
        self._held_seconds = 0.0
        self._last_chord = NO_CHORD  # the last that was held long enough to count

    def add(self, chord: Chord, seconds: float) -> None:
        """A chord may come whole or in many short pieces."""
        held_before = self._held_seconds if chord.family == self._chord.family else 0.0
        self._chord = chord
        self._held_seconds = held_before + seconds
        if not chord:
            if self._held_seconds >= _SILENCE_BETWEEN_PIECES:
                self._scores = np.zeros(len(KEYS))
                self._last_chord = NO_CHORD
            return
        counted = min(self._held_seconds, _LONGEST_VOTE * _USUAL_CHORD_SECONDS) - held_before
        self._scores = np.maximum(self._scores - self._scores.max(), -_RUNNING_CHANGE_COST)
        self._scores += _likelihoods(chord) * max(0.0, counted) / _USUAL_CHORD_SECONDS
        if self._held_seconds < _LEAST_CHORD_SECONDS:
            return
        changed = chord.family != self._last_chord.family
        if changed:
            self._scores += _arrival(self._last_chord, chord)
        if self.key or (changed and self._last_chord):
            self._follow_the_best()
        self._last_chord = chord

    def _follow_the_best(self) -> None:
        if self.key is None or self._scores.max() > self._scores[KEYS.index(self.key)] + _LEAD_TO_CHANGE:
            self.key = KEYS[int(self._scores.argmax())]


def _evidence(spans: Sequence[Span]) -> Scores:
    """A row for each span, with a score for each key."""
    evidence = np.zeros((len(spans), len(KEYS)))
    sounding = [index for index, span in enumerate(spans) if span.chord]
    if not sounding:
        return evidence
    usual = float(np.median([spans[index].duration for index in sounding])) or 1.0
    before = NO_CHORD
    for index in sounding:
        chord = spans[index].chord
        evidence[index] = _likelihoods(chord) * min(_LONGEST_VOTE, spans[index].duration / usual)
        evidence[index] += _arrival(before, chord)
        before = chord
    evidence[sounding[-1]] += _as_tonic(before, _ENDING)
    return evidence


def keys_through(spans: Sequence[Span], change_cost: float = _CHANGE_COST) -> list[Key]:
    """The key at each span. A new key must explain several chords before it counts."""
    if not spans:
        return []
    scores = np.zeros(len(KEYS))
    came_from = []
    for evidence in _evidence(spans):
        after_a_change = scores.max() - change_cost
        came_from.append(np.where(scores >= after_a_change, np.arange(len(KEYS)), scores.argmax()))
        scores = np.maximum(scores, after_a_change) + evidence
    path = [int(scores.argmax())]
    for sources in reversed(came_from[1:]):
        path.append(int(sources[path[-1]]))
    return [KEYS[index] for index in reversed(path)]


def main_key(spans: Sequence[Span]) -> Key | None:
    """Find the one key that best fits some chords, or None if there are none."""
    return keys_through(spans, math.inf)[0] if any(span.chord for span in spans) else None
