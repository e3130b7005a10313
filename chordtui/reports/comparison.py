"""The engines side by side, as `compare` prints them."""

import json
from typing import Any

from chordtui.evaluation.measures import agree
from chordtui.evaluation.scoring import take_report
from chordtui.offline.comparing_engines import EngineRun
from chordtui.reports.console import console
from chordtui.reports.lanes import print_lanes
from chordtui.theory.chords.harte import harte
from chordtui.theory.harmony.key import main_key

_MEASURES = ("root", "majmin", "sevenths", "seg")


def _row(run: EngineRun) -> dict[str, Any]:
    chords = [[span.start, span.end, harte(span.chord)] for span in run.spans]
    row = {"cpu_seconds": round(run.cpu_seconds, 3), "chords": chords}
    if run.take:
        row |= take_report(run.take)
    return row


def comparison_json(runs: list[EngineRun]) -> str:
    """Give each engine's chords, cost and any scores as JSON."""
    return json.dumps({run.engine: _row(run) for run in runs})


def print_comparison(runs: list[EngineRun]) -> None:
    """Print the engines' chords in lanes, over a table of their scores and costs."""
    out = console()
    lanes = {run.engine: run.spans for run in runs}
    take = runs[0].take
    if take and not take.sequence:
        lanes = {"reference": take.reference} | lanes
        print_lanes(out, lanes, main_key(take.reference), agree=agree)
    else:
        print_lanes(out, lanes, main_key(runs[0].spans))
    measures = _MEASURES if take else ()
    titles = "".join(f"{title:>10}" for title in (*measures, "chords", "CPU s"))
    out.print(f"{'engine':11}{titles}", style="bold")
    for run in runs:
        row = _row(run)
        scores = "".join(f"{row[measure]:10.1%}" for measure in measures)
        chords = [span for span in run.spans if span.chord]
        out.print(f"{run.engine:11}{scores}{len(chords):10}{run.cpu_seconds:10.2f}")
