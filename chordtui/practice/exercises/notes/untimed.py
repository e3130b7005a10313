"""Judges notes that are played with no beat, whether the song waits for each or follows the player past a slip."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from chordtui.evaluation.note_alignment import CLOSE, TOGETHER, Clarity, NoteStep, Onset, align, allowed_in, hits
from chordtui.evaluation.note_grading import STRUMMED, Attempt, claim
from chordtui.evaluation.note_verdicts import NoteGrade, NoteVerdict
from chordtui.practice.events import NotePlace
from chordtui.practice.exercises.notes.judge import SETTLED_BY, NoteJudge
from chordtui.practice.plans import SongPlan
from chordtui.session.session import Session

# Against a gain of 1 for a step that is played: the costs of passing over one, and of another note in its place.
_SKIP_COST = 0.7
_STAND_IN_COST = 0.3
# Of two onsets that fit, the earlier is taken.
_COST_OF_A_SECOND = 1e-3
# So many steps are lined up at once.
_LOOK_AHEAD = 20
# So many steps in a row show that the player has gone on from one that was not heard, and from a wrong one.
_GONE_ON = 2
_GONE_ON_FROM_WRONG = 4
# A player who goes back for a run-up goes back so many steps at most.
_RUN_UP = 8
# So many notes that are none of a riff's show that the player has left it.
_OTHER_PLAYING = 3
# Where a step that was passed over is looked for, which is nowhere.
_NO_TIME = -np.inf


class UntimedNotes(NoteJudge):
    """A judge of notes in their order alone. A note is right when no wrong one was tried before it."""

    def __init__(self, session: Session, plan: SongPlan, announce: Callable[[NoteVerdict], None]) -> None:
        super().__init__(session, plan, announce)
        # The step to play next, and when the one before it was played.
        self.awaited = 0
        self.played_at = -np.inf
        # The wrong notes that have been tried for it.
        self._wrong_tries: list[Onset] = []
        self._spare: list[Onset] = []
        self._looked_at: object = None

    @property
    def step(self) -> NoteStep | None:
        """The step to play next, if any is left."""
        return self.steps[self.awaited] if self.awaited < len(self.steps) else None

    @property
    def awaited_places(self) -> tuple[NotePlace, ...]:
        """Where the notes to play next are in the song."""
        return self.places_of(self.step) if self.step else ()

    def end_of_riff(self, step: int) -> int:
        """Return the index of the first step after this one that has a chord to play before it."""
        return self._riff_starts[bisect_right(self._riff_starts, step)]

    def other_playing(self, since: float) -> float | None:
        """Find when the player began on something else than the notes after a time, if they have."""
        since = max(since, self.played_at + CLOSE)
        others = [onset for onset in self._onsets if onset.clarity and onset.time > since]
        return others[0].time if len(others) >= _OTHER_PLAYING else None

    def has_ended_wrong(self, silent_since: float) -> bool:
        """Say whether only the last step is left, and was tried wrongly before a time and not since."""
        return self.awaited == len(self.steps) - 1 and bool(self.hint) and self._wrong_tries[-1].time < silent_since

    def follow(self, now: float, stop: int) -> None:
        """Go on with the player, past any slips, as far as step `stop`."""
        if not self._is_news(now, stop):
            return
        self._line_up(now, min(stop, self.ungiven + _LOOK_AHEAD))
        found = [count for count, attempt in enumerate(self._attempts, 1) if attempt.is_found]
        reached = max(found, default=0)
        self._blame_tries(self._attempts[:reached])
        self.awaited = self.ungiven + reached
        self._hint_at(now, reached)
        final = max(found[:-SETTLED_BY], default=0)
        self._give(final)
        self._hold(reached - final)

    def wait(self, now: float, stop: int) -> None:
        """Go on as far as step `stop`, but only from a step that was played."""
        if not self._is_news(now, stop):
            return
        while self.ungiven < stop and (count := self._steps_done(now, stop)):
            self._blame_tries(self._attempts[:count])
            self._give(count)
        self.awaited = self.ungiven
        self._hint_at(now, 0)
        self._hold(0)

    def pass_over(self, stop: int, remark: str = "") -> None:
        """Go on to step `stop`. Those before it that were not played are missed, unless they only repeat a riff."""
        self._give(self.awaited - self.ungiven)
        bars = range(self.steps[self.ungiven].bar, self.steps[stop - 1].bar + 1) if self.ungiven < stop else range(0)
        if not remark and self._last and self._plan.riff_repeats.issuperset(bars):
            self.leave_out(bars)
        self._give_unplayed(stop, NoteGrade.MISSED, remark)
        self.awaited = self.ungiven
        self.forget_before(self._session.time)
        self.hint = ""

    def settle(self) -> None:
        """Make the verdicts final. A step that was only tried wrongly has the first try for its verdict."""
        self._give(self.awaited - self.ungiven)
        if self.step and self.hint:
            self._attempts = [Attempt(self.step, self._wrong_tries[0].time, is_lined_up=True)]
            self._grade(self._attempts, self._share_out(self._attempts))
            self._give(1)
            self.awaited += 1
            self.hint = ""
        self._hold(0)

    def _is_news(self, now: float, stop: int) -> bool:
        """Whether an onset has come, or has stood long enough for all of its attack to be known."""
        state = (stop, len(self._onsets), [onset for onset in self._onsets if onset.time > now - self._told_after])
        is_news = state != self._looked_at
        self._looked_at = state
        return is_news

    def _line_up(self, now: float, stop: int) -> None:
        steps = self.steps[self.ungiven : stop]
        times = np.array([onset.time for onset in self._onsets])
        is_clear = np.array([onset.clarity is not Clarity.FAINT for onset in self._onsets], bool)
        shares = hits(steps, self._onsets)
        gains = np.where(shares > 0, shares, np.where(is_clear, -_STAND_IN_COST, -np.inf))
        if self._last and steps and steps[0].seconds - self._last.step.seconds >= CLOSE:
            gains[:, times < self._last.time + TOGETHER / 2] = -np.inf
        chosen = align(steps, self._onsets, gains - _COST_OF_A_SECOND * (times - now) / 60, _SKIP_COST)
        self._attempts = self._attempts_at(chosen, lambda _: _NO_TIME)
        self._spare = self._share_out(self._attempts)
        self._gather(now)
        self._grade(self._attempts, self._spare)
        for attempt in self._attempts:
            if attempt.time == _NO_TIME:
                attempt.time = now
                attempt.verdicts = [replace(verdict, time=now) for verdict in attempt.verdicts]

    def _gather(self, now: float) -> None:
        """With no beat, the notes of a chord may come one by one, at any time between the steps around it."""
        played = [attempt for attempt in self._attempts if attempt.own]
        edges = [self._last.time if self._last else -np.inf, *(attempt.time for attempt in played), now + CLOSE]
        for start, attempt, end in zip(edges, played, edges[2:], strict=False):
            offered = [onset for onset in self._spare if onset.clarity and start + CLOSE < onset.time < end]
            claim(attempt, self._spare, offered)

    def _steps_done(self, now: float, stop: int) -> int:
        """A microphone can lose a note or mishear it, so a player who has plainly gone on is not held back."""
        self._line_up(now, self.ungiven + 1)
        first = self._attempts[0]
        if first.is_found and first.is_clear:
            return self._steps_up_to(first, now, stop) if now > first.time + self._told_after else 0
        if self._is_exact:
            return 0
        self._line_up(now, min(stop, self.ungiven + _RUN_UP))
        for count, attempt in enumerate(self._attempts):
            needed = _GONE_ON_FROM_WRONG if self._tries(self.ungiven, self._last, attempt.time) else _GONE_ON
            run = len(list(takewhile(lambda each: each.is_found, self._attempts[count:])))
            if run >= (needed if count else 1):
                return count + 1 if now > attempt.time + self._told_after else 0
        return 0

    def _steps_up_to(self, found: Attempt, now: float, stop: int) -> int:
        """After a wrong try, what seems to mend it may be a later step of a player who has gone on."""
        if self.ungiven not in self._riff_starts and self._tries(self.ungiven, self._last, found.time):
            self._line_up(now, min(stop, self.ungiven + _RUN_UP))
            tried, *later = self._attempts
            if tried.is_lined_up and not tried.is_found and later and later[0].is_found:
                return 2
            self._line_up(now, self.ungiven + 1)
        return 1

    def _tries(self, index: int, before: Attempt | None, until: float) -> list[Onset]:
        """The wrong notes between two steps. To play the last again, or a few as a run-up, is no mistake."""
        since = before.time + CLOSE if before else -np.inf
        tries = [each for each in self._spare if each.clarity is Clarity.MEANT and since < each.time < until - CLOSE]
        back = _RUN_UP if len(tries) > 1 else 1
        known = allowed_in(self.steps[max(0, index - back) : index + 1])
        return [onset for onset in tries if onset.pitch not in known]

    def _wrong(self, step: NoteStep, onset: Onset) -> tuple[int, NoteVerdict]:
        """Which of a step's notes a wrong one was meant for, and the verdict on that."""
        index, note = min(enumerate(step.notes), key=lambda each: abs(each[1].pitch - onset.pitch))
        attack = [other for other in self._onsets if other.clarity and abs(other.time - onset.time) <= TOGETHER]
        if len(attack) >= max(_OTHER_PLAYING, 2 * len(step.notes)):
            return index, NoteVerdict(note.pitch, NoteGrade.WRONG, onset.time, remark=STRUMMED)
        return index, self._in_words(NoteVerdict(note.pitch, NoteGrade.WRONG, onset.time, heard=onset.pitch), note)

    def _blame_tries(self, attempts: Sequence[Attempt]) -> None:
        before = self._last
        for index, attempt in enumerate(attempts, self.ungiven):
            if not attempt.is_lined_up:
                continue
            end = max([attempt.time, *(onset.time for onset in attempt.own.values())])
            if attempt.is_found and index not in self._riff_starts:
                for onset in reversed(self._tries(index, before, end)):
                    place, verdict = self._wrong(attempt.step, onset)
                    attempt.verdicts[place] = verdict
            before = attempt

    def _hint_at(self, now: float, reached: int) -> None:
        before = self._attempts[reached - 1] if reached else self._last
        self.played_at = before.time if before else -np.inf
        self.hint = ""
        if self.step and self.awaited not in self._riff_starts:
            self._wrong_tries = self._tries(self.awaited, before, now + CLOSE - self._told_after)
            for onset in self._wrong_tries[-1:]:
                self.hint = self._wrong(self.step, onset)[1].remark
