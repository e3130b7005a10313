"""Notices a player who is right but for a forgotten capo, or a guitar that is tuned down."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from chordtui.theory.chords.chord import Chord

# From the smallest. A guitar is tuned down by at most a fourth, and a capo seldom goes past the seventh fret.
_SHIFTS = (-1, 1, -2, 2, -3, 3, -4, 4, -5, 5, 6)
# So many chords in a row must fit the song once moved, of which at most so many fit it as they are.
_RUN = 4
_MOST_IN_PLACE = 2


def _triads(chords: Iterable[Chord]) -> list[Chord]:
    return [triad for triad, _ in groupby(chord.family for chord in chords if chord)]


def _best_fit(played: Sequence[Chord], song: Sequence[Chord]) -> int:
    """The most of the played chords that agree with any one stretch of the song."""
    fits = [0]
    for start in range(len(song) - len(played) + 1):
        fits.append(len([index for index, chord in enumerate(played) if chord == song[start + index]]))
    return max(fits)


class PitchWatch:
    """A watch for playing that fits the song once it is moved. `off_by` is the semitones by which it is high."""

    def __init__(self, chords: list[Chord]) -> None:
        triads = _triads(chords)
        # A run may go round from the song's end to its start, and with two chords twice.
        self._song = _triads(triads + triads[:_RUN] * 2)
        self.off_by = 0

    def observe(self, played: Iterable[Chord]) -> None:
        """Take in the latest chords. `off_by` stays until the song is heard at its own pitch, even past a slip."""
        latest = _triads(played)[-_RUN:]
        if len(latest) < _RUN:
            return
        if _best_fit(latest, self._song) > _MOST_IN_PLACE:
            self.off_by = 0
            return
        for shift in _SHIFTS:
            if _best_fit([chord.transposed(-shift) for chord in latest], self._song) == _RUN:
                self.off_by = shift
                return


def off_by_words(semitones: int) -> str:
    """Tell the player that everything is so many semitones high."""
    distance = "a semitone" if abs(semitones) == 1 else f"{abs(semitones)} semitones"
    return f"everything sounds {distance} {'high' if semitones > 0 else 'low'}"


def out_of_tune_words(cents: float) -> str:
    """Tell the player that the instrument is so many cents sharp."""
    distance = f"about {5 * round(abs(cents) / 5)} cents {'sharp' if cents > 0 else 'flat'}"
    return f"time to tune up, as the chords are {distance}"
