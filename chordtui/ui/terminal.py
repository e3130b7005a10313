"""The terminal that the screen is drawn on: standard output on Windows, and standard error elsewhere.

While Textual runs, sys.stdout and sys.stderr are only stand-ins for them.
"""

import asyncio
import os
import select
import signal
import sys
from contextlib import suppress
from functools import partial
from typing import TextIO


def _names() -> tuple[str, str]:
    """In `sys`, the stream that Textual draws on and the other one."""
    return ("__stdout__", "__stderr__") if sys.platform == "win32" else ("__stderr__", "__stdout__")


def _is_console(descriptor: int) -> bool:
    """Windows's NUL calls itself a terminal too, but has no console mode."""
    try:
        import ctypes
        import msvcrt
    except ImportError:
        return True
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))  # type: ignore[attr-defined]
    return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))  # type: ignore[attr-defined]


def _is_terminal(stream: TextIO | None) -> bool:
    if not stream or not stream.isatty():
        return False
    return sys.platform != "win32" or _is_console(stream.fileno())


def is_there() -> bool:
    """Say whether standard output or standard error is a terminal."""
    return _is_terminal(sys.stdout) or _is_terminal(sys.stderr)


def claim() -> bool:
    """Take a terminal to draw on, and say whether there is one.

    If Textual's stream is redirected, it gets the other.
    """
    if not is_there():
        return False
    own, other = _names()
    if not _is_terminal(getattr(sys, own)):
        setattr(sys, own, getattr(sys, other))
    return True


def claim_keyboard() -> None:
    """Read the keys from the terminal itself, if standard input brought the audio."""
    if not sys.stdin.isatty():
        keyboard = "CONIN$" if sys.platform == "win32" else "/dev/tty"
        with suppress(OSError):
            os.dup2(os.open(keyboard, os.O_RDWR), sys.stdin.fileno())


def is_open() -> bool:
    """Say whether the stream that the screen is drawn on is still a terminal."""
    stream = getattr(sys, _names()[0])
    return bool(stream and stream.isatty())


def is_reading() -> bool:
    """Say whether the terminal takes output, which it does not while stopped or backed up, as over a slow link."""
    if not is_open():
        return False
    # Windows can ask this only of sockets.
    return sys.platform == "win32" or bool(select.select([], [getattr(sys, _names()[0])], [], 0)[1])


def defer_suspending() -> None:
    """Have the event loop handle the signals that suspend and resume the app.

    Textual handles them at once, and hangs if one finds it in the middle of writing.
    """
    loop = asyncio.get_running_loop()
    for name in ("SIGTSTP", "SIGCONT"):
        number = getattr(signal, name, None)
        handler = signal.getsignal(number) if number else None
        if number and callable(handler):
            signal.signal(number, partial(loop.call_soon_threadsafe, handler))  # type: ignore[arg-type]
