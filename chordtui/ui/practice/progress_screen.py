"""Progress: today's plan, minutes by day, each song's best at each tempo, the weakest changes, and past sessions."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, cast

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal

from chordtui.audio.files.kinds import is_audio
from chordtui.practice.drill_plans import plan_drill
from chordtui.practice.history.notebook import page_of
from chordtui.practice.history.past_sessions import LogFile, log_files
from chordtui.practice.history.progress import Progress, progress_of
from chordtui.practice.history.suggestions import plan_again
from chordtui.practice.history.today import Task, todays_tasks
from chordtui.session.session import Session
from chordtui.ui.actions import bindings
from chordtui.ui.actions.common import NOTEBOOK, WEAK_CHANGES_SHOWN
from chordtui.ui.lessons.chord_screen import ChordLessonScreen
from chordtui.ui.lessons.lesson import Lesson, LessonStep
from chordtui.ui.practice.panels.minutes import Minutes
from chordtui.ui.practice.panels.tables import Table, cell
from chordtui.ui.practice.past_sessions import DATE_WIDTH, date_text, open_page, title_and_results
from chordtui.ui.practice.starting import screen_for, start
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header

if TYPE_CHECKING:
    from chordtui.ui.app import ChordApp

_TAKES_IN_TREND = 8
_SCORE_WIDTH = 10
_MINUTES_WIDTH = 5


class ProgressScreen(PanelScreen):
    """The screen with today's plan, the minutes played, the bests, the sessions and the weakest changes."""

    NAME = "progress"
    BINDINGS = bindings(NAME)
    AUTO_FOCUS = "#trends"
    HORIZONTAL_BREAKPOINTS: ClassVar = [(0, "-narrow"), (140, "-wide")]  # type: ignore[misc]
    VERTICAL_BREAKPOINTS: ClassVar = [(0, "-short"), (30, "-tall")]  # type: ignore[misc]
    DEFAULT_CSS = f"""
    ProgressScreen Minutes {{ height: 25%; min-height: 6; }}
    ProgressScreen.-short Minutes {{ display: none; }}
    ProgressScreen.-short.-sessions Minutes {{ display: block; }}
    ProgressScreen.-short.-sessions #today {{ display: none; }}
    ProgressScreen #today {{ height: 5; min-height: 5; }}
    ProgressScreen Horizontal {{ height: 1fr; }}
    ProgressScreen #trends {{ width: 4fr; }}
    ProgressScreen #sessions {{ width: 3fr; }}
    ProgressScreen.-narrow #sessions, ProgressScreen.-narrow.-sessions #trends {{ display: none; }}
    ProgressScreen.-narrow.-sessions #sessions {{ display: block; }}
    ProgressScreen #changes {{ height: {WEAK_CHANGES_SHOWN + 2}; }}
    ProgressScreen Table > .datatable--cursor {{ background: $background; color: $foreground; text-style: none; }}
    ProgressScreen Table:focus > .datatable--cursor {{ background: $accent; color: $background; text-style: bold; }}
    """

    def __init__(self, session: Session, state: State) -> None:
        super().__init__(session, state)
        self._progress = Progress({}, [], [])
        self._sessions: list[LogFile] = []
        self._tasks: list[Task] | None = None
        self._is_read = False

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield Table("today", id="today")
        yield Minutes(self.state)
        with Horizontal():
            yield Table("bests, like with like", id="trends")
            yield Table("sessions", id="sessions")
        yield Table("weakest changes", id="changes")
        yield self.footer()

    def on_screen_resume(self) -> None:
        self.load(self._read_logs, self._show)

    def _read_logs(self) -> tuple[Progress, list[LogFile]]:
        files = log_files(self.state.settings.log_folder)
        return progress_of(files), [file for file in reversed(files) if file.has_playing]

    def _show(self, read: tuple[Progress, list[LogFile]]) -> None:
        self._progress, self._sessions = read
        self._is_read = True
        self.query_one(Minutes).minutes = self._progress.minutes
        self.redraw_tables()
        self.load_each(self._plan_today, self._show_tasks, group="today")

    def _plan_today(self) -> Iterable[list[Task]]:
        settings = self.state.settings
        return todays_tasks(log_files(settings.log_folder), self._progress, settings)

    def _show_tasks(self, tasks: list[Task]) -> None:
        self._tasks = tasks
        self._fill_today()

    def _fill_today(self) -> None:
        styles = self.state.styles
        table = self.query_one("#today", Table)
        tasks = self._tasks or []
        table.styles.height = len(tasks) + 2
        rows = [
            [cell(task.title, styles.accent), cell(task.why), cell(f"{task.minutes} min", styles.dim)] for task in tasks
        ]
        room = table.room(3) - _MINUTES_WIDTH
        nothing = "" if self._tasks is None else "You have mastered every song here. Press p, and paste a new one."
        self._fill("#today", [("", room // 2), ("", room - room // 2), ("", _MINUTES_WIDTH)], rows, nothing)
        table.border_subtitle = (
            f"tab goes through it, in about {sum(task.minutes for task in tasks)} minutes" if tasks else ""
        )

    def _fill(self, name: str, columns: list[tuple[str, int]], rows: Iterable[list[Text]], if_empty: str) -> None:
        self.query_one(name, Table).fill_or_say(columns, rows, cell(if_empty, self.state.styles.dim))

    def redraw_tables(self) -> None:
        if not self._is_read:
            return
        self._fill_today()
        self._fill_trends()
        self._fill_sessions()
        self._fill_changes()

    def _fill_trends(self) -> None:
        styles = self.state.styles
        trends = (
            [
                cell(trend.terms.name),
                cell(trend.terms.description, styles.dim),
                cell(trend.best.score_text, styles.good),
                cell(trend.takes[-1].score_text),
                cell(trend.sparkline(_TAKES_IN_TREND), styles.accent),
            ]
            for trend in self._progress.trends
        )
        room = self.query_one("#trends", Table).room(5) - 2 * _SCORE_WIDTH - _TAKES_IN_TREND
        columns = [("", room // 2), ("", room - room // 2), ("best", _SCORE_WIDTH), ("last", _SCORE_WIDTH)]
        self._fill(
            "#trends", [*columns, ("trend", _TAKES_IN_TREND)], trends, "Finish a song or a drill to see it here."
        )

    def _fill_sessions(self) -> None:
        styles = self.state.styles
        room = self.query_one("#sessions", Table).room(3) - DATE_WIDTH - 4
        sessions = (
            [
                cell(date_text(file.started), styles.dim),
                cell(f"{math.ceil(file.seconds_played / 60):4}"),
                title_and_results(file, styles),
            ]
            for file in self._sessions
        )
        self._fill("#sessions", [("began", DATE_WIDTH), (" min", 4), ("", room)], sessions, "None yet.")
        self.query_one("#sessions").border_subtitle = f"{NOTEBOOK.key} searches, titles and deletes them"

    def _fill_changes(self) -> None:
        changes = [
            [cell(str(key), self.state.styles.accent), cell(weak.title), cell(weak.summary)]
            for key, weak in enumerate(self._progress.weak_changes[:WEAK_CHANGES_SHOWN], 1)
        ]
        width = max((title.cell_len for _, title, _ in changes), default=1)
        room = self.query_one("#changes", Table).room(3) - width - 1
        self._fill("#changes", [("", 1), ("", width), ("", room)], changes, "No change stands out.")

    def allows(self, action: str) -> bool:
        usable = {
            "drill": bool(self._progress.weak_changes),
            "choose": bool(self._progress.trends or self._tasks or self._sessions),
            "today": bool(self._tasks),
            "view": self.has_class("-narrow") or self.has_class("-short"),
        }
        return usable.get(action, True)

    def action_today(self) -> None:
        steps = [
            LessonStep(task.request, partial(screen_for, self, task.plan), ChordLessonScreen.is_learnt)
            for task in self._tasks or ()
        ]
        Lesson(cast("ChordApp", self.app), steps, "That was today's plan.").go_on()

    def action_view(self) -> None:
        self.toggle_class("-sessions")
        self.query_one("#sessions" if self.has_class("-sessions") else "#trends").focus()
        self.once_drawn(self.redraw_tables)

    def action_drill(self, number: int) -> None:
        for weak in self._progress.weak_changes[number - 1 : number]:
            plan = replace(plan_drill((weak.before, weak.after), self.state.settings), names=weak.names)
            start(self, plan)

    def action_choose(self) -> None:
        if isinstance(self.focused, Table):
            self.focused.action_select_cursor()

    def on_data_table_row_selected(self, message: Table.RowSelected) -> None:
        if message.data_table.id == "changes":
            self.action_drill(message.cursor_row + 1)
        elif message.data_table.id == "today" and self._tasks:
            start(self, self._tasks[message.cursor_row].plan)
        elif message.data_table.id == "trends" and message.cursor_row < len(self._progress.trends):
            self._go_again(message.cursor_row)
        elif message.data_table.id == "sessions" and self._sessions:
            open_page(self, page_of(self._sessions[message.cursor_row]))

    def _go_again(self, row: int) -> None:
        take = self._progress.trends[row].takes[-1]
        song = Path(take.conditions.song)
        self.attempt(lambda: song if is_audio(song) else plan_again(take, self.state.settings), partial(start, self))
