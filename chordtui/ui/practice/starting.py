"""Opens the screen that carries out a plan."""

from chordtui.practice.plans import DrillPlan, SongPlan
from chordtui.ui.practice.drill_screen import DrillScreen
from chordtui.ui.practice.take_screen import TakeScreen
from chordtui.ui.screens.base import PanelScreen


def screen_for(over: PanelScreen, plan: SongPlan | DrillPlan) -> DrillScreen | TakeScreen:
    if isinstance(plan, DrillPlan):
        return DrillScreen(over.session, over.state, plan)
    return TakeScreen(over.session, over.state, plan)


def start(over: PanelScreen, plan: SongPlan | DrillPlan) -> None:
    over.push(screen_for(over, plan))
