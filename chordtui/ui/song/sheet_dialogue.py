"""Asks for a recording's sheet: one of the user's songs, a file, or a paste."""

import asyncio
from collections.abc import Callable
from functools import partial

from textual.app import ComposeResult
from textual.content import Content

from chordtui.audio.files.kinds import is_audio
from chordtui.errors import ChordtuiError, printable
from chordtui.formats.registry import read_song
from chordtui.offline.browsing import dropped_file
from chordtui.practice.library import Library, read_library
from chordtui.practice.pasting import read_paste
from chordtui.settings import Settings
from chordtui.theory.songs.song import Song
from chordtui.ui.practice.picker import PickerInput
from chordtui.ui.screens.dialogue import TypeOrPick

_MOST_LISTED = 100

# It reads the sheet that was chosen, away from the event loop. None takes the sheet off the record.
SheetSource = Callable[[], Song | None]


def pasted_sheet(text: str) -> Song:
    """Read the sheet that was pasted, or whose file was dropped."""
    paste = read_paste(text)
    if paste.file and is_audio(paste.file):
        raise ChordtuiError("that is a recording, and no sheet: o opens it")
    if paste.file:
        return read_song(paste.file)
    if not paste.songs:
        raise ChordtuiError("that is no sheet: paste the words with their chords, or drop a sheet's file here")
    return paste.songs[0]


class SheetDialogue(TypeOrPick[SheetSource]):
    """A question for the sheet to lay on a record."""

    DEFAULT_CSS = """
    SheetDialogue PickerInput, SheetDialogue PickerInput:focus { height: 1; border: none; }
    SheetDialogue Input, SheetDialogue OptionList, SheetDialogue #remark { width: 64; }
    SheetDialogue OptionList { height: 12; }
    """

    def __init__(self, settings: Settings, *, has_sheet: bool) -> None:
        super().__init__()
        self._settings = settings
        self._has_sheet = has_sheet
        self._library: Library | None = None

    def compose(self) -> ComposeResult:
        field = PickerInput(placeholder="Paste the sheet, or type its title or its path")
        yield from self.parts("the sheet of this recording", "enter chooses · esc closes", field)

    def on_mount(self) -> None:
        self.show("")

    def show(self, typed: str) -> None:
        self.run_worker(partial(self._list, typed), exclusive=True)  # type: ignore[arg-type]

    def _choices(self, typed: str) -> list[tuple[Content, SheetSource]]:
        if typed.strip() and (file := dropped_file(typed)):
            return [(Content(printable(file.name)), partial(read_song, file))]
        self._library = self._library or next(read_library(self._settings))
        choices: list[tuple[Content, SheetSource]] = [
            (Content.assemble(entry.title, "  ", (entry.chords, "dim")), entry.read)
            for entry in self._library.matching(typed)[:_MOST_LISTED]
        ]
        return [(Content("no sheet"), lambda: None), *choices] if self._has_sheet and not typed else choices

    async def _list(self, typed: str) -> None:
        choices = await asyncio.to_thread(self._choices, typed)
        if self.is_in_view:
            self.offer(choices, "" if choices else "no song or file has that name")

    def on_picker_input_pasted(self, message: PickerInput.Pasted) -> None:
        self.answer(partial(pasted_sheet, message.text))
