"""the beats and bar lines of recordings"""

from argparse import ArgumentParser, Namespace

from chordtui.cli.listing import add_listing_options, run_listing
from chordtui.offline.listings import BEATS


def add_options(parser: ArgumentParser) -> None:
    add_listing_options(BEATS, parser)


def run(options: Namespace) -> int:
    return run_listing(BEATS, options)
