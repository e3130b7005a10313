"""Judges notes that are played against a beat, and follows a player who falls behind it."""

from collections.abc import Callable, Sequence
from statistics import median

import numpy as np

from chordtui.dsp.arrays import Array
from chordtui.evaluation.note_alignment import Clarity, NoteStep, Onset, align, allowed_in, hits, in_strums
from chordtui.evaluation.note_grading import rival_at
from chordtui.evaluation.note_verdicts import NoteGrade, NoteVerdict, is_clean_part
from chordtui.evaluation.verdicts import MOST_UNSURE_SHARE, UNSURE
from chordtui.practice.exercises.notes.judge import SETTLED_BY, NoteJudge
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session

# A note is looked for within a bar and so many seconds of its place, and further if its rhythm is a guess.
_BEYOND_A_BAR = 0.4
_GUESSED_BEYOND = 2.0
# The distance in seconds that costs half of the most that any can, if the rhythm is written and if it is a guess.
_HALF_COST = 0.25
_GUESSED_HALF_COST = 1.0
_MOST_COST = 0.6
# What it costs to pass over a step, where another note in its place gains nothing and the right one gains 1.
_SKIP_COST = 0.35
# Where a phrase repeats, the player is sooner in time than a phrase behind.
_LAG_COST = 0.15
# The player's lag is that of so many steps.
_LAG_STEPS = 3
_LOOK_EVERY = 0.1


class NotesInTime(NoteJudge):
    """A judge of notes that are due at times. It keeps their order, so a late note is late and not wrong."""

    def __init__(self, session: Session, plan: SongPlan, announce: Callable[[NoteVerdict], None]) -> None:
        super().__init__(session, plan, announce)
        # The seconds by which the player is behind.
        self._lag = 0.0
        # That of the last step that is final, if it was played.
        self._last_lag: float | None = None
        self._looked_at = 0.0
        self._beat_seconds = 60 / plan.bpm
        self._bar_seconds = plan.route.bars[0].beats * self._beat_seconds

    @property
    def is_mostly_unsure(self) -> bool:
        """Whether too many notes could not be told from the speaker for a score to mean anything."""
        remarks = [verdict.remark for verdicts in self.verdicts.values() for verdict in verdicts]
        return remarks.count(UNSURE) > MOST_UNSURE_SHARE * len(remarks)

    @property
    def has_fallen_behind(self) -> bool:
        return self._lag > self._beat_seconds

    def has_heard_first(self, until: float) -> bool:
        """Say whether the note that is to come first was the last to be played, and that by a time."""
        meant = [onset for onset in self._onsets if onset.clarity is Clarity.MEANT]
        if self.is_over or not meant or meant[-1].time > until:
            return False
        return meant[-1].pitch in allowed_in([self.steps[self.ungiven]])

    def look(self, now: float, time_of: Callable[[float], float | None], *, at_once: bool = False) -> None:
        """Judge what has been played by now. `time_of` gives the seconds at which a count of beats is due."""
        if self.is_over or (now < self._looked_at + _LOOK_EVERY and not at_once):
            return
        self._looked_at = now
        dues = self._dues(now, time_of)
        if not dues:
            self.forget_before(now - self._bar_seconds - _GUESSED_BEYOND)
            return
        steps = self.steps[self.ungiven : self.ungiven + len(dues)]
        if self.ungiven in self._riff_starts:
            self.forget_before(dues[0] - _HALF_COST)
        self.forget_before(dues[0] + min(0.0, self._lag) - self._reach(steps[0]))
        chosen = align(steps, self._onsets, self._gains(steps, np.array(dues)), _SKIP_COST)
        attempts = self._attempts = self._attempts_at(chosen, lambda offset: dues[offset] + self._lag)
        spare = self._share_out(attempts)
        self._doubt_strays(dues, spare)
        self._grade(attempts, spare)
        for attempt, due in zip(attempts, dues, strict=True):
            if not attempt.step.rhythm_is_guessed:
                attempt.time_notes(due)
        lags = [attempt.time - due for attempt, due in zip(attempts, dues, strict=True) if attempt.is_found]
        if len(lags) >= _LAG_STEPS:
            self._lag = median(lags[-_LAG_STEPS:])
        self._show(now, dues)

    def settle(self) -> None:
        """Make the verdicts final. A take that is cut off has not reached the notes after the last that was heard."""
        count = _heard_until(self._held) - self.ungiven
        if count > 0 and self._attempts[count - 1].is_strummed:  # it rings for the rest of its bar
            bar = self._attempts[count - 1].step.bar
            due = [each for each in self._attempts[count:] if each.time < self._looked_at]
            count += len([each for each in due if each.step.bar == bar])
        self._give(count)
        self._hold(0)

    def go_back_to(self, cell: int) -> None:
        """Forget the steps from a cell on, as they will be played again."""
        first = self.first_step_from(cell)
        self._give(first - self.ungiven)
        self._forget_from(first)
        self._onsets = []
        self._lag = 0.0

    def forget_silence(self) -> None:
        """Forget the missed notes at the end, during which the player had stopped and was reaching for a key."""
        self.settle()
        self._forget_from(_heard_until(self._given))

    def is_clean(self, cells: range, count: float) -> bool:
        """Say whether the notes of some cells were right and in time, as far as they lie a beat before a count."""
        if self.has_fallen_behind:
            return False
        verdicts = self.verdicts
        indexes = range(self.first_step_from(cells.start), self.first_step_from(cells.stop))
        if any(index not in verdicts and self.steps[index].count < count - 1 for index in indexes):
            return False
        return is_clean_part([verdict for index in indexes for verdict in verdicts.get(index, ())])

    def _reach(self, step: NoteStep) -> float:
        return self._bar_seconds + (_GUESSED_BEYOND if step.rhythm_is_guessed else _BEYOND_A_BAR)

    def _dues(self, now: float, time_of: Callable[[float], float | None]) -> list[float]:
        """When the steps from `ungiven` on are due, as far as any may have been played by now."""
        dues = []
        for index in range(self.ungiven, len(self.steps)):
            due = time_of(self.steps[index].count)
            if due is None or due + min(0.0, self._lag) > now + self._reach(self.steps[index]) / 2:
                break
            dues.append(due)
        return dues

    def _gains(self, steps: Sequence[NoteStep], dues: Array) -> Array:
        late = np.array([onset.time for onset in self._onsets]) - dues[:, None]
        is_clear = np.array([onset.clarity is not Clarity.FAINT for onset in self._onsets], bool)
        half = np.array([[_half_cost(step)] for step in steps])
        reach = np.array([[self._reach(step)] for step in steps])
        # A strum holds most of a riff's pitches, so only its time tells which note it stands for.
        is_picked_out = np.array([[step.rhythm_is_guessed and len(step.notes) == 1] for step in steps])
        reach = np.where(is_picked_out & in_strums(self._onsets), _HALF_COST, reach)

        def cost(distance: Array) -> Array:
            is_within = distance <= np.where(is_clear, reach, half / 2)
            return np.where(is_within, _MOST_COST * distance / (distance + half), np.inf)

        costs = np.minimum(cost(np.abs(late)), cost(np.abs(late - self._lag)) + _LAG_COST)
        shares = hits(steps, self._onsets)
        return np.where(is_clear | (shares > 0), shares - costs, -np.inf)

    def _doubt_strays(self, dues: Sequence[float], spare: Sequence[Onset]) -> None:
        """The right pitch out of its place is chance if nothing is played around it, or another is in that place."""
        lags = [attempt.time - due if attempt.own else None for attempt, due in zip(self._attempts, dues, strict=True)]
        around = [self._last_lag, *lags, None]
        for before, attempt, after, due in zip(around, self._attempts, around[2:], dues, strict=False):
            beside = [lag for lag in (before, after) if lag is not None]
            if not beside and abs(attempt.time - due) > 2 * _half_cost(attempt.step):
                attempt.own = {}
            elif len(attempt.own) == 1 and beside and not attempt.step.rhythm_is_guessed:
                place = min((due + lag for lag in (0.0, *beside)), key=lambda place: abs(place - attempt.time))
                if rival := rival_at(attempt, place, spare):
                    attempt.own = {}
                    attempt.time = rival.time

    def _show(self, now: float, dues: Sequence[float]) -> None:
        """Show the steps that have been played or passed, and make final those that nothing can change."""
        shown = 0
        found: list[int] = []
        final = 0
        for count, (attempt, due) in enumerate(zip(self._attempts, dues, strict=True), 1):
            waited = now - due - max(0.0, self._lag) - self._told_after
            is_told = now > attempt.time + self._told_after
            if attempt.is_found and is_told:
                found.append(count)
            if waited > self._reach(attempt.step):
                final = count
            is_passed = not attempt.step.rhythm_is_guessed and waited > _HALF_COST
            was_tried = is_told and (attempt.is_lined_up or attempt.is_strummed)
            if attempt.is_found or was_tried or is_passed or count == final:
                shown = count
        if found and self.ungiven + found[-1] == len(self.steps):
            final = found[-1]
        final = max([final, *found[:-SETTLED_BY]])
        latest = self._worded(self._attempts[shown - 1]) if shown else []
        self.hint = next((each.remark for each in latest if each.grade is NoteGrade.WRONG), "")
        if final:
            last = self._attempts[final - 1]
            self._last_lag = last.time - dues[final - 1] if last.own else None
        self._give(final)
        self._hold(shown - final)


def _half_cost(step: NoteStep) -> float:
    return _GUESSED_HALF_COST if step.rhythm_is_guessed else _HALF_COST


def _heard_until(verdicts: dict[int, list[NoteVerdict]]) -> int:
    return max((index + 1 for index, own in verdicts.items() if any(each.grade.was_heard for each in own)), default=0)
