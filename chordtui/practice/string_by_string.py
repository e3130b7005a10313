"""Tuning for a beginner: one string at a time, asked for by its place, so that no note is taken for the wrong one."""

import math
from dataclasses import replace
from typing import NamedTuple

from chordtui.analysis.events import Pitch
from chordtui.analysis.tuning.strings import LOCKED_REACH_CENTS, REACH_CENTS, STRUM_IN_TUNE_CENTS, NoteReading, Strings
from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.theory.pitch import hz_to_midi
from chordtui.theory.shapes.instruments import Instrument
from chordtui.theory.shapes.string_words import runs_thick_to_thin, string_place
from chordtui.theory.shapes.tunings import tuning_name

# A note within so many cents of another string is taken for that one: if it has been tuned, and if it has not.
_TUNED_WITHIN = 35
_UNTUNED_WITHIN = 100
# Further off than this, the player may have the wrong string or the wrong peg.
_FAR_CENTS = 150
_A_LITTLE_CENTS = 15
_SECONDS_TO_SEE_THE_TICK = 1.0
_JUST_PLUCKED = 1.5
# A ukulele's note is soon gone, so a string is ticked by so many readings in a row, even of several plucks.
_READINGS_IN_TUNE = 4
_NOTES_OF_A_STRUM = 3
IN_TUNE = "✓ in tune"


class Instruction(NamedTuple):
    """What to do about the note that sounds, and what to beware of."""

    words: str = ""
    caution: str = ""


class StringByString(Strings):
    """The tuner's strings, locked on each in turn until it is in tune."""

    def __init__(self, instrument: Instrument, detune: int, a4: float) -> None:
        self._notes = [note + detune for note in instrument.strings]
        super().__init__(tuning_name(self._notes), a4)
        self._instrument = instrument
        # The string that is asked for, from the one nearest the chin.
        self.asked = 0
        self._ticked_at: float | None = None
        self._plucked_at = -math.inf
        self._plucked_note = 0
        self._readings_in_tune = 0
        # It stays when the note has died.
        self.instruction = Instruction()
        self.lock(self._notes[0])

    @property
    def is_done(self) -> bool:
        """Whether every string has been tuned or skipped."""
        return self.asked == len(self._notes)

    @property
    def place(self) -> str:
        """Where the string that is asked for lies."""
        return string_place(self._instrument, min(self.asked, len(self._notes) - 1))

    def go_on(self) -> None:
        """Ask for the next string."""
        self.asked = min(self.asked + 1, len(self._notes))
        self._ticked_at = None
        self._readings_in_tune = 0
        self._plucked_at = -math.inf
        self.instruction = Instruction()
        self.lock(None if self.is_done else self._notes[self.asked])

    def pluck(self, sound: StrumSound) -> None:
        """Take note of a pluck, or of a strum."""
        self._plucked_at = sound.start
        self._plucked_note = min(sound.struck)
        if len(sound.struck) >= _NOTES_OF_A_STRUM and not self.is_done:
            self._plucked_at = -math.inf
            self.instruction = Instruction("pluck only this string")

    def handle(self, pitch: Pitch) -> None:
        super().handle(replace(pitch, hz=pitch.hz and self._as_plucked(pitch.hz), strum=None))
        if self.reading and self.locked is not None:
            is_in_tune = abs(self.reading.cents) <= STRUM_IN_TUNE_CENTS
            self._readings_in_tune = self._readings_in_tune + 1 if is_in_tune else 0
            if self._readings_in_tune >= _READINGS_IN_TUNE:
                self.in_tune.add(self.locked)
        # Other strings ring on, or in sympathy, so they are spoken of only when just plucked.
        if self.locked is not None and (self.reading or (self.stray and pitch.time < self._plucked_at + _JUST_PLUCKED)):
            self.instruction = self._instruct(self._cents_from(self.locked))
        if self.locked not in self.in_tune:
            self._ticked_at = None
        elif self._ticked_at is None:
            self._ticked_at = pitch.time
        elif pitch.time >= self._ticked_at + _SECONDS_TO_SEE_THE_TICK:
            self.go_on()

    def _as_plucked(self, hz: float) -> float:
        """The body's hum can put a reading an octave or a twelfth under the note that was plucked."""
        times = {12: 2, 19: 3}
        return hz * times.get(self._plucked_note - round(hz_to_midi(hz, self._a4)), 1)

    def _cents_from(self, note: int) -> float:
        assert self._hz
        return 100 * (hz_to_midi(self._hz, self._a4) - note)

    def _other_string(self) -> int | None:
        """The string that the note is more likely to be, if it is not the one asked for."""
        if not self._hz or self.is_done:
            return None
        note = min(self._notes, key=lambda each: abs(self._cents_from(each)))
        within = _TUNED_WITHIN if note in self.in_tune else _UNTUNED_WITHIN
        return self._notes.index(note) if note != self.locked and abs(self._cents_from(note)) < within else None

    def _measure(self) -> None:
        super()._measure()
        if self._hz and self._other_string() is not None:
            self.reading = None
            self.stray = NoteReading.of(self._hz, self._a4)

    def _instruct(self, cents: float) -> Instruction:
        """A string that is far off is never sent anywhere without an "if"."""
        turn = "tighten" if cents < 0 else "loosen"
        if_it_is = f"if it is the right string, it is far too {'slack' if cents < 0 else 'tight'}: {turn} it slowly"
        other = self._other_string()
        if other is not None:
            words = f"that sounds like {string_place(self._instrument, other)}"
            return Instruction(words, if_it_is if abs(cents) <= LOCKED_REACH_CENTS else "")
        if cents > LOCKED_REACH_CENTS:
            return Instruction("that is another string, or a finger is on it")
        if cents < -LOCKED_REACH_CENTS and self.asked == 0 and not runs_thick_to_thin(self._instrument):
            return Instruction(
                "that is far lower", "if this string is a thick one, it is meant to be: do not tighten it"
            )
        if cents < -LOCKED_REACH_CENTS:
            return Instruction(
                "that is another string, or a very slack one", "if it flaps, tighten it until the needle shows"
            )
        untuned = (note for note in self._notes if note not in self.in_tune and note != self.locked)
        rival = min(untuned, key=lambda note: abs(self._cents_from(note)), default=None)
        if abs(cents) > _FAR_CENTS and rival and abs(self._cents_from(rival)) < REACH_CENTS:
            return Instruction(
                f"that may be {string_place(self._instrument, self._notes.index(rival))}: look again", if_it_is
            )
        if abs(cents) > _FAR_CENTS:
            return Instruction(if_it_is, "if the sound stays the same, you are turning another string's peg")
        if abs(cents) <= STRUM_IN_TUNE_CENTS:
            return Instruction(IN_TUNE)
        words = f"{'▲ too low' if cents < 0 else '▼ too high'}: {turn} it"
        return Instruction(f"{words} a little" if abs(cents) < _A_LITTLE_CENTS else words)
