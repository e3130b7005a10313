"""What the screens show. It is fed by a session's events, and knows nothing else of the session."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from chordtui.analysis.events import Change, Heard, Pitch, Settled
from chordtui.analysis.recent_notes import RecentNotes
from chordtui.analysis.tuning.strings import Strings
from chordtui.audio.source import Notice
from chordtui.dsp.arrays import FRAME_SECONDS
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.engines.base import Frame
from chordtui.errors import ChordtuiError
from chordtui.player.events import JamView, PlayerView
from chordtui.practice.events import ExerciseView, SongView
from chordtui.session.events import MIDI_ENGINE, Event, Level, Position, Status
from chordtui.settings import Settings
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import spell, symbol
from chordtui.theory.harmony.key import Key
from chordtui.theory.shapes.hand import Shape
from chordtui.theory.shapes.instruments import INSTRUMENTS, Instrument
from chordtui.theory.shapes.tunings import HIGHEST_NOTE, LOWEST_NOTE, Tuning, tuning_name
from chordtui.ui.fretboard import Fretboard
from chordtui.ui.grip import Grip
from chordtui.ui.heat_columns import HeatColumns
from chordtui.ui.history.chart import LiveChart
from chordtui.ui.history.selection import Selection
from chordtui.ui.notices import Notices
from chordtui.ui.theme import Styles

VIEWS = ("chroma", "notes", "bass", "chordgram")
# The level meter jumps up and falls slowly, and the confidence glides, so that both can be read.
_FALL_DECIBELS_A_FRAME = 0.6
_CONFIDENCE_GLIDE = 0.3
_CLIP_SHOWN_SECONDS = 1.0
# With no chord, no note and nothing above these decibels for this long, the player is not playing.
_LOUDEST_ROOM = -40
_REST_AFTER_SECONDS = 2.0
# A tuning whose lowest string is further than this from the usual one is another instrument's.
_SEMITONES_OF_RETUNING = 5


class State:
    """Everything that the screens draw from."""

    def __init__(self, settings: Settings, status: Status, styles: Styles) -> None:
        self.settings = settings
        self.styles = styles
        self.view = VIEWS[0]
        self.grip = Grip(settings.played, settings.hand == "left")
        # A line over the keys that says what to do now, and the keys for that.
        self.guidance: tuple[str, str] | None = None
        self.notices = Notices()

        self.status = status
        self.position = Position(0.0)
        self.exercise = ExerciseView()
        self.player: PlayerView | None = None
        self.jam = JamView()
        self.frame = Frame(NO_CHORD, 0.0, np.zeros(12), np.zeros(12), np.zeros(24))
        self.frames = 0
        self.confidence = 0.0
        self.key: Key | None = None
        # The chord that sounds, or else the last that did.
        self.last_chord = NO_CHORD
        self.columns = HeatColumns()
        self.notes = RecentNotes()
        self.chart = LiveChart(self.notes)
        self.selection = Selection(self.chart)
        self.decibels = -120.0
        self.strings = Strings(settings.tuning, settings.a4)
        # That of the song or the drill that is open.
        self._tuning: Tuning | None = None
        self._fretboard: Fretboard | None = None
        self._latest_decibels = self.decibels
        self._clipped_at = -math.inf
        self._sound_at = 0  # in frames

    def handle(self, event: Event) -> None:
        """Take in one of the session's events."""
        match event:
            case Level():
                self._latest_decibels = event.decibels
                self.decibels = max(event.decibels, self.decibels)
                if event.decibels > _LOUDEST_ROOM:
                    self._sound_at = self.frames
                if event.clipped:
                    self._clipped_at = self.frames * FRAME_SECONDS
            case Heard():
                self._handle_frame(event)
            case Position():
                self.position = event
            case Pitch():
                self.strings.handle(event)
                if event.hz:
                    self._sound_at = self.frames
            case PlayedNote():
                self.notes.handle(event)
                self._sound_at = self.frames
            case Change() | Settled():
                self.chart.handle(event)
            case Status():
                self.status = event
                if event.vocabulary != self.settings.vocabulary:  # so that the next take asks for no more than is named
                    self.settings = replace(self.settings, vocabulary=event.vocabulary)
            case ExerciseView():
                self.exercise = event
            case PlayerView():
                self.player = event
            case JamView():
                self.jam = event
            case Notice():
                self.notices.handle(event)

    def _handle_frame(self, heard: Heard) -> None:
        frame = heard.frame
        if frame.chord != heard.shown:
            frame = replace(frame, chord=heard.shown, confidence=self.confidence)
        if frame.chord == self.frame.chord:
            self.confidence += _CONFIDENCE_GLIDE * (frame.confidence - self.confidence)
        else:
            self.confidence = frame.confidence
        self.frame = frame
        self.decibels = max(self._latest_decibels, self.decibels - _FALL_DECIBELS_A_FRAME)
        if frame.chord:
            self._sound_at = self.frames
            self.last_chord = frame.chord
        self.notes.advance(heard.time, heard.frame.chord)
        self.key = heard.key.transposed(self.settings.transpose) if heard.key else None
        if heard.key:
            self.chart.hear_key(heard.time, heard.key)
        self.columns.add(frame)
        self.frames += 1

    @property
    def instrument(self) -> Instrument:
        """The instrument that diagrams and sounds are for, in the tuning of the music on the screen."""
        return self.grip.instrument

    def shape_of(self, chord: Chord, sheets_own: Shape | None) -> Shape | None:
        """Return the shape that a chord is drawn in at this moment, or None for the usual one."""
        return self.grip.shape(chord, sheets_own)

    @property
    def hears_midi(self) -> bool:
        """Whether the notes come from a MIDI keyboard or a MIDI file."""
        return self.status.engine == MIDI_ENGINE

    def use_settings(self, settings: Settings) -> None:
        """Take new settings. The tuner follows the instrument, unless it has been given a tuning of its own."""
        if settings.tuning == self.instrument.tuning:
            settings = replace(settings, tuning=INSTRUMENTS[settings.instrument].tuning)
        self.settings = settings
        self.grip = replace(self.grip, left_handed=settings.hand == "left")
        self._tune()

    def use_tuning(self, tuning: Tuning | None) -> None:
        """Have the diagrams and the tuner follow a song's tuning, or with None the player's own."""
        if tuning != self._tuning:
            self._tuning = tuning
            self._tune()

    def choose_tuning(self, name: str) -> None:
        """Set the tuner. Unless a song is open, that is the player's own tuning from now on."""
        self.strings = Strings(name, self.settings.a4)
        if self._tuning is None:
            self.settings = replace(self.settings, tuning=name)
            self._tune()

    def _tune(self) -> None:
        own = self.settings.played
        tuning = self.settings.own_tuning if self._tuning is None else self._tuning
        instrument = own.tuned(tuning.strings)
        extra = own.extra_strings(tuning.strings)
        name = self.settings.tuning
        sounding = [note + tuning.detune for note in (*extra, *instrument.strings)]
        is_another = extra or (instrument, tuning.detune) != (own, self.settings.own_tuning.detune)
        if is_another and sounding and LOWEST_NOTE <= min(sounding) <= max(sounding) <= HIGHEST_NOTE:
            name = tuning_name(sounding)
        if name != self.strings.tuning:
            self.strings = Strings(name, self.settings.a4)
        self.grip = replace(self.grip, instrument=instrument)

    def say(self, text: str) -> None:
        """Show a passing message in the footer."""
        self.notices.say(text)

    @contextmanager
    def saying_errors(self) -> Iterator[None]:
        """Show a ChordtuiError in the footer, in place of raising it."""
        try:
            yield
        except ChordtuiError as error:
            self.say(str(error))

    @property
    def song_view(self) -> SongView:
        """The progress in a song, which is at its start until a take has told of any."""
        return self.exercise if isinstance(self.exercise, SongView) else SongView()

    @property
    def is_resting(self) -> bool:
        """Whether nothing moves that needs a smooth screen: no sound, no beat and no file playing."""
        if self.status.metronome_on:
            return False
        is_quiet = (self.frames - self._sound_at) * FRAME_SECONDS > _REST_AFTER_SECONDS
        return self.status.paused or (is_quiet and not self.status.file)

    @property
    def clipping(self) -> bool:
        """Whether the input has clipped in the last moment."""
        return self.frames * FRAME_SECONDS - self._clipped_at < _CLIP_SHOWN_SECONDS

    @property
    def capo_in_use(self) -> int | None:
        """The capo's fret, or None for an instrument that takes none."""
        return (self.settings.capo or 0) if self.instrument.highest_capo else None

    @property
    def fretboard(self) -> Fretboard | None:
        """The instrument's strings, as the tuner has them, with the notes on them. A keyboard has none."""
        usual = self.instrument.usual.strings
        if not usual:
            return None
        strings = tuple(self.strings.names)
        if not strings or strings == usual or abs(min(strings) - min(usual)) > _SEMITONES_OF_RETUNING:
            strings = tuple(note - self.settings.transpose for note in usual)
        capo = self.capo_in_use or 0
        if not self._fretboard or (self._fretboard.open_strings, self._fretboard.capo) != (strings, capo):
            self._fretboard = Fretboard(self.notes, strings, capo, has_drone=self.instrument.has_drone)
        return self._fretboard

    def spell(self, pitch: int) -> str:
        """Spell a note as the player reads it, for the scale or the chord that is being played."""
        up = self.settings.transpose
        if scale := self.jam.scale or self.notes.scale:
            return spell(pitch + up, key=scale.transposed(up).key)
        return spell(pitch + up, self.written(self.frame.chord), self.key)

    def written(self, chord: Chord) -> Chord:
        """Return a chord as the player reads it, where the log keeps concert pitch."""
        return chord.transposed(self.settings.transpose)

    def shape_for(self, chord: Chord) -> Chord:
        """Return the chord whose shape sounds this one, with the player's capo and in their own tuning."""
        lowered = -self.settings.own_tuning.detune or self.settings.transpose
        return chord.transposed(lowered - (self.capo_in_use or 0))

    def name(self, chord: Chord, time: float = math.inf) -> str:
        """Spell a chord as the player reads it, in the key that is being played or was at a time."""
        key = self.chart.key_at(time)
        return symbol(self.written(chord), key and key.transposed(self.settings.transpose))
