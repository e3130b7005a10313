"""What every way of playing a song has in common: a route through it, a cursor, and perhaps a judge."""

import zlib
from dataclasses import replace
from itertools import groupby

from chordtui.evaluation.advice import Advice
from chordtui.evaluation.note_verdicts import NoteVerdict
from chordtui.evaluation.verdicts import Verdict
from chordtui.practice.events import Feedback, Finished, Judged, NoteJudged, Phase, SongView, Target
from chordtui.practice.exercises.exercise import Exercise
from chordtui.practice.exercises.judge import Judge
from chordtui.practice.exercises.notes.judge import NoteJudge
from chordtui.practice.history.records import Conditions, Take
from chordtui.practice.modes import Judging
from chordtui.practice.plans import SongPlan
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD
from chordtui.theory.chords.harte import harte
from chordtui.theory.songs.timeline import Cell


def _chart_text(cells: list[Cell]) -> str:
    bars = []
    for _, bar in groupby(cells, key=lambda cell: cell.bar):
        bars.append(" ".join(f"{harte(cell.chord if cell.is_judged else NO_CHORD)}*{cell.beats:.4g}" for cell in bar))
    return " | ".join(bars)


def _notes_digest(plan: SongPlan) -> str:
    """Pitches go by their distance from the first, so that a capo leaves it as it is."""
    bars = [plan.timeline.bars[index] for index in plan.bars]
    pitches = [note.pitch for bar in bars if plan.asks_notes_of(bar) for note in bar.notes]
    return f"{zlib.crc32(str([pitch - pitches[0] for pitch in pitches]).encode()):08x}" if pitches else ""


def _conditions(plan: SongPlan) -> Conditions:
    setup = plan.setup
    return Conditions(
        kind=plan.kind,
        name=plan.name,
        song=plan.source,
        capo=setup.capo,
        detune=setup.detune,
        transpose=setup.transpose,
        strict=plan.rule.strict,
        vocabulary=plan.rule.vocabulary,
        part=plan.part_name,
        easy=bool(setup.easy_for),
        eased_by=setup.eased_by,
        strum=str(plan.strum) if plan.strum and plan.mode.has_beat else "",
        chart=_chart_text(plan.asked),
        judging=(plan.judging if plan.has_notes else Judging.CHORDS).value,
        notes_part=plan.song.part if plan.has_notes else "",
        notes_digest=_notes_digest(plan),
    )


class SongTake(Exercise):
    """One go at a song. A subclass decides what moves the cursor, and a judge is attached if the plan asks for one."""

    # It is there even if nothing is judged, as notes may move the cursor.
    _notes: NoteJudge

    def __init__(self, session: Session, plan: SongPlan) -> None:
        super().__init__(session, _conditions(plan), plan.key)
        self._plan = replace(plan, rule=self._rule)
        self._route = plan.route
        self.coach.tune(plan.tuning.strings)
        self.coach.chords = {cell.chord for cell in plan.timeline.cells}
        self.coach.sheets_shapes = plan.song.shapes
        self._judge: Judge | None = None
        self._cursor = 0
        # A screen can offer to follow the player to that pitch instead.
        self.scores_another_pitch = True
        # Whether strumming the first chord starts a take in time, as well as `toggle`.
        self.starts_on_strum = True

    def start(self) -> None:
        super().start()
        if self._plan.judged:
            self._judge = self._make_judge()

    def handle(self, event: Event) -> None:
        if self._notes.steps and self._phase is not Phase.PAUSED:
            self._notes.handle(event)
        super().handle(event)

    # Commands

    def adjust(self, plan: SongPlan) -> None:
        """Go on at the tempo of another plan, and with its parts of the band. Only a take in time has either."""

    def skip(self) -> None:
        """Pass over the chord that is asked for. Only a take that waits has anything to skip."""

    def toggle(self) -> None:
        """Start, pause or go on."""
        if self._phase is not Phase.FINISHED:
            self._hearing.pauses.append(self._hearing.time)
            self._phase = Phase.PAUSED if self._phase is Phase.PLAYING else Phase.PLAYING
        self._show()

    def end(self) -> None:
        """End the take here. A song is complete at its last chord, and a loop once it has gone round."""
        self._finish(complete=self._cells_played() >= len(self._plan.asked))

    # For subclasses

    def _make_judge(self) -> Judge:
        return Judge(self._plan, self._hearing, self._announce)

    def _advice_on(self, verdict: Verdict) -> Advice | None:
        return self.coach.advice_on(verdict.chord, verdict.start, verdict.end)

    def _announce(self, verdict: Verdict) -> Verdict:
        if advice := self._advice_on(verdict):
            verdict = verdict.advised(advice.words)
        self._notes.announce()
        self._log_verdict(verdict)
        self._session.publish(Judged(verdict))
        return verdict

    def _announce_note(self, verdict: NoteVerdict) -> None:
        if self._judge:
            self._session.publish(NoteJudged(verdict))

    @property
    def _is_among_notes(self) -> bool:
        """Whether the cursor is in a bar that is played by its notes."""
        cell = self._route.cells[min(self._cursor, len(self._route.cells) - 1)]
        return self._plan.asks_notes_of(self._route.bars[cell.bar])

    def _cells_played(self) -> int:
        return self._cursor

    @property
    def _off_by(self) -> int:
        return (self._notes.off_by or self._judge.off_by) if self._judge else 0

    def _handle_change(self) -> None:
        if self._judge and not self._is_among_notes:
            self._judge.note_change()

    def _view(self) -> SongView:
        cursor = min(self._cursor, len(self._route.cells) - 1)
        cell = self._route.cells[cursor]
        bar = self._route.bars[cell.bar]
        view = SongView(
            phase=self._phase,
            now=Target.of(cell),
            upcoming=Target.of(self._route.next_change(cursor)),
            feedback=self._feedback if self._judge else Feedback(self._feedback.heard),
            cell=cell.place,
            bar=bar.index,
            round=bar.round,
            is_judged=self._plan.judged,
        )
        judge = self._judge
        if not judge:
            return view
        notes = self._notes
        if self._is_among_notes:
            view = replace(view, feedback=Feedback(hint=notes.hint))
        view = replace(view, right=judge.right + notes.right, judged=judge.judged + notes.judged)
        return replace(view, off_by=self._off_by, marks=judge.marks, note_marks=notes.marks)

    def _doubt(self) -> str:
        if self._off_by and not self.scores_another_pitch:
            return "played at another pitch"
        return ""

    def _outcome(self, *, complete: bool) -> Finished:
        if self._judge:
            self._notes.settle()
            self._notes.advise_on_strums(self.coach)
            self._notes.announce()
            return self._judge.outcome(self._conditions, self._notes, complete=complete)
        return Finished(Take(conditions=self._conditions, complete=complete))
