"""Grades notes. One is right if it has the pitch and starts within 50 ms; its end is not judged.

A line has a start, an end, a MIDI number, a string (1 is the thinnest, or -) and, for a note that was found live, the
second at which it was first shown. Each set's notes are pooled.

precision  % of the estimates that are right
recall     % of the played notes that are found
notes      their F-measure
strings    % of the right notes that are on the right string
delay      median ms from the attack of a right note until it was shown
"""

from pathlib import Path

import numpy as np
from mir_eval import transcription, util

from benchmarks.grading.sets import Figures, Table, reference_sets, rows_of

_COLUMNS = 5
_START, _END, _PITCH, _STRING, _SHOWN = range(_COLUMNS)


def _notes(path: Path) -> np.ndarray:
    """A row for each note, with NaN for what is not given."""
    rows = rows_of(path)
    notes = np.full((len(rows), _COLUMNS), np.nan)
    for note, row in zip(notes, rows, strict=True):
        cells = [np.nan if cell == "-" else float(cell) for cell in row[:_COLUMNS]]
        note[: len(cells)] = cells
    return notes


def _spans_and_hertz(notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    starts = notes[:, _START]
    return np.column_stack([starts, starts + 1]), util.midi_to_hz(notes[:, _PITCH])


def grade_takes(estimates: Path, group: list[Path]) -> Figures:
    """Grade the estimates of some references together."""
    pairs = []
    played_count = 0
    found_count = 0
    for reference in group:
        played = _notes(reference)
        found = _notes(estimates / reference.name)
        matches = transcription.match_notes(*_spans_and_hertz(played), *_spans_and_hertz(found), offset_ratio=None)
        pairs += [(played[label], found[estimate]) for label, estimate in matches]
        played_count += len(played)
        found_count += len(found)
    played, found = np.reshape(pairs, (-1, 2, _COLUMNS)).swapaxes(0, 1)
    figures = {
        "precision": 100 * len(pairs) / max(found_count, 1),
        "recall": 100 * len(pairs) / played_count,
        "notes": 200 * len(pairs) / (played_count + found_count),
    }
    if np.isfinite(played[:, _STRING] + found[:, _STRING]).any():
        figures["strings"] = 100 * np.mean(played[:, _STRING] == found[:, _STRING])
    if np.isfinite(found[:, _SHOWN]).any():
        figures["delay"] = 1000 * np.nanmedian(found[:, _SHOWN] - played[:, _START])
    return {column: round(float(value), 1) for column, value in figures.items()}


def grade_notes(estimates: Path, references: Path) -> Table:
    """Grade each set of .notes files."""
    return {name: grade_takes(estimates, group) for name, group in reference_sets(references, ".notes").items()}
