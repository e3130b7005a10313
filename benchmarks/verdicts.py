"""How often the judge is right about real players: python -m benchmarks.verdicts MATERIAL [--check]

Each take of `comping` and `singing` is played as `practice` hears it, and judged bar by bar against its own labels. It
is then judged against the same labels with each third flipped, and with each chord moved a tone up and a tone down.
"""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from benchmarks.grader import conclude, grader_parser
from chordtui.analysis.pipeline import Pipeline
from chordtui.audio.files.audio_file import AudioFile
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.engines.registry import make_engine
from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import USUAL_RULE
from chordtui.formats.registry import read_annotation
from chordtui.practice.exercises.hearing import Hearing
from chordtui.theory.chords.chord import Chord
from chordtui.theory.pitch import STANDARD_A4
from chordtui.theory.time.spans import Span, covering

_OWN_CHART = "pass against their own chart"
# How many bars of each set may be misjudged: none more than with the shipped weights.
_MOST_MISJUDGED: dict[str, dict[str, int]] = {
    "comping": {},
    "singing": {_OWN_CHART: 2, "fail with the third flipped": 1},
}
# A few of these chords do lack their third.
_STRUMMED = ("strums", "room", "sevenths", "patterns")
_MOST_LACKING = 0.03
# Where a label and a bar line are a rounding apart, the sliver between them is no bar.
_SHORTEST = 0.1


def _third_flipped(chord: Chord) -> Chord:
    return Chord(chord.root, chord.degrees ^ {"3", "b3"})


MISTAKES: dict[str, Callable[[Chord], Chord]] = {
    "the third flipped": _third_flipped,
    "a tone up": lambda chord: chord.transposed(2),
    "a tone down": lambda chord: chord.transposed(-2),
}


def bars_of(audio: Path) -> list[Span]:
    """The labels cut at the bar lines. A take with no beats has one chord to a bar."""
    spans = read_annotation(audio.with_suffix(".lab")).spans
    beats = audio.parents[1] / "comping" / f"{audio.stem.removeprefix('singing-')}.beats"
    if beats.exists():
        rows = [line.split() for line in beats.read_text().splitlines()]
        bar_lines = [float(time) for time, number in rows if number == "1"]
        spans = [part for start, end in pairwise([*bar_lines, spans[-1].end]) for part in covering(spans, start, end)]
    return [span for span in spans if span.chord and span.duration > _SHORTEST]


def _evidence(audio: Path) -> list[tuple[Chord, Evidence]]:
    engine = make_engine("neural")
    hearing = Hearing(0, engine.delay, 0.0)
    waiting = bars_of(audio)
    found = []
    with AudioFile(audio) as file:
        pipeline = Pipeline(file.rate, engine)
        pipeline.notes = NoteFinder(STANDARD_A4)
        for block in file.blocks():
            for event in pipeline.feed(block):
                hearing.handle(event)
            while waiting and waiting[0].end + engine.delay < hearing.time:
                bar = waiting.pop(0)
                found.append((bar.chord, hearing.between(bar.start, bar.end)))
    return found + [(bar.chord, hearing.between(bar.start, bar.end)) for bar in waiting]


def _passing(bars: list[tuple[Chord, Evidence]]) -> int:
    return len([chord for chord, evidence in bars if judge(chord, evidence, USUAL_RULE).grade.passes])


def _lacking_a_note(material: Path, name: str) -> tuple[int, int]:
    """How many chords are right by their names but lack a note, and how many there are."""
    bars = [bar for audio in sorted((material / "corpus" / name).glob("*.flac")) for bar in _evidence(audio)]
    remarks = (judge(chord, evidence, USUAL_RULE).remark for chord, evidence in bars)
    return len([remark for remark in remarks if remark.startswith("played without")]), len(bars)


def main() -> None:
    options = grader_parser("verdicts").parse_args()
    faults = []
    for name, allowed in _MOST_MISJUDGED.items():
        takes = sorted((options.material / "corpus" / name).glob("*.flac"))
        bars = [bar for audio in takes for bar in _evidence(audio)]
        misjudged = {_OWN_CHART: len(bars) - _passing(bars)}
        for mistake, change in MISTAKES.items():
            misjudged[f"fail with {mistake}"] = _passing([(change(chord), evidence) for chord, evidence in bars])
        for case, count in misjudged.items():
            figure = f"{name}: {1 - count / len(bars):.1%} of {len(bars)} bars {case}"
            print(figure)
            if count > allowed.get(case, 0):
                faults.append(figure)
    for name in _STRUMMED:
        count, total = _lacking_a_note(options.material, name)
        figure = f"{name}: {count} of {total} chords are said to lack a note"
        print(figure)
        if count > _MOST_LACKING * total:
            faults.append(figure)
    conclude(faults, options)


if __name__ == "__main__":
    main()
