"""The actions of the player."""

from dataclasses import replace

from chordtui.ui.actions.common import (
    BACK,
    DEVICES_IN_HELP,
    EVERYWHERE,
    HEAR,
    IN_A_SONG,
    INSTRUMENT,
    OPEN,
    Action,
)

PLAYER_ACTIONS: dict[str, tuple[Action, ...]] = {
    "player": (
        Action("play", "space", "Play or pause", "play"),
        Action("name_chord", "enter", "Correct this chord", "correct"),
        Action("play_along", "p", "Play along, and be judged", "along"),
        *IN_A_SONG,
        Action("step(-1)", "shift+left", "Back a beat", group="A beat back or on"),
        Action("step(1)", "shift+right", "On a beat", group="A beat back or on"),
        Action("step_chord(-1)", "comma", "Back a chord", group="A chord back or on"),
        Action("step_chord(1)", "full_stop", "On a chord", group="A chord back or on"),
        Action("rewind", "home", "To the start, or the loop's"),
        replace(HEAR, hint=""),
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
        OPEN,
        INSTRUMENT,
        DEVICES_IN_HELP,
        BACK,
        *EVERYWHERE,
    ),
}
