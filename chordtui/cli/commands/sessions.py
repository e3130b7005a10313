"""past practice and its trends"""

from argparse import ArgumentParser, Namespace

from chordtui.cli.messages import complain
from chordtui.cli.options import add_json, settings_from
from chordtui.practice.history.past_sessions import past_sessions
from chordtui.reports.sessions import print_sessions, sessions_json


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="every session, not only the last 20")
    add_json(parser)


def run(options: Namespace) -> None:
    folder = settings_from(options).log_folder
    sessions, problems = past_sessions(folder)
    for problem in problems:
        complain(problem)
    if options.json:
        print(sessions_json(sessions))
    else:
        print_sessions(sessions, folder, everything=options.all)
