"""How the notebook and the progress screen list a past session, and open one."""

from datetime import datetime
from pathlib import Path

from rich.text import Text

from chordtui.formats.registry import read_song
from chordtui.player.ideas.library import sound_of_idea
from chordtui.practice.history.notebook import Page
from chordtui.practice.history.past_sessions import LogFile
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.practice.setups import as_set_up
from chordtui.theory.time.spans import Stretch
from chordtui.ui.practice.panels.tables import cell
from chordtui.ui.practice.starting import start
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.screens.session_chart import SessionChartScreen
from chordtui.ui.theme import Styles

DATE_WIDTH = 16


def date_text(moment: datetime) -> str:
    """Write when a session began."""
    return f"{moment:%Y-%m-%d %H:%M}"


def title_and_results(file: LogFile, styles: Styles) -> Text:
    """Make a cell of a session's title, and then its results from the last."""
    results = ", ".join(f"{take.conditions.name} {take.summary}" for take in file.takes[::-1] if take.score is not None)
    return cell("  ").join(filter(None, (cell(file.title), cell(results, styles.dim))))


def open_page(over: PanelScreen, page: Page, stretch: Stretch | None = None) -> None:
    """Open a song, or a session's chart with a stretch selected."""

    def read() -> SongPlan | Path:
        settings = over.state.settings
        plan = plan_song(read_song(page.path, str(page.song)), str(page.path), settings)
        return sound_of_idea(page.path) or as_set_up(plan, settings)

    def show(song: SongPlan | Path) -> None:
        if isinstance(song, SongPlan):
            start(over, song)
        else:
            over.open_file(song)

    if page.song:
        over.attempt(read, show)
    else:
        title = " · ".join(filter(None, (page.title, date_text(page.started))))
        over.push(SessionChartScreen(over.session, over.state, page.path, stretch, title))
