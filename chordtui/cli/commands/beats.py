"""the beats and bar lines of recordings"""

from argparse import ArgumentParser, Namespace
from functools import partial

from chordtui.cli.batches import add_listing_options, run_batch
from chordtui.cli.given_settings import settings_for_file
from chordtui.offline.listings import list_beats


def add_options(parser: ArgumentParser) -> None:
    add_listing_options(parser, ".beats")


def run(options: Namespace) -> int:
    settings = settings_for_file(options)
    return run_batch(partial(list_beats, settings), ".beats", options, engine_of=settings, audio_only=True)
