"""score a log against a reference, or the last take against its song"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.given_settings import settings_for_file
from chordtui.cli.messages import MISTAKE, complain
from chordtui.cli.options import LOG_HELP, add_shared
from chordtui.practice.history.past_sessions import find_log
from chordtui.practice.history.scoring_logs import Scorer, last_log_of_a_song
from chordtui.reports.score import print_score, score_json


def add_options(parser: ArgumentParser) -> None:
    logs = f"{LOG_HELP}, or a folder of them (default: the last take)"
    parser.add_argument("log", metavar="LOG", type=Path, nargs="?", help=logs)
    references = "labels, a sheet, or a folder (default: the take's own song)"
    parser.add_argument("reference", metavar="REFERENCE", type=Path, nargs="?", help=references)
    add_shared(parser, "--song", "--json", "--strict", "--strum", "--instrument")
    parser.add_argument("--align", action="store_true", help="find the offset of a take that started at another moment")
    parser.add_argument("--sequence", action="store_true", help="match the order of the chords and ignore the times")


def run(options: Namespace) -> int:
    settings = settings_for_file(options)
    folder = settings.log_folder
    log = find_log(options.log, folder) if options.log else last_log_of_a_song(folder)
    reference = find_log(options.reference, folder) if options.reference else None
    scorer = Scorer(
        settings=settings, align=options.align, sequence=options.sequence, strict=options.strict, song=options.song
    )
    takes, errors = scorer.line_up_files(log, reference, complain)
    for error in errors:
        complain(error)
    if takes and options.json:
        print(score_json(takes, folders=log.is_dir()))
    elif takes:
        print_score(takes, folders=log.is_dir())
    return MISTAKE if errors else 0
