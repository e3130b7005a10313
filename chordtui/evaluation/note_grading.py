"""Grades the notes of steps that have been lined up with what was heard."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from chordtui.evaluation.note_alignment import CLOSE, TOGETHER, Clarity, NoteStep, Onset, allowed_in, pitches_of
from chordtui.evaluation.note_verdicts import NoteGrade, NoteVerdict

COVERED = "could not be told from the notes around it"
STRUMMED = "played with other notes"
# A note of a rolled chord may lie so many seconds from its step.
_SPREAD = 0.16
_RINGS = 1.0
_PLAINLY_NEARER = 0.04
# So many other notes make a strum of what should be single. On keys, those beyond an octave are the other hand's.
_CROWD = 2
_OCTAVE = 12
_NEAR_MISS = 2
# The semitones from a note up to its strongest overtones.
_OVERTONES = (12, 19, 24)


@dataclass
class Attempt:
    """What was played for a step, around a time. `own` has the onset of each of its notes that was found."""

    step: NoteStep
    time: float
    is_lined_up: bool
    own: dict[int, Onset] = field(default_factory=dict)
    # Whether it or a step beside it was clearly played.
    is_amid_playing: bool = False
    # Whether the step before it was strummed, so that one other note is enough to tell of a strum.
    follows_a_strum: bool = False
    # The pitches that were still sounding from before it.
    sounding: Sequence[int] = ()
    verdicts: list[NoteVerdict] = field(default_factory=list)

    @property
    def is_found(self) -> bool:
        """Whether some of its notes were played, and none is at fault."""
        return bool(self.own) and not any(verdict.grade.is_a_fault for verdict in self.verdicts)

    @property
    def is_strummed(self) -> bool:
        """Whether a strum came in its place."""
        return any(verdict.remark == STRUMMED for verdict in self.verdicts)

    @property
    def is_clear(self) -> bool:
        """Whether one of its notes was heard beyond doubt."""
        return any(onset.clarity for onset in self.own.values())

    def time_notes(self, due: float) -> None:
        """Tell how late each note was. A faint one has no sure start."""
        for index, onset in self.own.items():
            if onset.clarity:
                self.verdicts[index] = self.verdicts[index].timed(onset.time - due)


def _near(onsets: Iterable[Onset], time: float, reach: float) -> list[Onset]:
    return [onset for onset in onsets if abs(onset.time - time) <= reach]


def claim(attempt: Attempt, spare: list[Onset], offered: Sequence[Onset]) -> None:
    """Give an attempt those of the `offered` onsets that are its notes, and take them out of `spare`."""
    for index, note in enumerate(attempt.step.notes):
        twins = (onset for other, onset in attempt.own.items() if attempt.step.notes[other].pitch == note.pitch)
        fitting = [*twins, *(onset for onset in offered if onset.pitch in pitches_of(note))]
        if fitting and index not in attempt.own:
            attempt.own[index] = min(fitting, key=lambda onset: (not onset.clarity, abs(onset.time - attempt.time)))
            spare[:] = [onset for onset in spare if onset is not attempt.own[index]]


def share_out(attempts: Sequence[Attempt], onsets: Sequence[Onset]) -> list[Onset]:
    """Give each onset to one note at most, the nearest first, and return those that are left over."""
    spare = list(onsets)
    for reach in (0.0, TOGETHER, _SPREAD):
        for attempt in attempts:
            if len(attempt.own) < len(attempt.step.notes) and (attempt.is_lined_up or reach == _SPREAD):
                claim(attempt, spare, _near(spare, attempt.time, reach))
    return spare


def rival_at(attempt: Attempt, place: float, spare: Sequence[Onset]) -> Onset | None:
    """Find a wrong note that lies plainly nearer to a step's place in time than the right one does."""
    if len(attempt.step.notes) > 1:
        return None
    [own] = attempt.own.values()
    reach = min(TOGETHER, abs(own.time - place) - _PLAINLY_NEARER)
    rivals = (each for each in _near(spare, place, reach) if each.clarity and abs(each.pitch - own.pitch) <= _OCTAVE)
    return next((each for each in rivals if each.pitch not in allowed_in([attempt.step])), None)


def _stand_in(pitch: int, others: Sequence[Onset], *, is_alone: bool) -> Onset | None:
    """What was played in a note's place. Among many notes, a doubtful one or an octave may be only an overtone."""

    def fits(other: Onset) -> bool:
        distance = abs(other.pitch - pitch)
        return is_alone or distance <= _NEAR_MISS or (distance < _OCTAVE and other.clarity >= Clarity.SURE)

    return min(filter(fits, others), key=lambda other: abs(other.pitch - pitch), default=None)


def _unwritten(attempt: Attempt, close: Sequence[NoteStep], spare: Sequence[Onset], *, on_keys: bool) -> set[int]:
    """The pitches that were struck with a step, and are neither written there nor a piano's doubtful overtones."""
    allowed = allowed_in(close)
    overtones = {pitch + above for pitch in allowed for above in _OVERTONES if on_keys}
    others = [each for each in _near(spare, attempt.time, _SPREAD) if each.clarity and each.pitch not in allowed]
    others = [each for each in others if each.clarity >= Clarity.SURE or each.pitch not in overtones]
    # Strings that only sound a moment later are those that a finger has left.
    is_one_attack = attempt.follows_a_strum or _near(others, attempt.time, TOGETHER)
    return {each.pitch for each in others} if is_one_attack else set()


def _may_be_lost(pitch: int, attempt: Attempt, around: Sequence[NoteStep]) -> bool:
    """A piano's note can be too soft to hear if its string still rings, or if it lies under others that do."""
    ringing = allowed_in(other for other in around if 0 < attempt.step.seconds - other.seconds < _RINGS)
    return pitch in ringing or (len(attempt.sounding) >= _CROWD and max(attempt.sounding) >= pitch)


def grade(
    attempt: Attempt, around: Sequence[NoteStep], spare: Sequence[Onset], *, on_keys: bool, is_exact: bool
) -> None:
    """Give an attempt its verdicts. `around` are the steps near it, and `is_exact` says that no note goes unheard."""
    step = attempt.step
    close = [other for other in around if abs(other.seconds - step.seconds) < CLOSE]
    written = len([note for other in close for note in other.notes])
    may_be_unheard = not is_exact and attempt.is_amid_playing
    may_be_covered = may_be_unheard and written > 1
    others = [each for each in _near(spare, attempt.time, TOGETHER) if each.clarity]
    others = [each for each in others if each.pitch not in allowed_in([step])]
    unwritten = _unwritten(attempt, close, spare, on_keys=on_keys)
    attempt.verdicts = []
    for index, note in enumerate(step.notes):
        own = attempt.own.get(index)
        is_alone = attempt.is_lined_up and not own and not (may_be_covered and attempt.own)
        stand_in = _stand_in(note.pitch, others, is_alone=is_alone and (is_exact or written <= _CROWD))
        verdict = NoteVerdict(note.pitch, NoteGrade.MISSED, attempt.time)
        crowd = [pitch for pitch in unwritten if abs(pitch - note.pitch) <= _OCTAVE or not on_keys]
        # About as many notes as a written chord has are that chord in a wrong place, and no strum.
        is_another_chord = len(step.notes) > 1 and len(crowd) + len(attempt.own) <= written + 1
        if len(crowd) >= max(1 if attempt.follows_a_strum else _CROWD, written) and not is_another_chord:
            verdict = replace(verdict, grade=NoteGrade.WRONG, remark=STRUMMED)
        elif own and (own.clarity or not stand_in):
            verdict = replace(verdict, grade=NoteGrade.RIGHT, time=own.time)
        elif stand_in:
            verdict = replace(verdict, grade=NoteGrade.WRONG, heard=stand_in.pitch)
        elif may_be_covered or (on_keys and may_be_unheard and _may_be_lost(note.pitch, attempt, around)):
            verdict = replace(verdict, grade=NoteGrade.UNJUDGED, remark=COVERED)
        attempt.verdicts.append(verdict)
