"""The player's questions: which recording, which chord, and which format."""

from collections.abc import Callable
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Input, OptionList, Static

from chordtui.errors import printable, quoted
from chordtui.formats.text import chord_remedy
from chordtui.player.browsing import entries_for, path_of, text_for
from chordtui.theory.chords.chord import NO_CHORD, Chord
from chordtui.theory.chords.symbols import note_names, parse_chord, symbol
from chordtui.theory.harmony.key import Key
from chordtui.ui.screens.dialogue import Answer, Dialogue


class _TypeOrPick(Dialogue[Answer]):
    """A line to type in, over a list that the arrow keys move through."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("up", "move(-1)"), Binding("down", "move(1)")]
    AUTO_FOCUS = "Input"
    DEFAULT_CSS = """
    _TypeOrPick Input, _TypeOrPick Input:focus { height: 1; padding: 0 1; border: none; }
    _TypeOrPick OptionList {
        height: auto;
        max-height: 14;
        padding: 0 1;
        border: none;
        border-top: solid $border-blurred;
        text-wrap: nowrap;
        text-overflow: ellipsis;
    }
    _TypeOrPick OptionList > .option-list--option-highlighted { color: $block-cursor-foreground; }
    _TypeOrPick #remark { padding: 0 1; color: $warning; display: none; }
    """

    def parts(self, title: str, hint: str, field: Input) -> ComposeResult:
        with Vertical(classes="dialogue") as box:
            box.border_title = Content(title)
            box.border_subtitle = hint
            yield field
            choices = OptionList()
            choices.can_focus = False
            yield choices
            yield Static(id="remark")

    def offer(self, rows: list[Content], remark: str = "") -> None:
        choices = self.query_one(OptionList)
        choices.set_options(rows)
        choices.highlighted = 0 if rows else None
        self.remark(remark)

    def remark(self, text: str) -> None:
        line = self.query_one("#remark", Static)
        line.update(Content(text))
        line.display = bool(text)

    def action_move(self, by: int) -> None:
        choices = self.query_one(OptionList)
        if by > 0:
            choices.action_cursor_down()
        else:
            choices.action_cursor_up()

    def on_input_submitted(self) -> None:
        self.query_one(OptionList).action_select()


class ChordDialogue(_TypeOrPick[Chord]):
    DEFAULT_CSS = "ChordDialogue Input, ChordDialogue OptionList, ChordDialogue #remark { width: 44; }"

    def __init__(self, title: str, likeliest: list[Chord], key: Key | None) -> None:
        super().__init__()
        self._title = title
        self._likeliest = likeliest
        self._key = key
        self._offered: list[Chord] = []

    def compose(self) -> ComposeResult:
        field = Input(placeholder="Type a chord, or pick a likely one")
        yield from self.parts(self._title, "enter chooses · esc keeps it", field)

    def on_mount(self) -> None:
        self._show("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._show(event.value.strip())

    def _row(self, chord: Chord) -> Content:
        if not chord:
            return Content("no chord")
        return Content.assemble((symbol(chord, self._key).ljust(12), "bold"), " ".join(note_names(chord, self._key)))

    def _show(self, text: str) -> None:
        # Nothing but a chord is typed here, so a small first letter can only be its root.
        typed = parse_chord(text[:1].upper() + text[1:]) if text else None
        if typed is not None:
            self._offered = [typed or NO_CHORD]
        else:
            self._offered = [] if text else [*self._likeliest, NO_CHORD]
        remark = "" if self._offered else f"{quoted(text)} {chord_remedy(text)}"
        self.offer([self._row(chord) for chord in self._offered], remark)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(self._offered[event.option_index])


class OpenDialogue(_TypeOrPick[None]):
    """`attempt` opens a file, or tells why it cannot. The dialogue then stays, with what was typed."""

    DEFAULT_CSS = """
    OpenDialogue Input, OpenDialogue OptionList, OpenDialogue #remark { width: 70; }
    OpenDialogue OptionList { height: 14; }
    """

    def __init__(self, folder: Path, attempt: Callable[[Path], str]) -> None:
        super().__init__()
        self._folder = folder
        self._attempt = attempt
        self._offered: list[Path] = []

    def compose(self) -> ComposeResult:
        field = Input(text_for(self._folder), select_on_focus=False)
        yield from self.parts("open a recording", "type to filter, or paste a path · enter opens · esc closes", field)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._offered, remark = entries_for(path_of(event.value))
        rows = []
        for path in self._offered:
            name = printable(path.name)
            rows.append(Content.assemble((f"{name}/", "dim")) if path.is_dir() else Content(name))
        self.offer(rows, remark)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        path = self._offered[event.option_index]
        if path.is_dir():
            field = self.query_one(Input)
            field.value = text_for(path)
            field.cursor_position = len(field.value)
        else:
            self.remark(self._attempt(path))


class ExportDialogue(Dialogue[str]):
    AUTO_FOCUS = "OptionList"
    DEFAULT_CSS = """
    ExportDialogue .dialogue { min-width: 36; text-wrap: nowrap; text-overflow: ellipsis; }
    ExportDialogue OptionList:focus { border: round $accent; }
    """

    def __init__(self, targets: dict[str, Path]) -> None:
        super().__init__()
        self._targets = targets

    def compose(self) -> ComposeResult:
        rows = [
            Content.assemble((name.ljust(10), "bold"), printable(path.name)) for name, path in self._targets.items()
        ]
        choices = OptionList(*rows, classes="dialogue")
        choices.border_title = Content(f"export to {printable(text_for(next(iter(self._targets.values())).parent))}")
        choices.border_subtitle = "enter writes it · esc closes"
        yield choices

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(list(self._targets)[event.option_index])
