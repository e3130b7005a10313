"""What every way of playing a song has in common: a route through it, a cursor and the marks."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import groupby

from chordtui.evaluation.judge import Judgement
from chordtui.evaluation.verdicts import NOT_REACHED, UNSURE, Verdict, chord_score, timing_score
from chordtui.practice.events import Finished, Judged, Phase, SongView, Target
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.exercises.wrong_pitch import PitchWatch
from chordtui.practice.history.records import Conditions, Take
from chordtui.practice.plans import Mode, SongPlan
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.harte import harte
from chordtui.theory.pitch import engrave
from chordtui.theory.songs.timeline import Cell, Occurrence

# The latest changes of the log, which are plenty to hold a run of four triads.
_CHANGES_WATCHED = 16


def _chart_text(slots: list[Cell]) -> str:
    bars = []
    for _, bar in groupby(slots, key=lambda slot: slot.bar):
        cells = [f"{harte(slot.chord if slot.is_judged else NO_CHORD)}*{slot.beats:.4g}" for slot in bar]
        bars.append(" ".join(cells))
    return " | ".join(bars)


def _target(slot: Cell | None) -> Target:
    return Target(slot.chord, engrave(slot.name)) if slot and slot.chord else Target()


class SongTake(Exercise):
    def __init__(self, session: Session, plan: SongPlan, kind: str = "") -> None:
        self._plan = plan
        self._route = plan.route()
        first_round = [slot for slot in self._route.cells if slot.bar < len(plan.bars)]
        # What must be played for the take to be complete.
        self._asked = first_round if plan.loop else self._route.cells
        conditions = Conditions(
            kind=kind or plan.kind,
            name=plan.name,
            song=plan.source,
            capo=plan.capo,
            detune=plan.detune,
            transpose=plan.transpose,
            strict=plan.rule.strict,
            vocabulary=plan.rule.vocabulary,
            part=plan.part_name,
            easy=bool(plan.easy_for),
            eased_by=plan.eased_by,
            strum=str(plan.strum) if plan.strum and plan.mode is Mode.IN_TIME else "",
            chart=_chart_text(self._asked),
        )
        super().__init__(session, conditions, plan.key)
        self._pitch = PitchWatch([slot.chord for slot in first_round])
        # A screen can offer to follow the player to that pitch instead.
        self.scores_another_pitch = True
        # Whether strumming the first chord starts a take in time, as well as `toggle`.
        self.starts_on_strum = True
        self._cursor = 0
        self._beat: int | None = None
        self._timing: float | None = None
        # By slot. It is replaced whole, so that a view can tell at a glance whether it has changed.
        self._verdicts: dict[int, Verdict] = {}
        self._marks: dict[int, Verdict] = {}
        self._right = 0
        self._judged_count = 0

    # Commands

    def set_tempo(self, bpm: float) -> None:
        """Only a take in time has one."""

    def set_speeding_up(self, speeds_up: bool) -> None:
        """Only a take in time has a tempo to raise."""

    def set_band_parts(self, parts: Collection[str]) -> None:
        """Only a take in time has a band."""

    def skip(self) -> None:
        """Only a take that waits has anything to skip."""

    def toggle(self) -> None:
        """Start, pause or go on."""
        if self._phase is not Phase.FINISHED:
            self._hearing.pauses.append(self._hearing.time)
            self._phase = Phase.PAUSED if self._phase is Phase.PLAYING else Phase.PLAYING
        self._show()

    def end(self) -> None:
        """The player has had enough. A song is complete at its last chord, and a loop once it has gone round."""
        self._finish(complete=self._slots_played() >= len(self._asked))

    # For subclasses

    def _slots_played(self) -> int:
        return self._cursor

    def _handle_change(self) -> None:
        self._pitch.hear(change.chord for change in self._hearing.changes[-_CHANGES_WATCHED:])

    def _view(self) -> SongView:
        cursor = min(self._cursor, len(self._route.cells) - 1)
        slot = self._route.cells[cursor]
        bar = self._route.bars[slot.bar]
        return SongView(
            phase=self._phase,
            now=_target(slot),
            upcoming=_target(self._route.next_change(cursor)),
            feedback=self._feedback,
            off_by=self._pitch.off_by,
            cell=slot.place,
            bar=bar.index,
            beat=self._beat,
            round=bar.round,
            marks=self._marks,
            right=self._right,
            judged=self._judged_count,
            timing=self._timing,
        )

    def _verdict(self, index: int, judgement: Judgement, start: float, end: float) -> Verdict:
        slot = self._route.cells[index]
        return Verdict(
            chord=slot.chord,
            grade=judgement.grade,
            start=start,
            end=end,
            weight=slot.beats,
            bar=self._plan.bar_number(self._route.bars[slot.bar]),
            after=self._route.chord_before(index),
            heard=judgement.heard,
            remark=judgement.remark,
            name=engrave(slot.name),
        )

    def _set_verdicts(self, verdicts: dict[int, Verdict]) -> None:
        self._verdicts = verdicts
        self._marks = {self._route.cells[index].place: verdicts[index] for index in sorted(verdicts)}
        self._judged_count = len([verdict for verdict in verdicts.values() if verdict.remark != UNSURE])
        self._right = len([verdict for verdict in verdicts.values() if verdict.grade.passes])

    def _give(self, index: int, verdict: Verdict) -> None:
        """A verdict that is final."""
        self._set_verdicts(self._verdicts | {index: verdict})
        self._log_verdict(verdict)
        self._session.publish(Judged(verdict))

    def _doubt(self) -> str:
        if self._pitch.off_by and not self.scores_another_pitch:
            return "played at another pitch"
        return ""

    def _section_scores(self) -> dict[str, float]:
        """Over each time that a named section was played through."""
        occurrences = self._plan.timeline.occurrences
        occurrence_of = {bar: each for each in occurrences for bar in each.bars}
        by_name: dict[str, list[Verdict]] = defaultdict(list)

        def place(index: int) -> tuple[Occurrence, int]:
            bar = self._route.bars[self._route.cells[index].bar]
            return occurrence_of[bar.index], bar.round

        reached = (index for index in sorted(self._verdicts) if self._verdicts[index].remark != NOT_REACHED)
        for (occurrence, _), indexes in groupby(reached, key=place):
            verdicts = [self._verdicts[index] for index in indexes]
            cells = (cell for bar in occurrence.bars for cell in self._plan.timeline.bars[bar].cells)
            if occurrence.name and len(verdicts) == len([cell for cell in cells if cell.chord and not cell.optional]):
                by_name[occurrence.name] += verdicts
        return {name: chord_score(verdicts) for name, verdicts in by_name.items()}

    def _outcome(self, *, complete: bool) -> Finished:
        """What was not reached counts as wrong, except in a loop, which has no end to reach."""
        indexes = sorted(self._verdicts)
        verdicts = [self._verdicts[index] for index in indexes]
        take = Take(conditions=self._conditions, verdicts=verdicts, complete=complete)
        has_played = self._right > 0 or any(change.chord for change in self._hearing.changes)
        if verdicts and has_played:
            unsure = {index for index in indexes if self._verdicts[index].remark == UNSURE}
            asked = sum(slot.beats for index, slot in enumerate(self._asked) if slot.is_judged and index not in unsure)
            if self._plan.loop:
                asked = max(asked, sum(verdict.weight for verdict in verdicts))
            take = replace(take, score=chord_score(verdicts, asked), timing=timing_score(verdicts))
            played = chord_score([verdict for verdict in verdicts if verdict.was_tried])
            take = replace(take, played=played, sections=self._section_scores())
        return Finished(take, cells=tuple(self._route.cells[index].place for index in indexes))
