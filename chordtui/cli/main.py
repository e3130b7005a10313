"""The entry point."""

import os
import signal
import sys
from contextlib import suppress

from chordtui.cli.failures import Failures, report
from chordtui.cli.messages import MISTAKE, complain, discard_output
from chordtui.cli.shells import set_up_output
from chordtui.errors import ChordtuiError, disk_trouble, warnings_to

# The exit status that shells give to Ctrl-C.
_INTERRUPTED = 130
# Python's own, after a traceback.
_FAILED = 1


def run(words: list[str]) -> int:
    """Run one command line, and return its exit status."""
    from chordtui.cli.parsing import parse
    from chordtui.formats.inputs import forget_inputs

    forget_inputs()
    try:
        with warnings_to(complain):
            options = parse(words)
            status = options.run(options)
        sys.stdout.flush()
        return status or 0
    except ChordtuiError as error:
        complain(error)
        return MISTAKE
    except BrokenPipeError:
        discard_output()
        return 0
    except OSError as error:
        complain(disk_trouble(error, "the output"))
        return MISTAKE


def _status_after(failure: BaseException) -> int:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # another thread may fail too, and must not cut the report short
    if isinstance(failure, ChordtuiError):
        complain(failure)
        return MISTAKE
    complain(report(failure))
    return _FAILED


def main() -> None:
    """Run the process's command line, and end the process."""
    # The matrices are small: more threads only burn time, and starve the audio.
    for name in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    failures = Failures()
    try:
        from chordtui.audio.devices.backend import device_is_stuck
        from chordtui.audio.devices.quiet import silence_native_stderr

        silence_native_stderr()
        set_up_output()
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        if not failures.first:
            sys.exit(_INTERRUPTED)
    except Exception as error:
        failures.first = failures.first or error
    if failures.first:
        status = _status_after(failures.first)
    if status or device_is_stuck():
        # An ordinary exit would wait for a frozen device, or try a failed output again.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
