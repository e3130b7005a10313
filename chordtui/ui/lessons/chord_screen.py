"""Teaches one chord note by note, each with its sound, and then whole."""

from collections.abc import Callable, Hashable, Iterable

from rich.segment import Segment
from textual.app import ComposeResult

from chordtui.analysis.events import Heard
from chordtui.band.demonstration import short_sound
from chordtui.dsp.notes.strum_sounds import StrumSound
from chordtui.dsp.notes.tracking import PlayedNote
from chordtui.evaluation.advice import advise
from chordtui.evaluation.rule import USUAL_RULE, passes
from chordtui.practice.chord_steps import ChordLesson, ChordStep, ChordSteps
from chordtui.session.events import Event
from chordtui.session.session import Session
from chordtui.theory.chords.chord import Chord
from chordtui.theory.chords.symbols import symbol
from chordtui.ui.actions import bindings
from chordtui.ui.diagrams.chord_box import NO_FAULTS, Faults
from chordtui.ui.lines import Line, boxed, middle
from chordtui.ui.pace import TUNER
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.card import card
from chordtui.ui.widgets.header import Header
from chordtui.ui.widgets.panel import Panel

_HELD_SECONDS = 0.25
# A pluck this soon after the lesson's own sound is only a string that still rang.
_WAKING_SECONDS = 0.2
# A beginner's strum may take so many seconds, and is over when no string has followed for so many.
_SLOWEST_STRUM = 1.5
_STRUM_IS_OVER = 0.6
_PLUCK_IS_OVER = 0.35
_NOTES_OF_A_STRUM = 3


class _Shape(Panel):
    def __init__(self, state: State, chord: Chord, name: str) -> None:
        super().__init__(state)
        self._chord = chord
        self._chord_name = name
        self.faults = NO_FAULTS

    def showing(self) -> Hashable:
        return self.state.grip, self.faults

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        grip = self.state.grip
        body = card(
            self._chord_name, self._chord, grip, styles.accent, width - 4, height - 2, styles, faults=self.faults
        )
        key = "1 is the index finger · ○ open · × left out" if self.state.instrument.strings else "1 is the thumb"
        return boxed(
            body, width, height, styles, ([Segment("learn", styles.dim)], []), ([], [Segment(key, styles.dim)])
        )


class _Steps(Panel):
    DEFAULT_CSS = "_Steps { height: 10; }"

    def __init__(self, state: State, steps: list[ChordStep]) -> None:
        super().__init__(state)
        self.steps = steps
        self.current = -1
        self.is_showing = True
        self.heard: set[int] = set()
        # What was wrong with the last try at the current step.
        self.remark = ""

    def showing(self) -> Hashable:
        return self.current, self.is_showing, self.remark

    def draw(self, width: int, height: int) -> list[Line]:
        styles = self.state.styles
        turn = Segment("  listen", styles.dim) if self.is_showing else Segment("  your turn", styles.good)
        lines = []
        for index, step in enumerate(self.steps):
            if index == self.current:
                lines.append([Segment("▸ ", styles.accent), Segment(f" {step.words} ", styles.marked), turn])
            elif index in self.heard:
                lines.append([Segment(f"✓  {step.words}", styles.good)])
            else:
                lines.append([Segment(f"   {step.words}", styles.dim)])
        lines.append([Segment(f"!  {self.remark}", styles.warn)] if self.remark else [])
        title = "that is it" if self.current - 1 in self.heard and self.current == len(self.steps) else "step by step"
        return boxed(middle(lines, max(0, height - 2)), width, height, styles, ([Segment(title, styles.dim)], []))


class ChordLessonScreen(PanelScreen):
    """The screen that plays each note of a chord, waits until it hears the player's, and says what is wrong."""

    NAME = "chord"
    BINDINGS = bindings(NAME)
    PACE = TUNER

    def __init__(self, session: Session, state: State, lesson: ChordLesson) -> None:
        super().__init__(session, state)
        self._chord = lesson.chord
        self._instrument = state.settings.played
        self._shift = state.settings.own_tuning.detune
        self._own_shape = state.shape_of(lesson.chord, None)
        self._teaching = ChordSteps(lesson.chord, self._instrument, self._own_shape)
        self._shape = _Shape(state, lesson.chord, lesson.name)
        self._list = _Steps(state, self._teaching.steps)
        # The note that sounds, and since when.
        self._note: int | None = None
        self._note_since = session.time
        self._awake_since = session.time
        # The notes of this step's latest pluck, and the sounds of a strum that has not been judged.
        self._plucked: list[PlayedNote] = []
        self._strum: list[StrumSound] = []
        self._unsubscribe: Callable[[], None] = lambda: None

    def compose(self) -> ComposeResult:
        yield from (Header(self.state), self._shape, self._list, self.footer())

    def on_mount(self) -> None:
        self.action_skip()
        self._unsubscribe = self.session.subscribe(self._handle)

    def on_unmount(self) -> None:
        self._unsubscribe()

    @staticmethod
    def is_learnt(screen: PanelScreen) -> bool:
        """Say whether this is a chord's lesson with no step left."""
        return isinstance(screen, ChordLessonScreen) and not screen._step

    @property
    def _step(self) -> ChordStep | None:
        steps = self._list.steps
        return steps[self._list.current] if self._list.current < len(steps) else None

    def _handle(self, event: Event) -> None:
        step = self._step
        if not step or not self.is_current:
            return
        if isinstance(event, PlayedNote) and not event.has_ended and event.start > self._awake_since + _WAKING_SECONDS:
            self._plucked = [*(each for each in self._plucked if each.start > event.start - _PLUCK_IS_OVER), event]
        elif isinstance(event, StrumSound) and self._plucked:
            self._strum = [*(each for each in self._strum if each.start > event.start - _SLOWEST_STRUM), event]
        elif isinstance(event, Heard):
            self._list.is_showing = self.session.sound.is_deaf
            if self._list.is_showing:
                self._awake_since = event.time
            if len(step.notes) == 1:
                self._listen_for_note(step, event.time)
            elif self._instrument.strings:
                self._listen_for_strum(event.time)
            else:
                self._listen_for_chord(event.time)

    def _has_stood(self, note: int | None, time: float) -> bool:
        if note != self._note:
            self._note = note
            self._note_since = time
        return time >= self._note_since + _HELD_SECONDS

    @property
    def _is_chord_named(self) -> bool:
        return passes(self._chord.transposed(self._shift), self.state.frame.chord, USUAL_RULE)

    def _listen_for_note(self, step: ChordStep, time: float) -> None:
        """The tuner hears a note too soft for the note network, but may lose a short one or take it an octave low."""
        [wanted] = step.notes
        note = self.state.strings.sounding
        if self._has_stood(note, time) and note == wanted + self._shift:
            self._pass()
        elif self._plucked and time >= self._plucked[-1].start + _PLUCK_IS_OVER:
            pitches = {each.pitch - self._shift for each in self._plucked}
            self._plucked = []
            if len(pitches) >= _NOTES_OF_A_STRUM:
                self._say("one note at a time", ())
            elif min(pitches) == wanted:
                self._pass()
            elif wanted not in pitches:
                self._say(self._teaching.remark_on(step, min(pitches)), [] if step.string is None else [step.string])

    def _listen_for_chord(self, time: float) -> None:
        is_named = self._is_chord_named
        if self._has_stood(self._chord.root if is_named else None, time) and is_named:
            self._pass()

    def _listen_for_strum(self, time: float) -> None:
        """A slow strum comes string by string, and is judged as one. So are several quick ones, without waiting."""
        if not self._strum:
            return
        struck = {pitch: start for sound in self._strum for pitch, start in sound.struck.items()}
        if time < min(self._plucked[-1].start + _STRUM_IS_OVER, self._strum[0].start + _SLOWEST_STRUM):
            return
        whole = StrumSound(struck, self._strum[-1].scores)
        self._strum = []
        if len(struck) < _NOTES_OF_A_STRUM and not self._is_chord_named:
            return
        heard = self.state.frame.chord.transposed(-self._shift)
        # One strum is all that is asked for, so it stands for two.
        if advice := advise([whole, whole], self._chord, self._instrument, own=self._own_shape, shift=self._shift):
            self._say(advice.words, advice.strings)
        elif self._is_chord_named:
            self._pass()
        elif heard:
            self._say(f"that sounds like {symbol(heard)}: check each finger against the diagram", ())

    def _say(self, remark: str, strings: Iterable[int]) -> None:
        self._list.remark = remark
        self._shape.faults = Faults(strings=frozenset(strings))

    def _pass(self) -> None:
        self._list.heard.add(self._list.current)
        self.action_skip()

    def action_skip(self) -> None:
        steps = self._list.steps
        later = range(self._list.current + 1, len(steps))
        self._list.current = next((index for index in later if steps[index].notes), len(steps))
        self._say("", ())
        self._note = None
        self._plucked = []
        self._strum = []
        self.action_hear()

    def action_hear(self) -> None:
        notes = [note + self._shift for note in self._step.notes] if self._step else []
        self.sound(lambda rate: short_sound(notes, self._instrument.voice, rate, self.state.settings.a4))
