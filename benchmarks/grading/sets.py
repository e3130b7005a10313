"""References lie in sets, as REFERENCES/SET/NAME.lab, and their estimates in one folder, as ESTIMATES/NAME.lab."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

Figures = dict[str, float]
Table = dict[str, Figures]


def reference_sets(references: Path, suffix: str) -> dict[str, list[Path]]:
    """List each set's references that have this suffix."""
    sets: dict[str, list[Path]] = {}
    for reference in sorted(references.glob(f"*/*{suffix}")):
        sets.setdefault(reference.parent.name, []).append(reference)
    return sets


def percent(shares: Sequence[float]) -> float:
    """Give the mean in per cent, to one decimal."""
    return round(100 * float(np.mean(shares)), 1)


def rows_of(path: Path) -> list[list[str]]:
    """Read the cells of each line that is neither blank nor a comment."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return [line.split() for line in lines if line.strip() and not line.startswith("#")]
