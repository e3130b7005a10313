"""What a finished take of a song shows, and what to do about it."""

from collections import defaultdict
from dataclasses import dataclass, field

from chordtui.evaluation.note_verdicts import NoteGrade, NoteVerdict, is_clean_part
from chordtui.evaluation.rule import Grade
from chordtui.evaluation.verdicts import Verdict, is_clean_run
from chordtui.evaluation.weak_changes import WeakChange, weak_changes
from chordtui.practice.drill_plans import DrillPlan
from chordtui.practice.events import Finished
from chordtui.practice.plans import SongPlan
from chordtui.theory.time.spans import Stretch
from chordtui.theory.time.transport import FASTER_BY

CHANGES_SHOWN = 3
_CLEAN_RHYTHM = 0.8
# A loop is a phrase: it takes in the bar that leads to the first fault, and is at most this long.
_LONGEST_LOOP = 4
_WORST_FIRST = (Grade.WRONG, Grade.NOT_HEARD, Grade.REMARK, Grade.RIGHT)
_AS_A_CHORD = {NoteGrade.WRONG: Grade.WRONG, NoteGrade.MISSED: Grade.NOT_HEARD}
_LAST_NOTE_SECONDS = 0.4


@dataclass(frozen=True)
class BarReview:
    """The verdicts of the last time that the bar was played."""

    index: int
    verdicts: list[Verdict]
    notes: list[NoteVerdict] = field(default_factory=list)

    @property
    def faulty_notes(self) -> list[NoteVerdict]:
        """The notes that were wrong or missed, and then those that were off the beat."""
        faulty = [note for note in self.notes if note.grade not in (NoteGrade.RIGHT, NoteGrade.UNJUDGED)]
        return sorted(faulty, key=lambda note: note.grade.passes)

    @property
    def note_count(self) -> str:
        """How many of its notes were played, such as "7 of 8"."""
        judged = [note for note in self.notes if note.grade is not NoteGrade.UNJUDGED]
        return f"{len([note for note in judged if note.grade.passes])} of {len(judged)}" if judged else ""

    @property
    def seconds(self) -> Stretch | None:
        """When it was played. Where a loop was ended inside the bar, its end is from the round before."""
        if self.verdicts:
            return self.verdicts[0].start, max(each.end for each in self.verdicts)
        times = [note.time for note in self.notes if note.grade.was_heard]
        return (times[0], max(times) + _LAST_NOTE_SECONDS) if times else None

    @property
    def worst_first(self) -> list[Verdict]:
        """The bar's verdicts, from the worst."""
        return sorted(self.verdicts, key=lambda verdict: _WORST_FIRST.index(verdict.grade))

    @property
    def grade(self) -> Grade | None:
        """The grade of its worst chord or note, or None for a bar that was not reached or is a rest."""
        grades = {note.grade for note in self.notes} - {NoteGrade.UNJUDGED}
        if grades:
            return min((_AS_A_CHORD.get(grade, Grade.RIGHT) for grade in grades), key=_WORST_FIRST.index)
        return self.worst_first[0].grade if self.verdicts else None

    @property
    def worst_timed(self) -> Verdict | None:
        """The change that was furthest from the beat, or took longest."""
        timed = (verdict for verdict in self.verdicts if verdict.time_words)
        return max(timed, key=lambda verdict: abs(verdict.timing or verdict.gap or 0.0), default=None)

    @property
    def lateness(self) -> float:
        """A number whose sign tells whether the bar came late or early. It is 0 unless that is worth telling."""
        if off := [note.timing for note in self.faulty_notes if note.timing is not None]:
            return max(off, key=abs)
        worst = self.worst_timed
        if worst is None or not (worst.slip or worst.is_off_the_beat or worst.is_hesitant):
            return 0.0
        return worst.slip or worst.timing or worst.gap or 0.0

    @property
    def weakness(self) -> int:
        """How much the bar needs work: 2 for a wrong chord or note, 1 for advice or bad timing, or else 0."""
        if not all(verdict.was_tried for verdict in self.verdicts):
            return 0
        if self.grade and not self.grade.passes:
            return 2
        if any(verdict.advice for verdict in self.verdicts):
            return 1
        return 1 if self.lateness and not any(verdict.slip for verdict in self.verdicts) else 0


class Review:
    """A finished take of a song, bar by bar, with the plans that could follow it."""

    def __init__(self, plan: SongPlan, finished: Finished) -> None:
        self.plan = plan
        self.take = finished.take
        self.strumming = finished.strumming
        self._fell_behind = finished.fell_behind
        self.changes: list[WeakChange] = weak_changes(self.take.verdicts)[:CHANGES_SHOWN]
        if self.take.conditions.kind == "record":  # a miss may be the app's own wrong guess at the record's chord
            self.changes = weak_changes(each for each in self.take.verdicts if each.grade.passes)[:CHANGES_SHOWN]
        by_bar: dict[int, list[Verdict]] = defaultdict(list)
        for cell, verdict in sorted(dict(zip(finished.cells, self.take.verdicts, strict=True)).items()):
            by_bar[plan.timeline.cells[cell].bar].append(verdict)
        notes: dict[int, list[NoteVerdict]] = defaultdict(list)
        for (bar, _), note in sorted(finished.note_marks.items()):
            notes[bar].append(note)
        self.bars = [BarReview(index, by_bar[index], notes[index]) for index in plan.bars]

    def sections(self) -> list[tuple[str, list[BarReview]]]:
        """List the sections that were played, each with its name and its bars. Those with no name run on."""
        sections: list[tuple[str, list[BarReview]]] = []
        for occurrence in self.plan.timeline.occurrences:
            bars = [bar for bar in self.bars if bar.index in occurrence.bars]
            if sections and not sections[-1][0] and not occurrence.name:
                sections[-1][1].extend(bars)
            elif bars:
                sections.append((occurrence.name, bars))
        return sections

    def faster(self) -> SongPlan | None:
        """Plan the song a little faster, if the run was clean."""
        take = self.take
        is_clean = is_clean_run(take.verdicts) and (take.rhythm is None or take.rhythm >= _CLEAN_RHYTHM)
        is_clean = is_clean and is_clean_part(take.note_verdicts) and not self._fell_behind
        faster = self.plan.at_tempo(self.plan.bpm + FASTER_BY)
        return faster if self.plan.mode.has_beat and take.complete and is_clean and faster.bpm > self.plan.bpm else None

    def weak_loop(self) -> SongPlan | None:
        """Plan a loop of the phrase with the most faults, from the bar that leads into its first."""
        weak = [bar for bar in self.bars if bar.weakness]
        if not weak:
            return None

        def phrase(first: BarReview) -> list[BarReview]:
            return [bar for bar in weak if 0 <= bar.index - first.index < _LONGEST_LOOP - 1]

        worst = max(map(phrase, weak), key=lambda bars: sum(bar.weakness for bar in bars))
        start = max(0, worst[0].index - 1)
        stop = min(len(self.plan.timeline.bars), max(start + 2, worst[-1].index + 1))
        part = range(start, stop)
        return self.plan.over(part if self.plan.song.measured else self._whole_lines(part), looped=True)

    def _whole_lines(self, part: range) -> range:
        """Without bars to count, a phrase is a line of the words."""
        lines = [(bar.cells[0].occurrence, bar.cells[0].line) for bar in self.plan.timeline.bars]
        start = part.start
        while start > 0 and lines[start - 1] == lines[part.start]:
            start -= 1
        stop = part.stop
        while stop < len(lines) and lines[stop] == lines[part.stop - 1]:
            stop += 1
        return range(start, stop)

    def drill(self) -> DrillPlan | None:
        """Plan a drill of the weakest change, if there is one."""
        if not self.changes:
            return None
        weakest = self.changes[0]
        plan = self.plan
        chords = (weakest.before, weakest.after)
        return DrillPlan(chords=chords, names=weakest.names, capo=plan.setup.capo, tuning=plan.tuning, rule=plan.rule)
