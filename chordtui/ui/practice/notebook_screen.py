"""The notebook: past sessions to open, title and delete, and a line in which to search them and the user's songs."""

import math
from contextlib import suppress
from functools import partial
from pathlib import Path

from rich.text import Text

from chordtui.errors import ChordtuiError
from chordtui.formats.registry import read_song
from chordtui.practice.history.filing import delete_session, give_title, last_deleted, restore_session
from chordtui.practice.history.gist import Gist
from chordtui.practice.history.notebook import Hit, Notebook, Page, page_of, read_gists
from chordtui.practice.history.past_sessions import LogFile, read_past_damage
from chordtui.session.session import Session
from chordtui.theory.harmony.search import parse_query
from chordtui.theory.songs.unrolling import as_annotation
from chordtui.theory.time.spans import Stretch, clock
from chordtui.ui.actions import bindings
from chordtui.ui.history.chart import Chart
from chordtui.ui.history.panel import ChordHistory
from chordtui.ui.history.selection import Selection
from chordtui.ui.practice.naming import NamingDialogue
from chordtui.ui.practice.panels.tables import cell
from chordtui.ui.practice.past_sessions import DATE_WIDTH, date_text, open_page, title_and_results
from chordtui.ui.practice.picker import PickerScreen
from chordtui.ui.state import State

_MINUTES_WIDTH = 3
_KEY_WIDTH = 8
_TIME_WIDTH = 7
_WIDEST_CHORDS = 44
_ROWS_AHEAD = 50
_NO_GIST = Gist(0, "", "")


class NotebookScreen(PickerScreen):
    """The screen that lists past sessions from the newest, or what a search has found."""

    NAME = "notebook"
    BINDINGS = bindings(NAME)
    TABLE_TITLE = "notebook"
    PLACEHOLDER = "Type Am F C G, or vi IV I V for any key, or words of a title"

    def __init__(self, session: Session, state: State) -> None:
        self._preview = ChordHistory(state, Selection(Chart()), "chart", "")
        super().__init__(session, state, self._preview)
        self._notebook: Notebook | None = None
        self._gists: dict[Path, Gist] = {}
        self._gists_asked = 0
        self._can_undo = False
        self._previewed: tuple[Page, Stretch] | None = None
        # The text that `_found` answers, and why that is no progression if it is none.
        self._answered = ""
        self._found: list[Hit | Page] = []
        self._mistake = ""

    def reload(self) -> None:
        folder = self.state.settings.log_folder
        self.load(lambda: (Notebook(folder), bool(last_deleted(folder))), lambda read: self._show(*read))

    def _show(self, notebook: Notebook, can_undo: bool) -> None:
        self._notebook = notebook
        self._can_undo = can_undo
        self._search()
        self._read_gists()

    def _read_gists(self) -> None:
        """Summing up years of logs takes minutes, so it goes only a little further than the cursor."""
        if self._notebook:
            self._gists_asked = self.table.cursor_row + 2 * _ROWS_AHEAD
            files = self._notebook.sessions[-self._gists_asked :]
            self.load_each(partial(read_gists, files), self._show_gists, group="gists")

    def _show_gists(self, gists: dict[Path, Gist]) -> None:
        self._gists |= gists
        self.redraw_tables()

    def on_input_changed(self) -> None:
        self.table.move_cursor(row=0)
        self._search()

    def _search(self) -> None:
        notebook = self._notebook
        if notebook and self.typed:
            self.load(partial(_answer, notebook, self.typed), lambda found: self._show_found(*found), group="search")
            self.table.border_subtitle = "searching"
        elif notebook:
            self._show_found("", [page_of(file) for file in notebook.sessions], "")

    def _show_found(self, text: str, found: list[Hit | Page], mistake: str) -> None:
        if text == self.typed:
            self._answered = text
            self._found = found[::-1]
            self._mistake = mistake
            self.redraw_tables()
            self.list_has_grown()

    @property
    def can_choose(self) -> bool:
        return self._notebook is not None and self._answered == self.typed

    def _session_row(self, file: LogFile) -> list[Text]:
        styles = self.state.styles
        gist = self._gists.get(file.path, _NO_GIST)
        is_running = file.path == self.state.status.log_path
        when = cell("this session", styles.accent) if is_running else cell(date_text(file.started), styles.dim)
        minutes = cell(f"{math.ceil(file.seconds_played / 60):{_MINUTES_WIDTH}}")
        return [
            when,
            minutes,
            cell(gist.key, styles.dim),
            self._chords(gist.chords, gist.rounds),
            title_and_results(file, styles),
        ]

    def _chords(self, names: str, times: int) -> Text:
        styles = self.state.styles
        return cell(names, styles.accent) + cell(f" ×{times}" if times > 1 else "", styles.dim)

    def _found_row(self, found: Hit | Page) -> list[Text]:
        styles = self.state.styles
        page = found.page if isinstance(found, Hit) else found
        place = cell("song", styles.good) if page.song else cell("")
        chords = cell(self._gists.get(page.path, _NO_GIST).chords, styles.dim)
        if isinstance(found, Hit):
            place = place or cell(clock(found.start))
            chords = self._chords(" ".join(found.chords), found.times)
        return [cell(date_text(page.started), styles.dim), place, chords, cell(page.title)]

    def redraw_tables(self) -> None:
        if not self._notebook:
            return
        if self._answered:
            columns = [("played", DATE_WIDTH), ("at", _TIME_WIDTH)]
            rows = map(self._found_row, self._found)
            nothing = self._mistake or "It is in none of your sessions or songs. Try fewer chords, or numerals."
        else:
            columns = [("played", DATE_WIDTH), ("min", _MINUTES_WIDTH), ("key", _KEY_WIDTH)]
            rows = map(self._session_row, reversed(self._notebook.sessions))
            nothing = "Whatever you play is written down here. Press Esc, and play."
        room = self.table.room(len(columns) + 2) - sum(width for _, width in columns)
        has_remarks = self._answered or any(file.title or file.takes for file in self._notebook.sessions)
        chords = min(_WIDEST_CHORDS, room // 2) if has_remarks else room - 1
        columns += [("chords" if self._answered else "most played", chords), ("", room - chords)]
        self.table.fill_or_say(columns, rows, cell(nothing, self.state.styles.dim))
        count = f"{len(self._found):,} found" if self._answered else f"{len(self._found):,} in all"
        self.table.border_subtitle = count if self.can_choose else "searching"
        self._show_chosen()

    def on_data_table_row_highlighted(self) -> None:
        if not self._answered and self.table.cursor_row + _ROWS_AHEAD > self._gists_asked:
            self._read_gists()
        self._show_chosen()

    def _show_chosen(self) -> None:
        """In a wide window, draw the hit in its chart, or a session's progression that was played most."""
        chosen = self._chosen
        wanted = None
        if isinstance(chosen, Hit):
            wanted = (chosen.page, (chosen.start, chosen.end))
        elif chosen:
            gist = self._gists.get(chosen.path, _NO_GIST)
            wanted = (chosen, (gist.start, gist.end))
        if self.has_class("-wide") and wanted != self._previewed:
            self._previewed = wanted
            page, stretch = wanted or (None, (0.0, 0.0))
            self.load(partial(_chart_of, page), partial(self._show_chart, stretch), group="preview")

    def _show_chart(self, stretch: Stretch, chart: Chart) -> None:
        self._preview.selection.clear()
        self._preview.selection.chart = chart
        self._preview.show_newest()
        self._preview.select_stretch(stretch)

    @property
    def _chosen(self) -> Hit | Page | None:
        return self.chosen_from(self._found)

    @property
    def _chosen_session(self) -> Page | None:
        chosen = self._chosen
        page = chosen.page if isinstance(chosen, Hit) else chosen
        return page if page and not page.song else None

    def allows(self, action: str) -> bool:
        is_a_session = self._chosen_session is not None
        return {"rename": is_a_session, "delete": is_a_session, "undo": self._can_undo}.get(action, True)

    def action_choose(self) -> None:
        chosen = self._chosen
        if isinstance(chosen, Hit):
            open_page(self, chosen.page, (chosen.start, chosen.end))
        elif chosen:
            open_page(self, chosen)

    def action_rename(self) -> None:
        def rename(page: Page, title: str) -> None:
            if title == page.title:
                return
            if page.path == self.state.status.log_path:  # its writer will write it anew at the end
                self.session.storage.log_metadata("title", title)
                self.reload()
            else:
                self.attempt(partial(give_title, page.path, title), lambda _: self.reload())

        if page := self._chosen_session:
            chords = self._gists.get(page.path, _NO_GIST).chords
            self.push(NamingDialogue(page.title, chords, "session"), partial(rename, page))

    def action_delete(self) -> None:
        page = self._chosen_session
        if page and page.path == self.state.status.log_path:
            self.state.say("this session is still being written: delete it after you have quit")
        elif page:
            words = f"deleted the session of {date_text(page.started)}: ctrl+z brings it back"
            self.attempt(partial(delete_session, page.path), lambda _: self.say_and_reload(words))

    def action_undo(self) -> None:
        restore = partial(restore_session, self.state.settings.log_folder)
        self.attempt(restore, lambda log: self.say_and_reload(f"{log.stem} is back"))


def _chart_of(page: Page | None) -> Chart:
    with suppress(ChordtuiError):  # Enter tells what is wrong
        if page and page.song:
            return Chart.of(as_annotation(read_song(page.path, str(page.song))))
        if page:
            return Chart.of(read_past_damage(page.path)[0])
    return Chart()


def _answer(notebook: Notebook, text: str) -> tuple[str, list[Hit | Page], str]:
    """Titles come last, which is the top of the list."""
    try:
        hits = notebook.find(parse_query(text))
    except ChordtuiError as error:
        return text, [*notebook.titled(text)], str(error)
    found = {hit.page for hit in hits}  # an idea is named after its chords, and would be listed twice
    return text, [*hits, *(page for page in notebook.titled(text) if page not in found)], ""
