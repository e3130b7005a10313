"""What `transcribe`, `beats` and `form` print as they work through their files."""

import sys
from pathlib import Path

from chordtui.cli.messages import MISTAKE, complain
from chordtui.errors import printable
from chordtui.offline.batch import Outcome


def batch_label(sources: list[Path]) -> str:
    return printable(sources[0].name) if len(sources) == 1 else f"{len(sources)} files"


def print_outcomes(outcomes: list[Outcome]) -> int:
    """Returns the exit status."""
    for outcome in outcomes:
        sys.stdout.write(outcome.text)
        if outcome.message:
            complain(outcome.message)
    return 0 if all(outcome.worked for outcome in outcomes) else MISTAKE
