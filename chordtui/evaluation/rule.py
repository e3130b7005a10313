"""Which chords pass for a written one."""

from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from chordtui.theory.chords.chord import Chord, degree_number, semitones

_SEVENTHS = frozenset({"7", "b7", "bb7"})
# The note that gives each kind of triad its character. A power chord has only its fifth.
_CHARACTER = {"": "3", "aug": "3", "m": "b3", "dim": "b3", "sus4": "4", "sus2": "2", "5": "5"}


class Grade(StrEnum):
    """The values are stored in logs."""

    RIGHT = "right"
    REMARK = "remark"
    WRONG = "wrong"
    NOT_HEARD = "not heard"

    @property
    def passes(self) -> bool:
        return self in (Grade.RIGHT, Grade.REMARK)


@dataclass(frozen=True)
class Rule:
    """`strict` wants just what is written. A smaller `vocabulary` asks for less than is written."""

    strict: bool = False
    vocabulary: str = "full"

    def __str__(self) -> str:
        words = ["strict"] if self.strict else []
        if self.vocabulary != "full":
            words.append(self.vocabulary)
        return ", ".join(words)


USUAL_RULE = Rule()


def _pitch_classes(chord: Chord, degrees: frozenset[str]) -> frozenset[int]:
    return frozenset((chord.root + semitones(degree)) % 12 for degree in degrees)


def essential_notes(chord: Chord) -> frozenset[int]:
    """The root, the third or what stands for it, and the seventh if there is one."""
    return _pitch_classes(chord, frozenset({"1", _CHARACTER[chord.triad]}) | (chord.degrees & _SEVENTHS))


def _is_coloured(wanted: Chord, heard: Chord) -> bool:
    """The same root with the essential notes, whatever else is there."""
    return heard.root == wanted.root and essential_notes(wanted) <= heard.pitch_classes


def _is_over_another_bass(wanted: Chord, heard: Chord) -> bool:
    """Am7 is C over an A. The whole chord must be there, or Am itself would pass for C."""
    if wanted.triad == "5":
        return wanted.pitch_classes == heard.pitch_classes
    core = _pitch_classes(wanted, frozenset(degree for degree in wanted.degrees if degree_number(degree) <= 7))
    return core <= heard.pitch_classes and len(heard.pitch_classes - wanted.pitch_classes) <= 1


def _is_rootless(wanted: Chord, heard: Chord) -> bool:
    """Em for Cmaj7, perhaps with the ninth or thirteenth. A triad without its root is simply another chord."""
    if not wanted.degrees & _SEVENTHS or heard.triad == "5":
        return False
    allowed = wanted.pitch_classes | _pitch_classes(wanted, frozenset({"9", "13"}))
    if "3" in wanted.degrees and "b7" in wanted.degrees:
        allowed |= _pitch_classes(wanted, frozenset({"b9"}))  # a diminished seventh on the third of a dominant
    return essential_notes(wanted) - {wanted.root} <= heard.pitch_classes <= allowed


@lru_cache(maxsize=1 << 14)
def grade_of(wanted: Chord, heard: Chord, rule: Rule) -> Grade:
    """The bass is left to the judge, which has better evidence of it than one name."""
    if not heard:
        return Grade.NOT_HEARD
    same_notes = wanted.pitch_classes == heard.pitch_classes
    wanted = wanted.simplified(rule.vocabulary)
    if same_notes or wanted.pitch_classes == heard.simplified(rule.vocabulary).pitch_classes:
        return Grade.RIGHT
    if rule.strict:
        return Grade.WRONG
    if _is_coloured(wanted, heard) or _is_over_another_bass(wanted, heard) or _is_rootless(wanted, heard):
        return Grade.REMARK
    return Grade.WRONG


def is_a_change(before: Chord, after: Chord, rule: Rule) -> bool:
    """Not if the first chord need only ring on, as from G7 to G. C would pass for Am7, but that is still a change."""
    grade = grade_of(after, before, rule)
    return grade is not Grade.RIGHT and not (grade.passes and before.root == after.root)


def passes(wanted: Chord, heard: Chord, rule: Rule) -> bool:
    return bool(wanted) and grade_of(wanted, heard, rule).passes
