"""Lays a log beside its reference, and judges each chord of the reference."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from typing import NamedTuple

from chordtui.errors import ChordtuiError
from chordtui.evaluation.alignment import find_offset, match_sequence
from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import USUAL_RULE, Rule
from chordtui.evaluation.verdicts import Verdict, timing_of
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import main_key
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.spans import Span, covering, merged, shifted


class Delay(NamedTuple):
    before: Chord
    after: Chord
    seconds: float


@dataclass(frozen=True)
class LinedUp:
    """Two lists of spans over the same stretch. Matched as a sequence, each chord lasts one unit."""

    name: str
    reference: list[Span]
    estimate: list[Span]
    verdicts: list[Verdict]
    rule: Rule
    offset: float = 0.0
    sequence: bool = False
    # In a sequence, the seconds of silence at each change of chord.
    silences: list[Delay] = field(default_factory=list)
    # Seconds of chords in the log before or after the reference.
    beyond: float = 0.0
    # Semitones from the chords here, which are the player's shapes, up to their sound.
    shift: int = 0
    # The verdicts were given by ear during the take, and not from these spans.
    judged_live: bool = False

    @property
    def duration(self) -> float:
        return self.reference[-1].end - self.reference[0].start


def _chart_grid(chart: Timeline, log: Annotation) -> Grid | None:
    """The log's own beats, or else the chart's from the log's first chord."""
    if any(tempo.bpm and tempo.meter.beats == chart.song.meter.beats for tempo in log.grid.tempos):
        return log.grid
    if not chart.song.bpm:
        return None
    opening_rest = next(cell.start for cell in chart.cells if cell.chord) * 60 / chart.song.bpm
    first_chord = next((span.start for span in log.spans if span.chord), 0.0)
    start = max(0.0, first_chord - opening_rest)
    return Grid(tuple(replace(tempo, start=tempo.start + start) for tempo in chart.grid().tempos))


def _timed_cells(chart: Timeline, cells: list[Span], log: Annotation) -> list[Span] | None:
    grid = _chart_grid(chart, log)
    if grid is None:
        return None
    needed = round(cells[-1].end) + 1
    beats = list(islice((beat for beat in grid.beats(0) if beat.bar >= 1), needed))
    if not beats:
        return None

    def seconds(beat: float) -> float:
        known = min(int(beat), len(beats) - 1)
        return round(beats[known].time + (beat - known) * beats[known].length, 3)

    return [Span(seconds(cell.start), seconds(cell.end), cell.chord) for cell in cells]


def _verdicts(reference: list[Span], estimate: list[Span], rule: Rule, *, timed: bool) -> list[Verdict]:
    ends = [span.end for span in estimate]
    key = main_key(reference)
    verdicts = []
    before = NO_CHORD
    for wanted in reference:
        if wanted.chord and wanted.duration > 0:
            during = estimate[bisect_right(ends, wanted.start) : bisect_right(ends, wanted.end) + 1]
            heard = covering(during, wanted.start, wanted.end)
            judged = judge(
                wanted.chord, Evidence.together(Evidence.of_name(s.chord, s.duration) for s in heard), rule, key
            )
            verdict = Verdict(wanted.chord, judged.grade, wanted.start, wanted.end, wanted.duration, after=before)
            verdict = replace(verdict, heard=judged.heard, remark=judged.remark)
            # Where a log begins is no sign of the player's timing.
            if timed and before and judged.grade.passes:
                verdict = replace(verdict, timing=timing_of(wanted, before, during, rule))
            verdicts.append(verdict)
        if timed or wanted.chord:
            before = wanted.chord
    return verdicts


def _one_unit_each(chords: list[Chord]) -> list[Span]:
    return [Span(index, index + 1, chord) for index, chord in enumerate(chords)]


def _as_sequence(name: str, reference: list[Span], log: Annotation, rule: Rule) -> LinedUp:
    pairs = match_sequence(reference, log.spans)
    wanted = _one_unit_each([chord for chord, _ in pairs])
    heard = _one_unit_each([chord for _, chord in pairs])
    sounding = [span for span in log.spans if span.chord]
    silences = [
        Delay(before.chord, after.chord, after.start - before.end)
        for before, after in pairwise(sounding)
        if before.chord != after.chord
    ]
    verdicts = _verdicts(wanted, heard, rule, timed=False)
    return LinedUp(name, wanted, heard, verdicts, rule, sequence=True, silences=silences)


def _seconds_of_chords(spans: list[Span]) -> float:
    return sum(span.duration for span in spans if span.chord)


def line_up(
    name: str,
    log: Annotation,
    reference: Annotation | Timeline,
    *,
    align: bool = False,
    sequence: bool = False,
    rule: Rule = USUAL_RULE,
) -> LinedUp:
    """`align` looks for a shift in time. `sequence` ignores time, as must be done for a chart that has none."""
    if isinstance(reference, Timeline):
        song = reference.song
        in_beats = [
            Span(cell.start, cell.end, cell.chord.transposed(song.capo + song.detune)) for cell in reference.cells
        ]
        cells = _timed_cells(reference, in_beats, log) if song.measured and not sequence else None
        if cells is None:
            return _as_sequence(name, in_beats, log, rule)
        spans = merged(cells)
    else:
        cells = spans = reference.spans
        if not spans:
            raise ChordtuiError(f"the reference for {name} has no chords: give rows of start, end and chord")
        if sequence and any(span.chord for span in spans):
            return _as_sequence(name, spans, log, rule)
    offset = find_offset(spans, log.spans) if align else 0.0
    estimate = covering(shifted(log.spans, -offset), spans[0].start, spans[-1].end)
    beyond = round(_seconds_of_chords(log.spans) - _seconds_of_chords(estimate), 3)
    return LinedUp(name, spans, estimate, _verdicts(cells, estimate, rule, timed=True), rule, offset, beyond=beyond)
