"""The song screen's questions: which file, which chord, and what to call a section."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Input
from textual.worker import Worker, WorkerError

from chordtui.errors import ChordtuiError, printable, quoted
from chordtui.formats.text import chord_remedy
from chordtui.offline.browsing import entries_for, path_of, text_for
from chordtui.player.opening import OpenSong
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import note_names, parse_chord, symbol
from chordtui.theory.harmony.key import Key
from chordtui.ui.screens.dialogue import Answer, TypeOrPick

_SECTION_NAMES = ("Verse", "Chorus", "Pre-chorus", "Bridge", "Intro", "Instrumental", "Solo", "Outro")


class _Correction(TypeOrPick[Answer]):
    """`reach` tells how far the correction goes, after going on to the next choice if it is to `change`."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+t", "reach", priority=True)]

    def __init__(self, title: str, reach: Callable[..., str] | None) -> None:
        super().__init__()
        self._title = title
        self._reach = reach

    def on_mount(self) -> None:
        self.show("")

    def _reach_words(self, *, change: bool) -> str:
        return f"For {self._reach(change=change)} (ctrl+t)" if self._reach else ""

    def action_reach(self) -> None:
        self.remark(self._reach_words(change=True))


class ChordDialogue(_Correction[Chord]):
    """A question for the chord to put in place of another."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "hear", priority=True)]

    def __init__(
        self,
        title: str,
        likeliest: list[Chord],
        key: Key | None,
        hear: Callable[[Chord], None],
        reach: Callable[..., str] | None,
    ) -> None:
        super().__init__(title, reach)
        self._hear = hear
        self._likeliest = likeliest
        self._key = key

    def compose(self) -> ComposeResult:
        field = Input(placeholder="Type a chord, or pick a likely one")
        yield from self.parts(self._title, "tab plays it · enter chooses · esc", field)

    def _row(self, chord: Chord) -> Content:
        if not chord:
            return Content("no chord")
        return Content.assemble((symbol(chord, self._key).ljust(12), "bold"), " ".join(note_names(chord, self._key)))

    def show(self, typed: str) -> None:
        text = typed.strip()
        # Nothing but a chord is typed here, so a small first letter can only be its root.
        chord = parse_chord(text[:1].upper() + text[1:]) if text else None
        offered = [] if text else [*self._likeliest, NO_CHORD]
        if chord is not None:
            offered = [chord or NO_CHORD]
        remark = self._reach_words(change=False) if offered else f"{quoted(text)} {chord_remedy(text)}"
        self.offer([(self._row(chord), chord) for chord in offered], remark)

    def action_hear(self) -> None:
        if (chord := self.highlighted) is not None:
            self._hear(chord)


class SectionDialogue(_Correction[str]):
    """A question for a section's new name."""

    def __init__(self, name: str, in_the_song: list[str], reach: Callable[..., str] | None) -> None:
        super().__init__(f"in place of {name}", reach)
        self._known = [each for each in dict.fromkeys([*_SECTION_NAMES, *in_the_song]) if each != name]

    def compose(self) -> ComposeResult:
        yield from self.parts(self._title, "enter chooses · esc", Input(placeholder="Type a name, or pick one"))

    def show(self, typed: str) -> None:
        text = printable(typed.strip())
        begun = [name for name in self._known if name.casefold().startswith(text.casefold())]
        # A capital letter alone is a name in itself.
        is_letter = len(text) == 1 and text.isupper()
        names = dict.fromkeys([text, *begun] if is_letter else [*begun, text])
        self.offer([(Content(name), name) for name in names if name], self._reach_words(change=False))


class OpenDialogue(TypeOrPick[tuple[Path, bool]]):
    """A question for a file, with the `last` one first. If `read` cannot open it, it tells why and stays."""

    DEFAULT_CSS = """
    OpenDialogue Input, OpenDialogue OptionList, OpenDialogue #remark { width: 70; }
    OpenDialogue OptionList { height: 14; }
    """

    def __init__(
        self, last: Callable[[], Path | None], read: Callable[[Path], OpenSong], start: Callable[[OpenSong], None]
    ) -> None:
        super().__init__()
        self._find_last = last
        self._last: Path | None = None
        self._read = read
        self._start = start
        self._listing: Worker[None] | None = None

    def compose(self) -> ComposeResult:
        field = Input(select_on_focus=False)
        yield from self.parts(
            "open a recording or a sheet", "type to filter, or paste a path · enter opens · esc closes", field
        )

    async def on_mount(self) -> None:
        self._last = await asyncio.to_thread(self._find_last)
        self._go_into(self._last.parent if self._last else Path())

    def _go_into(self, folder: Path) -> None:
        for field in self.query(Input):  # there is none if it has been closed meanwhile
            field.value = text_for(folder)
            field.cursor_position = len(field.value)

    def show(self, typed: str) -> None:
        self._listing = self.run_worker(partial(self._list, typed), exclusive=True)  # type: ignore[arg-type]

    async def _list(self, typed: str) -> None:
        entries, remark = await asyncio.to_thread(lambda: entries_for(path_of(typed), self._last))
        rows = []
        for path, is_folder in entries.items():
            name = printable(path.name)
            row = Content.assemble((f"{name}/", "dim")) if is_folder else Content(name)
            rows.append((row, (path, is_folder)))
        if self.is_in_view:
            self.offer(rows, remark)

    async def on_input_submitted(self) -> None:
        """It comes before the handler of the base class, so that Enter means what has been typed."""
        if self._listing:
            with suppress(WorkerError):
                await self._listing.wait()

    def choose(self, answer: tuple[Path, bool]) -> None:
        path, is_folder = answer
        if is_folder:
            self._go_into(path)
        else:
            self.run_worker(partial(self._open, path), group="opening", exclusive=True)  # type: ignore[arg-type]

    async def _open(self, path: Path) -> None:
        try:
            song = await asyncio.to_thread(self._read, path)
        except ChordtuiError as error:
            if self.is_in_view:
                self.remark(str(error))
            return
        if self.is_in_view:
            self._start(song)
        elif song.record:
            song.record.close()
