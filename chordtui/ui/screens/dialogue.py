"""The base of every dialogue. The panels of the screen under it keep moving."""

from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar, TypeVar

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.events import Click
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from chordtui.errors import printable
from chordtui.ui.lines import abridged

Answer = TypeVar("Answer")

_LIST_HINT = "enter chooses · esc closes"
# A corner, a dash and a space on each side of a title.
_EDGE_COLUMNS = 6
# The borders and the padding of a list, and its scroll bar.
_LIST_MARGINS = 5
# About four rows of the narrowest dialogue, so that it fits under a full list in 24 rows.
_REMARK_COLUMNS = 200


class ChoiceList(OptionList):
    """A list of options that survives an early page key, and a click on a row that has just gone.

    Textual's own fails on the click, and on a page key that comes before it is laid out.
    """

    def on_click(self, event: Click) -> None:
        if event.style.meta.get("option", 0) >= self.option_count:
            event.prevent_default()

    def action_page_up(self) -> None:
        with suppress(LookupError):
            super().action_page_up()

    def action_page_down(self) -> None:
        with suppress(LookupError):
            super().action_page_down()


class Dialogue(ModalScreen[Answer]):
    """A box over a screen, which Esc or a click beside it closes with no answer.

    Give its one container the class `dialogue`.
    """

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", show=False)]
    DEFAULT_CSS = "Dialogue { align: center middle; background: $background 0%; }"

    @property
    def is_in_view(self) -> bool:
        """Whether the dialogue is open, with nothing over it."""
        return self.is_attached and self.app.screen is self

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """A key with priority may come before the widgets that it acts on exist."""
        return self.is_mounted

    def answer(self, answer: Answer | None = None) -> None:
        """Close the dialogue with an answer, unless it is closed already.

        A second key may come before the first has closed it, and must not close the screen beneath.
        """
        if self.is_in_view:
            self.dismiss(answer)

    async def action_dismiss(self, result: Answer | None = None) -> None:
        self.answer(result)

    def on_click(self, event: Click) -> None:
        if event.widget is self:
            self.answer()


class TypeOrPick(Dialogue[Answer]):
    """A line to type in, over a list that the arrow keys move through."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("up", "move(-1)"), Binding("down", "move(1)")]
    AUTO_FOCUS = "Input"
    DEFAULT_CSS = """
    TypeOrPick Input, TypeOrPick OptionList, TypeOrPick #remark { width: 56; }
    TypeOrPick Input, TypeOrPick Input:focus { height: 1; padding: 0 1; border: none; }
    TypeOrPick OptionList {
        height: auto;
        max-height: 14;
        padding: 0 1;
        border: none;
        border-top: solid $border-blurred;
        text-wrap: nowrap;
        text-overflow: ellipsis;
    }
    TypeOrPick OptionList > .option-list--option-highlighted { color: $block-cursor-foreground; }
    TypeOrPick #remark { padding: 0 1; color: $warning; display: none; }
    """

    _answers: Sequence[Answer] = ()

    def parts(self, title: str, hint: str, field: Input) -> ComposeResult:
        """Yield the widgets for `compose`: a titled box with the field, the list and a remark."""
        with Vertical(classes="dialogue") as box:
            box.border_title = Content(abridged(title, self.app.size.width - _EDGE_COLUMNS))
            box.border_subtitle = hint
            yield field
            choices = ChoiceList()
            choices.can_focus = False
            yield choices
            yield Static(id="remark")

    def offer(self, rows: Sequence[tuple[Content, Answer]], remark: str = "") -> None:
        """Put these rows in the list, each with its answer, and choose the first."""
        self._answers = [answer for _, answer in rows]
        choices = self.query_one(OptionList)
        choices.set_options(row for row, _ in rows)
        choices.highlighted = 0 if rows else None
        self.remark(remark)

    def remark(self, text: str) -> None:
        """Show a message under the list, or with an empty text hide it."""
        line = self.query_one("#remark", Static)
        line.update(Content(abridged(text, _REMARK_COLUMNS)))
        line.display = bool(text)

    def action_move(self, by: int) -> None:
        choices = self.query_one(OptionList)
        if by > 0:
            choices.action_cursor_down()
        else:
            choices.action_cursor_up()

    def show(self, typed: str) -> None:
        """Offer the rows that fit what has been typed."""
        raise NotImplementedError

    @property
    def highlighted(self) -> Answer | None:
        """The answer of the row under the cursor."""
        index = self.query_one(OptionList).highlighted
        return None if index is None else self._answers[index]

    def choose(self, answer: Answer) -> None:
        """Act on the row that the user has picked."""
        self.answer(answer)

    def on_input_changed(self, event: Input.Changed) -> None:
        if self.is_in_view:
            self.show(event.value)

    async def on_input_submitted(self) -> None:
        """At once, as a message from the list might come after more typing had changed it."""
        if (answer := self.highlighted) is not None and self.is_in_view:
            self.choose(answer)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if event.option in self.query_one(OptionList).options:
            self.choose(self._answers[event.option_index])


class ListDialogue(Dialogue[int]):
    """Names with a few words on each. Its answer is the index of the one that is chosen."""

    AUTO_FOCUS = "OptionList"
    DEFAULT_CSS = """
    ListDialogue .dialogue { text-wrap: nowrap; text-overflow: ellipsis; }
    ListDialogue OptionList:focus { border: round $accent; }
    ListDialogue OptionList > .option-list--option-highlighted { color: $block-cursor-foreground; }
    """

    def __init__(self, title: str, rows: Sequence[tuple[str, str]], current: int = 0) -> None:
        super().__init__()
        columns = self.app.size.width
        title = abridged(printable(title), columns - _EDGE_COLUMNS)
        width = 2 + max(cell_len(name) for name, _ in rows)
        options = []
        for name, words in rows:
            label = Content.styled(printable(name), "bold").truncate(width, pad=True)
            options.append(label + Content(abridged(printable(words), columns - _LIST_MARGINS - width)))
        self._list = ChoiceList(*options, classes="dialogue")
        self._list.border_title = Content(title)
        self._list.border_subtitle = _LIST_HINT
        # Textual sizes it by its rows alone, and would cut the words on its edges.
        self._list.styles.min_width = max(cell_len(title), len(_LIST_HINT)) + _EDGE_COLUMNS
        self._list.highlighted = current

    def compose(self) -> ComposeResult:
        yield self._list

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.answer(event.option_index)
