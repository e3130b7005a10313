"""past practice and its trends, or a search for a progression"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.given_settings import settings_from
from chordtui.cli.messages import complain
from chordtui.cli.options import add_shared
from chordtui.errors import ChordtuiError
from chordtui.practice.history.notebook import Notebook
from chordtui.practice.history.past_sessions import log_files, past_sessions
from chordtui.reports.notebook import hits_json, print_hits
from chordtui.theory.harmony.search import parse_query

_RECENT_SESSIONS = 20


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="every session, not only the last 20 with playing")
    wanted = "search the sessions and your songs, as for 'Am F C G', or 'vi IV I V' in any key"
    parser.add_argument("--find", metavar="CHORDS", nargs="+", help=wanted)
    add_shared(parser, "--json")


def _find(options: Namespace, folder: Path) -> None:
    query = parse_query(" ".join(options.find))
    notebook = Notebook(folder)
    hits = notebook.find(query)
    for problem in notebook.problems:
        complain(problem)
    if options.json:
        print(hits_json(hits))
    else:
        print_hits(hits, folder, everything=options.all)


def _list(options: Namespace, folder: Path) -> None:
    from chordtui.reports.sessions import print_sessions, sessions_json  # a search starts sooner without it

    problems: list[ChordtuiError] = []
    everything = options.all or options.json
    files = [file for file in log_files(folder, problems) if everything or file.has_playing]
    sessions = past_sessions(files if everything else files[-_RECENT_SESSIONS:], problems)
    for problem in problems:
        complain(problem)
    if options.json:
        print(sessions_json(sessions))
    else:
        print_sessions(sessions, files, folder)


def run(options: Namespace) -> None:
    folder = settings_from(options).log_folder
    if options.find:
        _find(options, folder)
    else:
        _list(options, folder)
