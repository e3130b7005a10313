"""What a finished take of a song shows, and what to do about it."""

from collections import defaultdict
from dataclasses import dataclass, replace

from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import Verdict, timing_credit
from chordtui.evaluation.weak_changes import WeakChange, weak_changes
from chordtui.practice.events import Finished
from chordtui.practice.plans import DrillPlan, Mode, SongPlan
from chordtui.theory.time.grid import FASTEST

CHANGES_SHOWN = 3
# A run is clean enough to speed up with every chord but a slip in twenty, and with most changes near the beat.
_CLEAN_CHORDS = 0.95
_CLEAN_TIMING = 0.75
_FASTER_BY = 5
# A loop is a phrase: it takes in the bar that leads to the first fault, and is at most this long.
_LONGEST_LOOP = 4
# A change that earns less of its credit than this marks its bar as off the beat.
_OFF_THE_BEAT = 0.5
_WORST_FIRST = (Grade.WRONG, Grade.NOT_HEARD, Grade.REMARK, Grade.RIGHT)


@dataclass(frozen=True)
class BarReview:
    """The verdicts of the last time that the bar was played."""

    index: int
    verdicts: list[Verdict]

    @property
    def worst_first(self) -> list[Verdict]:
        return sorted(self.verdicts, key=lambda verdict: _WORST_FIRST.index(verdict.grade))

    @property
    def grade(self) -> Grade | None:
        """That of its worst chord; None for a bar that was not reached, or is a rest."""
        return self.worst_first[0].grade if self.verdicts else None

    @property
    def worst_timing(self) -> float | None:
        return max((verdict.timing for verdict in self.verdicts if verdict.timing is not None), key=abs, default=None)

    @property
    def timing(self) -> float | None:
        """That of its worst change, if it was off the beat."""
        worst = self.worst_timing or 0.0
        return worst if timing_credit(worst) < _OFF_THE_BEAT else None

    @property
    def weakness(self) -> int:
        if not all(verdict.was_tried for verdict in self.verdicts):
            return 0
        if self.grade and not self.grade.passes:
            return 2
        return 0 if self.timing is None else 1


class Review:
    def __init__(self, plan: SongPlan, finished: Finished) -> None:
        self.plan = plan
        self.take = finished.take
        self.changes: list[WeakChange] = weak_changes(self.take.verdicts)[:CHANGES_SHOWN]
        bar_of = [index for index, bar in enumerate(plan.unrolled.bars) for _ in bar.cells]
        by_bar: dict[int, list[Verdict]] = defaultdict(list)
        for cell, verdict in sorted(dict(finished.marks).items()):
            by_bar[bar_of[cell]].append(verdict)
        self.bars = [BarReview(index, by_bar[index]) for index in plan.bars]

    def sections(self) -> list[tuple[str, list[BarReview]]]:
        sections = []
        for occurrence in self.plan.unrolled.occurrences:
            if bars := [bar for bar in self.bars if bar.index in occurrence.bars]:
                sections.append((occurrence.name, bars))
        return sections

    def faster(self) -> SongPlan | None:
        """Offered after a clean run."""
        take = self.take
        is_clean = (take.score or 0) >= _CLEAN_CHORDS and (take.timing is None or take.timing >= _CLEAN_TIMING)
        if self.plan.mode is not Mode.IN_TIME or not take.complete or not is_clean or self.plan.bpm >= FASTEST:
            return None
        return self.plan.at_tempo(self.plan.bpm + _FASTER_BY)

    def weak_loop(self) -> SongPlan | None:
        """The phrase with the most faults, from the bar that leads into its first."""
        weak = [bar for bar in self.bars if bar.weakness]
        if not weak:
            return None

        def phrase(first: BarReview) -> list[BarReview]:
            return [bar for bar in weak if 0 <= bar.index - first.index < _LONGEST_LOOP - 1]

        worst = max(map(phrase, weak), key=lambda bars: sum(bar.weakness for bar in bars))
        start = max(0, worst[0].index - 1)
        stop = min(len(self.plan.unrolled.bars), max(start + 2, worst[-1].index + 1))
        part = range(start, stop)
        return replace(self.plan, part=part if self.plan.song.measured else self._whole_lines(part), loop=True)

    def _whole_lines(self, part: range) -> range:
        """Without bars to count, a phrase is a line of the words."""
        lines = [(bar.cells[0].occurrence, bar.cells[0].line) for bar in self.plan.unrolled.bars]
        start = part.start
        while start > 0 and lines[start - 1] == lines[part.start]:
            start -= 1
        stop = part.stop
        while stop < len(lines) and lines[stop] == lines[part.stop - 1]:
            stop += 1
        return range(start, stop)

    def drill(self) -> DrillPlan | None:
        if not self.changes:
            return None
        weakest = self.changes[0]
        plan = self.plan
        chords = (weakest.before, weakest.after)
        return DrillPlan(chords=chords, names=weakest.names, capo=plan.capo, detune=plan.detune, rule=plan.rule)
