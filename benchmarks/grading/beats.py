"""Grades beats, written as seconds and the number in the bar. Each figure is a mean over takes, after their first 5 s.

beats   F-measure within 70 ms, in %
bars    the same for the beats numbered 1
steady  % of beats kept in step, allowing double or half time and the off-beat (AMLt)
"""

from pathlib import Path

import numpy as np
from mir_eval import beat

from benchmarks.grading.sets import Figures, Table, percent, reference_sets, rows_of


def _beats_and_downbeats(path: Path) -> tuple[np.ndarray, np.ndarray]:
    rows = rows_of(path)
    times = np.array([float(row[0]) for row in rows])
    is_first = np.array([row[1:] == ["1"] for row in rows], bool)
    return beat.trim_beats(times), beat.trim_beats(times[is_first])


def _graded(estimates: Path, group: list[Path]) -> Figures:
    marks: dict[str, list[float]] = {"beats": [], "bars": [], "steady": []}
    for reference in group:
        beats, downbeats = _beats_and_downbeats(reference)
        found, found_downbeats = _beats_and_downbeats(estimates / reference.name)
        marks["beats"].append(beat.f_measure(beats, found) if len(found) else 0)
        marks["steady"].append(beat.continuity(beats, found)[3] if len(found) > 1 else 0)
        if len(downbeats):
            marks["bars"].append(beat.f_measure(downbeats, found_downbeats) if len(found_downbeats) else 0)
    return {column: percent(shares) for column, shares in marks.items() if shares}


def grade_beats(estimates: Path, references: Path) -> Table:
    """Grade each set of .beats files."""
    return {name: _graded(estimates, group) for name, group in reference_sets(references, ".beats").items()}
