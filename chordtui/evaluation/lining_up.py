"""Lays a log beside its reference, and judges each chord of the reference."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from statistics import median
from typing import NamedTuple

from chordtui.errors import ChordtuiError
from chordtui.evaluation.alignment import agreement, find_offset, match_sequence
from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import judge
from chordtui.evaluation.rule import USUAL_RULE, Rule
from chordtui.evaluation.verdicts import ON_TIME, Verdict, timing_of
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import main_key
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.grid import Grid
from chordtui.theory.time.spans import Span, covering, merged, shifted
from chordtui.theory.time.strum import Strum

# A take began at another moment if it agrees with this much more of the reference from there.
_CLEARLY_BETTER = 0.15
# Bars by which a chart's first chord may be played off its bar line, and still tell where the take began.
_NEAR_THE_BAR_LINE = 0.3
_OFF_BEAT = 0.5


class Delay(NamedTuple):
    """The seconds that one change of chord took, or by which it was late."""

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
    # The whole bars in the offset, where it was found without being asked for.
    bars_late: int = 0

    @property
    def duration(self) -> float:
        """The length of the reference."""
        return self.reference[-1].end - self.reference[0].start


def _chart_grid(chart: Timeline, log: Annotation) -> Grid | None:
    """The log's own beats, or else the chart's from the log's first chord."""
    given = log.grid.without_found()
    if any(tempo.bpm and tempo.meter.beats == chart.song.meter.beats for tempo in given.tempos):
        return given
    if not chart.song.bpm:
        return None
    opening_rest = next(cell.start for cell in chart.cells if cell.chord) * 60 / chart.song.bpm
    first_chord = next((span.start for span in log.spans if span.chord), 0.0)
    start = max(0.0, first_chord - opening_rest)
    return Grid(tuple(replace(tempo, start=tempo.start + start) for tempo in chart.grid().tempos))


def _timed_cells(cells: list[Span], grid: Grid, first_bar: int = 1) -> list[Span] | None:
    needed = round(cells[-1].end) + 1
    beats = list(islice((beat for beat in grid.beats(0) if beat.bar >= first_bar), needed))
    if not beats:
        return None

    def seconds(beat: float) -> float:
        known = min(int(beat), len(beats) - 1)
        return round(beats[known].time + (beat - known) * beats[known].length, 3)

    return [Span(seconds(cell.start), seconds(cell.end), cell.chord) for cell in cells]


def _bar_begun_at(chart: Timeline, grid: Grid, log: Annotation) -> int:
    """The bar of the grid that the chart's first must be, if the log's first chord is the chart's."""
    opening_rest = next((cell.start for cell in chart.cells if cell.chord), 0.0)
    beat = grid.beat_at(next((span.start for span in log.spans if span.chord), 0.0))
    if not beat:
        return 1
    bar = beat.bar + (beat.number - 1 - opening_rest) / beat.tempo.meter.beats
    return round(bar) if abs(bar - round(bar)) < _NEAR_THE_BAR_LINE else 1


def _is_clearly_better(found: float, as_it_is: float) -> bool:
    return found >= as_it_is + _CLEARLY_BETTER


def _verdicts(
    reference: list[Span], estimate: list[Span], rule: Rule, *, timed: bool, rests: Sequence[float] = ()
) -> list[Verdict]:
    """`rests` has the share of each chord that passes before the pattern has a stroke for it."""
    ends = [span.end for span in estimate]
    key = main_key(reference)
    verdicts: list[Verdict] = []
    before = NO_CHORD
    for wanted, rest in zip(reference, rests or [0.0] * len(reference), strict=True):
        if wanted.chord and wanted.duration > 0:
            during = estimate[bisect_right(ends, wanted.start) : bisect_right(ends, wanted.end) + 1]
            heard = covering(during, wanted.start, wanted.end)
            judged = judge(
                wanted.chord, Evidence.together(Evidence.of_name(s.chord, s.duration) for s in heard), rule, key
            )
            verdict = Verdict(wanted.chord, judged.grade, wanted.start, wanted.end, wanted.duration, after=before)
            verdict = replace(verdict, heard=judged.heard, remark=judged.remark)
            was_on_it = any(last.chord == before and last.was_played_as(wanted.chord, rule) for last in verdicts[-1:])
            # Where a log begins is no sign of the player's timing.
            if timed and before and judged.grade.passes and not was_on_it:
                verdict = replace(verdict, timing=timing_of(wanted, before, during, rule, rest * wanted.duration))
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


def _in_time(
    name: str, cells: list[Span], log: Annotation, rule: Rule, offset: float, rests: Sequence[float] = ()
) -> LinedUp:
    estimate = covering(shifted(log.spans, -offset), cells[0].start, cells[-1].end)
    beyond = round(_seconds_of_chords(log.spans) - _seconds_of_chords(estimate), 3)
    verdicts = _verdicts(cells, estimate, rule, timed=True, rests=rests)
    return LinedUp(name, cells, estimate, verdicts, rule, offset, beyond=beyond)


def _rests_played(chart: Timeline, verdicts: list[Verdict]) -> list[float]:
    """A player who is in time at the bar lines, and half a beat after most other changes, skips those beats."""
    rests = [0.0 if cell.start == chart.bars[cell.bar].start else _OFF_BEAT / cell.beats for cell in chart.cells]
    judged = (rest for rest, cell in zip(rests, chart.cells, strict=True) if cell.chord)
    at_bar_lines: list[float] = []
    inside: list[float] = []
    for rest, verdict in zip(judged, verdicts, strict=False):
        if verdict.timing is not None:
            (inside if rest else at_bar_lines).append(abs(verdict.timing - rest * (verdict.end - verdict.start)))
    is_a_habit = len(inside) > 1 and at_bar_lines and max(median(inside), median(at_bar_lines)) <= ON_TIME
    return rests if is_a_habit else []


def _with_chart(
    name: str, log: Annotation, chart: Timeline, rule: Rule, strum: Strum | None, *, align: bool, sequence: bool
) -> LinedUp:
    song = chart.song
    in_beats = [Span(cell.start, cell.end, cell.chord.transposed(song.shift)) for cell in chart.cells]
    grid = _chart_grid(chart, log) if song.measured and not sequence else None
    cells = _timed_cells(in_beats, grid) if grid else None
    if not grid or not cells:
        return _as_sequence(name, in_beats, log, rule)
    offset = find_offset(merged(cells), log.spans) if align else 0.0
    bars_late = 0
    first_bar = 1 if align else _bar_begun_at(chart, grid, log)
    from_there = _timed_cells(in_beats, grid, first_bar)
    if from_there and _is_clearly_better(agreement(from_there, log.spans, 0), agreement(cells, log.spans, 0)):
        offset = round(from_there[0].start - cells[0].start, 3)
        cells = shifted(from_there, -offset)
        bars_late = first_bar - 1
    take = _in_time(
        name, cells, log, rule, offset, [chart.rest_before(cell, strum) / cell.beats for cell in chart.cells]
    )
    if not strum and (rests := _rests_played(chart, take.verdicts)):
        take = _in_time(name, cells, log, rule, offset, rests)
    return replace(take, reference=merged(cells), bars_late=bars_late)


def line_up(
    name: str,
    log: Annotation,
    reference: Annotation | Timeline,
    *,
    align: bool = False,
    sequence: bool = False,
    rule: Rule = USUAL_RULE,
    strum: Strum | None = None,
) -> LinedUp:
    """Lay a log beside its reference. A chart's changes are timed against the strokes of `strum`.

    `align` looks for a shift in time. `sequence` ignores time, as must be done for a chart that has none.
    """
    if isinstance(reference, Timeline):
        return _with_chart(name, log, reference, rule, strum, align=align, sequence=sequence)
    spans = reference.spans
    if not spans:
        raise ChordtuiError(f"the reference for {name} has no chords: give rows of start, end and chord")
    if sequence and any(span.chord for span in spans):
        return _as_sequence(name, spans, log, rule)
    return _in_time(name, spans, log, rule, find_offset(spans, log.spans) if align else 0.0)


def better_offset(take: LinedUp) -> float:
    """Return the seconds by which a take seems to be later than it was lined up, or 0 if no shift fits much better."""
    as_it_is = agreement(take.reference, take.estimate, 0)
    if take.sequence or take.judged_live or not _is_clearly_better(1, as_it_is):
        return 0.0
    offset = find_offset(take.reference, take.estimate)
    return offset if _is_clearly_better(agreement(take.reference, take.estimate, offset), as_it_is) else 0.0
