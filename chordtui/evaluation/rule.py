"""Which chords pass for a written one."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from chordtui.theory.chords.chord import Chord, degree_number, optional_degrees, semitones

_SEVENTHS = frozenset({"7", "b7", "bb7"})
# The note that gives each kind of triad its character. A power chord has only its fifth.
_CHARACTER = {"": "3", "aug": "3", "m": "b3", "dim": "b3", "sus4": "4", "sus2": "2", "5": "5"}


class Grade(StrEnum):
    """How a chord was played. The values are stored in logs."""

    RIGHT = "right"
    REMARK = "remark"
    WRONG = "wrong"
    NOT_HEARD = "not heard"

    @property
    def passes(self) -> bool:
        """Whether it counts towards the score."""
        return self in (Grade.RIGHT, Grade.REMARK)


@dataclass(frozen=True)
class Rule:
    """What is asked of a chord. `strict` wants just what is written, and a smaller `vocabulary` less than that."""

    strict: bool = False
    vocabulary: str = "full"
    # On a keyboard, a seventh chord may leave its root to the bass player.
    keyboard: bool = False

    def __str__(self) -> str:
        words = ["strict"] if self.strict else []
        if self.vocabulary != "full":
            words.append(self.vocabulary)
        return ", ".join(words)


USUAL_RULE = Rule()


def _pitch_classes(chord: Chord, degrees: frozenset[str]) -> frozenset[int]:
    return frozenset((chord.root + semitones(degree)) % 12 for degree in degrees)


def needed_notes(chord: Chord) -> frozenset[int]:
    """Return the pitch classes that a voicing must have to be the chord as written."""
    return _pitch_classes(chord, chord.degrees - optional_degrees(chord.degrees))


def essential_notes(chord: Chord) -> frozenset[int]:
    """Return the root, the third or what stands for it, and the seventh if there is one."""
    degrees = frozenset({"1", _CHARACTER[chord.triad]}) | (chord.degrees & _SEVENTHS)
    return _pitch_classes(chord, degrees - optional_degrees(chord.degrees))


def _is_coloured(wanted: Chord, heard: Chord) -> bool:
    """The same root with the essential notes, whatever else is there."""
    return heard.root == wanted.root and essential_notes(wanted) <= heard.pitch_classes


def _is_over_another_bass(wanted: Chord, heard: Chord) -> bool:
    """Am7 is C over an A. The whole chord must be there, or Am itself would pass for C."""
    if wanted.triad == "5":
        return wanted.pitch_classes == heard.pitch_classes
    core = _pitch_classes(wanted, frozenset(degree for degree in wanted.degrees if degree_number(degree) <= 7))
    return core <= heard.pitch_classes and len(heard.pitch_classes - wanted.pitch_classes) <= 1


def _is_rootless(wanted: Chord, notes: frozenset[int]) -> bool:
    """Em for Cmaj7, perhaps with the ninth or thirteenth. A triad without its root is simply another chord."""
    if not (wanted.degrees & _SEVENTHS or {"6", "9"} <= wanted.degrees) or len(notes) < 3 or wanted.root in notes:
        return False
    allowed = wanted.pitch_classes | _pitch_classes(wanted, frozenset({"9", "13"}))
    if wanted.is_dominant_seventh:
        allowed |= _pitch_classes(wanted, frozenset({"b9"}))  # a diminished seventh on the third of a dominant
    guide_notes = _pitch_classes(wanted, (wanted.degrees & (_SEVENTHS | {"6"})) | {_CHARACTER[wanted.triad]})
    return guide_notes <= notes <= allowed


def grade_without_root(wanted: Chord, notes: frozenset[int], rule: Rule) -> Grade:
    """Grade some pitch classes as a rootless voicing of a chord."""
    if not _is_rootless(wanted, notes):
        return Grade.WRONG
    is_complete = needed_notes(wanted) - {wanted.root} <= notes
    if rule.keyboard and is_complete and (notes <= wanted.pitch_classes or not rule.strict):
        return Grade.RIGHT
    return Grade.WRONG if rule.strict else Grade.REMARK


@lru_cache(maxsize=1 << 14)
def grade_of(wanted: Chord, heard: Chord, rule: Rule) -> Grade:
    """Grade a heard chord against a written one. The bass is left to the judge, which has better evidence of it."""
    if not heard:
        return Grade.NOT_HEARD
    # C7/B♭ is heard as C/B♭ unless its seventh is doubled.
    same_notes = wanted.pitch_classes in (heard.pitch_classes, heard.pitch_classes | {heard.bass_class})
    wanted = wanted.simplified(rule.vocabulary)
    if same_notes or wanted.pitch_classes == heard.simplified(rule.vocabulary).pitch_classes:
        return Grade.RIGHT
    if heard.root == wanted.root and needed_notes(wanted) <= heard.pitch_classes <= wanted.pitch_classes:
        return Grade.RIGHT
    if not rule.strict and (_is_coloured(wanted, heard) or _is_over_another_bass(wanted, heard)):
        return Grade.REMARK
    return grade_without_root(wanted, heard.pitch_classes, rule)


def is_a_change(before: Chord, after: Chord, rule: Rule) -> bool:
    """Say whether the hand must move between two chords.

    It need not if the first can ring on, as from G7 to G. C would pass for Am7, but that is still a change.
    """
    grade = grade_of(after, before, replace(rule, keyboard=False))
    return grade is not Grade.RIGHT and not (grade.passes and before.root == after.root)


def passes(wanted: Chord, heard: Chord, rule: Rule) -> bool:
    """Say whether a heard chord will do for a written one."""
    return bool(wanted) and grade_of(wanted, heard, rule).passes
