"""What a note is measured against, and which strings have been brought into tune."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from chordtui.analysis.events import Pitch
from chordtui.analysis.tuning.strum import StrumCents, read_strum, told_strings, worst_string
from chordtui.dsp.pitch import Partials
from chordtui.theory.pitch import hz_to_midi, note_name
from chordtui.theory.shapes.tunings import strings_of

IN_TUNE_CENTS = 3.0
# A strum is read less finely than one string.
STRUM_IN_TUNE_CENTS = 5.0
# A string keeps its tick up to this, so that one at the edge does not flicker.
_OUT_AGAIN_CENTS = 7.0
# Further off than this it is a fretted note or another string, which takes no tick away.
_ANOTHER_NOTE_CENTS = 150
# A note further than this from a string is not that string, and tuning by it could break one. A player who has locked
# a string has said which it is, and may be bringing a new one up.
REACH_CENTS = 350
LOCKED_REACH_CENTS = 550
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
        """Measure a frequency against the nearest of `notes`, however far, or else the nearest note of all."""
        midi = hz_to_midi(hz, a4)
        note = min(notes, key=lambda each: abs(each - midi), default=round(midi))
        return NoteReading(hz, note, 100 * (midi - note))


class Strings:
    """The strings of a tuning, and which of them are in tune.

    With a tuning, a reading is against a string: a G a semitone flat is never an F sharp in tune.
    """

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
        # In place of a reading, a note that no string could be tuned from. It is measured against the nearest note.
        self.stray: NoteReading | None = None
        # In place of either, the open strings while they are the last thing that was struck.
        self.strum: StrumCents | None = None
        # Each string's cents when it was last heard, alone or in a strum.
        self.last_cents: dict[int, float] = {}
        self.offset: float | None = None
        # Cents of the latest readings; None where no note sounded.
        self.trace: deque[float | None] = deque(maxlen=_TRACE_READINGS)
        self._verdict: tuple[int, bool] | None = None
        self._since = 0.0
        self._hz: float | None = None
        self._strum_partials: Partials | None = None

    @property
    def nearest(self) -> int | None:
        """The string that is being tuned."""
        if self.reading and self.names:
            return self.reading.note
        return self.locked if self.worst is None else self.worst

    @property
    def worst(self) -> int | None:
        """The string of the strum that is furthest out, unless all are in tune."""
        if not self.strum:
            return None
        string, cents = worst_string(self.strum)
        return string if abs(cents) > STRUM_IN_TUNE_CENTS else None

    @property
    def sounding(self) -> int | None:
        """The note nearest to what is heard, whether or not it is a string's."""
        return round(hz_to_midi(self._hz, self._a4)) if self._hz else None

    def name_of(self, note: int) -> str:
        """Name a note as the tuning spells it."""
        return self.names.get(note) or note_name(note)

    def lock(self, string: int | None) -> None:
        """Measure every note against one string, or with None against the nearest again."""
        self.locked = string
        if string is not None:
            self.latest = string
        self._measure()

    def clear(self) -> None:
        """Forget the ticks, and where each string stood."""
        self.in_tune.clear()
        self.last_cents.clear()
        self.strum = None

    def _measure(self) -> None:
        self.reading = None
        self.stray = None
        if not self._hz:
            return
        reading = NoteReading.of(self._hz, self._a4, self.names if self.locked is None else [self.locked])
        reach = REACH_CENTS if self.locked is None else LOCKED_REACH_CENTS
        if abs(reading.cents) <= reach:
            self.reading = reading
        else:
            self.stray = NoteReading.of(self._hz, self._a4)

    def _handle_strum(self, partials: Partials | None) -> None:
        self._strum_partials = partials
        strum = read_strum(partials, self.names, self._a4) if partials else None
        # A strum that is damped spoils its own later readings, so the last good one stands.
        if strum or not partials:
            self.strum = strum
        if not strum:
            return
        self.last_cents = told_strings(strum)
        self.in_tune = {string for string, cents in self.last_cents.items() if abs(cents) <= STRUM_IN_TUNE_CENTS}
        self.latest = worst_string(strum)[0]

    def handle(self, pitch: Pitch) -> None:
        """Take in the tuner's next reading."""
        if pitch.strum is not self._strum_partials:
            self._handle_strum(pitch.strum)
        self._hz = None if self.strum else pitch.hz
        self._measure()
        if self.reading:
            self.latest = self.reading.note
            if abs(self.reading.cents) <= _ANOTHER_NOTE_CENTS:
                self.last_cents[self.reading.note] = self.reading.cents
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
