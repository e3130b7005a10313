"""Edits a sheet beside a live view of how it is read."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, NamedTuple

from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Static, TextArea

from chordtui.errors import ChordtuiError
from chordtui.formats.registry import parse_songs
from chordtui.practice.editing import Draft, save_draft, set_aside
from chordtui.practice.history.renames import SongName
from chordtui.session.session import Session
from chordtui.theory.songs.song import Caveat, Song
from chordtui.ui.actions import bindings
from chordtui.ui.background import WORKER
from chordtui.ui.practice.panels.page import page_of
from chordtui.ui.practice.panels.tables import Table, cell
from chordtui.ui.screens.base import PanelScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header

_NOTICE_ROWS = 3
_NUMBER_WIDTH = 7


class _Reading(NamedTuple):
    page: Text
    facts: str
    caveats: tuple[Caveat, ...]


class _MarkedText(TextArea):
    """Lines with a notice are underlined, which needs no colour."""

    doubtful: frozenset[int] = frozenset()
    doubt_style = Style(underline=True)

    def get_line(self, line_index: int) -> Text:
        line = super().get_line(line_index)
        if line_index + 1 in self.doubtful:
            line.stylize(self.doubt_style)
        return line

    def mark(self, lines: frozenset[int], style: Style) -> None:
        self.doubtful = lines
        self.doubt_style = Style(color=style.color, underline=True)
        self.notify_style_update()  # it drops the lines that were drawn
        self.refresh()


def _facts(song: Song) -> str:
    facts = [song.title, f"capo {song.capo}" if song.capo else "", song.meter.tempo_text(song.bpm) if song.bpm else ""]
    facts += [str(song.meter) if song.measured else "no bar lines", str(song.strum or "")]
    return " · ".join(fact for fact in facts if fact)


class EditorScreen(PanelScreen):
    NAME = "editor"
    BINDINGS = bindings(NAME)
    AUTO_FOCUS: ClassVar = "TextArea"
    DEFAULT_CSS = f"""
    EditorScreen Horizontal {{ height: 1fr; }}
    EditorScreen TextArea {{ width: 1fr; padding: 0; background: $background; }}
    EditorScreen TextArea, EditorScreen TextArea:focus {{ border: round $accent; }}
    EditorScreen Vertical {{ width: 1fr; }}
    EditorScreen Table {{ height: {_NOTICE_ROWS + 2}; }}
    """

    def __init__(self, session: Session, state: State, draft: Draft, saved: Callable[[SongName], object] = id) -> None:
        super().__init__(session, state)
        self._draft = draft
        self._saved = saved
        self._text = _MarkedText(draft.text, soft_wrap=False, show_line_numbers=True, tab_behavior="indent")
        self._text.border_title = "the sheet, as ChordPro" if draft.converted else "the sheet"
        self._text_at_first = self._text.text
        self._page = Static()
        self._view = VerticalScroll(self._page, classes="box", can_focus=False)
        self._notices = Table("skipped or in doubt", cursor="none", focusable=False)
        self._caveats: tuple[Caveat, ...] = ()

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield Horizontal(self._text, Vertical(self._view))
        yield from (self._notices, self.footer())

    def redraw_tables(self) -> None:
        read = partial(self._read, self._text.text, max(1, self._view.size.width - 1))
        self.load(lambda: [read()], self._show)

    def on_text_area_changed(self) -> None:
        self.redraw_tables()

    def on_text_area_selection_changed(self) -> None:
        share = self._text.cursor_location[0] / max(1, self._text.document.line_count - 1)
        self._view.scroll_to(y=share * self._view.max_scroll_y, animate=False)

    def _read(self, text: str, width: int) -> _Reading:
        try:
            song = parse_songs(text, "this sheet")[0]
            return _Reading(page_of(song, width, self.state.styles), _facts(song), song.notices)
        except ChordtuiError as error:
            return _Reading(Text(str(error)), "it cannot be read", ())

    def _show(self, reading: _Reading) -> None:
        styles = self.state.styles
        self._page.update(reading.page)
        self._view.border_title = Text(reading.facts)
        self._caveats = reading.caveats
        self._text.mark(frozenset(caveat.line for caveat in reading.caveats), styles.warn)
        rows = [
            [cell(f"line {each.line}" if each.line else "", styles.warn), cell(f"{each.what}  {each.text}".strip())]
            for each in reading.caveats
        ]
        nothing = [[cell(""), cell("every line was understood", styles.dim)]]
        self._notices.fill([("", _NUMBER_WIDTH), ("", self._notices.room(2) - _NUMBER_WIDTH)], rows or nothing)
        self._notices.border_subtitle = f"{len(rows)} in all" if len(rows) > _NOTICE_ROWS else ""

    def allows(self, action: str) -> bool:
        return action != "next_doubt" or any(caveat.line for caveat in self._caveats)

    def action_next_doubt(self) -> None:
        rows = [row for row, caveat in enumerate(self._caveats) if caveat.line]
        rows.sort(
            key=lambda row: (self._caveats[row].line <= self._text.cursor_location[0] + 1, self._caveats[row].line)
        )
        for row in rows[:1]:
            self._text.move_cursor((self._caveats[row].line - 1, 0), center=True)
            self._notices.move_cursor(row=row)
            self._notices.scroll_to(y=row, animate=False)

    def _close(self) -> None:
        if self.app.screen is self:
            self.app.pop_screen()

    def action_save(self) -> None:
        def saved(name: SongName) -> None:
            self._text_at_first = self._text.text
            self.state.say("saved" if name.source == self._draft.name.source else "saved among your songs")
            self._close()
            self._saved(name)

        if self._text.text == self._text_at_first:
            self._close()
        else:
            self.attempt(partial(save_draft, self._draft, self._text.text), saved)

    def on_unmount(self) -> None:
        if self._text.text != self._text_at_first:
            WORKER.submit(set_aside, self._draft, self._text.text)

    def action_leave(self) -> None:
        if self._text.text == self._text_at_first:
            self._close()
            return
        choices = [("Save", "and leave", self.action_save), ("Discard", "leave it as it was", self._close)]
        self.ask("The sheet has changed", choices, lambda act: act())
