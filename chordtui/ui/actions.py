"""The one table of what the player can do. It feeds the keys, the footer, the help and the command palette."""

from dataclasses import dataclass, replace

from textual.binding import Binding, BindingType
from textual.keys import format_key


@dataclass(frozen=True)
class Action:
    """`call` is a Textual action: `clear` runs the screen's `action_clear`, and `app.pause` the app's."""

    call: str
    # Textual's names for its keys, parted by commas. The first is the one that is shown.
    keys: str
    title: str
    # Its word in the footer. Without one it is only in the help and the palette.
    hint: str = ""
    # Actions of one group share a line of the help, which this is the text of.
    group: str = ""
    # It takes its keys before the widget that has the focus can.
    priority: bool = False

    @property
    def name(self) -> str:
        return self.call.removeprefix("app.").partition("(")[0]

    @property
    def key(self) -> str:
        first = self.keys.partition(",")[0]
        return _KEY_NAMES.get(first) or format_key(first)


_KEY_NAMES = {
    "shift+left": "⇧←",
    "shift+right": "⇧→",
    "enter": "enter",
    "pageup": "PgUp",
    "pagedown": "PgDn",
    "home": "Home",
    "backspace": "⌫",
}

_PAUSE = Action("app.pause", "space", "Pause, or go on", "pause")
_METRONOME = Action("app.metronome", "m", "Start or stop the metronome", "metronome")
_RECORD = Action("app.record", "r", "Start or stop recording", "record")
_INSTRUMENT = Action("app.instrument", "i", "Fingerings: next instrument", "instrument")
_TEMPO = (
    Action("app.change_tempo(1)", "plus,equals_sign", "Tempo up by 1", group="Tempo up or down by 1"),
    Action("app.change_tempo(-1)", "minus", "Tempo down by 1", group="Tempo up or down by 1"),
    Action("app.change_tempo(5)", "right_square_bracket", "Tempo up by 5", group="Tempo up or down by 5"),
    Action("app.change_tempo(-5)", "left_square_bracket", "Tempo down by 5", group="Tempo up or down by 5"),
)
DEVICES = Action("app.devices", "a", "Choose the input and output", "audio")
_DEVICES_IN_HELP = replace(DEVICES, hint="")
BACK = Action("app.back", "escape", "Go back", "back")
HELP = Action("app.help", "question_mark", "Show the keys", "help")
QUIT = Action("app.quit", "q", "Finish the log and quit", "quit")
PALETTE = Action("app.palette", "ctrl+p", "Find any action by name")
# A take and the player have these under the same keys.
_IN_A_SONG = (
    Action("loop", "l", "Loop this part, or stop", "loop"),
    Action("mark_loop", "b", "Loop bars: mark first, last"),
    Action("lengthen_loop(-1)", "left_curly_bracket", "Loop a bar less", group="Loop a bar less or more"),
    Action("lengthen_loop(1)", "right_curly_bracket", "Loop a bar more", group="Loop a bar less or more"),
    Action("tempo(-1)", "minus", "A little slower", "tempo", group="A little slower or faster"),
    Action("tempo(1)", "plus,equals_sign", "A little faster", group="A little slower or faster"),
    Action("tempo(-5)", "left_square_bracket", "Much slower", group="Much slower or faster"),
    Action("tempo(5)", "right_square_bracket", "Much faster", group="Much slower or faster"),
    Action("bar(-1)", "left", "Back a bar", "bar", group="A bar back or on"),
    Action("bar(1)", "right", "On a bar", group="A bar back or on"),
    Action("section(-1)", "up", "Back a section", group="A section back or on"),
    Action("section(1)", "down", "On a section", group="A section back or on"),
    Action("capo(-1)", "less_than_sign", "Capo down a fret", "capo", group="Capo down or up"),
    Action("capo(1)", "greater_than_sign", "Capo up a fret", group="Capo down or up"),
    Action("pitch(-1)", "left_parenthesis", "Down a semitone", "pitch", group="A semitone down or up"),
    Action("pitch(1)", "right_parenthesis", "Up a semitone", group="A semitone down or up"),
)
_STRICT = Action("strict", "x", "Strict: just what is written", "strict")
_EVERYWHERE = (
    Action("app.use_theme(None)", "c", "Next colour theme", "colours"),
    PALETTE,
    HELP,
    QUIT,
)
# The palette offers these on every screen.
_TUNER = Action("app.tuner", "t", "Open the tuner", "tuner")
_OPEN = Action("app.open_recording", "o", "Open a recording", "open")
PLACES = (
    Action("app.songs", "p", "Songs: choose or paste one", "songs"),
    _OPEN,
    Action("app.drills", "d", "Drills: work on changes", "drills"),
    Action("app.progress", "s", "Progress and past sessions", "progress"),
    _TUNER,
)
WEAK_CHANGES_SHOWN = 5
# Where letters are typed, only these keys are left for actions.
_WHILE_TYPING = (
    Action("move(-1)", "up", "Up the list", "choose", group="Choose from the list", priority=True),
    Action("move(1)", "down", "Down the list", group="Choose from the list", priority=True),
    Action("move(-10)", "pageup", "Page up the list", group="Page through the list", priority=True),
    Action("move(10)", "pagedown", "Page down the list", group="Page through the list", priority=True),
    BACK,
    PALETTE,
    replace(HELP, priority=True),
    replace(QUIT, keys="ctrl+q"),
)

# For each screen, in the order of its footer.
ACTIONS: dict[str, tuple[Action, ...]] = {
    "listening": (
        *PLACES,
        _PAUSE,
        Action("seek(-5)", "left", "Back five seconds", "seek", group="Five seconds back or on"),
        Action("seek(5)", "right", "On five seconds", group="Five seconds back or on"),
        Action("loop", "l", "Loop: mark A, mark B, clear", "loop"),
        _METRONOME,
        Action("app.tap", "b", "Tap the tempo"),
        *_TEMPO,
        Action("app.chord_per_bar", "g", "One chord a beat, or a bar"),
        _RECORD,
        Action("next_view", "h", "Chroma, bass or chordgram", "heatmap"),
        Action("scroll(-1)", "up", "Scroll the history up", group="Scroll the history"),
        Action("scroll(1)", "down", "Scroll the history down", group="Scroll the history"),
        Action("scroll(-10)", "pageup", "Page up the history", group="Page through the history"),
        Action("scroll(10)", "pagedown", "Page down the history", group="Page through the history"),
        Action("newest", "home", "Back to the newest chord"),
        Action("app.vocabulary", "v", "Names: full, sevenths, triads", "names"),
        Action("app.next_engine", "e", "Next engine", "engine"),
        _INSTRUMENT,
        DEVICES,
        *_EVERYWHERE,
    ),
    "tuner": (
        Action("app.back", "t,escape", "Go back", "back"),
        Action("lock", "l,space", "Lock this string, or unlock it", "lock"),
        Action("move_lock(-1)", "left", "Lock the string before", "string", group="Lock the string before or after"),
        Action("move_lock(1)", "right", "Lock the next string", group="Lock the string before or after"),
        Action("next_tuning", "n", "Next tuning or instrument", "next tuning"),
        Action("clear", "x", "Clear the ticks", "clear ticks"),
        DEVICES,
        *_EVERYWHERE,
    ),
    "player": (
        Action("play", "space", "Play or pause", "play"),
        Action("name_chord", "enter", "Correct this chord", "correct"),
        Action("play_along", "p", "Play along, and be judged", "along"),
        *_IN_A_SONG,
        Action("step(-1)", "shift+left", "Back a beat", group="A beat back or on"),
        Action("step(1)", "shift+right", "On a beat", group="A beat back or on"),
        Action("step_chord(-1)", "comma", "Back a chord", group="A chord back or on"),
        Action("step_chord(1)", "full_stop", "On a chord", group="A chord back or on"),
        Action("rewind", "home", "To the start, or the loop's"),
        Action("as_recorded", "0", "Speed and pitch as recorded"),
        Action("retune", "n", "Move it to concert pitch"),
        Action("click", "m", "Click on the beats", "click"),
        Action("easiest_capo", "k", "The easiest capo, or none"),
        Action("split", "x", "Split the chord at this beat"),
        Action("join", "j", "Join it to the chord before"),
        Action("scale_tempo(0.5)", "slash", "Halve the tempo", group="Halve or double the tempo"),
        Action("scale_tempo(2)", "asterisk", "Double the tempo", group="Halve or double the tempo"),
        Action("bar_line", "vertical_line", "Begin the bar on this beat"),
        Action("meter", "w", "Three or four to a bar"),
        Action("undo", "u", "Undo a correction", "undo"),
        Action("save", "s", "Save among the songs", "save"),
        Action("export", "e", "Export", "export"),
        _OPEN,
        _INSTRUMENT,
        _DEVICES_IN_HELP,
        BACK,
        *_EVERYWHERE,
    ),
    "songs": (Action("choose", "enter", "Practise this song", "practise"), *_WHILE_TYPING),
    "take": (
        Action("follow_pitch", "f", "Follow to the pitch heard", "follow"),
        Action("start_or_pause", "space", "Start, pause or go on", "play/pause"),
        Action("rewind", "enter,home", "To the start, or the loop's", "restart"),
        Action("end", "e", "End here, with results", "end"),
        Action("skip", "n", "Skip this chord", "skip"),
        Action("mode", "w", "In time, following or waiting", "mode"),
        *_IN_A_SONG,
        _STRICT,
        _METRONOME,
        _INSTRUMENT,
        _RECORD,
        _TUNER,
        _DEVICES_IN_HELP,
        BACK,
        *_EVERYWHERE,
    ),
    "results": (
        Action("again", "enter", "Play it again", "again", priority=True),
        Action("faster", "f", "Play it faster", "faster"),
        Action("loop", "l", "Loop the weak bars", "loop"),
        Action("drill", "d", "Drill the weakest change", "drill"),
        Action("hear", "space", "Hear the chosen bar", "hear bar"),
        BACK,
        *(replace(place, hint="") for place in PLACES if place.keys != "d"),
        *_EVERYWHERE,
    ),
    "drills": (
        Action("choose", "enter", "Start this drill", "start"),
        Action("kind", "tab", "Changes, or random calls", "random or not", priority=True),
        *_WHILE_TYPING,
    ),
    "drill": (
        Action("again", "enter", "Start again", "again"),
        _PAUSE,
        Action("kind", "w", "Changes, or random calls", "random or not"),
        _METRONOME,
        *_TEMPO,
        BACK,
        _STRICT,
        _INSTRUMENT,
        _TUNER,
        _DEVICES_IN_HELP,
        *_EVERYWHERE,
    ),
    "progress": (
        Action("choose", "enter", "Practise the chosen row", "practise", priority=True),
        Action("drill(1)", "1", "Drill the weakest change", "drill", group="Drill that change"),
        *(
            Action(f"drill({number})", str(number), f"Drill weak change {number}", group="Drill that change")
            for number in range(2, WEAK_CHANGES_SHOWN + 1)
        ),
        Action("sessions", "l", "List sessions, or bests", "sessions"),
        Action("app.focus_next", "tab", "Go to the next table"),
        BACK,
        *(replace(place, hint="") for place in PLACES if place.keys != "s"),
        *_EVERYWHERE,
    ),
}


def bindings(screen: str) -> list[BindingType]:
    with_keys = (action for action in ACTIONS[screen] if action.keys)
    return [Binding(action.keys, action.call, show=False, priority=action.priority) for action in with_keys]


def keys_of(action: Action, actions: list[Action]) -> str:
    """Its key, with those of the rest of its group."""
    if not action.group:
        return action.key
    return " ".join(other.key for other in actions if other.group == action.group)
