"""Edits a sheet beside a live view of how it is read."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, NamedTuple

from rich.style import Style
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Static, TextArea
from textual.widgets.text_area import Document

from chordtui.errors import ChordtuiError, printable
from chordtui.formats.registry import parse_songs
from chordtui.practice.editing import ChangedMeanwhile, Draft, save_as_new, save_draft, set_aside
from chordtui.practice.history.renames import SongName
from chordtui.practice.unsaved import Autosave, UnsavedEdit, discard, unsaved_edits
from chordtui.session.session import Session
from chordtui.theory.songs.song import Caveat, Song
from chordtui.ui.actions import bindings
from chordtui.ui.background import submit
from chordtui.ui.practice.panels.page import song_page
from chordtui.ui.practice.panels.tables import Table, cell
from chordtui.ui.screens.base import PanelScreen, ignore
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header

_NOTICE_ROWS = 3
_NUMBER_WIDTH = 7


class _Reading(NamedTuple):
    page: Text
    facts: str
    caveats: tuple[Caveat, ...]


class _MarkedText(TextArea):
    """Lines with a notice are underlined, which needs no colour. A control character is drawn as a mark."""

    doubtful: frozenset[int] = frozenset()
    doubt_style = Style(underline=True)

    def get_line(self, line_index: int) -> Text:
        line = super().get_line(line_index)
        line.plain = "\t".join(map(printable, self.document.get_line(line_index).split("\t")))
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


def offer_unsaved(screen: PanelScreen, go_on: Callable[[UnsavedEdit], None], name: SongName | None = None) -> None:
    """Ask what to do with the latest edit that was left unsaved, of one song or of any, if there is one."""

    def ask(edits: list[UnsavedEdit]) -> None:
        for edit in edits[:1]:
            choices: list[tuple[str, str, Callable[[], None]]] = [
                ("Go on", "with the edit", partial(go_on, edit)),
                ("Later", "keep it for next time", lambda: None),
                ("Discard", "move it to the deleted songs", partial(screen.attempt, partial(discard, edit))),
            ]
            screen.ask(f"Your edit of {edit.draft.name.title} was not saved", choices, lambda act: act())

    screen.attempt(partial(unsaved_edits, name), ask)


class EditorScreen(PanelScreen):
    """The screen that edits a song's draft or an unsaved edit. `saved` is told the song's name after a save."""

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

    def __init__(
        self, session: Session, state: State, draft: Draft | UnsavedEdit, saved: Callable[[SongName], object] = ignore
    ) -> None:
        super().__init__(session, state)
        self._saved = saved
        self._text = _MarkedText(soft_wrap=False, show_line_numbers=True, tab_behavior="indent")
        self._take_up(draft)
        self._page = Static()
        self._view = VerticalScroll(self._page, classes="box", can_focus=False)
        self._notices = Table("skipped or in doubt", cursor="none", focusable=False)
        self._caveats: tuple[Caveat, ...] = ()

    def _take_up(self, start: Draft | UnsavedEdit) -> None:
        resumed = start if isinstance(start, UnsavedEdit) else None
        self._draft = start.draft if isinstance(start, UnsavedEdit) else start
        self._autosave = Autosave(self._draft, resumed)
        # The last text that needs no keeping, as the editor has it: that evens out the ends of lines.
        self._settled_text = Document(self._draft.text).text
        self._text.load_text(start.text)
        self._text.border_title = "the sheet, as ChordPro" if self._draft.converted else "the sheet"

    def on_mount(self) -> None:
        def go_on(edit: UnsavedEdit) -> None:
            submit(self._autosave.close)
            self._take_up(edit)

        if not self._has_changed:
            offer_unsaved(self, go_on, self._draft.name)

    @property
    def _has_changed(self) -> bool:
        return self._text.text != self._settled_text

    def _keep_text(self, write: Callable[[], None]) -> None:
        self._autosave.text = self._text.text if self._has_changed else None
        submit(write)

    def guidance(self) -> tuple[str, str] | None:
        """Warn for as long as the disk refuses the text."""
        if self._autosave.trouble:
            return "This edit is on no disk, and closing the window would lose it: check the disk", ""
        return super().guidance()

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield Horizontal(self._text, Vertical(self._view))
        yield from (self._notices, self.footer())

    def redraw_tables(self) -> None:
        self.load(partial(self._read, self._text.text, max(1, self._view.size.width - 1)), self._show)

    def on_text_area_changed(self) -> None:
        self._keep_text(self._autosave.write)
        self.redraw_tables()

    def on_text_area_selection_changed(self) -> None:
        share = self._text.cursor_location[0] / max(1, self._text.document.line_count - 1)
        self._view.scroll_to(y=share * self._view.max_scroll_y, animate=False)

    def _read(self, text: str, width: int) -> _Reading:
        try:
            song = parse_songs(text, "this sheet")[0]
            return _Reading(song_page(song, width, self.state.styles), _facts(song), song.notices)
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
        here = self._text.cursor_location[0] + 1
        rows.sort(key=lambda row: (self._caveats[row].line <= here, self._caveats[row].line))
        for row in rows[:1]:
            self._text.move_cursor((self._caveats[row].line - 1, 0), center=True)
            self._notices.move_cursor(row=row)
            self._notices.scroll_to(y=row, animate=False)

    def _save(self, save: Callable[[Draft, str], SongName]) -> None:
        text = self._text.text
        autosave = self._autosave

        def work() -> SongName | None:
            if text == self._settled_text:  # the key was pressed twice
                return self._draft.name
            try:
                name = save(self._draft, text)
            except ChangedMeanwhile:
                return None
            self._settled_text = text  # here, as the app may be quit before `done` is called
            if autosave.text == text:
                autosave.text = None
                autosave.write()
            return name

        def done(name: SongName | None) -> None:
            if not name:
                self._ask_which_to_keep()
                return
            self.state.say("saved" if name.source == self._draft.name.source else "saved among your songs")
            self.leave()
            self._saved(name)

        self.attempt(work, done)

    def _ask_which_to_keep(self) -> None:
        choices: list[tuple[str, str, Callable[[Draft, str], SongName]]] = [
            ("Keep both", "save this as a new song", save_as_new),
            ("Replace", "move the other to the deleted songs", partial(save_draft, anyway=True)),
        ]
        self.ask("The sheet was changed elsewhere meanwhile", choices, self._save)

    def action_save(self) -> None:
        if self._has_changed:
            self._save(save_draft)
        else:
            self.leave()

    def _discard(self) -> None:
        submit(partial(set_aside, self._draft, self._text.text))
        self._settled_text = self._text.text
        self.leave()

    def on_unmount(self) -> None:
        self._keep_text(self._autosave.close)

    def action_leave(self) -> None:
        if not self._has_changed:
            self.leave()
            return
        choices = [("Save", "and leave", self.action_save), ("Discard", "leave it as it was", self._discard)]
        self.ask("The sheet has changed", choices, lambda act: act())
