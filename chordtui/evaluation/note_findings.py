"""What a teacher would say of a take's notes: a sentence for each bar, or run of bars, that needs one."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from chordtui.evaluation.note_grading import STRUMMED
from chordtui.evaluation.note_verdicts import NoteGrade, NoteVerdict

# A fault is the whole bar's if it has this share of the judged notes, and at least so many.
_MOST = 0.6
_SEVERAL = 3
_NOTES_NAMED = 2


class Finding(NamedTuple):
    """The same thing to say of some bars in a row, and how many of their notes were wrong or missed."""

    bars: range
    words: str
    faults: int

    @property
    def place(self) -> str:
        """Its bars in words, such as "bars 1-2"."""
        return f"bar {self.bars[0]}" if len(self.bars) == 1 else f"bars {self.bars[0]}-{self.bars[-1]}"


def _kind(verdict: NoteVerdict, *, on_keys: bool) -> str:
    if verdict.grade is NoteGrade.MISSED:
        return "not played"
    if verdict.remark == STRUMMED:
        return "too many keys at once" if on_keys else "strummed: pick only the strings that are written"
    return "other notes were played" if verdict.remark.startswith("heard") else f"played {verdict.remark}"


def whole_bar_fault(verdicts: Sequence[NoteVerdict], *, on_keys: bool) -> str:
    """Word the fault that most of a bar's notes share, if there is one."""
    judged = [verdict for verdict in verdicts if verdict.grade is not NoteGrade.UNJUDGED]
    strums = [verdict for verdict in judged if verdict.remark == STRUMMED]
    if strums and not on_keys and not any(verdict.grade.passes for verdict in judged):
        judged = [strums[0] if verdict.grade is NoteGrade.MISSED else verdict for verdict in judged]  # it rang on
    kinds = Counter(_kind(verdict, on_keys=on_keys) for verdict in judged if verdict.grade.is_a_fault)
    for words, count in kinds.most_common(1):
        is_all = count == len(judged) > 1
        if is_all or count >= max(_SEVERAL, _MOST * len(judged)):
            return words if is_all or words != "not played" else "most notes were missed"
    return ""


def _one_by_one(faults: Sequence[NoteVerdict]) -> str:
    def words(verdict: NoteVerdict) -> str:
        if verdict.remark.startswith("heard"):
            return f"{verdict.remark} for {verdict.name}"
        return f"{verdict.name} {verdict.remark or verdict.grade}"

    told = list(dict.fromkeys(map(words, faults)))
    more = [f"and {len(told) - _NOTES_NAMED} more"] if len(told) > _NOTES_NAMED else []
    return ", ".join(told[:_NOTES_NAMED] + more)


def note_findings(verdicts: Iterable[NoteVerdict], *, on_keys: bool) -> list[Finding]:
    """List what there is to say of the wrong and missed notes, from the most. A loop's rounds are taken together."""
    by_bar: dict[int, list[NoteVerdict]] = defaultdict(list)
    for verdict in verdicts:
        by_bar[verdict.bar].append(verdict)
    faults = {bar: [each for each in own if each.grade.is_a_fault] for bar, own in by_bar.items()}

    def words_for(bar: int) -> str:
        return whole_bar_fault(by_bar[bar], on_keys=on_keys) or _one_by_one(faults.get(bar, []))

    findings = []
    for words, group in groupby(range(min(by_bar, default=0), max(by_bar, default=-1) + 1), words_for):
        bars = list(group)
        if words:
            findings.append(Finding(range(bars[0], bars[-1] + 1), words, sum(len(faults[bar]) for bar in bars)))
    advised = dict.fromkeys((bar, each.advice) for bar, own in faults.items() for each in own if each.advice)
    findings += [Finding(range(bar, bar + 1), advice, len(faults[bar])) for bar, advice in advised]
    return sorted(findings, key=lambda finding: -finding.faults)
