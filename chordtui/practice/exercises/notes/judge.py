"""What every way of judging a take's notes has in common: the onsets, the verdicts and their marks."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from chordtui.dsp.notes.tracking import FaintNote, PlayedNote
from chordtui.evaluation.note_alignment import CLOSE, Clarity, NoteStep, Onset
from chordtui.evaluation.note_grading import COVERED, STRUMMED, Attempt, grade, share_out
from chordtui.evaluation.note_verdicts import NoteGrade, NoteVerdict, in_words
from chordtui.evaluation.verdicts import UNSURE
from chordtui.practice.events import NotePlace
from chordtui.practice.exercises.coach import Coach
from chordtui.practice.exercises.notes.steps import steps_of
from chordtui.practice.plans import SongPlan
from chordtui.session.events import MIDI_ENGINE, Event
from chordtui.session.session import Session
from chordtui.theory.pitch import engrave
from chordtui.theory.songs.notes import WrittenNote

# A step is final once so many after it were played.
SETTLED_BY = 4
# A note is sure with this confidence, and meant if it also has this share of the loudest of the last seconds.
_SURE_CONFIDENCE = 0.9
_MEANT_STRENGTH = 0.4
# The seconds after which all the notes of an attack have been told, by a microphone and by MIDI.
_TOLD_AFTER = 0.22
_KEYS_TOLD_AFTER = 0.08
_MOST_ONSETS = 400
# So many steps on either side of one may be written close to it.
_AROUND = 4
# The shares that may go unheard, beyond a few: of all notes, and of those within so many semitones of any one.
_MOST_COVERED = 0.2
_MOST_OF_A_REGISTER = 0.6
_REGISTER = 3
_FEW_COVERED = 3
# So many wrong notes in a row, all by the same few semitones, tell of a capo or a tuning.
_RUN_OFF = 6
_FURTHEST_OFF = 7
# More bars than this without a note end a riff.
_LONGEST_REST = 2
_LEFT_OUT = "the repeat was left out"


class NoteJudge(ABC):
    """The verdicts on a take's notes, by the index of their step. `announce` is told each that is final."""

    def __init__(self, session: Session, plan: SongPlan, announce: Callable[[NoteVerdict], None]) -> None:
        self.steps = steps_of(plan)
        self._plan = plan
        self._key = plan.key
        self._session = session
        self._announce = announce
        self._is_exact = session.pipeline.engine_name == MIDI_ENGINE
        self._told_after = _KEYS_TOLD_AFTER if self._is_exact else _TOLD_AFTER
        # Those that no final verdict has used, in order of time.
        self._onsets: list[Onset] = []
        # The latest notes that were heard, by their start and pitch, each with its end.
        self._ends: dict[tuple[float, int], float] = {}
        # The steps before this one have final verdicts, and the last of them that was played.
        self.ungiven = 0
        self._last: Attempt | None = None
        self._unannounced = 0
        chords = [index for index, cell in enumerate(plan.route.cells) if cell.is_judged]
        # The steps that come after a chord, where the player may still be strumming it, and then their number.
        self._riff_starts = sorted({*map(self.first_step_from, chords), len(self.steps)})
        # The attempts from `ungiven` on, which may still change.
        self._attempts: list[Attempt] = []
        self._given: dict[int, list[NoteVerdict]] = {}
        self._held: dict[int, list[NoteVerdict]] = {}
        self._given_marks: dict[NotePlace, NoteVerdict] = {}
        self._given_grades: Counter[NoteGrade] = Counter()
        # By pitch, how many notes have final verdicts, and how many of those went unheard under others.
        self._asked: Counter[int] = Counter()
        self._covered: Counter[int] = Counter()
        self._misses: list[int | None] = []
        # By their place in the song. It is replaced whole, so that a view can tell at a glance that it has changed.
        self.marks: dict[NotePlace, NoteVerdict] = {}
        self.right = 0
        self.judged = 0
        self.has_heard_any = False
        # The words for the latest note, if that was wrong.
        self.hint = ""

    @abstractmethod
    def settle(self) -> None:
        """Make final the verdicts on all that has been played."""

    @property
    def verdicts(self) -> dict[int, list[NoteVerdict]]:
        """The verdicts so far, final or not."""
        return self._given | self._held

    @property
    def is_over(self) -> bool:
        """Whether every step has its final verdicts."""
        return self.ungiven == len(self.steps)

    @property
    def has_fallen_behind(self) -> bool:
        """Whether the player is over a beat behind, which no verdict shows where the rhythm is a guess."""
        return False

    @property
    def off_by(self) -> int:
        """The semitones by which every note is being played too high, if it is."""
        is_a_run = len(self._misses) == _RUN_OFF and len(set(self._misses)) == 1
        return (self._misses[0] or 0) if is_a_run and abs(self._misses[0] or 0) <= _FURTHEST_OFF else 0

    def verdicts_by_bar(self) -> dict[int, list[NoteVerdict]]:
        """Gather the verdicts by the index of their bar in the route."""
        by_bar: dict[int, list[NoteVerdict]] = {}
        for index, verdicts in self.verdicts.items():
            by_bar.setdefault(self.steps[index].bar, []).extend(verdicts)
        return by_bar

    def asked(self, *, only_begun: bool = False) -> list[NoteStep]:
        """List the steps of a whole take, which in a loop are one round's, or those of the riffs that were begun."""
        steps = self.steps[: self.first_step_from(len(self._plan.asked))]
        stop = self.ungiven if only_begun else len(steps)
        while 0 < stop < len(steps) and steps[stop].bar - steps[stop - 1].bar <= _LONGEST_REST + 1:
            stop += 1
        return steps[:stop]

    def places_of(self, step: NoteStep) -> tuple[NotePlace, ...]:
        """List where a step's notes are in the song."""
        return tuple((self._plan.route.bars[step.bar].index, index) for index in step.indexes)

    def first_step_from(self, cell: int) -> int:
        """Return the index of the first step in or after a cell of the route."""
        return bisect_left(self.steps, cell, key=lambda step: step.cell)

    def handle(self, event: Event) -> None:
        """Take in one of the session's events."""
        if isinstance(event, PlayedNote):
            self._ends[event.start, event.pitch] = event.end if event.has_ended else math.inf
            if len(self._ends) > _MOST_ONSETS:
                del self._ends[next(iter(self._ends))]
        if isinstance(event, FaintNote):
            clarity = Clarity.FAINT
        elif isinstance(event, PlayedNote) and not event.has_ended:
            clarity = Clarity.MEANT if event.strength >= _MEANT_STRENGTH or self._is_exact else Clarity.SURE
            if event.confidence < _SURE_CONFIDENCE:
                clarity = Clarity.CLEAR
            self.has_heard_any = True
        else:
            return
        onset = Onset(event.start, event.pitch - self._plan.setup.shift, clarity)
        insort(self._onsets, onset, key=lambda onset: onset.time)
        del self._onsets[:-_MOST_ONSETS]

    def forget_before(self, time: float) -> None:
        """Pass over what was played before a time."""
        self._onsets = [onset for onset in self._onsets if onset.time >= time]

    def leave_out(self, bars: range) -> None:
        """Take back any faults in the bars of a repeat that the player has left out."""
        first, stop = (self.first_step_from(self._plan.route.first_cells[bar]) for bar in (bars.start, bars.stop))
        if self._unannounced > first or first == stop:
            return
        self._give(first - self.ungiven)
        self._forget_from(first)
        self._give_unplayed(stop, NoteGrade.UNJUDGED, _LEFT_OUT)

    def advise_on_strums(self, coach: Coach) -> None:
        """Add any advice on the fingers where a chord that is written over a riff was strummed in its place."""
        strummed = (index for index, verdicts in self._given.items() if verdicts[0].remark == STRUMMED)
        for place, group in groupby(strummed, lambda index: self.steps[index].cell):
            cell = self._plan.route.cells[place]
            steps = [self._given[index] for index in group]
            advice = cell.chord and coach.advice_on(cell.chord, steps[0][0].time, steps[-1][0].time + _TOLD_AFTER)
            if advice:
                steps[0][0] = replace(steps[0][0], advice=f"when you strum {engrave(cell.name)}, {advice.words}")

    def announce(self, *, but_for_repeats: bool = False) -> None:
        """Tell the final verdicts that have not been told. Those of a repeat can wait, as it may be left out."""
        while self._unannounced < self.ungiven:
            if but_for_repeats and self.steps[self._unannounced].bar in self._plan.riff_repeats:
                return
            self._unannounced += 1
            for verdict in self._given[self._unannounced - 1]:
                self._announce(verdict)

    # For subclasses

    def _give_unplayed(self, stop: int, grade: NoteGrade, remark: str) -> None:
        self._attempts = [
            Attempt(step, self._session.time, is_lined_up=False) for step in self.steps[self.ungiven : stop]
        ]
        for each in self._attempts:
            each.verdicts = [NoteVerdict(note.pitch, grade, each.time, remark=remark) for note in each.step.notes]
        self._give(len(self._attempts))
        self._hold(0)

    def _attempts_at(self, chosen: Sequence[Onset | None], expected: Callable[[int], float]) -> list[Attempt]:
        """The steps from `ungiven` on. One with no onset lies by a close neighbour, or else where `expected`."""
        attempts = []
        before = self._last
        for offset, onset in enumerate(chosen):
            step = self.steps[self.ungiven + offset]
            time = onset.time if onset else expected(offset)
            if not onset and before and step.seconds - before.step.seconds < CLOSE:
                time = before.time + step.seconds - before.step.seconds
            before = Attempt(step, time, is_lined_up=onset is not None)
            attempts.append(before)
        return attempts

    def _share_out(self, attempts: Sequence[Attempt]) -> list[Onset]:
        """Return the onsets that are left. A faint one counts only beside a step that was clearly played."""
        spare = share_out(attempts, self._onsets)
        around = [self._last, *attempts, None]
        for before, attempt, after in zip(around, attempts, around[2:], strict=False):
            attempt.is_amid_playing = any(each and each.is_clear for each in (before, attempt, after))
            if not attempt.is_amid_playing:
                attempt.own = {}
        return spare

    def _grade(self, attempts: Sequence[Attempt], spare: Sequence[Onset]) -> None:
        before = self._given.get(self.ungiven - 1, [])
        for index, attempt in enumerate(attempts, self.ungiven):
            attempt.follows_a_strum = any(verdict.remark == STRUMMED for verdict in before)
            attempt.sounding = () if attempt.own else self._sounding_at(attempt.time)
            around = self.steps[max(0, index - _AROUND) : index + _AROUND + 1]
            grade(attempt, around, spare, on_keys=self._plan.rule.keyboard, is_exact=self._is_exact)
            before = attempt.verdicts

    def _sounding_at(self, time: float) -> list[int]:
        shift = self._plan.setup.shift
        return [pitch - shift for (start, pitch), end in self._ends.items() if start < time - CLOSE and time < end]

    def _is_left_out(self, pitch: int) -> bool:
        """The ear loses a few notes under others. Many, or most of one register, were not played."""
        register = range(pitch - _REGISTER, pitch + _REGISTER + 1)
        covered, asked = (sum(counts[each] for each in register) for counts in (self._covered, self._asked))
        is_a_hand = covered > _FEW_COVERED + _MOST_OF_A_REGISTER * asked
        return is_a_hand or self._covered.total() > _FEW_COVERED + _MOST_COVERED * self._asked.total()

    def _worded(self, attempt: Attempt) -> list[NoteVerdict]:
        bar = self._plan.bar_number(self._plan.route.bars[attempt.step.bar])
        is_unsure = self._session.sound.may_be_echo(attempt.time - CLOSE, attempt.time + _TOLD_AFTER)
        verdicts = []
        for note, verdict in zip(attempt.step.notes, attempt.verdicts, strict=True):
            if is_unsure:
                verdict = NoteVerdict(verdict.pitch, NoteGrade.UNJUDGED, verdict.time, remark=UNSURE)
            elif verdict.remark == COVERED and self._is_left_out(verdict.pitch):
                verdict = NoteVerdict(verdict.pitch, NoteGrade.MISSED, verdict.time)
            verdicts.append(self._in_words(replace(verdict, bar=bar), note))
        return verdicts

    def _in_words(self, verdict: NoteVerdict, note: WrittenNote) -> NoteVerdict:
        return in_words(verdict, note, self._key, on_keys=self._plan.rule.keyboard)

    def _give(self, count: int) -> None:
        """Make the first so many attempts final."""
        count = max(0, count)
        for attempt in self._attempts[:count]:
            verdicts = self._given[self.ungiven] = self._worded(attempt)
            self._given_marks |= zip(self.places_of(attempt.step), verdicts, strict=True)
            self._given_grades.update(verdict.grade for verdict in verdicts)
            self._asked.update(verdict.pitch for verdict in verdicts)
            self._covered.update(verdict.pitch for verdict in attempt.verdicts if verdict.remark == COVERED)
            self._watch_pitch(verdicts)
            self.ungiven += 1
            if attempt.own:
                self._last = attempt
                self._onsets = [onset for onset in self._onsets if onset not in attempt.own.values()]
                self.forget_before(attempt.time - CLOSE)
        del self._attempts[:count]
        self.announce(but_for_repeats=True)

    def _watch_pitch(self, verdicts: Iterable[NoteVerdict]) -> None:
        for verdict in verdicts:
            if verdict.heard is not None or verdict.grade.passes:
                miss = None if verdict.heard is None else verdict.heard - verdict.pitch
                self._misses = [*self._misses, miss][-_RUN_OFF:]

    def _hold(self, count: int) -> None:
        """Show the verdicts of the first so many attempts, which may still change."""
        self._held = {index: self._worded(each) for index, each in enumerate(self._attempts[:count], self.ungiven)}
        marks = dict(self._given_marks)
        for index, verdicts in self._held.items():
            marks |= zip(self.places_of(self.steps[index]), verdicts, strict=True)
        if marks != self.marks:
            self.marks = marks
        grades = self._given_grades + Counter(each.grade for verdicts in self._held.values() for each in verdicts)
        self.right = sum(count for grade, count in grades.items() if grade.passes)
        self.judged = grades.total() - grades[NoteGrade.UNJUDGED]

    def _forget_from(self, first: int) -> None:
        """Take back the verdicts from a step on, as it will be played again or was never reached."""
        self.ungiven = min(self.ungiven, first)
        self._unannounced = min(self._unannounced, first)
        self._given = {index: verdicts for index, verdicts in self._given.items() if index < first}
        self._given_grades = Counter(each.grade for verdicts in self._given.values() for each in verdicts)
        self._given_marks = {}
        for index, verdicts in self._given.items():
            self._given_marks |= zip(self.places_of(self.steps[index]), verdicts, strict=True)
        self._attempts = []
        self._last = None
        self._hold(0)
