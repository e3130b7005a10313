"""Keys, and finding them by the method of Krumhansl and Schmuckler."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from chordtui.theory.chord import Chord
from chordtui.theory.pitch import MAJOR_SCALE, engrave, name_above
from chordtui.theory.timeline import Span

MINOR_SCALE = (0, 2, 3, 5, 7, 8, 10)
_MAJOR_TONICS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_MINOR_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")
# Letters above the tonic for each semitone: b2, b3, #4, b6 and b7 are the usual chromatic roots.
LETTER_STEPS = (0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6)

# Probe-tone ratings from Krumhansl and Kessler (1982).
_MAJOR_PROFILE = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
_MINOR_PROFILE = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)


@dataclass(frozen=True)
class Key:
    tonic: int
    minor: bool = False

    @property
    def tonic_name(self) -> str:
        return (_MINOR_TONICS if self.minor else _MAJOR_TONICS)[self.tonic]

    @property
    def scale(self) -> tuple[int, ...]:
        return MINOR_SCALE if self.minor else MAJOR_SCALE

    @property
    def sharps(self) -> int:
        """The key signature; negative for flats."""
        names = "".join(self.spell((self.tonic + step) % 12)[1:] for step in self.scale)
        return names.count("#") - names.count("b")

    def spell(self, pitch_class: int) -> str:
        step = (pitch_class - self.tonic) % 12
        return name_above(self.tonic_name, LETTER_STEPS[step], step)

    def holds(self, chord: Chord) -> bool:
        """Whether the chord is diatonic. In minor, that includes V and vii° with the leading tone."""
        scale = set(self.scale)
        if self.minor and ((chord.root - self.tonic) % 12, chord.triad) in ((7, ""), (11, "dim")):
            scale.add(11)
        return {(note - self.tonic) % 12 for note in chord.simplified("sevenths").pitch_classes} <= scale

    def transposed(self, by: int) -> "Key":
        return Key((self.tonic + by) % 12, self.minor)

    def __str__(self) -> str:
        return f"{engrave(self.tonic_name)} {'minor' if self.minor else 'major'}"


KEYS = tuple(Key(tonic, minor) for minor in (False, True) for tonic in range(12))


def _standardised(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + 1e-12)


_PROFILES = _standardised(
    np.array([np.roll(_MINOR_PROFILE if key.minor else _MAJOR_PROFILE, key.tonic) for key in KEYS])
)


def key_correlations(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """How well twelve pitch-class weights match each of KEYS."""
    return _PROFILES @ _standardised(weights)


def note_weights(chord: Chord) -> NDArray[np.float64]:
    weights = np.zeros(12)
    if chord:
        weights[list(chord.pitch_classes)] = 1
        weights[chord.root] = 1.5  # players double it
    return weights


@lru_cache(maxsize=1024)
def _belonging(chord: Chord) -> NDArray[np.float64]:
    """How well a chord sits in each key. A foreign seventh, as in a blues, counts little against it."""
    return np.array([1.0 if key.holds(chord) else 0.75 * key.holds(chord.family) for key in KEYS])


def _fit(chord: Chord) -> NDArray[np.float64]:
    """A chord's vote for each key. Profiles alone take the dominant for the tonic too readily."""
    tonic = np.array([chord.family == Chord.of(key.tonic, "m" * key.minor) for key in KEYS])
    return key_correlations(note_weights(chord)) + 1.1 * _belonging(chord) + 0.1 * tonic


def _is_cadence(before: Chord, after: Chord) -> bool:
    """A dominant seventh that comes to rest on a major chord, which tells a key from its relative minor."""
    rests = after.triad == "" and "b7" not in after.degrees
    return {"3", "5", "b7"} <= before.degrees and rests and (before.root + 5) % 12 == after.root


class RunningKey:
    """The key of about the last half minute of chords."""

    _MEMORY_SECONDS = 25.0

    def __init__(self) -> None:
        self._weights = np.zeros(12)
        self._outside = np.zeros(len(KEYS))
        self._heard: set[Chord] = set()
        self.key: Key | None = None

    def add(self, chord: Chord, seconds: float) -> None:
        if not chord:
            return
        kept = np.exp(-seconds / self._MEMORY_SECONDS)
        self._weights = kept * self._weights + seconds * note_weights(chord)
        self._outside = kept * self._outside + seconds * (1 - _belonging(chord))
        self._heard.add(chord.family)
        if len(self._heard) > 1:
            scores = key_correlations(self._weights) - 4 * self._outside / self._weights.sum()
            if self.key is None or scores.max() > scores[KEYS.index(self.key)] + 0.04:
                self.key = KEYS[int(scores.argmax())]


def keys_through(spans: Sequence[Span], change_cost: float = 3.2) -> list[Key]:
    """The key at each span. A new key must explain several chords before it counts."""
    if not spans:
        return []
    typical = float(np.median([span.duration for span in spans if span.chord] or [1]))
    fits = {chord: _fit(chord) for chord in {span.chord for span in spans} if chord}
    sounding = [index for index, span in enumerate(spans) if span.chord]
    scores, sources = np.zeros(len(KEYS)), []
    for index, span in enumerate(spans):
        stays = scores >= scores.max() - change_cost
        sources.append(np.where(stays, np.arange(len(KEYS)), scores.argmax()))
        scores = np.maximum(scores, scores.max() - change_cost)
        if span.chord:
            scores = scores + fits[span.chord] * min(2, span.duration / typical)
            if index and _is_cadence(spans[index - 1].chord, span.chord):
                scores[KEYS.index(Key(span.chord.root))] += 1.2
            if index in (sounding[0], sounding[-1]):  # music tends to start and end at home
                scores += 0.5 * key_correlations(note_weights(span.chord.family))
    path = [int(scores.argmax())]
    for source in sources[:0:-1]:
        path.append(int(source[path[-1]]))
    return [KEYS[index] for index in reversed(path)]


def main_key(spans: Sequence[Span]) -> Key | None:
    return keys_through(spans, np.inf)[0] if any(span.chord for span in spans) else None
