"""Scores a logged take against the song that it was a take of."""

from dataclasses import replace
from itertools import accumulate
from statistics import median

from chordtui.evaluation.lining_up import LinedUp, line_up
from chordtui.evaluation.rule import Grade, Rule
from chordtui.evaluation.verdicts import NOT_REACHED, Verdict
from chordtui.practice.history.records import Take
from chordtui.practice.modes import Judging, Mode
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.songs.timeline import Timeline
from chordtui.theory.time.annotation import Annotation
from chordtui.theory.time.spans import SAME_MOMENT, Span, covering, merged

_UNTIMED = (Mode.FOLLOW.value, Mode.WAIT.value)


def is_of_a_song(take: Take) -> bool:
    """Say whether a take has verdicts, and the chart that they were given against."""
    return bool(take.verdicts) and any(cell.chord for cell in take.conditions.cells)


def _sequence(chords: list[Chord]) -> list[Chord]:
    return [span.chord for span in merged(Span(at, at + 1, chord) for at, chord in enumerate(chords) if chord)]


def is_take_of(take: Take, chart: Timeline) -> bool:
    """Whether the take asked for this chart's chords, in whole or in part, once or several times."""
    asked = _sequence([cell.chord for cell in take.conditions.cells])
    bars = [bar for bar in chart.bars if not (bar.is_riff and take.conditions.judging == Judging.BOTH)]
    written = _sequence([cell.chord.transposed(take.conditions.transpose) for bar in bars for cell in bar.cells])
    if take.conditions.part:
        return any(written[start : start + len(asked)] == asked for start in range(len(written)))
    return any(_sequence(written * rounds) == asked for rounds in range(1, 2 + len(asked) // max(1, len(written) - 1)))


def _not_reached(take: Take) -> list[Verdict]:
    """The rest of the song, at the pace of what was played."""
    cells = [cell for cell in take.conditions.cells if cell.chord][len(take.verdicts) :]
    seconds_a_beat = median([(each.end - each.start) / each.weight for each in take.verdicts if each.weight] or [0])
    verdicts = []
    last = take.verdicts[-1]
    for cell in cells:
        end = last.end + cell.beats * seconds_a_beat
        last = Verdict(cell.chord, Grade.NOT_HEARD, last.end, end, cell.beats, after=last.chord, remark=NOT_REACHED)
        verdicts.append(last)
    return verdicts


def _spans_of(verdicts: list[Verdict]) -> list[Span]:
    spans: list[Span] = []
    for verdict in verdicts:
        start = verdict.start
        if spans and start - spans[-1].end > SAME_MOMENT:
            spans.append(Span(spans[-1].end, start, NO_CHORD))
        elif spans:
            start = spans[-1].end
        if verdict.end > start:
            spans.append(Span(start, verdict.end, verdict.chord))
    return spans


def line_up_take(name: str, log: Annotation, take: Take, asked_rule: Rule, *, align: bool, sequence: bool) -> LinedUp:
    """Line a logged take up with what it asked for.

    The log's own verdicts had the sound to go by. Only another rule or alignment needs new ones, from the names.
    """
    conditions = take.conditions
    spans = covering(log.transposed(-conditions.shift).spans, conditions.start, take.end or log.duration)
    played = Annotation(merged(spans))
    rule = replace(asked_rule, strict=asked_rule.strict or conditions.strict, vocabulary=conditions.vocabulary)
    verdicts = take.verdicts + _not_reached(take)
    wanted = _spans_of(verdicts)
    if conditions.kind in _UNTIMED or sequence or not wanted:
        lengths = [cell.beats for cell in conditions.cells]
        placed = zip(conditions.cells, accumulate(lengths), strict=True)
        asked = [Span(end - cell.beats, end, cell.chord) for cell, end in placed]
        lined_up = line_up(name, played, Annotation(asked), sequence=True, rule=rule)
    else:
        lined_up = line_up(name, played, Annotation(wanted), align=align, rule=rule)
        lined_up = replace(lined_up, reference=merged(wanted))
    if rule.strict == conditions.strict and not align and not sequence:
        lined_up = replace(lined_up, verdicts=verdicts, judged_live=True)
    return replace(lined_up, shift=conditions.shift)
