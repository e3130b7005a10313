"""Playing a song at the player's own pace: the sheet follows, and finds its place again after a slip."""

from dataclasses import dataclass, field, replace
from statistics import median

import numpy as np

from chordtui.evaluation.evidence import Evidence
from chordtui.evaluation.judge import NOT_HEARD, Judgement, judge
from chordtui.evaluation.rule import Grade, is_a_change
from chordtui.evaluation.verdicts import NOT_REACHED, Verdict
from chordtui.practice.events import Feedback, Finished, Phase, SongView
from chordtui.practice.exercises.exercise import WRONG_AFTER
from chordtui.practice.exercises.follower import Follower, Move
from chordtui.practice.exercises.judge import Judge
from chordtui.practice.exercises.notes.untimed import UntimedNotes
from chordtui.practice.exercises.song_take import SongTake
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session
from chordtui.theory.chords.chord import NO_CHORD, Chord

# A chord is looked at again this often while it rings, until this many seconds of it have settled what it is.
_LOOK_EVERY = 0.15
_SETTLED_AFTER = 2.0
# The last chord rings this many seconds before the results take the screen.
_LAST_CHORD_RINGS = 1.5
# A wrong last chord ends the song too, once this many seconds of silence show that no other try is coming.
_SILENCE_AT_END = 4.0
# A silence of this many seconds has room for a chord.
_ROOM_FOR_A_CHORD = 1.0


@dataclass
class _Step:
    """Cells in a row that the ear cannot tell apart, as when a chord is written again on a new line."""

    chord: Chord
    cells: list[int] = field(default_factory=list)


@dataclass
class _Played:
    """A chord of the log: its index among the changes, and what has been heard of it."""

    change: int
    start: float
    evidence: Evidence


def _passed_over(by: Judge, step: _Step, time: float, *, began: bool) -> dict[int, Verdict]:
    """What comes before the first chord that is found was not skipped: the player chose to begin there."""
    judgement = Judgement(Grade.NOT_HEARD, remark=NOT_HEARD if began else NOT_REACHED)
    return {index: by.verdict(index, judgement, time, time) for index in step.cells}


class Following(SongTake):
    """A take that follows the player, with the cursor on the chord to come.

    A verdict may change with later chords, so all are given at the end.
    """

    _notes: UntimedNotes

    def __init__(self, session: Session, plan: SongPlan) -> None:
        super().__init__(session, plan)
        self._notes = UntimedNotes(session, self._plan, self._announce_note)
        self._steps = self._find_steps()
        self._chords = list(dict.fromkeys(step.chord for step in self._steps))
        self._chord_of_step = np.array([self._chords.index(step.chord) for step in self._steps])
        self._follower = Follower(self._line_starts(), [step.chord.root for step in self._steps])
        self._played: list[_Played] = []
        # By cell, the chord that the player came from, and when they arrived.
        self._arrivals: dict[int, tuple[Chord, float]] = {}
        self._looked_at = 0.0
        self._move_cursor()

    def _find_steps(self) -> list[_Step]:
        steps: list[_Step] = []
        for index, cell in enumerate(self._route.cells):
            if not cell.is_judged:
                continue
            is_new = not steps or is_a_change(steps[-1].chord, cell.chord, self._rule)
            if is_new or self._notes.first_step_from(steps[-1].cells[-1]) < self._notes.first_step_from(index):
                steps.append(_Step(cell.chord))
            steps[-1].cells.append(index)
        return steps

    def _line_starts(self) -> list[int]:
        starts: list[int] = []
        last_line = None
        for number, step in enumerate(self._steps):
            cell = self._route.cells[step.cells[-1]]
            line = (self._route.bars[cell.bar].round, cell.occurrence, cell.line)
            starts.append(starts[-1] if line == last_line else number)
            last_line = line
        return starts

    def start(self) -> None:
        super().start()
        self._session.beat.stop()  # on a grid, each change would be known only when its beat is over

    def _handle_change(self) -> None:
        super()._handle_change()
        if self._phase is not Phase.PAUSED and self._steps:
            self._look_again()
            self._take_up_chord()

    def _take_up_chord(self) -> None:
        """A riff has chord names too. So during one, and just after it, a chord counts from the first other notes."""
        changes = self._hearing.changes
        last = self._played[-1] if self._played else None
        has_riff_since = self._notes.played_at > (last.start if last else -np.inf)
        if not changes or not changes[-1].chord or (last and last.change == len(changes) - 1 and not has_riff_since):
            return
        start = changes[-1].start
        if has_riff_since or self._is_riff_next:
            other = self._notes.other_playing(start)
            if other is None:
                return
            start = max(start, other)
        self._played.append(_Played(len(changes) - 1, start, Evidence()))
        self._observe()

    def _riff_before(self, place: int) -> int:
        """How many steps of notes come before the chord at a place."""
        if place >= len(self._steps):
            return len(self._notes.steps)
        return self._notes.first_step_from(self._steps[max(0, place)].cells[0])

    @property
    def _is_riff_next(self) -> bool:
        """Whether a riff comes before the next chord, or the player has gone back to one before the last."""
        place = self._follower.place
        awaited = self._notes.awaited
        has_gone_back = bool(self._played) and self._notes.played_at > self._played[-1].start + WRONG_AFTER
        return awaited < self._riff_before(place) and (
            has_gone_back or not place or self._riff_before(place - 1) < self._riff_before(place)
        )

    def _move_cursor(self) -> None:
        place = self._follower.place
        if self._is_riff_next:
            self._cursor = self._notes.steps[self._notes.awaited].cell
        elif place < len(self._steps):
            self._cursor = self._steps[place].cells[0]
        elif self._steps or self._notes.steps:
            ends = [*(step.cells[-1] for step in self._steps[-1:]), *(step.cell for step in self._notes.steps[-1:])]
            self._cursor = max(ends)

    def _follow_notes(self) -> None:
        """A riff is given up once two chords after it have been played."""
        notes = self._notes
        place = self._follower.place
        if place > 1 and notes.ungiven < self._riff_before(place - 2):
            notes.pass_over(self._riff_before(place - 2))
        if notes.ungiven < self._riff_before(place):
            notes.follow(self._hearing.time, self._riff_before(place))
            if notes.awaited:
                self._phase = Phase.PLAYING
            if self._steps:
                self._take_up_chord()
        self._move_cursor()

    def _view(self) -> SongView:
        return replace(super()._view(), awaited=self._notes.awaited_places if self._is_riff_next else ())

    def _look_again(self) -> None:
        if self._played and self._looked_at < self._played[-1].start + _SETTLED_AFTER:
            self._follower.undo()
            self._observe()

    def _observe(self) -> None:
        played = self._played[-1]
        span = self._hearing.span(played.change)
        played.evidence = self._hearing.between(max(span.start, played.start), span.end)
        self._looked_at = self._hearing.time
        fits = np.array([judge(chord, played.evidence, self._rule).grade.passes for chord in self._chords])
        near = np.array([chord.family == span.chord.family for chord in self._chords])
        in_passing = played.evidence.seconds < WRONG_AFTER
        before = self._hearing.span(played.change - 1) if played.change else None
        after_silence = before is not None and not before.chord and before.duration >= _ROOM_FOR_A_CHORD
        self._follower.observe(
            fits[self._chord_of_step], near[self._chord_of_step], in_passing=in_passing, after_silence=after_silence
        )
        place = self._follower.place
        self._move_cursor()
        if self._judge:
            self._judge.hold(self._verdicts_of_path(self._judge))
        if place:
            self._phase = Phase.PLAYING

    def _verdicts_of_path(self, by: Judge) -> dict[int, Verdict]:
        """Where a passage was played again, the later try counts."""
        verdicts: dict[int, Verdict] = {}
        self._arrivals = {}
        slip: _Played | None = None
        reached = 0
        # A change is timed only straight from a chord that was played. Another in between may mean a lost place.
        has_last = False
        reached_at = 0.0
        seconds_per_beat: list[float] = []
        for played, (place, move) in zip(self._played, self._follower.path(), strict=True):
            if move is Move.EXTRA and reached and self._is_a_try(played, reached):
                slip = played
            elif move is Move.STAYED:
                slip = None  # the player went back a chord, and has come to the same place again
                has_last = True
            elif move in (Move.ARRIVED, Move.WRONG):
                for step in self._steps[reached : place - 1]:
                    verdicts = _passed_over(by, step, played.start, began=reached > 0) | verdicts
                step = self._steps[place - 1]
                verdicts |= self._judged(by, step.cells, played)
                if slip and place == reached + 1:
                    tried = self._cells_tried(reached, slip.start - reached_at, seconds_per_beat)
                    verdicts |= self._judged(by, tried, slip)
                if move is Move.ARRIVED and place == reached + 1 and has_last and not slip:
                    self._arrivals[step.cells[0]] = (self._steps[reached - 1].chord, played.start)
                    seconds_per_beat.append((played.start - reached_at) / self._beats_to(step.cells[0], reached))
                reached = place
                reached_at = played.start
                has_last = move is Move.ARRIVED
                slip = None
        return verdicts

    def _is_a_try(self, played: _Played, reached: int) -> bool:
        """At the next chord. A short one is fingers moving, and one on the last root is that chord dying away."""
        name = self._hearing.changes[played.change].chord
        return played.evidence.seconds >= WRONG_AFTER and name.root != self._steps[reached - 1].chord.root

    def _beats_to(self, index: int, place: int) -> float:
        """To a cell, from the start of the step at a place."""
        return self._route.cells[index].start - self._route.cells[self._steps[place - 1].cells[0]].start

    def _cells_tried(self, reached: int, seconds: float, seconds_per_beat: list[float]) -> list[int]:
        """Where a chord is written again, the player's pace tells whether a slip was meant for that or for the next."""
        coming = self._steps[reached].cells
        if not seconds_per_beat:
            return coming
        pace = median(seconds_per_beat)
        candidates = [*self._steps[reached - 1].cells[1:], coming[0]]
        nearest = min(candidates, key=lambda index: abs(self._beats_to(index, reached) * pace - seconds))
        return coming if nearest in coming else [nearest]

    def _judged(self, by: Judge, cells: list[int], played: _Played) -> dict[int, Verdict]:
        verdicts = {}
        for index in cells:
            judgement = judge(self._route.cells[index].chord, played.evidence, self._rule, self._key)
            verdicts[index] = by.verdict(index, judgement, played.start, played.start + played.evidence.seconds)
        return verdicts

    def _step(self) -> None:
        hearing = self._hearing
        if self._phase is Phase.PAUSED or not (self._steps or self._notes.steps):
            self._feedback = Feedback(hearing.shown)
            return
        self._follow_notes()
        if hearing.time - self._looked_at >= _LOOK_EVERY:
            self._look_again()
        place = self._follower.place
        ringing = [self._steps[place - 1].chord] if place else []
        self._update_feedback(self._route.cells[self._cursor].chord, excused=ringing)
        if self._is_over(place):
            self._finish(complete=True)

    def _is_over(self, place: int) -> bool:
        hearing = self._hearing
        if place == len(self._steps) and self._is_riff_next:
            return self._notes.has_ended_wrong(hearing.time - _SILENCE_AT_END)
        if place == len(self._steps):
            last = max([self._notes.played_at, *(played.start for played in self._played[-1:])])
            return hearing.time - last >= _LAST_CHORD_RINGS
        if place == 0 or place < len(self._steps) - 1 or hearing.shown or hearing.held_for < _SILENCE_AT_END:
            return False
        if self._follower.path()[-1][1] is not Move.EXTRA:
            return False
        if self._judge:
            last_try = self._judged(self._judge, self._steps[-1].cells, self._played[-1])
            self._judge.hold(self._judge.verdicts | last_try)
        return True

    def _cells_played(self) -> int:
        if (self._steps or self._notes.steps) and self._follower.place == len(self._steps) and not self._is_riff_next:
            return len(self._route.cells)
        return self._cursor

    def stop(self) -> None:
        self._finish(complete=self._cells_played() == len(self._route.cells))

    def _outcome(self, *, complete: bool) -> Finished:
        if self._judge:
            for index, verdict in sorted(self._judge.verdicts.items()):
                before, arrival = self._arrivals.get(index, (NO_CHORD, 0.0))
                self._judge.give(index, replace(verdict, gap=self._gap(before, verdict.chord, arrival)))
        return super()._outcome(complete=complete)
