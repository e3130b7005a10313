"""Bar-synchronous features of a recording, and the self-similarity matrix of their chords."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.theory.chords.chord import Chord
from chordtui.theory.time.ruler import Ruler

# Every bar is read at so many places, so that a short one can be compared with the rest.
_PLACES = 4
# The share of two chords' similarity that lies in their roots. The rest is in the notes of their triads.
_ROOT_SHARE = 0.6


@cache
def chord_vector(chord: Chord) -> Array:
    """Return a chord as a unit vector of twelve roots, twelve notes and a place for no chord."""
    vector = np.zeros(25, np.float32)
    if not chord:
        vector[-1] = 1
        return vector
    notes = [12 + note for note in chord.family.pitch_classes]
    vector[chord.root] = np.sqrt(_ROOT_SHARE)
    vector[notes] = np.sqrt((1 - _ROOT_SHARE) / len(notes))
    return vector


@dataclass(frozen=True, eq=False)
class BarFeatures:
    """The chords, band levels and times of one song's bars."""

    # (bars, places, 25)
    harmony: Array
    # (bars, bands): the natural logarithm of each band's amplitude. It is all zero where only the chords are known.
    levels: Array
    # The seconds of each bar line, and then of the end.
    lines: Array

    def __len__(self) -> int:
        return len(self.harmony)

    @cached_property
    def similarity(self) -> Array:
        """Return the self-similarity matrix of the bars' chords: (bars, bars), from 0 to 1."""
        return self.transposed_similarity(0)

    def transposed_similarity(self, semitones: int) -> Array:
        """Return the similarity of each bar, moved up so many semitones, to each bar as it is."""
        order = (np.arange(12) - semitones) % 12
        moved = self.harmony[:, :, [*order, *(12 + order), 24]]
        return moved.reshape(len(self), -1) @ self.harmony.reshape(len(self), -1).T / _PLACES


def bar_features(ruler: Ruler, bars: range, chords: Sequence[Chord], levels: Array | None = None) -> BarFeatures:
    """Gather the features of these bars from `chords` and `levels`, which have a row for each step."""
    steps = [ruler.bars[bar] for bar in bars]
    places = [[bar[len(bar) * place // _PLACES] for place in range(_PLACES)] for bar in steps]
    harmony = np.array([[chord_vector(chords[step]) for step in bar] for bar in places])
    means = np.zeros((len(steps), 1)) if levels is None else np.array([levels[bar].mean(axis=0) for bar in steps])
    return BarFeatures(harmony, means, np.array(ruler.bar_lines[bars.start : bars.stop + 1]))
