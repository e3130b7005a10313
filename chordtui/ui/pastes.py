"""Keeps a paste whole. Textual 8 would take the text after an escape character in it for keys that were pressed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

_START = "\x1b[200~"
_END = "\x1b[201~"
# Colours and the like, as text that was copied from a terminal has them, or an escape character alone.
_ESCAPES = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~])?")


class PasteFilter:
    """A filter on what the terminal sends, which holds a paste back until its end and takes out its escapes."""

    def __init__(self) -> None:
        self._tail = ""
        self._pasted: str | None = None

    def __call__(self, data: str) -> str:
        if self._pasted is None:
            before, start, after = (self._tail + data).partition(_START)
            passed = (before + start)[len(self._tail) :]
            self._tail = "" if start else before[-len(_START) :]
            if not start:
                return passed
            self._pasted = ""
            return passed + self(after)
        text, end, after = (self._pasted + data).partition(_END)
        self._pasted = None if end else text
        return _ESCAPES.sub("", text) + end + self(after) if end else ""


def filter_pastes() -> None:
    """Put a paste filter in front of Textual's parser of keys.

    It goes by a private name of Textual's. Where that is gone, pastes are left as they come.
    """
    with suppress(ImportError, AttributeError):
        from textual._xterm_parser import XTermParser

        def feed(parser: Any, data: str) -> Iterable[Any]:
            kept = vars(parser).setdefault("paste_filter", PasteFilter())(data)
            # No data at all means the end of the input.
            return super(XTermParser, parser).feed(kept) if kept or not data else ()

        XTermParser.feed = feed  # type: ignore[method-assign, assignment]
