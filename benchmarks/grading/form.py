"""Grades sections and timed words. Each figure is a mean over songs, in per cent.

boundaries  F-measure of the sections' boundaries within 3 s, less the first and the last
pairs       F-measure of the pairs of moments that have the same section name
lines       sung lines that the LRC file gives, with the same words, within 2 s
"""

import re
from pathlib import Path
from statistics import fmean

from mir_eval import io, segment, util

from benchmarks.grading.sets import Figures, percent

_BOUNDARY_WINDOW = 3
_LINE_WINDOW = 2
_TAG = re.compile(r"\[.*?\]|<.*?>")
_TIME_TAG = re.compile(r"\[(\d+):([\d.]+)\]")


def _sections(reference: Path, estimate: Path) -> Figures:
    spans, names = io.load_labeled_intervals(str(reference), delimiter="\t")
    start = spans.min()
    found, found_names = io.load_labeled_intervals(str(estimate), delimiter="\t")
    found, found_names = util.adjust_intervals(found, found_names, start, spans.max())
    return {
        "boundaries": segment.detection(spans - start, found - start, window=_BOUNDARY_WINDOW, trim=True)[2],
        "pairs": segment.pairwise(spans - start, names, found - start, found_names)[2],
    }


def _letters(words: str) -> str:
    return re.sub(r"\W", "", words).lower()


def grade_lines(reference: Path, estimate: Path) -> Figures:
    """Give the share of a .lines file's lines that an LRC file has in time."""
    times: dict[str, list[float]] = {}
    for row in estimate.read_text(encoding="utf-8").splitlines():
        starts = [60 * int(minutes) + float(seconds) for minutes, seconds in _TIME_TAG.findall(row)]
        times.setdefault(_letters(_TAG.sub("", row)), []).extend(starts)
    right = []
    for row in reference.read_text(encoding="utf-8").splitlines():
        time, words = row.split("\t")
        right.append(any(abs(start - float(time)) <= _LINE_WINDOW for start in times.get(_letters(words), ())))
    return {"lines": fmean(right)}


def grade_form(estimates: Path, references: Path) -> Figures:
    """Grade .sections files against .sections, and .lrc files against .lines, anywhere under `references`.

    A line of the first has a start, an end and a name, and one of the last has seconds and words, with tabs between.
    """
    marks: dict[str, list[float]] = {}
    for reference_suffix, suffix, grade in ((".sections", ".sections", _sections), (".lines", ".lrc", grade_lines)):
        if not any(estimates.glob(f"*{suffix}")):
            continue
        for reference in sorted(references.rglob(f"*{reference_suffix}")):
            for column, share in grade(reference, estimates / (reference.stem + suffix)).items():
                marks.setdefault(column, []).append(share)
    return {column: percent(shares) for column, shares in marks.items()}
