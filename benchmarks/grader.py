"""The command line that the graders share."""

import argparse
import sys
from collections.abc import Collection, Iterable
from pathlib import Path


def grader_parser(name: str, parts: Collection[str] = ()) -> argparse.ArgumentParser:
    """Return a parser for the folder of material, `--check`, and the names of any parts."""
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{name}")
    parser.add_argument("material", type=lambda text: Path(text).absolute(), help="holds corpus/ and the other data")
    if parts:
        parser.add_argument("parts", nargs="*", default=list(parts), help=f"default: all of {', '.join(parts)}")
    parser.add_argument("--check", action="store_true", help="fail if a figure is worse than its floor")
    return parser


def conclude(faults: Iterable[str], options: argparse.Namespace) -> None:
    """Print the figures that are worse than their floors, and with `--check` fail if there is one."""
    lines = [f"worse than its floor: {fault}" for fault in faults]
    for line in lines:
        print(line)
    if lines and options.check:
        sys.exit(1)
