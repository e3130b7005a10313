"""The terminal that the screen is drawn on. While Textual runs, sys.stderr is only a stand-in for it."""

import select
import sys


def claim() -> bool:
    """Whether there is a terminal to draw on. Textual uses standard error's, so with 2>FILE it gets the other."""
    if not sys.stderr.isatty() and sys.stdout.isatty():
        sys.__stderr__ = sys.__stdout__  # type: ignore[misc]
    return sys.stderr.isatty() or sys.stdout.isatty()


def is_open() -> bool:
    return bool(sys.__stderr__ and sys.__stderr__.isatty())


def is_reading() -> bool:
    """False while output is stopped or backed up, as over a slow link."""
    if not sys.__stderr__ or not is_open():
        return False
    return sys.platform == "win32" or bool(select.select([], [sys.__stderr__], [], 0)[1])
