"""The one table of what the player can do. It feeds the keys, the footer, the help and the command palette."""

from dataclasses import replace

from textual.binding import Binding, BindingType

from chordtui.ui.actions.common import (
    DEVICES,
    EVERYWHERE,
    HAND,
    HEAR,
    INSTRUMENT,
    METRONOME,
    NEXT_STEP,
    PAUSE,
    PLACES,
    RECORD,
    SHAPE,
    TEMPO,
    Action,
)
from chordtui.ui.actions.player import PLAYER_ACTIONS
from chordtui.ui.actions.practice import PRACTICE_ACTIONS

# For each screen, in the order of its footer.
ACTIONS: dict[str, tuple[Action, ...]] = {
    "listening": (
        *PLACES,
        PAUSE,
        Action("seek(-5)", "left", "Back five seconds", "seek", group="Five seconds back or on"),
        Action("seek(5)", "right", "On five seconds", group="Five seconds back or on"),
        Action("loop", "l", "Loop: mark A, mark B, clear", "loop"),
        METRONOME,
        Action("app.tap", "b", "Tap the tempo"),
        *TEMPO,
        Action("app.chord_per_bar", "g", "One chord a beat, or a bar"),
        RECORD,
        Action("next_view", "h", "Chroma, bass or chordgram", "heatmap"),
        Action("scroll(-1)", "up", "Scroll the history up", group="Scroll the history"),
        Action("scroll(1)", "down", "Scroll the history down", group="Scroll the history"),
        Action("scroll(-10)", "pageup", "Page up the history", group="Page through the history"),
        Action("scroll(10)", "pagedown", "Page down the history", group="Page through the history"),
        Action("newest", "home", "Back to the newest chord"),
        Action("app.vocabulary", "v", "Names: full, sevenths, triads", "names"),
        Action("app.next_engine", "e", "Next engine", "engine"),
        INSTRUMENT,
        SHAPE,
        HAND,
        Action("app.guided_start", "n", "The guided start"),
        NEXT_STEP,
        Action("app.leave_lesson", "escape", "Leave the lesson"),
        DEVICES,
        *EVERYWHERE,
    ),
    "tuner": (
        NEXT_STEP,
        Action("app.back", "t,escape", "Go back", "back"),
        Action("lock", "l,space", "Lock this string, or unlock it", "lock"),
        Action("move_lock(-1)", "left", "Lock the string before", "string", group="Lock the string before or after"),
        Action("move_lock(1)", "right", "Lock the next string", group="Lock the string before or after"),
        replace(HEAR, title="Hear this string's note"),
        Action("next_tuning", "n", "Next tuning or instrument", "next tuning"),
        Action("clear", "x", "Clear the ticks", "clear ticks"),
        DEVICES,
        *EVERYWHERE,
    ),
    **PLAYER_ACTIONS,
    **PRACTICE_ACTIONS,
}


def bindings(screen: str) -> list[BindingType]:
    with_keys = (action for action in ACTIONS[screen] if action.keys)
    return [Binding(action.keys, action.call, show=False, priority=action.priority) for action in with_keys]


def keys_of(action: Action, actions: list[Action]) -> str:
    """Its key, with those of the rest of its group."""
    if not action.group:
        return action.key
    return " ".join(other.key for other in actions if other.group == action.group)
