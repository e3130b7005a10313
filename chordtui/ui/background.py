"""Work that reads a disk or decodes, which would hold up the keys and the listening if the event loop did it."""

import asyncio
import gc
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from chordtui.analysis.strokes import StrokeFinder
from chordtui.errors import ChordtuiError, printable, warn

Result = TypeVar("Result")

# One thread, so that an undo cannot overtake its correction.
WORKER = ThreadPoolExecutor(1, "worker")
_LONGEST_SAVE_SECONDS = 5
_SCREENS = (
    "practice.songs_screen", "practice.drills_screen", "practice.progress_screen", "practice.notebook_screen",
    "song.screen", "song.opening", "screens.devices", "screens.help", "screens.palette", "screens.tuner",
    "lessons.guided_start",
    "ideas.uses",
)  # fmt: skip


def tell_if_failed(job: Future[Any]) -> None:
    """Pass on the failure of a job that no screen waits for, which would otherwise be lost."""
    error = job.exception()
    if isinstance(error, ChordtuiError):
        warn(str(error))
    elif error:
        threading.excepthook(threading.ExceptHookArgs((type(error), error, error.__traceback__, None)))


def submit(work: Callable[[], object]) -> None:
    """Give the worker a job that no screen waits for."""
    WORKER.submit(work).add_done_callback(tell_if_failed)


def finish_work() -> None:
    """Wait for what is still being saved, unless a disk hangs."""
    wait([WORKER.submit(lambda: None)], _LONGEST_SAVE_SECONDS)


async def read_off_loop(
    work: Callable[[], Iterable[Result]], show: Callable[[Result], None], is_wanted: Callable[[], bool]
) -> None:
    """Show each result of some work that runs in a thread, for as long as they are wanted.

    A thread cannot be cancelled, so it is asked for one result at a time.
    """

    def results() -> Iterator[list[Result]]:
        for result in work():
            yield [result]

    steps = results()
    while (step := await asyncio.to_thread(next, steps, None)) and is_wanted():
        show(step[0])


def get_ready(log_folder: Path, say: Callable[[str], None]) -> None:
    """Tell of an unsaved edit, then import the other screens and read the logs so that later keys answer sooner."""

    def work() -> None:
        from chordtui.practice.unsaved import unsaved_edits

        for edit in unsaved_edits()[:1]:
            say(f"an edit of {printable(edit.draft.name.title)} is unsaved: the list of songs offers it")
        for name in _SCREENS:
            import_module(f"chordtui.ui.{name}")
        from chordtui.practice.history.past_sessions import log_files

        StrokeFinder()  # it reads its weights
        log_files(log_folder)
        gc.freeze()  # each collection would go through all that they made

    threading.Thread(target=work, daemon=True, name="getting ready").start()
