"""The events that other programs get: as these values in Python, and with the same fields as lines of JSON.

They are a released format, which docs/programs.md describes. Times are in seconds, and chords are Harte labels.
"""

import json
from dataclasses import asdict, dataclass, field
from numbers import Integral, Real

_DECIMALS = 3


@dataclass(frozen=True)
class Event:
    """Something happened at `time`. `event` names its kind."""

    event: str = field(init=False)
    time: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, Real) and not isinstance(value, Integral):
                object.__setattr__(self, name, round(float(value), _DECIMALS) + 0.0)  # never -0.0

    def to_json(self) -> str:
        """Write the event as one line of JSON, in ASCII and without a line feed."""
        return json.dumps(asdict(self))


@dataclass(frozen=True)
class ChordEvent(Event):
    """A chord begins, or with the label N, no chord. Only live ones have a `confidence`, and only a file's an `end`."""

    event: str = field(default="chord", init=False)
    chord: str
    name: str
    notes: tuple[str, ...]
    numeral: str | None
    confidence: float | None
    end: float | None


@dataclass(frozen=True)
class NoteStartEvent(Event):
    """A note was struck. `pitch` is its MIDI number, and `strength` runs from 0 to 1."""

    event: str = field(default="note", init=False)
    pitch: int
    name: str
    strength: float
    confidence: float


@dataclass(frozen=True)
class NoteEndEvent(Event):
    """The note that was struck at `start` has ended."""

    event: str = field(default="note_end", init=False)
    pitch: int
    start: float


@dataclass(frozen=True)
class BeatEvent(Event):
    """A beat falls. Bars and beats count from 1, and a count-in comes before bar 1."""

    event: str = field(default="beat", init=False)
    bar: int
    beat: int
    bpm: float
    meter: str
    # It was heard in free playing, and is told some seconds after its time.
    found: bool = False


@dataclass(frozen=True)
class KeyEvent(Event):
    """The music is in this key from now on, such as "F# minor"."""

    event: str = field(default="key", init=False)
    key: str


@dataclass(frozen=True)
class VerdictEvent(Event):
    """The chord that a song asked for from `start` to `end` has been judged. `timing` is in seconds late."""

    event: str = field(default="verdict", init=False)
    bar: int
    chord: str
    name: str
    grade: str
    heard: str
    remark: str
    timing: float | None
    start: float
    end: float
    advice: str = ""


@dataclass(frozen=True)
class AdviceEvent(Event):
    """There is advice on the fingers for the chord of the last verdict, which came too soon to have it."""

    event: str = field(default="advice", init=False)
    bar: int
    chord: str
    advice: str


@dataclass(frozen=True)
class NoteVerdictEvent(Event):
    """A written note has been judged. It was played, or was due, at `start`, and `heard` is what came in its place."""

    event: str = field(default="note_verdict", init=False)
    bar: int
    pitch: int
    name: str
    grade: str
    heard: int | None
    remark: str
    timing: float | None
    start: float


@dataclass(frozen=True)
class CallEvent(Event):
    """A random drill asks for a chord."""

    event: str = field(default="call", init=False)
    chord: str


@dataclass(frozen=True)
class AnswerEvent(Event):
    """A call is over. `seconds` is how long the answer took, or None if there was none."""

    event: str = field(default="answer", init=False)
    chord: str
    seconds: float | None


@dataclass(frozen=True)
class CountEvent(Event):
    """A drill has counted one more clean change or strum."""

    event: str = field(default="count", init=False)
    chord: str
    count: int


@dataclass(frozen=True)
class ResultEvent(Event):
    """A take or a drill is over. Where it has no `score`, the `remark` says why."""

    event: str = field(default="result", init=False)
    kind: str
    name: str
    score: float | None
    timing: float | None
    rhythm: float | None
    complete: bool
    remark: str
    notes: float | None = None


@dataclass(frozen=True)
class SongEvent(Event):
    """A file's events begin with this one."""

    event: str = field(default="song", init=False)
    title: str
    artist: str


@dataclass(frozen=True)
class SectionEvent(Event):
    """A section of a song begins, such as its chorus."""

    event: str = field(default="section", init=False)
    name: str
    end: float


@dataclass(frozen=True)
class EndEvent(Event):
    """Nothing follows this event."""

    event: str = field(default="end", init=False)
