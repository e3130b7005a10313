"""the sections of recordings, and their repeats"""

from argparse import ArgumentParser, Namespace

from chordtui.cli.listing import add_listing_options, run_listing
from chordtui.offline.listings import SECTIONS


def add_options(parser: ArgumentParser) -> None:
    add_listing_options(SECTIONS, parser)


def run(options: Namespace) -> int:
    return run_listing(SECTIONS, options)
