"""Takes that are spliced from single made-up strums. Real playing is graded in benchmarks/."""

from functools import cache

import numpy as np
import soundfile
from helpers import RATE, chords, strums

from chordtui.theory.time.spans import Span
from chordtui.theory.time.strum import Strum

_DAMPING_SECONDS = 0.03


@cache
def _strum_of(name):
    return strums([Span(0, 2, *chords(name))], tail=0)


def spliced(strokes, ring=2.0, tail=1.5):
    """`strokes` are times and chord names. Each rings until the next, and for no longer than `ring`."""
    strokes = sorted(strokes)
    sound = np.random.default_rng(0).normal(0, 1e-4, round((strokes[-1][0] + ring + tail) * RATE)).astype(np.float32)
    for (time, name), (later, _) in zip(strokes, [*strokes[1:], (np.inf, "")], strict=True):
        strum = _strum_of(name)[: round((min(ring, later - time) + _DAMPING_SECONDS) * RATE)]
        at = round(time * RATE)
        sound[at : at + len(strum)] += strum * np.minimum(1, np.arange(len(strum))[::-1] / _DAMPING_SECONDS / RATE)
    return sound


def in_pattern(names, pattern, start, bar=2.4, scatter=0.0):
    """A bar for each name."""
    slots = Strum.parse(pattern).slots
    random = np.random.default_rng(1)
    return [
        (start + bar * (number + place / len(slots)) + random.normal(0, scatter), name)
        for number, name in enumerate(names.split())
        for place, sweep in enumerate(slots)
        if sweep != "-"
    ]


def one_by_one(names, gaps, start=0.5):
    """`gaps` has the seconds before some chords, and under None those before the rest."""
    names = names.split()
    times = np.cumsum([start, *(gaps.get(name, gaps[None]) for name in names[1:])])
    return list(zip(times.tolist(), names, strict=True))


def take_file(strokes, **how):
    soundfile.write("take.wav", spliced(strokes, **how), RATE)
    return "take.wav"
