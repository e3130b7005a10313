"""What nobody foresaw, in whichever thread: it ends the command as Ctrl-C does, and leaves a report."""

import _thread
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from chordtui import __version__
from chordtui.errors import ChordtuiError


class Failures:
    """The first exception that ended a thread or an audio callback, caught through Python's hooks."""

    def __init__(self) -> None:
        self.first: BaseException | None = None
        threading.excepthook = lambda failed: self._end_command(failed.exc_value)
        sys.unraisablehook = self._from_native_code

    def _from_native_code(self, failed: "sys.UnraisableHookArgs") -> None:
        # The others come from finalisers, and harm nothing.
        if "cffi callback" in (failed.err_msg or ""):
            self._end_command(failed.exc_value)

    def _end_command(self, error: BaseException | None) -> None:
        if self.first:
            return
        self.first = error
        if hasattr(signal, "pthread_kill"):  # it also ends a wait
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            _thread.interrupt_main()


def _report_text(error: BaseException) -> str:
    import platform
    import shlex
    import traceback

    facts = [
        f"chordtui {__version__}",
        f"Python {platform.python_version()} on {platform.platform()}",
        f"command: chordtui {shlex.join(sys.argv[1:])}",
    ]
    return "\n".join([*facts, "", "".join(traceback.format_exception(error))])


def report(error: BaseException) -> str:
    """Write a report of a failure, and return the sentence that tells the user of it."""
    import tempfile

    from chordtui.formats.files import free_path
    from chordtui.formats.text import write_file
    from chordtui.paths import data_folder

    text = _report_text(error).encode(errors="backslashreplace")
    opening = f"something unforeseen went wrong ({type(error).__name__})"
    for folder in (lambda: data_folder() / "reports", lambda: Path(tempfile.gettempdir())):
        with suppress(ChordtuiError, OSError):
            path = free_path(folder(), time.strftime("chordtui-%Y-%m-%d_%H-%M-%S"), ".txt")
            write_file(path, text)
            return f"{opening}: to have it mended, send in the report {path}"
    return f"{opening}, and there is no room for a report: free some space, and try again"
