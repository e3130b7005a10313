"""What the commands that work through many files share."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.audio.files.kinds import AUDIO_SUFFIXES
from chordtui.cli.messages import MISTAKE, complain
from chordtui.cli.options import AUDIO_HELP, add_shared
from chordtui.cli.progress import progress_bar
from chordtui.errors import printable
from chordtui.formats.registry import NOTE_SUFFIXES
from chordtui.offline.batch import Fallback, Work, with_folders_opened, work_through
from chordtui.settings import Settings, engine_for


def add_listing_options(parser: ArgumentParser, suffix: str) -> None:
    """Add the options of `beats` and `form`."""
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="+", help=f"{AUDIO_HELP}; or a folder")
    parser.add_argument("-o", "--out", metavar="DIR", type=Path, help=f"write DIR/STEM{suffix}")
    add_shared(parser, "--bpm", "--channel")


def run_batch(
    work: Work,
    suffix: str,
    options: Namespace,
    engine_of: Settings | None = None,
    *,
    audio_only: bool = False,
    or_else: Fallback | None = None,
) -> int:
    """Work through a command's files and folders, print what comes of each file, and return the exit status."""
    suffixes = AUDIO_SUFFIXES if audio_only else {*AUDIO_SUFFIXES, *NOTE_SUFFIXES}
    sources = with_folders_opened(options.audio, suffixes, or_else)
    with progress_bar(printable(sources[0].name) if len(sources) == 1 else f"{len(sources)} files") as progress:
        if engine_of and len(sources) > 1:
            engine_for(engine_of)  # a missing model is told once, not for each file
        outcomes = work_through(work, sources, options.out, suffix, progress, complain)
    for outcome in outcomes:
        sys.stdout.write(outcome.text)
        if outcome.message:
            complain(outcome.message)
    return 0 if all(outcome.worked for outcome in outcomes) else MISTAKE
