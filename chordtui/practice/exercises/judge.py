"""The part of a take that gives verdicts and a score. A take that is not judged has none."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from chordtui.evaluation.judge import Judgement
from chordtui.evaluation.verdicts import NOT_REACHED, UNSURE, Verdict, chord_score, timing_score
from chordtui.practice.events import Finished
from chordtui.practice.exercises.hearing import Hearing
from chordtui.practice.exercises.wrong_pitch import PitchWatch
from chordtui.practice.history.records import Conditions, Take
from chordtui.practice.plans import SongPlan
from chordtui.theory.pitch import engrave

# The latest changes of the log, which are plenty to hold a run of four triads.
_CHANGES_WATCHED = 16


class Judge:
    """The verdicts of one take, by the index of their cell in its route. `announce` is told each that is final."""

    def __init__(self, plan: SongPlan, hearing: Hearing, announce: Callable[[Verdict], None]) -> None:
        self._plan = plan
        self._route = plan.route
        self._hearing = hearing
        self._announce = announce
        self._pitch = PitchWatch([cell.chord for cell in self._route.cells if cell.bar < len(plan.bars)])
        self.verdicts: dict[int, Verdict] = {}
        # By their place in the song. It is replaced whole, so that a view can tell at a glance that it has changed.
        self.marks: dict[int, Verdict] = {}
        self.right = 0
        self.judged = 0

    @property
    def off_by(self) -> int:
        """The semitones by which everything is being played too high, if it is."""
        return self._pitch.off_by

    def note_change(self) -> None:
        """Take in the chord that the log has gained or renamed."""
        self._pitch.observe(change.chord for change in self._hearing.changes[-_CHANGES_WATCHED:])

    def verdict(self, index: int, judgement: Judgement, start: float, end: float) -> Verdict:
        """Word a judgement as the verdict on a cell that was played between two times."""
        cell = self._route.cells[index]
        return Verdict(
            chord=cell.chord,
            grade=judgement.grade,
            start=start,
            end=end,
            weight=cell.beats,
            bar=self._plan.bar_number(self._route.bars[cell.bar]),
            after=self._route.chord_before(index),
            heard=judgement.heard,
            remark=judgement.remark,
            name=engrave(cell.name),
        )

    def hold(self, verdicts: dict[int, Verdict]) -> None:
        """Take these as the verdicts so far. They may still change."""
        self.verdicts = verdicts
        self.marks = {self._route.cells[index].place: verdicts[index] for index in sorted(verdicts)}
        self.judged = len([verdict for verdict in verdicts.values() if verdict.remark != UNSURE])
        self.right = len([verdict for verdict in verdicts.values() if verdict.grade.passes])

    def give(self, index: int, verdict: Verdict) -> None:
        """Give a verdict that is final."""
        self.hold(self.verdicts | {index: verdict})
        self._announce(verdict)

    def outcome(self, conditions: Conditions, *, complete: bool) -> Finished:
        """Score the take. What was not reached counts as wrong, except in a loop, which has no end to reach."""
        indexes = sorted(self.verdicts)
        verdicts = [self.verdicts[index] for index in indexes]
        take = Take(conditions=conditions, verdicts=verdicts, complete=complete)
        has_played = self.right > 0 or any(change.chord for change in self._hearing.changes)
        if verdicts and has_played:
            unsure = {index for index in indexes if self.verdicts[index].remark == UNSURE}
            sure = (cell for index, cell in enumerate(self._plan.asked) if index not in unsure)
            asked = sum(cell.beats for cell in sure if cell.is_judged)
            if self._plan.loop:
                asked = max(asked, sum(verdict.weight for verdict in verdicts))
            take = replace(take, score=chord_score(verdicts, asked), timing=timing_score(verdicts))
            played = chord_score([verdict for verdict in verdicts if verdict.was_tried])
            take = replace(take, played=played, sections=self._section_scores())
        return Finished(take, cells=tuple(self._route.cells[index].place for index in indexes))

    def _section_scores(self) -> dict[str, float]:
        """Over each time that a named section was played through."""
        timeline = self._plan.timeline
        by_name: dict[str, list[Verdict]] = defaultdict(list)

        def place(index: int) -> tuple[int, int]:
            cell = self._route.cells[index]
            return cell.occurrence, self._route.bars[cell.bar].round

        reached = (index for index in sorted(self.verdicts) if self.verdicts[index].remark != NOT_REACHED)
        for (number, _), indexes in groupby(reached, key=place):
            occurrence = timeline.occurrences[number]
            verdicts = [self.verdicts[index] for index in indexes]
            cells = [cell for bar in occurrence.bars for cell in timeline.bars[bar].cells if cell.is_judged]
            if occurrence.name and len(verdicts) == len(cells):
                by_name[occurrence.name] += verdicts
        return {name: chord_score(verdicts) for name, verdicts in by_name.items()}
