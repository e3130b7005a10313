"""How well and how fast a progression is found: python -m benchmarks.notebook MATERIAL [--check]

MATERIAL holds corpus/ and training/pop909/.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.grader import conclude, grader_parser
from benchmarks.measuring import compile_source, cost_of, report
from chordtui.formats.registry import read_annotation
from chordtui.formats.timed.log import write_log
from chordtui.theory.harmony.search import Match, Query, find, outline_of
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import Span, Stretch, merged, shifted

Places = dict[Query, list[Stretch]]

_CHORDTUI = [sys.executable, "-m", "chordtui"]
_CHORDS_ASKED = 4
# What is played so often is a progression, and not the join of two.
_LEAST_ROUNDS = 3
# These lie just short of the figures in docs/evaluation.md.
_FLOORS = {"found": 92.5, "right": 79.5}
_LOGS = 1500
_LOG_SECONDS = 1200
_QUERIES = ("Am F C G", "vi IV I V", "IV V", "ii7 V7 Imaj7")


def _triads(spans: list[Span]) -> list[Span]:
    return merged(Span(span.start, span.end, span.chord.family) for span in spans)


def _places(spans: list[Span]) -> Places:
    """Each run of four major and minor triads, with its stretches."""
    triads = _triads(spans)
    places: Places = {}
    for first in range(len(triads) - _CHORDS_ASKED + 1):
        run = triads[first : first + _CHORDS_ASKED]
        if all(span.chord and span.chord.triad in ("", "m") for span in run):
            places.setdefault(Query(tuple(span.chord for span in run)), []).append((run[0].start, run[-1].end))
    return places


def _overlap(one: Stretch, other: Stretch) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _grade(name: str, search: Callable[[Query, int], list[Match]], truths: list[Places]) -> dict[str, float]:
    """`found` is the share of rounds that are counted, and `right` that of the takes with hits where one is true."""
    counted = rounds = 0
    right = []
    for query in {query for truth in truths for query in truth}:
        for take, truth in enumerate(truths):
            wanted = truth.get(query, [])
            hits = search(query, take)
            true = [hit for hit in hits if any(_overlap((hit.start, hit.end), each) for each in wanted)]
            if hits:
                right.append(bool(true))
            if len(wanted) >= _LEAST_ROUNDS:
                rounds += len(wanted)
                counted += min(len(wanted), sum(hit.times for hit in true))
    figures = {"found": 100 * counted / rounds, "right": 100 * sum(right) / len(right)}
    report(name, f"found {figures['found']:.1f}% of {rounds}, right {figures['right']:.1f}% of {len(right)}")
    return figures


def accuracy(corpus: Path) -> list[str]:
    """Search the names as they were shown, which are less settled than any log, for what the references have."""
    takes = sorted([*corpus.glob("songs/*.opus"), *corpus.glob("comping/*.flac")])
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*_CHORDTUI, "transcribe", "--as-shown", *map(str, takes), "-o", folder], check=True)
        shown = [read_annotation(Path(folder, f"{take.stem}.lab")).spans for take in takes]
    truths = [_places(read_annotation(take.with_suffix(".lab")).spans) for take in takes]
    outlines = list(map(outline_of, shown))
    literal = list(map(_places, shown))

    def name_after_name(query: Query, take: int) -> list[Match]:
        return [Match(take, start, end, 1, 0) for start, end in literal[take].get(query, [])]

    _grade("triad after triad", name_after_name, truths)
    figures = _grade("the search", lambda query, take: find([outlines[take]], query), truths)
    return [f"{column} is {figures[column]:.1f}" for column, floor in _FLOORS.items() if figures[column] < floor]


def write_logs(pop909: Path, folder: Path) -> int:
    """Fill a folder with logs, each of several songs' chords on end, and count the chords."""
    songs = [read_annotation(path).spans for path in sorted(pop909.glob("*.lab"))]
    chance = random.Random(0)
    folder.mkdir(parents=True)
    chords = 0
    for number in range(_LOGS):
        spans: list[Span] = []
        while not spans or spans[-1].end < _LOG_SECONDS:
            spans += shifted(chance.choice(songs), spans[-1].end if spans else 0.0)
        spans = [span for span in merged(spans) if span.start < _LOG_SECONDS]
        started = datetime(2025, 1, 1).astimezone() + timedelta(hours=11.7 * number)
        log = Annotation(spans, metadata={"started": started.isoformat(timespec="seconds")})
        (folder / f"{started:%Y-%m-%d_%H-%M-%S}.lab").write_text(write_log(log))
        chords += len(spans)
    return chords


def speed(pop909: Path) -> None:
    """Time the whole command over two years of logs. It takes processor time, which a busy machine changes least."""
    compile_source()
    with tempfile.TemporaryDirectory() as home:
        env = os.environ | {f"XDG_{kind}_HOME": f"{home}/{kind}" for kind in ("DATA", "CACHE", "CONFIG")}
        report("chords", f"{write_logs(pop909, Path(home, 'DATA', 'chordtui', 'logs')):,} in {_LOGS:,} logs")
        command = [*_CHORDTUI, "sessions", "--json", "--find"]
        report("the first search, which makes the index", f"{cost_of([*command, 'C'], env).cpu:.1f} s")
        for query in _QUERIES:
            hits = json.loads(subprocess.check_output([*command, query], env=env))
            cost = sorted(cost_of([*command, query], env) for _ in range(3))[1]
            report(
                query, f"{cost.cpu:.2f} s, {cost.wall:.2f} s by the clock, {cost.megabytes:.0f} MB, {len(hits):,} hits"
            )


def main() -> None:
    """Print the figures."""
    options = grader_parser("notebook").parse_args()
    faults = accuracy(options.material / "corpus")
    if not options.check:
        speed(options.material / "training" / "pop909")
    conclude(faults, options)


if __name__ == "__main__":
    main()
