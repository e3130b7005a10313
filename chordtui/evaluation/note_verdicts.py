"""A verdict on each written note that was asked for, and the scores that follow from them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from chordtui.evaluation.verdicts import is_clean, is_off_the_beat, timing_score, timing_words
from chordtui.theory.chords.symbols import spell
from chordtui.theory.harmony.key import Key
from chordtui.theory.pitch import alteration, plain
from chordtui.theory.songs.notes import WrittenNote

# The words for a miss by so many semitones. A wider one may as well be another string.
_ON_STRINGS = {1: "one fret", 2: "two frets", 12: "an octave"}
_ON_KEYS = {1: "a semitone", 2: "a tone", 12: "an octave"}


class NoteGrade(StrEnum):
    """How a written note was played. The values are those that are printed."""

    RIGHT = "right"
    EARLY = "early"
    LATE = "late"
    WRONG = "wrong"
    MISSED = "missed"
    # It has no weight in a score.
    UNJUDGED = "not judged"

    @property
    def passes(self) -> bool:
        """Whether the note was played, in time or not."""
        return self in (NoteGrade.RIGHT, NoteGrade.EARLY, NoteGrade.LATE)

    @property
    def is_a_fault(self) -> bool:
        """Whether it counts against the score."""
        return self in (NoteGrade.WRONG, NoteGrade.MISSED)

    @property
    def was_heard(self) -> bool:
        """Whether anything was played for it."""
        return self.passes or self is NoteGrade.WRONG


@dataclass(frozen=True)
class NoteVerdict:
    """The verdict on one written note. `pitch` and `heard` are MIDI numbers as written, without any capo."""

    pitch: int
    grade: NoteGrade
    # When it was played, or else when it was due.
    time: float = 0.0
    bar: int = 0
    # What was played in its place.
    heard: int | None = None
    # Seconds late, or early if negative, where a written rhythm was played against a beat.
    timing: float | None = None
    # Such as "one fret too high".
    remark: str = ""
    # The written note as its key spells it, such as B♭3.
    name: str = ""
    # Where its bar's chord was strummed in its place: what a teacher would say of the fingers for that chord.
    advice: str = ""

    @property
    def words(self) -> str:
        """The verdict as it is printed, such as "wrong: one fret too high" or "late by 150 ms"."""
        if self.timing is not None and self.grade is not NoteGrade.RIGHT:
            return timing_words(self.timing)
        return f"{self.grade}: {self.remark}" if self.remark else self.grade.value

    def timed(self, timing: float) -> "NoteVerdict":
        """Give a note that was played its seconds from the beat. One that is off the beat is early or late."""
        if not self.grade.passes:
            return self
        if not is_off_the_beat(timing):
            return replace(self, timing=timing)
        grade = NoteGrade.LATE if timing > 0 else NoteGrade.EARLY
        return replace(self, grade=grade, timing=timing)


def pitch_name(pitch: int, key: Key | None) -> str:
    """Name a MIDI note with its octave, as a key spells it."""
    name = spell(pitch, key=key)
    return f"{name}{(pitch - alteration(plain(name)[1:])) // 12 - 1}"


def in_words(verdict: NoteVerdict, note: WrittenNote, key: Key | None, *, on_keys: bool) -> NoteVerdict:
    """Name a verdict's note, and say as a teacher would what was played in its place."""
    verdict = replace(verdict, name=pitch_name(note.pitch, key))
    if verdict.heard is None:
        return verdict
    miss = verdict.heard - note.pitch
    distance = (_ON_KEYS if on_keys else _ON_STRINGS).get(abs(miss))
    if not distance or (note.bend and not on_keys):
        return replace(verdict, remark=f"heard {pitch_name(verdict.heard, key)}")
    return replace(verdict, remark=f"{distance} too {'high' if miss > 0 else 'low'}")


def note_score(verdicts: Sequence[NoteVerdict], asked: int = 0) -> float | None:
    """Return the share that was played of the notes that could be judged. `asked` also counts any not reached."""
    judged = max(asked, len(verdicts)) - len([each for each in verdicts if each.grade is NoteGrade.UNJUDGED])
    return len([each for each in verdicts if each.grade.passes]) / judged if judged else None


def note_tally(verdicts: Iterable[NoteVerdict]) -> str:
    """Count the notes of each grade, in words."""
    counts = Counter(verdict.grade for verdict in verdicts)
    return ", ".join(f"{counts[grade]} {grade}" for grade in NoteGrade if counts[grade]) or "none was reached"


def note_timings(verdicts: Iterable[NoteVerdict]) -> list[float]:
    """List the seconds by which each timed note was late."""
    return [verdict.timing for verdict in verdicts if verdict.timing is not None]


def is_clean_part(verdicts: Sequence[NoteVerdict]) -> bool:
    """Say whether some notes were played well enough to speed up. So are none at all."""
    return not verdicts or is_clean(note_score(verdicts) or 0.0, timing_score((), note_timings(verdicts)))
