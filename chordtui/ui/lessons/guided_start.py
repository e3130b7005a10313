"""The first ten minutes: from a silent screen to a two-chord song with the band."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from chordtui.formats.registry import read_song
from chordtui.practice.chord_steps import ChordLesson
from chordtui.practice.drill_plans import plan_drill
from chordtui.practice.events import Phase
from chordtui.practice.history.today import FIRST_BPM
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.preferences import PREFERENCES
from chordtui.theory.chords.symbols import symbol
from chordtui.theory.shapes.instruments import INSTRUMENTS, Instrument, Voicing
from chordtui.theory.time.strum import NO_STRUM
from chordtui.ui.lessons.chord_screen import ChordLessonScreen
from chordtui.ui.lessons.lesson import Lesson, LessonStep
from chordtui.ui.lessons.tuning_screen import TuningLessonScreen
from chordtui.ui.practice.starting import screen_for
from chordtui.ui.screens.base import PanelScreen

if TYPE_CHECKING:
    from chordtui.ui.app import ChordApp

_SONG = "sailor"
_DRILL_SECONDS = 30.0
_SECONDS_TO_READ = 5.0
_FAREWELL = "That was the guided start. From here, tab begins each day's plan."
# Those that play chords.
_TAUGHT = [each for each in INSTRUMENTS.values() if each.voicing not in (Voicing.BOX, Voicing.NONE)]
_HANDS = [("Right hand", "as most people do", "right"), ("Left hand", "the diagrams are mirrored", "left")]


def _hears_music(screen: PanelScreen) -> bool:
    state = screen.state
    return bool(state.frame.chord or state.strings.reading or state.strings.stray)


def _steps(over: PanelScreen, song: SongPlan) -> list[LessonStep]:
    session = over.session
    state = over.state
    chords = tuple(dict.fromkeys(cell.chord for cell in song.timeline.cells))
    names = " and ".join(map(symbol, chords))
    drill = replace(plan_drill(chords, state.settings), seconds=_DRILL_SECONDS, capo=0)
    steps = [LessonStep("play any note. If nothing moves, press a", None, _hears_music)]

    def has_strings() -> bool:
        return bool(state.instrument.strings)

    if has_strings():
        tuner = partial(TuningLessonScreen, session, state)
        words = "tune each string with its peg"
        steps.append(LessonStep(words, tuner, TuningLessonScreen.is_tuned, applies=has_strings))
    for chord in chords:
        screen = partial(ChordLessonScreen, session, state, ChordLesson(chord, symbol(chord)))
        steps.append(LessonStep(f"learn {symbol(chord)}", screen, ChordLessonScreen.is_learnt))
    return [
        *steps,
        LessonStep(
            f"go back and forth between {names}",
            partial(screen_for, over, drill),
            lambda screen: screen.state.exercise.phase is Phase.FINISHED,
            _SECONDS_TO_READ,
        ),
        LessonStep("your first song. H plays it to you", partial(screen_for, over, song)),
    ]


def begin_guided_start(app: "ChordApp") -> None:
    """Ask what the user plays and with which hand, and then begin the first lesson."""
    app.go_to(None)
    screen = app.panel_screen
    state = app.state

    def plan() -> SongPlan:
        strum = None if state.instrument.strings else NO_STRUM
        settings = replace(state.settings, band="auto", capo=0, strum=strum, transpose=state.instrument.first_chords)
        return plan_song(read_song(Path(_SONG)), _SONG, settings).at_tempo(FIRST_BPM)

    def begin(song: SongPlan) -> None:
        if screen.is_on_top:
            Lesson(app, _steps(screen, song), _FAREWELL).go_on()
            screen.attempt(partial(PREFERENCES.keep, guided=True))

    def take_hand(hand: str) -> None:
        app.use_setting("hand", hand)
        screen.attempt(plan, begin)

    def take_instrument(instrument: Instrument) -> None:
        app.use_setting("instrument", instrument.name)
        if instrument.strings:
            screen.ask("Which hand strums?", _HANDS, take_hand)
        else:
            screen.attempt(plan, begin)

    if state.hears_midi and state.instrument.is_keyboard:
        screen.attempt(plan, begin)
    else:
        offered = [(each.title.capitalize(), each.about, each) for each in _TAUGHT]
        screen.ask("What do you play?", offered, take_instrument, state.instrument.usual)
