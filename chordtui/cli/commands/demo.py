"""replay the bundled recording"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from chordtui.cli.given_settings import check_offset, settings_for_file
from chordtui.cli.options import REPLAY_OPTIONS, add_session_options, add_shared
from chordtui.cli.running import run_listening, run_options
from chordtui.session.opening import DEMO


def add_options(parser: ArgumentParser) -> None:
    add_shared(parser, *REPLAY_OPTIONS)
    add_session_options(parser)


def run(options: Namespace) -> None:
    # It is nobody's practice, so it is kept only on request.
    settings = replace(settings_for_file(options), record=bool(options.record))
    logged = not options.no_log and bool(options.log or options.record)
    check_offset(options, settings)
    run_listening(options, settings, replace(run_options(options, DEMO), logged=logged))
