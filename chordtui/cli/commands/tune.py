"""the tuner; with a file and --json, the pitch of its note or of each string in its strum"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from chordtui.cli.given_settings import settings_for_file, settings_from
from chordtui.cli.messages import complain
from chordtui.cli.options import AUDIO_HELP, add_shared
from chordtui.cli.running import run_screen, wants_screen
from chordtui.errors import ChordtuiError
from chordtui.session.opening import RunOptions, open_session
from chordtui.settings import Settings
from chordtui.theory.shapes.instruments import INSTRUMENTS


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="?", help=AUDIO_HELP)
    add_shared(parser, "--instrument", "--tuning", "--a4", "--json", "--device", "--channel", "--theme", "--duration")


def run(options: Namespace) -> None:
    settings = settings_for_file(options) if options.audio else settings_from(options)
    if not options.json and wants_screen(options, settings):
        _show_tuner(options, settings)
    elif options.audio:
        _print_pitch(options, settings)
    else:
        raise ChordtuiError("the live tuner needs a terminal and prints no JSON: give it a file, or drop --json")


def _show_tuner(options: Namespace, settings: Settings) -> None:
    from chordtui.ui.app import ChordApp

    run = RunOptions(audio=options.audio, log_on_demand=True, duration=options.duration)
    session = open_session(replace(settings, record=False, bpm=None), run)
    run_screen(session, ChordApp.action_tuner)


def _print_pitch(options: Namespace, settings: Settings) -> None:
    from chordtui.offline.pitch import note_or_strum
    from chordtui.reports.pitch import tuning_report

    # Only the option adds the strings: the config's tuning describes the player's instrument, not a file.
    tuning = options.tuning or (options.instrument and INSTRUMENTS[options.instrument].tuning)
    heard = note_or_strum(options.audio, settings, tuning, complain)
    print(tuning_report(heard, settings.a4, tuning, as_json=options.json))
