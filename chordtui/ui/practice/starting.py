"""Opens the screen that carries out a plan."""

from pathlib import Path

from chordtui.player.opening import OpenSong
from chordtui.practice.chord_steps import ChordLesson
from chordtui.practice.drill_plans import DrillPlan
from chordtui.practice.plans import SongPlan
from chordtui.ui.lessons.chord_screen import ChordLessonScreen
from chordtui.ui.practice.drill_screen import DrillScreen
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.song.screen import SongScreen


def screen_for(over: PanelScreen, plan: SongPlan | DrillPlan | ChordLesson) -> PanelScreen:
    """Make the screen for a song, a drill or a chord's lesson."""
    if isinstance(plan, ChordLesson):
        return ChordLessonScreen(over.session, over.state, plan)
    if isinstance(plan, DrillPlan):
        return DrillScreen(over.session, over.state, plan)
    return SongScreen(over.session, over.state, OpenSong(plan))


def start(over: PanelScreen, plan: SongPlan | DrillPlan | ChordLesson | Path) -> None:
    """Open a song, a drill or a chord's lesson over a screen. A path is that of a recording."""
    if isinstance(plan, Path):
        over.open_file(plan)
    else:
        over.push(screen_for(over, plan))
