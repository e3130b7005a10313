"""The actions of the practice room."""

from dataclasses import replace

from chordtui.ui.actions.common import (
    BACK,
    DEVICES_IN_HELP,
    EVERYWHERE,
    HEAR,
    IN_A_SONG,
    INSTRUMENT,
    METRONOME,
    PAUSE,
    PLACES,
    RECORD,
    STRICT,
    TEMPO,
    TUNER,
    WEAK_CHANGES_SHOWN,
    WHILE_TYPING,
    Action,
)

PRACTICE_ACTIONS: dict[str, tuple[Action, ...]] = {
    "songs": (Action("choose", "enter", "Practise this song", "practise"), *WHILE_TYPING),
    "take": (
        Action("follow_pitch", "f", "Follow to the pitch heard", "follow"),
        Action("start_or_pause", "space", "Start, pause or go on", "play/pause"),
        Action("rewind", "enter,home", "To the start, or the loop's", "restart"),
        Action("end", "e", "End here, with results", "end"),
        HEAR,
        Action("listen", "p", "Hear the song or the loop", "hear song"),
        Action("band", "g", "Choose the band, or none", "band"),
        *(
            Action(f"mute({part!r})", str(number), f"Mute the {part}, or not", group="Mute drums, bass, guitar, piano")
            for number, part in enumerate(("drums", "bass", "guitar", "piano"), 1)
        ),
        Action("strum", "s", "Choose the strum, or none", "strum"),
        Action("speed_up", "circumflex_accent", "Loop faster after clean rounds"),
        Action("skip", "n", "Skip this chord", "skip"),
        Action("mode", "w", "In time, following or waiting", "mode"),
        *IN_A_SONG,
        STRICT,
        METRONOME,
        INSTRUMENT,
        RECORD,
        TUNER,
        DEVICES_IN_HELP,
        BACK,
        *EVERYWHERE,
    ),
    "results": (
        Action("again", "enter", "Play it again", "again", priority=True),
        Action("faster", "f", "Play it faster", "faster"),
        Action("loop", "l", "Loop the weak bars", "loop"),
        Action("drill", "d", "Drill the weakest change", "drill"),
        Action("hear_bar", "space", "Hear the chosen bar", "hear bar"),
        replace(HEAR, title="Hear it, then the right chord", hint="compare"),
        BACK,
        *(replace(place, hint="") for place in PLACES if place.keys != "d"),
        *EVERYWHERE,
    ),
    "drills": (
        Action("choose", "enter", "Start this drill", "start"),
        Action("kind", "tab", "Changes, calls or strumming", "kind of drill", priority=True),
        *WHILE_TYPING,
    ),
    "drill": (
        Action("again", "enter", "Start again", "again"),
        PAUSE,
        HEAR,
        Action("kind", "w", "Changes, or random calls", "random or not"),
        METRONOME,
        *TEMPO,
        BACK,
        STRICT,
        INSTRUMENT,
        TUNER,
        DEVICES_IN_HELP,
        *EVERYWHERE,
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
        *EVERYWHERE,
    ),
}
