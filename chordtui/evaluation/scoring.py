"""The figures for one take that has been lined up with its reference, or for many."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from statistics import fmean
from typing import Any, NamedTuple

from chordtui.evaluation.lining_up import Delay, LinedUp
from chordtui.evaluation.measures import mir_eval_scores, overlap_by_type, ratio
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import NOT_REACHED, Verdict, chord_score, median_timing, timing_score
from chordtui.theory.chords.chord import NO_CHORD, UNKNOWN, Chord
from chordtui.theory.chords.harte import harte

# A mean delay below this is within the recogniser's own error, and is not reported.
_LEAST_DELAY = 0.02
# A chord that is held for several bars counts once, by the first of these grades that any of its bars got.
_GRADE_ORDER = (Grade.WRONG, Grade.REMARK, Grade.RIGHT, Grade.NOT_HEARD)


class Missed(NamedTuple):
    """A chord that was missed, and what was heard in its place."""

    chord: Chord
    times_wanted: int
    heard_instead: Counter[Chord]


class SlowChange(NamedTuple):
    """A change of chord, and its mean delay."""

    before: Chord
    after: Chord
    mean_seconds: float
    times: int


def all_verdicts(takes: list[LinedUp]) -> list[Verdict]:
    """List the verdicts of several takes in a row."""
    return [verdict for take in takes for verdict in take.verdicts]


def whole_chords(takes: list[LinedUp]) -> Iterator[Verdict]:
    """One verdict for each chord of the reference, however many bars it lasts."""
    for take in takes:
        number = 0
        numbered = []
        for verdict in take.verdicts:
            if verdict.after != verdict.chord:
                number += 1
            numbered.append((number, verdict))
        for _, bars in groupby(numbered, key=lambda pair: pair[0]):
            yield min((verdict for _, verdict in bars), key=lambda verdict: _GRADE_ORDER.index(verdict.grade))


def missed_chords(takes: list[LinedUp]) -> list[Missed]:
    """List the chords that were missed, from the most often."""
    wanted: Counter[Chord] = Counter()
    instead: dict[Chord, Counter[Chord]] = defaultdict(Counter)
    for verdict in whole_chords(takes):
        if verdict.remark == NOT_REACHED:
            continue
        wanted[verdict.chord] += 1
        if not verdict.grade.passes:
            instead[verdict.chord][verdict.heard] += 1
    missed = [Missed(chord, wanted[chord], heard) for chord, heard in instead.items()]
    return sorted(missed, key=lambda each: -each.heard_instead.total())


def _delays(take: LinedUp) -> list[Delay]:
    timed = (verdict for verdict in take.verdicts if verdict.after and verdict.timing is not None and not verdict.slip)
    hesitations = [Delay(each.after, each.chord, each.gap or 0.0) for each in take.verdicts if each.is_hesitant]
    return (hesitations or take.silences) + [
        Delay(each.after, each.chord, max(0.0, each.timing or 0.0)) for each in timed
    ]


def slowest_changes(takes: list[LinedUp]) -> list[SlowChange]:
    """List the changes that had a delay, from the slowest."""
    delays: dict[tuple[Chord, Chord], list[float]] = defaultdict(list)
    for take in takes:
        for before, after, seconds in _delays(take):
            delays[before, after].append(seconds)
    changes = [SlowChange(before, after, fmean(each), len(each)) for (before, after), each in delays.items()]
    slow = [change for change in changes if change.mean_seconds >= _LEAST_DELAY]
    return sorted(slow, key=lambda change: -change.mean_seconds)


def overlap_ratio(takes: list[LinedUp]) -> float:
    """Return the share of the time in which the major or minor triad was right."""
    return ratio(part for take in takes for part in overlap_by_type(take.reference, take.estimate).values())


def covered_share(takes: list[LinedUp]) -> float:
    """How much of the reference the overlap ratio judges: all but what is marked X."""
    named = sum(span.duration for take in takes for span in take.reference if span.chord != UNKNOWN)
    return min(1.0, named / sum(take.duration for take in takes))


def chord_counts(takes: list[LinedUp]) -> dict[str, int]:
    """Correct, wrong and undetected chords, as Mahmud, Snigdha and Rakin (2018) count them in section 3."""
    grades = Counter(verdict.grade for verdict in whole_chords(takes))
    extra = [span for take in takes if take.sequence for span in take.reference if span.chord == NO_CHORD]
    return {
        "correct": grades[Grade.RIGHT] + grades[Grade.REMARK],
        "wrong": grades[Grade.WRONG],
        "undetected": grades[Grade.NOT_HEARD],
        "extra": len(extra),
    }


def _sounding(take: LinedUp) -> LinedUp:
    """With its chords at concert pitch, as in the log."""
    by = take.shift
    verdicts = [
        replace(each, chord=each.chord.transposed(by), after=each.after.transposed(by), heard=each.heard.transposed(by))
        for each in take.verdicts
    ]
    silences = [Delay(before.transposed(by), after.transposed(by), gap) for before, after, gap in take.silences]
    return replace(take, verdicts=verdicts, silences=silences)


def _overlap_findings(takes: list[LinedUp]) -> dict[str, Any]:
    """OR is the overlap ratio of Hausner (2014), AOR its average over takes, and WAOR that weighted by length."""
    by_type: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for take in takes:
        for name, part in overlap_by_type(take.reference, take.estimate).items():
            by_type[name].append(part)
    seconds = {name: sum(whole for _, whole in parts) for name, parts in by_type.items()}
    ratios = [overlap_ratio([take]) for take in takes]
    lengths = [take.duration for take in takes]
    return {
        "or": overlap_ratio(takes),
        "aor": fmean(ratios),
        "waor": fmean(ratios, lengths),
        "by_type": {
            name: {"share": seconds[name] / sum(lengths), "or": ratio(by_type[name])}
            for name in sorted(seconds, key=lambda name: -seconds[name])
        },
    }


def _findings(takes: list[LinedUp]) -> dict[str, Any]:
    takes = [_sounding(take) for take in takes]
    verdicts = all_verdicts(takes)
    return {
        **_overlap_findings(takes),
        "chord_score": chord_score(verdicts),
        "played_score": chord_score([verdict for verdict in verdicts if verdict.was_tried]),
        "timing_score": timing_score(verdicts),
        "median_timing": median_timing(verdicts),
        **chord_counts(takes),
        "missed": [
            {
                "chord": harte(missed.chord),
                "of": missed.times_wanted,
                "times": missed.heard_instead.total(),
                "heard": {harte(chord): times for chord, times in missed.heard_instead.most_common()},
            }
            for missed in missed_chords(takes)
        ],
        "slowest_changes": [
            {"from": harte(before), "to": harte(after), "seconds": round(delay, 3), "times": times}
            for before, after, delay, times in slowest_changes(takes)
        ],
        "duration": sum(take.duration for take in takes),
        "beyond": sum(take.beyond for take in takes),
    }


def take_report(take: LinedUp) -> dict[str, Any]:
    """Everything about one take, as `score --json` prints it."""
    scores, coverage = mir_eval_scores(take.reference, take.estimate)
    coverage["or"] = covered_share([take])
    return {**scores, **_findings([take]), "coverage": coverage, "offset": take.offset, "sequence": take.sequence}


def folder_report(takes: list[LinedUp]) -> dict[str, Any]:
    """Report each measure over all takes, weighted by the time that it covers in each."""
    reports = {take.name: take_report(take) for take in takes}
    total: dict[str, Any] = {}
    coverage = {}
    for measure in reports[takes[0].name]["coverage"]:
        weights = [report["coverage"][measure] * report["duration"] for report in reports.values()]
        total[measure] = fmean([report[measure] for report in reports.values()], weights) if any(weights) else 0.0
        coverage[measure] = sum(weights) / sum(take.duration for take in takes)
    return {**total, **_findings(takes), "coverage": coverage, "takes": reports}
