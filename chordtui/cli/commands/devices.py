"""list the inputs and outputs"""

from argparse import ArgumentParser, Namespace

from chordtui.cli.given_settings import settings_from
from chordtui.reports.devices import device_listing


def add_options(parser: ArgumentParser) -> None:
    """It has none of its own."""


def run(options: Namespace) -> None:
    settings_from(options)  # only to tell of a mistake in the config
    print(device_listing())
