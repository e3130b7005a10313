"""every engine on one recording"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.given_settings import settings_for_file
from chordtui.cli.messages import complain
from chordtui.cli.options import add_shared
from chordtui.cli.progress import progress_bar
from chordtui.offline.comparing_engines import compare_engines
from chordtui.practice.history.past_sessions import find_log
from chordtui.reports.comparison import comparison_json, print_comparison


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="AUDIO", type=Path, help="an audio file")
    parser.add_argument("reference", metavar="REFERENCE", type=Path, nargs="?", help="labels or a chart")
    add_shared(parser, "--as-shown", "--json", "--channel", "--vocabulary", "--a4")


def run(options: Namespace) -> None:
    settings = settings_for_file(options)
    reference = find_log(options.reference, settings.log_folder) if options.reference else None
    with progress_bar("comparing") as progress:
        runs = compare_engines(options.audio, reference, settings, progress, as_shown=options.as_shown)
    if runs[0].damage:
        complain(runs[0].damage)
    if options.json:
        print(comparison_json(runs))
    else:
        print_comparison(runs)
