"""Plays what a session hears on a MIDI output."""

from chordtui.analysis.events import Heard
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.formats.midi_parts import CHORD_VELOCITY, HIGHEST_VELOCITY, block_voicing, velocity_of
from chordtui.midi.relay import MidiRelay
from chordtui.session.events import MIDI_ENGINE, Ended, Event, Status
from chordtui.theory.chords.chord import NO_CHORD, Chord


class MidiOut:
    """A session's listener, which sends each note that is heard, or with `chords` the large name as a voicing."""

    def __init__(self, relay: MidiRelay, *, chords: bool) -> None:
        self._relay = relay
        self._sends_chords = chords
        self._chord = NO_CHORD
        self._sounding: set[int] = set()
        self._is_paused = False
        self._hears_keys = False

    def handle(self, event: Event) -> None:
        """Take in one of the session's events."""
        match event:
            case Ended():
                self._relay.close()
            case Status(paused=paused):
                self._is_paused = paused
                self._hears_keys = event.engine == MIDI_ENGINE
                if paused:
                    self._voice(NO_CHORD)
            case _ if self._is_paused:
                pass
            case Heard() if self._sends_chords and event.shown != self._chord:
                self._voice(event.shown)
            case PlayedNote() if not self._sends_chords:
                self._release({event.pitch})
                if not event.has_ended:
                    self._strike({event.pitch}, self._velocity(event))

    def _velocity(self, note: PlayedNote) -> int:
        """A key keeps its own. A microphone's level depends on its gain, so there the latest notes set the scale."""
        if self._hears_keys:
            return round(HIGHEST_VELOCITY * note.amplitude**0.5)
        return velocity_of(note.strength)

    def _voice(self, chord: Chord) -> None:
        """A name that only gains a seventh or a bass was not struck again, so its other notes are held."""
        pitches = set(block_voicing(chord))
        held = pitches if chord.family == self._chord.family else set()
        self._chord = chord
        self._release(self._sounding - held)
        self._strike(pitches, CHORD_VELOCITY)

    def _strike(self, pitches: set[int], velocity: int) -> None:
        for pitch in sorted(pitches - self._sounding):
            self._relay.strike(pitch, velocity)
        self._sounding |= pitches

    def _release(self, pitches: set[int]) -> None:
        for pitch in sorted(pitches & self._sounding):
            self._relay.release(pitch)
        self._sounding -= pitches
