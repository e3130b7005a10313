"""Lines for standard error, so that standard output holds only what a script asked for."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from chordtui.errors import printable

# The exit status after anything that the user can mend, which is also argparse's.
MISTAKE = 2


def tell(message: str) -> None:
    """Print a line on standard error."""
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def complain(message: object) -> None:
    """Print a warning or an error, under the program's name."""
    tell(f"chordtui: {message}")


def tell_written(path: Path) -> None:
    """Say which file has been written."""
    tell(f"wrote {path}")


def discard_output() -> None:
    """Send the rest of standard output nowhere, once its reader has gone, as after `| head`."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
