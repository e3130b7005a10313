"""The songs: type to filter, Enter to practise, paste a sheet to add it."""

import asyncio
import os
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Static

from chordtui.errors import ChordtuiError
from chordtui.formats.registry import AUDIO_SUFFIXES, parse_songs
from chordtui.player.browsing import path_of
from chordtui.practice.library import LEVELS, Entry, Shelf, open_song, read_library, save_song, searchable, source_of
from chordtui.practice.plans import plan_song
from chordtui.session.session import Session
from chordtui.theory.songs.song import Song
from chordtui.theory.songs.unrolling import unroll
from chordtui.ui.actions import bindings
from chordtui.ui.practice.naming import NamingDialogue
from chordtui.ui.practice.panels.sheet_layout import Role, lay_out_sheet
from chordtui.ui.practice.panels.tables import Table, cell
from chordtui.ui.practice.picker import PickerInput, PickerScreen
from chordtui.ui.practice.take_screen import TakeScreen
from chordtui.ui.state import State
from chordtui.ui.widgets.header import Header

_SHELVES = {Shelf.RECENT: "recent", Shelf.OWN: "yours", Shelf.BUNDLED: ""}
# A table of thousands would lag behind the typing, and a few more letters narrow it anyway.
_MOST_ROWS = 300
_PREVIEW_ROWS = 120
_SHELF_WIDTH = 6
_BEST_WIDTH = 10
_WIDEST_TITLE = 34


def _dropped_file(text: str) -> Path | None:
    """A terminal pastes the path of a file that is dropped on it."""
    name = path_of(text.strip())
    return Path(name) if os.path.isfile(name) else None  # noqa: PTH113 (Path's own may raise)


class SongsScreen(PickerScreen):
    NAME = "songs"
    BINDINGS = bindings(NAME)
    HORIZONTAL_BREAKPOINTS: ClassVar = [(0, "-narrow"), (130, "-wide")]  # type: ignore[misc]
    DEFAULT_CSS = """
    SongsScreen Horizontal { height: 1fr; }
    SongsScreen Table { width: 3fr; }
    SongsScreen #preview { width: 2fr; display: none; }
    SongsScreen.-wide #preview { display: block; }
    """

    def __init__(self, session: Session, state: State, pasted: str = "") -> None:
        super().__init__(session, state)
        self._pasted = pasted
        self._entries: list[tuple[str, Entry]] = []
        self._listed: list[Entry] = []

    def compose(self) -> ComposeResult:
        yield Header(self.state)
        yield PickerInput(placeholder="Type to find a song, or paste a sheet to add it")
        with Horizontal():
            yield Table("songs")
            yield VerticalScroll(Static(), id="preview", classes="box", can_focus=False)
        yield self.footer()

    def on_mount(self) -> None:
        if self._pasted:
            self._add(self._pasted)

    def on_screen_resume(self) -> None:
        self.load(self._read)  # a take may have brought a new best

    async def _read(self) -> None:
        library = await asyncio.to_thread(read_library, self.state.settings)
        if library.problems and not self._entries:
            self.state.say(str(library.problems[0]))
        self._entries = [
            (searchable(f"{entry.song.title} {entry.song.artist} {Path(entry.source).stem} {entry.chords}"), entry)
            for entry in library.entries
        ]
        self.redraw_tables()
        self.list_is_read()

    def _row(self, entry: Entry) -> list[Text]:
        styles = self.state.styles
        level = cell("●" * (entry.level or 0), styles.accent)
        if entry.level:
            level += cell("○" * (LEVELS - entry.level), styles.border)
        best = ""
        if entry.best:
            best = entry.best.score_text.rjust(4) + (f" ♩ {entry.best.bpm:.0f}" if entry.best.bpm else " free")
        shelf = cell(_SHELVES[entry.shelf], styles.dim)
        return [cell(entry.song.title), cell(entry.chords, styles.dim), level, cell(best, styles.good), shelf]

    def redraw_tables(self) -> None:
        words = searchable(self.typed).split()
        found = [entry for text, entry in self._entries if all(word in text for word in words)]
        # A title that holds the words comes before a song that only has them among its chords.
        found.sort(key=lambda entry: not all(word in searchable(entry.song.title) for word in words))
        self._listed = found[:_MOST_ROWS]
        room = self.table.room(5) - LEVELS - _BEST_WIDTH - _SHELF_WIDTH
        title_width = min(_WIDEST_TITLE, room * 11 // 20)
        columns = [("song", title_width), ("chords", room - title_width), ("level", LEVELS), ("best", _BEST_WIDTH)]
        self.table.fill([*columns, ("", _SHELF_WIDTH)], map(self._row, self._listed))
        self.table.border_subtitle = f"{len(found)} of {len(self._entries)}" if words else ""
        self._preview()

    def on_input_changed(self) -> None:
        self.table.move_cursor(row=0)
        self.redraw_tables()

    @property
    def _chosen(self) -> Entry | None:
        return self._listed[self.table.cursor_row] if self.table.cursor_row < len(self._listed) else None

    def on_data_table_row_highlighted(self) -> None:
        self._preview()

    def _preview(self) -> None:
        box = self.query_one("#preview")
        entry = self._chosen
        text = Text(no_wrap=True)
        box.border_title = Text(entry.song.title if entry else "")
        if entry and box.size.width:
            styles = self.state.styles
            colours = {Role.CHORD: styles.accent, Role.WORDS: styles.text, Role.HEADING: styles.dim}
            for pieces in lay_out_sheet(unroll(entry.song), box.size.width - 1).rows[:_PREVIEW_ROWS]:
                row = Text()
                for piece in pieces:
                    row.pad_right(piece.x - row.cell_len)
                    row += cell(piece.text, colours.get(piece.role, styles.border))
                text += row + "\n"
        box.query_one(Static).update(text)

    def action_choose(self) -> None:
        if entry := self._chosen:
            self._practise(entry.song, entry.source)

    def _practise(self, song: Song, source: str) -> None:
        try:
            plan = plan_song(song, source, self.state.settings)
        except ChordtuiError as error:
            self.state.say(str(error))
        else:
            self.app.push_screen(TakeScreen(self.session, self.state, plan))

    def on_picker_input_pasted(self, message: PickerInput.Pasted) -> None:
        self._add(message.text)

    def _add(self, text: str) -> None:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        is_one_line = "\n" not in text.strip()
        path = _dropped_file(text) if is_one_line else None
        try:
            if path and path.suffix.lower() in AUDIO_SUFFIXES:
                self.call_next(self.app.run_action, f"open_recording({str(path)!r})")
            elif path:
                self._practise(open_song(path, None), source_of(path))
            elif not is_one_line or any(sign in text for sign in ("|", "[", "://")):
                self._name_and_save(text, parse_songs(text))
            else:
                self.type_in(text)
        except ChordtuiError as error:
            self.state.say(str(error))

    def _name_and_save(self, text: str, songs: list[Song]) -> None:
        """The text is kept as it came. A sheet with no title takes that of its file."""

        def save(title: str | None) -> None:
            if title is None:
                return
            try:
                path = save_song(title, text)
                if len(songs) == 1:
                    self._practise(open_song(path, None), source_of(path))
            except ChordtuiError as error:
                self.state.say(str(error))
            else:
                self.state.say("added to your songs")
                self.on_screen_resume()

        if len(songs) > 1 or songs[0].title:
            save(songs[0].title)
        else:
            self.app.push_screen(NamingDialogue(songs[0]), save)
