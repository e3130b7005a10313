"""What the pipeline finds. Times are seconds of audio since it began."""

from dataclasses import dataclass

from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.dsp.notes.tracking import FaintNote, PlayedNote
from chordtui.dsp.pitch import Partials
from chordtui.engines.base import Frame
from chordtui.theory.chords.chord import Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.grid import Tempo


@dataclass(frozen=True, slots=True)
class Heard:
    """The event for one frame of audio. `time` is that of the last sample heard."""

    time: float
    frame: Frame
    key: Key | None
    # No later Change will start before this.
    settled: float
    # The large name. It has the frame's root and triad, but is slower to change in anything else.
    # It is no chord where the frame's is a guess at a line of single notes.
    shown: Chord


@dataclass(frozen=True, slots=True)
class Change:
    """A chord of the log begins. With the same start as the one before, it renames that one."""

    start: float
    chord: Chord
    timing: float | None = None
    # The seconds from its beat to the stroke that `timing` counts from, where the player's strum skips that beat.
    rest: float = 0.0
    # Not if it is only a colour that a tune or a picked note has brought to the chord before.
    is_timed: bool = True


@dataclass(frozen=True, slots=True)
class Settled:
    """The playing between two times, as a transcript has it. It replaces whatever was settled from `since` on."""

    since: float
    until: float
    # The chord that sounds at `since` goes on until the first of them.
    changes: tuple[Change, ...]
    # The beats, whether they were found or are the metronome's. One of 0 bpm begins free time.
    tempos: tuple[Tempo, ...] = ()


@dataclass(frozen=True, slots=True)
class Pitch:
    """A tuner's reading. `hz` is None unless one note sounds; `offset` is the instrument's tuning in cents."""

    time: float
    hz: float | None
    offset: float | None
    # The partials of several strings struck together, from the full tuner, until the next onset.
    strum: Partials | None = None


@dataclass(frozen=True, slots=True)
class Stroke:
    """The strumming hand sweeps the strings. `time` is where a listener places that, a little after `attack`."""

    time: float
    # From 0 to 1: the amplitude just after the attack, as a share of the loudest of the last few seconds.
    strength: float
    # When the first string sounds.
    attack: float


@dataclass(frozen=True, slots=True)
class FaintStroke:
    """An attack that may as well be a later string of a slow strum. Believe it only where a stroke is due."""

    attack: float


Event = Heard | Change | Pitch | Stroke | StrumSound | FaintStroke | PlayedNote | FaintNote


def add_change(changes: list[Change], change: Change) -> None:
    """Append a change, in place of the last one if both have the same start."""
    if changes and changes[-1].start == change.start:
        changes.pop()  # the event renames the chord in progress
    changes.append(change)
