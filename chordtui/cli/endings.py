"""Runs a session's work, and finishes the session cleanly however the program is ended."""

import asyncio
import os
import signal
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from chordtui.session.session import Session
from chordtui.ui import terminal

_TERMINAL_CHECK_SECONDS = 0.5


def _handle(name: str, handler: Callable[[], None]) -> None:
    """Not every system has every signal."""
    loop = asyncio.get_running_loop()
    if hasattr(signal, name):
        signal.signal(getattr(signal, name), lambda *_: loop.call_soon_threadsafe(handler))


def _under_nohup() -> bool:
    return hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN


def _watch_for_endings(finish: Callable[[], None], leave: Callable[[], object]) -> None:
    had_terminal = terminal.is_open()

    def end() -> None:
        finish()
        if had_terminal and not terminal.is_open():
            os._exit(0)  # there is no terminal left to restore, or to print to
        leave()

    def watch_terminal() -> None:
        # Only a session leader is sure to get SIGHUP, so under a wrapper script it has to be noticed.
        if terminal.is_open():
            asyncio.get_running_loop().call_later(_TERMINAL_CHECK_SECONDS, watch_terminal)
        else:
            end()

    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        _handle(name, end)
    if not _under_nohup():
        _handle("SIGHUP", end)
    if had_terminal:
        watch_terminal()


def run_until_ended(
    session: Session,
    work: Callable[[], Coroutine[Any, Any, None]],
    leave: Callable[[], object] | None = None,
    finish_saving: Callable[[], None] = lambda: None,
) -> None:
    """Run the work until it ends, fails or a signal comes. A signal calls `leave`, or without one cancels the work."""
    failures: list[BaseException] = []

    def finish() -> None:
        finish_saving()
        session.finish()

    async def guarded() -> None:
        task = asyncio.create_task(work())
        stop = leave or task.cancel

        def fail(_: object, context: dict[str, Any]) -> None:
            """For a callback or a task that nobody waits for."""
            if "exception" in context:
                failures.append(context["exception"])
                stop()

        asyncio.get_running_loop().set_exception_handler(fail)
        _watch_for_endings(finish, stop)
        with suppress(asyncio.CancelledError):
            await task
        asyncio.get_running_loop().set_exception_handler(lambda *_: None)  # what is cancelled now may fail freely

    handlers = {number: signal.getsignal(number) for number in signal.valid_signals()}
    try:
        asyncio.run(guarded())
    finally:
        finish()
        for number, handler in handlers.items():
            if handler is not None and signal.getsignal(number) is not handler:
                signal.signal(number, handler)
    if failures:
        raise failures[0]
