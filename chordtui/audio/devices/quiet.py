"""Keeps the chatter of ALSA and the decoders off the terminal."""

import os
import sys


def silence_native_stderr() -> None:
    """C libraries write to descriptor 2, so Python's standard error, where Textual draws, moves to a copy."""
    if sys.stderr is not sys.__stderr__ or sys.stderr is None:
        return
    sys.stderr.flush()
    copy = os.fdopen(os.dup(2), "w", buffering=1, encoding=sys.stderr.encoding, errors="backslashreplace")
    sys.stderr = sys.__stderr__ = copy  # type: ignore[misc]
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 2)
    os.close(nowhere)
