"""What an engine is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from chordtui.dsp.arrays import FRAME_SECONDS, Array
from chordtui.dsp.decoding import runs
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.harmony.key import Key
from chordtui.theory.time.spans import Span


@dataclass(frozen=True, slots=True)
class Frame:
    """What an engine makes of the audio up to one moment. Arrays run from 0 to 1."""

    chord: Chord
    confidence: float
    chroma: Array
    bass_chroma: Array
    # A score for each of theory.chords.chord.MAJOR_MINOR.
    chordgram: Array
    # MIDI numbers.
    notes: tuple[int, ...] = ()
    # The confidence in root and triad alone, where the engine tells that apart.
    triad_confidence: float = 0.0
    # The probability of each of `classes`, before any preference for plain names, where the engine has them.
    classes: tuple[Chord, ...] = ()
    probabilities: Array | None = None
    # The probability that each pitch class sounds, from C up.
    pitch_classes: Array | None = None
    # Seconds since the root and triad on show were played, in those frames in which the engine works that out.
    chord_age: float | None = None
    # The instrument's cents from concert pitch while it is clearly out of tune, where the engine measures that.
    out_of_tune: float | None = None
    # While only the root is sure, `chord` is no chord, and this is the likeliest one on that root.
    guess: Chord = NO_CHORD
    # What the engine's own Hindsight needs to judge this frame again.
    trace: tuple[Array, ...] = ()


class Alternative(NamedTuple):
    """Another chord that a span may be, with its probability."""

    chord: Chord
    probability: float


@dataclass(frozen=True)
class Transcript:
    """A whole recording's chords."""

    spans: list[Span]
    # How far the recording lies above the concert pitch that was asked for, or None if nothing in it has a pitch.
    cents: float | None = None
    # For each span the next likeliest chords, best first. It is empty where the engine has no probabilities.
    alternatives: list[tuple[Alternative, ...]] = field(default_factory=list)


@dataclass(frozen=True)
class Hints:
    """What is known of the music besides its sound. It decides between chords that have the same notes."""

    instrument: str = "guitar"
    # The key that sounds, after any capo. Without one, the engine finds it from the chords that it hears.
    key: Key | None = None


class Engine(Protocol):
    """A recogniser of chords in mono audio at dsp.arrays.RATE. It serves one stream, through one of its methods.

    Its class is called with the concert pitch and its parameters, and holds the usual ones as `defaults`.
    """

    # Seconds that a name typically trails the playing by.
    delay: float

    def feed(self, samples: Array) -> list[Frame]:
        """Return one frame for each HOP samples, whatever the size of the blocks."""

    def transcribe(self, blocks: Iterable[Array]) -> list[Span]:
        """Return the best chords with the whole recording in hand."""


@runtime_checkable
class DetailedEngine(Protocol):
    """An engine that tells more of a recording than its spans, and starts each span on its onset."""

    def transcribe_in_detail(self, blocks: Iterable[Array]) -> Transcript:
        """Return a whole recording's chords, each with its alternatives."""


class Hindsight(Protocol):
    """Judges an engine's live frames again, as its transcript would. Times are seconds from the first frame."""

    def hear(self, frames: Sequence[Frame]) -> None:
        """Take in the next frames."""

    def spans(self, start: float, audio: Array) -> list[Span]:
        """Return the chords from about `start` on. `audio` reaches back that far, and ends with the latest frame."""


@runtime_checkable
class RevisingEngine(Protocol):
    """An engine whose frames hold what it needs to think again, with no second pass through the audio."""

    def hindsight(self) -> Hindsight:
        """Return a new Hindsight for this engine's frames."""


@runtime_checkable
class HintedEngine(Protocol):
    """An engine that takes hints. They may be replaced between blocks."""

    hints: Hints


def parameter(default: float, low: float, high: float, meaning: str) -> Any:
    """A field of an engine's Params, with the range that --param accepts."""
    return field(default=default, metadata={"range": (low, high), "meaning": meaning})


def switch(default: bool, meaning: str) -> Any:
    """A field of an engine's Params that is true or false."""
    return field(default=default, metadata={"meaning": meaning})


def peak_normalised(rows: Array) -> Array:
    """Scale each row so that its greatest value is 1."""
    return rows / (rows.max(axis=-1, keepdims=True) + 1e-12)


def spans_of_path(path: Array, chords: Sequence[Chord], lag: float) -> list[Span]:
    """Spans for one index into `chords` a frame, where each frame describes the audio `lag` seconds ago."""
    edges = runs(np.asarray(path))
    starts = [0.0, *(max(0.0, (first + 0.5) * FRAME_SECONDS - lag) for first, _ in edges[1:])]
    ends = [*starts[1:], len(path) * FRAME_SECONDS]
    return [Span(a, b, chords[path[first]]) for a, b, (first, _) in zip(starts, ends, edges, strict=False)]


def spans_of_frames(frames: Iterable[Frame], lag: float) -> list[Span]:
    """Join frames into spans, where each frame describes the audio `lag` seconds ago."""
    indexes: dict[Chord, int] = {}
    path = np.array([indexes.setdefault(frame.chord, len(indexes)) for frame in frames])
    return spans_of_path(path, list(indexes), lag)
