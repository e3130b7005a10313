"""The gist of some playing: how long, in which key, and the progression that was gone round most."""

from collections import Counter, defaultdict
from itertools import groupby
from typing import NamedTuple

from chordtui.practice.history.past_sessions import without_long_breaks
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.harmony.key import Key, keys_through, main_key
from chordtui.theory.harmony.repeats import most_played
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import Span, Stretch, covering
from chordtui.theory.time.steps import PAUSE_SECONDS, steps_of

_COMMONEST = 4


class Gist(NamedTuple):
    """The gist of some playing: its length, its key and the progression that was gone round most.

    If none repeats, `rounds` is 0 and `chords` are the commonest. One chord alone has no key.
    `start` and `end` are those of the progression's longest run of rounds.
    """

    seconds: float
    key: str
    chords: str
    rounds: int = 0
    start: float = 0.0
    end: float = 0.0


def _longest_run(rounds: tuple[Stretch, ...]) -> Stretch:
    runs = [rounds[0]]
    for start, end in rounds[1:]:
        if start - runs[-1][1] < PAUSE_SECONDS:
            start = runs.pop()[0]
        runs.append((start, end))
    return max(runs, key=lambda run: run[1] - run[0])


def _commonest_key(chords: list[Span]) -> Key:
    """The one key that best fits a session of several songs may be that of none of them."""
    seconds: dict[Key, float] = defaultdict(float)
    for span, key in zip(chords, keys_through(chords), strict=True):
        seconds[key] += span.duration
    return max(seconds, key=seconds.__getitem__)


def gist_of(played: Annotation) -> Gist:
    """Sum up a session's chords."""
    sounding = [span for span in played.spans if span.chord]
    seconds = sum(end - start for start, end in without_long_breaks((span.start, span.end) for span in sounding))
    triads = Counter(triad for triad, _ in groupby(span.chord.family for span in sounding))
    key = _commonest_key(sounding) if len(triads) > 1 else None
    repeat = most_played(steps_of(played))
    if not repeat:
        commonest = dict(triads.most_common(_COMMONEST))
        return Gist(seconds, str(key or ""), " ".join(symbol(triad, key) for triad in triads if triad in commonest))
    start, end = _longest_run(repeat.rounds)
    own_key = main_key(covering(played.spans, start, end))  # a session may go through many
    names = " ".join(symbol(chord, own_key) for chord in repeat.chords)
    return Gist(seconds, str(key or ""), names, len(repeat.rounds), start, end)
