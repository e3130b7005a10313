"""What a note is measured against, and which strings have been brought into tune."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from chordtui.analysis.events import Pitch
from chordtui.theory.pitch import hz_to_midi, note_name
from chordtui.theory.shapes.tunings import strings_of

IN_TUNE_CENTS = 3.0
# A string keeps its tick up to this, so that one at the edge does not flicker.
_OUT_AGAIN_CENTS = 7.0
# Further off than this it is a fretted note or another string, which takes no tick away.
_ANOTHER_NOTE_CENTS = 150
_STEADY_SECONDS = 0.4
_TRACE_READINGS = 400


@dataclass(frozen=True)
class NoteReading:
    """A frequency, and its distance from the note that it is measured against."""

    hz: float
    note: int
    cents: float

    @staticmethod
    def of(hz: float, a4: float, notes: Collection[int] = ()) -> "NoteReading":
        """Against the nearest of `notes`, however far that is; without any, against the nearest note of all."""
        midi = hz_to_midi(hz, a4)
        note = min(notes, key=lambda each: abs(each - midi), default=round(midi))
        return NoteReading(hz, note, 100 * (midi - note))


class Strings:
    """With a tuning, every reading is against a string: a G a semitone flat is never an F sharp in tune."""

    def __init__(self, tuning: str, a4: float) -> None:
        self.tuning = tuning
        self._a4 = a4
        self.names = strings_of(tuning)
        self.in_tune: set[int] = set()
        # The string that every note is measured against, if one has been picked.
        self.locked: int | None = None
        # The string that sounded last, or until then the first.
        self.latest = next(iter(self.names), 0)
        self.reading: NoteReading | None = None
        self.offset: float | None = None
        # Cents of the latest readings; None where no note sounded.
        self.trace: deque[float | None] = deque(maxlen=_TRACE_READINGS)
        self._verdict: tuple[int, bool] | None = None
        self._since = 0.0

    @property
    def nearest(self) -> int | None:
        """The string that is being tuned."""
        if self.reading and self.names:
            return self.reading.note
        return self.locked

    def name_of(self, note: int) -> str:
        """As the tuning spells it."""
        return self.names.get(note) or note_name(note)

    def lock(self, string: int | None) -> None:
        """None goes back to the nearest string."""
        self.locked = string
        if string is not None:
            self.latest = string
        if self.reading:
            self.reading = self._measured(self.reading.hz)

    def _measured(self, hz: float) -> NoteReading:
        return NoteReading.of(hz, self._a4, self.names if self.locked is None else [self.locked])

    def hear(self, pitch: Pitch) -> None:
        self.reading = self._measured(pitch.hz) if pitch.hz else None
        if self.reading:
            self.latest = self.reading.note
        self.offset = pitch.offset
        self.trace.append(self.reading.cents if self.reading else None)
        verdict = self._judge()
        if verdict != self._verdict:
            self._verdict = verdict
            self._since = pitch.time
        elif verdict and pitch.time - self._since >= _STEADY_SECONDS:
            string, is_in_tune = verdict
            if is_in_tune:
                self.in_tune.add(string)
            else:
                self.in_tune.discard(string)

    def _judge(self) -> tuple[int, bool] | None:
        """The string, and whether it is in tune; None where the reading decides nothing."""
        if not self.reading or not self.names:
            return None
        distance = abs(self.reading.cents)
        if IN_TUNE_CENTS < distance < _OUT_AGAIN_CENTS or distance > _ANOTHER_NOTE_CENTS:
            return None
        return self.reading.note, distance <= IN_TUNE_CENTS
