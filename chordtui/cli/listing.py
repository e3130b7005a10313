"""What `beats` and `form` share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli import options as shared
from chordtui.cli.batches import batch_label, print_outcomes
from chordtui.cli.messages import complain
from chordtui.cli.progress import progress_bar
from chordtui.offline.listings import KindOfListing, list_files


def add_listing_options(listing: KindOfListing, parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="+", help=shared.AUDIO_HELP)
    parser.add_argument("-o", "--out", metavar="DIR", type=Path, help=f"write DIR/STEM{listing.suffix}")
    shared.add_tempo_hint(parser)
    shared.add_channel(parser)


def run_listing(listing: KindOfListing, options: Namespace) -> int:
    sources = options.audio
    settings = shared.settings_for_file(options)
    with progress_bar(batch_label(sources)) as progress:
        outcomes = list_files(listing, sources, options.out, settings, progress, complain)
    return print_outcomes(outcomes)
