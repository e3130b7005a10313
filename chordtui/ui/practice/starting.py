"""Opens the screen that carries out a plan."""

from chordtui.player.opening import OpenSong
from chordtui.practice.plans import DrillPlan, SongPlan
from chordtui.ui.practice.drill_screen import DrillScreen
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.song.screen import SongScreen


def screen_for(over: PanelScreen, plan: SongPlan | DrillPlan) -> PanelScreen:
    """Make the screen for a song or a drill."""
    if isinstance(plan, DrillPlan):
        return DrillScreen(over.session, over.state, plan)
    return SongScreen(over.session, over.state, OpenSong(plan))


def start(over: PanelScreen, plan: SongPlan | DrillPlan) -> None:
    """Open a song or a drill over a screen."""
    over.push(screen_for(over, plan))
