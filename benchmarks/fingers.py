"""How often advice on fingers is given, rightly and wrongly: python -m benchmarks.fingers MATERIAL [--check]

Real players should get little, and spliced flawless playing none. A spliced fault is caught if the advice is about its
strings. The note network has trained on the notes that are spliced, though not on these clips.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.faulty_strums import FAULTS, Bar, bars_of_a_pupil, bars_of_guitarists, spliced
from benchmarks.grader import conclude, grader_parser
from benchmarks.measuring import report
from benchmarks.verdicts import bars_of
from chordtui.analysis.transcript import Reading
from chordtui.audio.files.audio_file import AudioFile
from chordtui.dsp.arrays import Array
from chordtui.dsp.notes.finder import NoteFinder
from chordtui.engines.registry import make_engine
from chordtui.evaluation.advice import Advice
from chordtui.evaluation.rule import USUAL_RULE
from chordtui.practice.exercises.coach import Coach
from chordtui.theory.pitch import STANDARD_A4
from chordtui.theory.shapes.instruments import GUITAR, INSTRUMENTS, Instrument
from chordtui.theory.time.spans import Span, merged

# The settings were chosen on the other takes, on four other guitars and the ukulele, and on later figures.
_REAL = {
    "real strums, dry and in a room": (
        "strums/guitar2-*",
        "strums/hyllesen",
        "patterns/*",
        "room/room-guitar2-*",
        "room/room-hyllesen",
    ),
    "real comping": ("comping/03_*",),
    "real playing under a singer": ("singing/singing-03_*", "singing/singing-patterns-a"),
    "real takes that chose the settings": (
        "strums/guitar1-*",
        "strums/*orbit",
        "room/*guitar1-*",
        "room/*orbit",
        "comping/00_*",
    ),
}
_SPLICED = {
    "guitar": ("guitar-iowa", "guitar-steel-allan", "guitar-archtop-soft", "electric-guitar"),
    "ukulele": ("ukulele",),
}
_FIGURES = slice(300)
# A pupil strums a chord several times to a bar. At worst, each strum has the same flaw.
_STRUMMED_ONCE = ("strums", "room")
_STRUMS_TO_A_BAR = 4
_BAR_SECONDS = 2
_MOST_ADVISED = 0.03
# The fewest of each fault that must be caught in one bar, and in two. None may get other advice.
_LEAST_CAUGHT = {
    "a dead top string": (17, 17),
    "a dead inner string": (12, 31),
    "unwanted strings": (14, 35),
    "the shape a fret out": (70, 71),
    "a finger a fret out": (73, 74),
    "a finger left off": (70, 72),
}


def _advice(blocks: Iterable[Array], spans: list[Span], instrument: Instrument, times: int = 1) -> list[Advice | None]:
    finder = NoteFinder(STANDARD_A4)
    coach = Coach(instrument, USUAL_RULE, 0)
    for block in blocks:
        finder.feed(block)
        for strum in sorted(finder.strums * times, key=lambda strum: strum.start):
            coach.add(strum)
    return [coach.advice_on(span.chord, span.start, span.end) for span in spans]


def _on_real_takes(corpus: Path, patterns: Iterable[str]) -> Iterator[Advice | None]:
    for audio in sorted(path for pattern in patterns for path in corpus.glob(f"{pattern}.flac")):
        times = _STRUMS_TO_A_BAR if audio.parent.name in _STRUMMED_ONCE else 1
        with AudioFile(audio) as file:
            yield from _advice(Reading(file).conditioned(), bars_of(audio), GUITAR, times)


def _on_real_strumming(folder: Path) -> Iterator[Advice | None]:
    """These takes have no labels, so each is held against the triads that the engine hears."""
    for audio in sorted(folder.glob("*.flac")):
        with AudioFile(audio) as file:
            blocks = list(Reading(file).conditioned())
        heard = make_engine("neural").transcribe(blocks)
        bars = []
        for span in merged(replace(span, chord=span.chord.simplified("triads")) for span in heard):
            lines = np.linspace(span.start, span.end, round(span.duration / _BAR_SECONDS) + 1)
            bars += [Span(start, end, span.chord) for start, end in pairwise(lines) if span.chord]
        yield from _advice(blocks, bars, GUITAR)


def _on_spliced(bars: list[Bar], notes: Path, instrument: Instrument, number: int) -> list[Advice | None]:
    """Every second take is in a room."""
    audio, spans = spliced(bars, notes, np.random.default_rng(number), number if number % 2 else None)
    return _advice([audio], spans, instrument)


def _false_advice(material: Path) -> Iterator[str]:
    found = {name: list(_on_real_takes(material / "corpus", patterns)) for name, patterns in _REAL.items()}
    found["real strumming into a phone"] = list(_on_real_strumming(material / "training/strokes"))
    figures = list(bars_of_guitarists(material / "training/guitar-figures.jsonl", _FIGURES))
    found["guitarists' own voicings, spliced"] = _on_spliced(
        figures, material / "training/notes/guitar-iowa", GUITAR, 0
    )
    for name, advice in found.items():
        advised = len(advice) - advice.count(None)
        report(name, f"{advised} of {len(advice)} get advice")
        if advised > _MOST_ADVISED * len(advice):
            yield name


def _pupils(material: Path) -> Iterator[str]:
    caught: Counter[str] = Counter()
    caught_at_once: Counter[str] = Counter()
    mistaken: Counter[str] = Counter()
    played: Counter[str] = Counter()
    takes = [(INSTRUMENTS[name], folder) for name, folders in _SPLICED.items() for folder in folders]
    for number, (instrument, folder) in enumerate(takes):
        bars = bars_of_a_pupil(instrument, np.random.default_rng(number))
        twice = [bar for bar in bars for _ in range(2)]
        found = _on_spliced(twice, material / "training/notes" / folder, instrument, number)
        for bar, first, second in zip(bars, found[::2], found[1::2], strict=True):
            told = {advice.strings for advice in (first, second) if advice}
            played[bar.kind] += 1
            if told - {frozenset(bar.strings)}:
                mistaken[bar.kind] += 1
            elif told:
                caught[bar.kind] += 1
                caught_at_once[bar.kind] += 1 if first else 0
    for kind in sorted(played.keys() - FAULTS.keys()):
        report(f"flawless, {kind}", f"{mistaken[kind]} of {played[kind]} get advice")
        if mistaken[kind]:
            yield kind
    for kind in FAULTS:
        counts = f"{caught_at_once[kind]} of {played[kind]} are caught in one bar and {caught[kind]} in two"
        report(kind, f"{counts}, and {mistaken[kind]} get other advice")
        if caught_at_once[kind] < _LEAST_CAUGHT[kind][0] or caught[kind] < _LEAST_CAUGHT[kind][1] or mistaken[kind]:
            yield kind


def main() -> None:
    options = grader_parser("fingers").parse_args()
    conclude([*_false_advice(options.material), *_pupils(options.material)], options)


if __name__ == "__main__":
    main()
