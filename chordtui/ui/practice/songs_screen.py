"""The songs: type to filter, Enter to practise, paste a sheet to add it."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from rich.text import Text
from textual.containers import VerticalScroll
from textual.widgets import Static

from chordtui.audio.files.kinds import is_audio
from chordtui.errors import ChordtuiError, printable
from chordtui.player.export import recording_of
from chordtui.player.ideas.library import rename_song_or_idea, sound_of_idea
from chordtui.practice.editing import Deleted, Draft, delete_song, draft_of, restore_song
from chordtui.practice.history.renames import SongName
from chordtui.practice.library import LEVELS, Entry, Library, Shelf, open_song, read_library, save_song, source_of
from chordtui.practice.pasting import Paste, read_paste
from chordtui.practice.plans import SongPlan, plan_song
from chordtui.practice.setups import as_set_up
from chordtui.practice.unsaved import UnsavedEdit
from chordtui.session.session import Session
from chordtui.theory.songs.song import Song
from chordtui.ui.actions import bindings
from chordtui.ui.practice.naming import NamingDialogue
from chordtui.ui.practice.panels.page import song_page
from chordtui.ui.practice.panels.tables import cell
from chordtui.ui.practice.picker import PickerScreen
from chordtui.ui.practice.starting import start
from chordtui.ui.sheets.editor_screen import EditorScreen, offer_unsaved
from chordtui.ui.state import State

_SHELVES = {Shelf.RECENT: "recent", Shelf.OWN: "yours", Shelf.BUNDLED: ""}
_SHELF_WIDTH = 6
_BEST_WIDTH = 10
_WIDEST_TITLE = 34


class SongsScreen(PickerScreen):
    """The screen that lists the songs to practise, edit, rename and delete, and adds a pasted sheet."""

    NAME = "songs"
    BINDINGS = bindings(NAME)
    TABLE_TITLE = "songs"
    PLACEHOLDER = "Type to find a song, or paste a sheet to add it"

    def __init__(self, session: Session, state: State, pasted: str = "") -> None:
        self._box = VerticalScroll(Static(), id="preview", classes="box", can_focus=False)
        super().__init__(session, state, self._box)
        self._pasted = pasted
        self._library = Library([], [], is_complete=False)
        self._has_told_problem = False
        self._listed: list[Entry] = []
        self._deleted: list[Deleted] = []

    def on_mount(self) -> None:
        if self._pasted:
            self.take_paste(self._pasted)
        else:
            offer_unsaved(self, self._edit)

    def reload(self) -> None:
        self.load_each(lambda: read_library(self.state.settings), self._show)  # a take may have brought a new best

    def _show(self, library: Library) -> None:
        if library.problems and not self._has_told_problem:
            self._has_told_problem = True
            self.state.say(library.problems[0])
        chosen = self._chosen if self.table.cursor_row else None
        self._library = library
        self.redraw_tables()
        if chosen:  # rows come and go above it as the songs are read
            wanted = (chosen.source, chosen.number)
            rows = (row for row, each in enumerate(self._listed) if (each.source, each.number) == wanted)
            self.table.move_cursor(row=next(rows, self.table.cursor_row))
        self.list_has_grown()

    @property
    def can_choose(self) -> bool:
        return self._library.is_complete or bool(self._listed)

    def _row(self, entry: Entry) -> list[Text]:
        styles = self.state.styles
        level = cell("●" * (entry.level or 0), styles.accent)
        if entry.level:
            level += cell("○" * (LEVELS - entry.level), styles.border)
        best = ""
        if entry.best and (entry.best.is_of_a_part or entry.best.conditions.part):
            best = f"{entry.best.played:4.0%} part"
        elif entry.best:
            best = entry.best.score_text.rjust(4) + (f" ♩ {entry.best.bpm:.0f}" if entry.best.bpm else " free")
        shelf = cell(_SHELVES[entry.shelf], styles.dim)
        return [cell(entry.title), cell(entry.chords, styles.dim), level, cell(best, styles.good), shelf]

    def redraw_tables(self) -> None:
        self._listed = self._library.matching(self.typed)
        room = self.table.room(5) - LEVELS - _BEST_WIDTH - _SHELF_WIDTH
        title_width = min(_WIDEST_TITLE, room * 11 // 20)
        columns = [("song", title_width), ("chords", room - title_width), ("level", LEVELS), ("best", _BEST_WIDTH)]
        self.table.fill([*columns, ("", _SHELF_WIDTH)], map(self._row, self._listed))
        self.table.border_subtitle = f"{len(self._listed):,} of {len(self._library.entries):,}"
        if self._library.unread:
            self.table.border_subtitle = f"{len(self._listed):,} listed, {self._library.unread:,} still to be read"
        elif not self._library.is_complete:
            self.table.border_subtitle = "reading the songs"
        self._preview()

    def on_input_changed(self) -> None:
        self.table.move_cursor(row=0)
        self.redraw_tables()

    @property
    def _chosen(self) -> Entry | None:
        return self.chosen_from(self._listed)

    def on_data_table_row_highlighted(self) -> None:
        self._preview()

    def _preview(self) -> None:
        entry = self._chosen
        width = self._box.size.width - 1
        self._box.border_title = Text(entry.title if entry else "")
        if width > 0:
            self.load(partial(self._page, entry, width), self._box.query_one(Static).update, group="preview")

    def _page(self, entry: Entry | None, width: int) -> Text:
        with suppress(ChordtuiError):
            return song_page(entry.read(), width, self.state.styles) if entry else Text()
        return Text()

    def _plan(self, song: Song, source: str) -> SongPlan:
        return as_set_up(plan_song(song, source, self.state.settings), self.state.settings, resume=True)

    def allows(self, action: str) -> bool:
        usable = {
            "edit": self._chosen is not None,
            "rename": self._chosen is not None,
            "delete": self._chosen is not None and self._chosen.shelf is Shelf.OWN,
            "undo": bool(self._deleted),
        }
        return usable.get(action, True)

    def _edit(self, draft: Draft | UnsavedEdit) -> None:
        self.push(EditorScreen(self.session, self.state, draft))

    def action_edit(self) -> None:
        if entry := self._chosen:
            self.attempt(lambda: draft_of(entry.source, entry.read()), self._edit)

    def action_recording(self) -> None:
        if entry := self._chosen:
            self.attempt(partial(recording_of, Path(entry.source)), self._open)

    def action_rename(self) -> None:
        def renamed(name: SongName) -> None:
            self.field.value = ""
            self.say_and_reload(f"it is now {name.title}, among your songs")

        def rename(entry: Entry, title: str) -> None:
            if title != entry.title:
                self.attempt(lambda: rename_song_or_idea(entry.source, entry.read(), title), renamed)

        if entry := self._chosen:
            self.push(NamingDialogue(entry.title, entry.chords), partial(rename, entry))

    def action_delete(self) -> None:
        def deleted(file: Deleted) -> None:
            self._deleted.append(file)
            self.say_and_reload(f"deleted {printable(file.was.name)}: ctrl+z brings it back")

        if entry := self._chosen:
            self.attempt(partial(delete_song, entry.source), deleted)

    def action_undo(self) -> None:
        if self._deleted:
            self.attempt(partial(restore_song, self._deleted.pop()), lambda _: self.say_and_reload("it is back"))

    def action_choose(self) -> None:
        if entry := self._chosen:
            self.attempt(
                lambda: sound_of_idea(Path(entry.source)) or self._plan(entry.read(), entry.source),
                partial(start, self),
            )

    def _open(self, path: Path) -> None:
        self.attempt(
            lambda: path if is_audio(path) else self._plan(open_song(path, None), source_of(path)), partial(start, self)
        )

    def take_paste(self, text: str) -> None:
        self.attempt(partial(read_paste, text), self._add)

    def _add(self, paste: Paste) -> None:
        """The text is kept as it came. A sheet with no title takes that of its file."""
        if paste.file:
            self._open(paste.file)
        elif not paste.songs:
            self.type_in(paste.text)
        elif len(paste.songs) > 1 or paste.songs[0].title:
            self._save(paste, paste.songs[0].title)
        else:
            self.push(NamingDialogue.of_untitled(paste.songs[0]), partial(self._save, paste))

    def _save(self, paste: Paste, title: str) -> None:
        def saved(path: Path) -> None:
            self.state.say("added to your songs")
            if len(paste.songs) == 1:
                self._open(path)
            else:
                self.reload()

        self.attempt(partial(save_song, title, paste.text), saved)
