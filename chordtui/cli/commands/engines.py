"""list the engines and their parameters"""

from argparse import ArgumentParser, Namespace

from chordtui.cli.given_settings import settings_from
from chordtui.reports.engines import print_engines


def add_options(parser: ArgumentParser) -> None:
    """It has none of its own."""


def run(options: Namespace) -> None:
    print_engines(in_use=settings_from(options).engine)
