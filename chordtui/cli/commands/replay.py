"""the same, with a file as the input"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from chordtui.cli.given_settings import check_offset, settings_for_replay
from chordtui.cli.options import REPLAY_OPTIONS, add_session_options, add_shared
from chordtui.cli.running import run_listening, run_options


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="AUDIO", type=Path, help="an audio or MIDI file, or - for standard input")
    add_shared(parser, *REPLAY_OPTIONS)
    add_session_options(parser)


def run(options: Namespace) -> None:
    settings = settings_for_replay(options, options.audio)
    check_offset(options, settings)
    run_listening(options, settings, replace(run_options(options, options.audio), may_stream=True))
