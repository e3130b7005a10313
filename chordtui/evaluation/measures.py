"""The field's measures of how well two chord annotations agree."""

import warnings
from collections.abc import Iterable

import numpy as np

from chordtui.theory.chords.chord import UNKNOWN, Chord
from chordtui.theory.chords.harte import SHORTHANDS, harte, harte_quality
from chordtui.theory.time.spans import Span, overlaps

SEGMENTATION = ("underseg", "overseg", "seg")
_MIREX_MINOR = {"min", "min7", "minmaj7", "min6", "min9", "dim", "dim7", "hdim7", "sus2"}


def _intervals(spans: list[Span]) -> np.ndarray:
    return np.array([(span.start, span.end) for span in spans])


def mir_eval_scores(reference: list[Span], estimate: list[Span]) -> tuple[dict[str, float], dict[str, float]]:
    """Return mir_eval's scores, and the share of the reference that each covers. Both lists span the same time."""
    from mir_eval import chord as rules  # a second to import

    labels = [harte(span.chord) for span in reference]
    estimated_labels = [harte(span.chord) for span in estimate]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a measure covers nothing, which the coverage says
        scores = rules.evaluate(_intervals(reference), labels, _intervals(estimate), estimated_labels)
    durations = np.array([span.duration for span in reference])
    coverage = dict.fromkeys(scores, 1.0)
    for name in scores:
        if name not in SEGMENTATION:
            judged = getattr(rules, name)(labels, labels) >= 0  # -1 marks a chord that the measure leaves out
            coverage[name] = float(np.average(judged, weights=durations))
    return {name: float(value) for name, value in scores.items()}, coverage


def chord_type(chord: Chord) -> str:
    """Return Harte's shorthand for a chord, whatever its bass and added notes."""
    if not chord:
        return harte(chord)
    name = harte_quality(chord.degrees).partition("(")[0]
    return name if name in SHORTHANDS else "other"


def mirex_2009(chord: Chord) -> Chord:
    """Reduce a chord to major or minor by the table of Hausner (2014), 5.1. A type that it does not list is major."""
    if not chord:
        return chord
    return Chord.of(chord.root, "m" if chord_type(chord) in _MIREX_MINOR else "")


def agree(one: Chord, other: Chord) -> bool:
    """Whether the two are the same major or minor triad."""
    return mirex_2009(one) == mirex_2009(other)


def overlap_by_type(reference: list[Span], estimate: list[Span]) -> dict[str, tuple[float, float]]:
    """For each type of reference chord, the seconds that are right and the seconds in all."""
    totals: dict[str, tuple[float, float]] = {}
    for wanted, heard, seconds in overlaps(reference, estimate):
        if wanted.chord != UNKNOWN:
            right, whole = totals.get(chord_type(wanted.chord), (0.0, 0.0))
            if agree(wanted.chord, heard.chord):
                right += seconds
            totals[chord_type(wanted.chord)] = (right, whole + seconds)
    return totals


def ratio(parts: Iterable[tuple[float, float]]) -> float:
    """Return the seconds that are right over the seconds in all."""
    parts = list(parts)
    right = sum(right for right, _ in parts)
    whole = sum(whole for _, whole in parts)
    return right / whole if whole else 0.0
