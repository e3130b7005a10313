"""What an exercise publishes through its session."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import TYPE_CHECKING

from chordtui.session.events import ActivityEvent
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.pitch import engrave

if TYPE_CHECKING:  # the listening screen starts sooner without them
    from chordtui.evaluation.advice import Advice
    from chordtui.evaluation.hesitation import Direction
    from chordtui.evaluation.note_verdicts import NoteVerdict
    from chordtui.evaluation.rhythm import StrumSlot
    from chordtui.evaluation.verdicts import Verdict
    from chordtui.practice.history.records import Take
    from chordtui.theory.harmony.key import Key
    from chordtui.theory.songs.timeline import Cell


class Phase(Enum):
    """How far an exercise has come."""

    READY = auto()
    COUNT_IN = auto()
    PLAYING = auto()
    PAUSED = auto()
    FINISHED = auto()


RUNNING = (Phase.COUNT_IN, Phase.PLAYING)
# A written note: the index of its bar among the song's, and its own among that bar's `notes`.
NotePlace = tuple[int, int]


@dataclass(frozen=True)
class Target:
    """A chord to play, under the name that the sheet gives it."""

    chord: Chord = NO_CHORD
    name: str = ""

    @staticmethod
    def of(cell: Cell | None) -> Target:
        """Name the chord of a cell. A rest, or no cell, gives no chord."""
        return Target(cell.chord, engrave(cell.name)) if cell and cell.chord else Target()


@dataclass(frozen=True)
class Feedback:
    """How the sound of this moment stands to the chord that is asked for."""

    heard: Chord = NO_CHORD
    right: bool = False
    # What is wrong, once a wrong chord has been held for a while.
    hint: str = ""
    missing: frozenset[int] = frozenset()
    # It may be about the chord before, and stays long enough to be read.
    advice: Advice | None = None


@dataclass(frozen=True, kw_only=True)
class ExerciseView(ActivityEvent):
    """All that a screen shows of an exercise. It is published whenever any of it has changed."""

    phase: Phase = Phase.READY
    now: Target = Target()
    upcoming: Target = Target()
    feedback: Feedback = Feedback()
    # Semitones by which everything is being played too high, if it is.
    off_by: int = 0


@dataclass(frozen=True, kw_only=True)
class SongView(ExerciseView):
    """The view of a song: its place, its verdicts so far and its strokes."""

    # Indexes among the timeline's cells and bars, and the beat within the bar from 0.
    cell: int = 0
    bar: int = 0
    beat: int | None = None
    round: int = 0
    # The beats until the upcoming chord, or a record's seconds if it has no beat. It is 0 where nothing keeps time.
    steps_to_change: int = 0
    # The verdicts of this time through, by cell.
    marks: Mapping[int, Verdict] = field(default_factory=dict)
    # The same for its written notes. Both are replaced whole when they change.
    note_marks: Mapping[NotePlace, NoteVerdict] = field(default_factory=dict)
    # Where no beat keeps time, the note or the notes to play next. `feedback.hint` has the words for a wrong one.
    awaited: tuple[NotePlace, ...] = ()
    # In a take that waits, the chord just passed, while there is advice on it.
    to_mend: Target | None = None
    # Chords and notes together.
    right: int = 0
    judged: int = 0
    # How late the last change was.
    timing: float | None = None
    # The bars by which the player is behind the beat.
    slip: int = 0
    # The bar's strumming pattern, and how many of its slots are past.
    strum: tuple[StrumSlot, ...] = ()
    strummed: int = 0
    is_judged: bool = False


@dataclass(frozen=True, kw_only=True)
class DrillView(ExerciseView):
    """The view of a drill: its counts and its clock."""

    count: int = 0
    misses: int = 0
    directions: tuple[Direction, ...] = ()
    # Whole seconds, or None until the clock starts.
    seconds_left: int | None = None
    # The latest calls, and the seconds that each took; None for one that was not answered.
    answers: tuple[tuple[Chord, float | None], ...] = ()
    # In a drill through the keys, the numeral and the key of the chord that is called.
    place: str = ""


@dataclass(frozen=True)
class Judged(ActivityEvent):
    """A verdict has become final."""

    verdict: Verdict


@dataclass(frozen=True)
class Advised(ActivityEvent):
    """A verdict that has been given has gained advice."""

    verdict: Verdict


@dataclass(frozen=True)
class NoteJudged(ActivityEvent):
    """The verdict on a written note has become final."""

    verdict: NoteVerdict


@dataclass(frozen=True)
class RoundPlayed(ActivityEvent):
    """A loop has reached its last beat. A round that nobody judges counts as clean."""

    is_clean: bool


@dataclass(frozen=True)
class Counted(ActivityEvent):
    """A drill has counted one more clean change or strum."""

    count: int
    chord: Chord


@dataclass(frozen=True)
class Unclean(ActivityEvent):
    """A strum of a chord that is drilled alone did not ring true."""

    remark: str


@dataclass(frozen=True)
class Called(ActivityEvent):
    """A drill has called a chord, which is spelt in `key`."""

    chord: Chord
    key: Key | None = None


@dataclass(frozen=True)
class Answered(ActivityEvent):
    """A call is over. For one that went unanswered, `seconds` is how long it stood."""

    chord: Chord
    seconds: float
    answered: bool
    key: Key | None = None


@dataclass(frozen=True)
class Finished(ActivityEvent):
    """An exercise has ended, with this take."""

    take: Take
    # For a song, the cell in the timeline of each verdict.
    cells: tuple[int, ...] = ()
    # The last verdict on each written note.
    note_marks: Mapping[NotePlace, NoteVerdict] = field(default_factory=dict)
    # Whether the notes ended over a beat behind.
    fell_behind: bool = False
    # What there is to say of the strokes, and a drill's wrong chords.
    strumming: str = ""
    misses: int = 0
    # Why there is no score, if there is none.
    unscored: str = ""
