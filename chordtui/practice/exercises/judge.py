"""The part of a take that gives verdicts and a score. A take that is not judged has none."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import groupby

from chordtui.evaluation.judge import Judgement
from chordtui.evaluation.note_verdicts import NoteVerdict, note_score, note_timings
from chordtui.evaluation.verdicts import NOT_REACHED, UNSURE, Verdict, chord_score, timing_score
from chordtui.practice.events import Finished
from chordtui.practice.exercises.hearing import Hearing
from chordtui.practice.exercises.notes.judge import NoteJudge
from chordtui.practice.exercises.wrong_pitch import PitchWatch
from chordtui.practice.history.records import Conditions, Take
from chordtui.practice.plans import SongPlan
from chordtui.theory.pitch import engrave

# The latest changes of the log, which are plenty to hold a run of four triads.
_CHANGES_WATCHED = 16


class Judge:
    """The verdicts of one take, by the index of their cell in its route.

    `announce` is told each that is final, and returns it with any advice.
    """

    def __init__(self, plan: SongPlan, hearing: Hearing, announce: Callable[[Verdict], Verdict]) -> None:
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
        self.hold(self.verdicts | {index: self._announce(verdict)})

    def outcome(self, conditions: Conditions, notes: NoteJudge, *, complete: bool) -> Finished:
        """Score the take. What was not reached counts as wrong, except in a loop, which has no end to reach."""
        indexes = sorted(self.verdicts)
        verdicts = [self.verdicts[index] for index in indexes]
        by_bar = notes.verdicts_by_bar()
        of_notes = [verdict for bar in sorted(by_bar) for verdict in by_bar[bar]]
        take = Take(conditions=conditions, verdicts=verdicts, note_verdicts=of_notes, complete=complete)
        has_played = self.right > 0 or notes.has_heard_any or any(change.chord for change in self._hearing.changes)
        if (verdicts or of_notes) and has_played:
            unsure = {index for index in indexes if self.verdicts[index].remark == UNSURE}
            sure = (cell for index, cell in enumerate(self._plan.asked) if index not in unsure)
            asked = sum(cell.beats for cell in sure if cell.is_judged)
            if self._plan.loop:
                asked = max(asked, sum(verdict.weight for verdict in verdicts))
            steps = notes.asked()
            share = note_score(of_notes, sum(len(step.notes) for step in steps))
            score = self._score(verdicts, asked, share, {*by_bar, *(step.bar for step in steps)})
            begun = note_score(of_notes, sum(len(step.notes) for step in notes.asked(only_begun=True)))
            take = replace(take, score=score, notes=begun, timing=timing_score(verdicts, note_timings(of_notes)))
            played = self._score([each for each in verdicts if each.was_tried], None, note_score(of_notes), by_bar)
            take = replace(take, played=played, sections=self._section_scores(by_bar))
        cells = tuple(self._route.cells[index].place for index in indexes)
        return Finished(take, cells=cells, note_marks=notes.marks, fell_behind=notes.has_fallen_behind)

    def _score(self, verdicts: list[Verdict], asked: float | None, notes: float | None, bars: Iterable[int]) -> float:
        """The chords and the notes of some bars, each by their beats."""
        if notes is None:
            return chord_score(verdicts, asked)
        of_chords = asked or sum(verdict.weight for verdict in verdicts)
        of_notes = sum(self._route.bars[bar].beats for bar in bars)
        return (chord_score(verdicts, asked) * of_chords + notes * of_notes) / (of_chords + of_notes)

    def _section_scores(self, notes: dict[int, list[NoteVerdict]]) -> dict[str, float]:
        """Over each time that a named section was played through."""
        timeline = self._plan.timeline
        route = self._route
        reached = {index for index, verdict in self.verdicts.items() if verdict.remark != NOT_REACHED}
        last_bar = max([*notes, *(route.cells[index].bar for index in reached)], default=-1)
        by_name: dict[str, list[int]] = defaultdict(list)

        def cells_of(bars: list[int]) -> list[int]:
            indexes = (index for bar in bars for index in range(*route.first_cells[bar : bar + 2]))
            return [index for index in indexes if route.cells[index].is_judged]

        def has_all_notes(number: int) -> bool:
            bar = route.bars[number]
            asked = [note for note in bar.notes if not note.is_optional and self._plan.asks_notes_of(bar)]
            return len(notes.get(number, ())) == len(asked)

        for (number, _), group in groupby(
            enumerate(route.bars), lambda each: (each[1].cells[0].occurrence, each[1].round)
        ):
            occurrence = timeline.occurrences[number]
            bars = [index for index, _ in group]
            if bars[0] > last_bar:
                break
            is_whole = {route.bars[bar].index for bar in bars} == set(occurrence.bars)
            if occurrence.name and is_whole and reached.issuperset(cells_of(bars)) and all(map(has_all_notes, bars)):
                by_name[occurrence.name] += bars
        scores = {}
        for name, bars in by_name.items():
            verdicts = [self.verdicts[index] for index in cells_of(bars)]
            share = note_score([verdict for bar in bars for verdict in notes.get(bar, ())])
            if verdicts or share is not None:
                scores[name] = self._score(verdicts, None, share, notes.keys() & bars)
        return scores
