"""Lines for standard error, so that standard output holds only what a script asked for."""

import sys
from contextlib import suppress
from pathlib import Path

from chordtui.errors import printable

# The exit status after anything that the user can mend, which is also argparse's.
MISTAKE = 2


def tell(message: str) -> None:
    with suppress(OSError):
        print(printable(message), file=sys.stderr, flush=True)


def complain(message: object) -> None:
    tell(f"chordtui: {message}")


def tell_written(path: Path) -> None:
    tell(f"wrote {path}")
