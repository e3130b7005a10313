"""Grades chord labels. Time that is labelled X is not judged.

triad    % of time with the right major or minor triad, or N (mir_eval's majmin)
exact    % of time with the whole name right: Cmaj7 for C is wrong (mir_eval's tetrads)
named    % of chords whose longest-shown name has the right root and third
bass     % of the reference's time in inversions for which the bass note is right
slashes  % of the estimate's time in inversions for which the bass note is right
delay    median ms from a change until its root and third are shown and stay 0.25 s
p90      the 90th percentile of the same; a chord that is never shown counts as infinite
flashes  wrong names shown per chord; the chord before and N are not counted
names    names shown per chord, right or wrong: 1 is calm, and C, Cadd9, C/E, C is 4
sprouts  % of the time in plain major and minor chords for which the name has a 9th, 11th or 13th
"""

import re
from collections.abc import Callable, Iterable
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from mir_eval import chord, io

from benchmarks.grading.sets import Figures, Table, percent, reference_sets

_FRAME_SECONDS = 0.01
_FRAMES_TO_STAY = 25
_NO_CHORDS = ("N", "X")
_PERCENTAGES = ("triad", "exact", "named", "bass", "slashes", "sprouts")
_PLAIN = re.compile(r"[A-G][#b]?(:maj|:min)?")
_EXTENSION = re.compile("9|11|13")


class _Run(NamedTuple):
    value: Any
    start: int
    length: int


def _runs(values: Iterable[Any]) -> list[_Run]:
    runs = []
    start = 0
    for value, equal in groupby(values):
        runs.append(_Run(value, start, len(list(equal))))
        start += runs[-1].length
    return runs


def _between(start: float, end: float) -> slice:
    return slice(round(start / _FRAME_SECONDS), round(end / _FRAME_SECONDS))


def _frames(path: Path, count: int) -> np.ndarray:
    frames = np.full(count, "N", dtype=object)
    for (start, end), label in zip(*io.load_labeled_intervals(str(path)), strict=True):
        frames[_between(start, end)] = label
    return frames


def _agreement(rule: Callable[..., np.ndarray], truth: str, shown: np.ndarray) -> np.ndarray:
    """For each frame 1 if it is right, 0 if it is wrong, and -1 if the rule does not cover this chord."""
    names, index = np.unique(shown, return_inverse=True)
    return rule([truth] * len(names), list(names))[index]


def _bass_note(label: str) -> int:
    root, _, above_root = chord.encode(label)
    return (root + above_root) % 12 if root >= 0 else -1


class _Tally:
    """The marks of some takes, pooled."""

    def __init__(self) -> None:
        self._marks: dict[str, list[float]] = {column: [] for column in _PERCENTAGES}
        self._delays: list[float] = []
        self._flashes: list[int] = []
        self._names_shown = 0
        self._chords_played = 0

    def add_take(self, reference: Path, estimate: Path) -> None:
        spans, labels = io.load_labeled_intervals(str(reference))
        shown = _frames(estimate, round(spans.max() / _FRAME_SECONDS))
        played = _frames(reference, len(shown))
        self._names_shown += sum(run.value != "N" and played[run.start] != "X" for run in _runs(shown))
        self._chords_played += sum(run.value not in _NO_CHORDS for run in _runs(played))
        for (start, end), truth, before in zip(spans, labels, ["N", *labels], strict=False):
            frames = shown[_between(start, end)]
            if not len(frames):
                continue
            self._add_time(truth, frames)
            if truth not in _NO_CHORDS:
                self._add_bass(truth, frames)
                self._add_chord(truth, before, frames)

    def _add_time(self, truth: str, shown: np.ndarray) -> None:
        for column, rule in (("triad", chord.majmin), ("exact", chord.tetrads)):
            marks = _agreement(rule, truth, shown)
            self._marks[column].extend(marks[marks >= 0])
        if _PLAIN.fullmatch(truth):
            self._marks["sprouts"] += [bool(_EXTENSION.search(name)) for name in shown]

    def _add_bass(self, truth: str, shown: np.ndarray) -> None:
        for run in _runs(shown):
            marks = [_bass_note(run.value) == _bass_note(truth)] * run.length
            if "/" in truth:
                self._marks["bass"] += marks
            if "/" in run.value:
                self._marks["slashes"] += marks

    def _add_chord(self, truth: str, before: str, shown: np.ndarray) -> None:
        right = _agreement(chord.thirds, truth, shown) > 0
        names, counts = np.unique(shown[shown != "N"], return_counts=True)
        self._marks["named"].append(len(names) > 0 and right[shown == names[counts.argmax()]][0])
        stays = [
            run.start
            for run in _runs(right)
            if run.value and (run.length >= _FRAMES_TO_STAY or run.start + run.length == len(right))
        ]
        self._delays.append(stays[0] * _FRAME_SECONDS * 1000 if stays else np.inf)
        excused = right | (shown == "N") | (_agreement(chord.thirds, before, shown) > 0)
        self._flashes.append(sum(not excused[run.start] for run in _runs(shown)))

    def figures(self) -> Figures:
        figures = {column: percent(marks) for column, marks in self._marks.items() if marks}
        if self._delays:
            for column, share in (("delay", 50), ("p90", 90)):
                figures[column] = round(float(np.percentile(self._delays, share, method="lower")), 0)
            figures["flashes"] = round(float(np.mean(self._flashes)), 2)
            figures["names"] = round(self._names_shown / self._chords_played, 2)
        return figures


def _graded(estimates: Path, groups: dict[str, list[Path]]) -> Table:
    table = {}
    for name, group in groups.items():
        if any((estimates / reference.name).exists() for reference in group):
            tally = _Tally()
            for reference in group:
                tally.add_take(reference, estimates / reference.name)
            table[name] = tally.figures()
    return table


def grade_chords(estimates: Path, references: Path) -> Table:
    """Grade each set of .lab files. A set with no estimates at all is left out."""
    return _graded(estimates, reference_sets(references, ".lab"))


def grade_takes(estimates: Path, references: Path) -> Table:
    """Grade each .lab file that has an estimate, by itself."""
    return _graded(estimates, {reference.stem: [reference] for reference in sorted(references.glob("*/*.lab"))})
