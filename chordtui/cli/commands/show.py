"""a song with its words, or a log's chart, with keys and Roman numerals"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.given_settings import settings_for_file
from chordtui.cli.messages import complain
from chordtui.cli.options import ENGINE_OPTIONS, LOG_HELP, add_shared
from chordtui.cli.range_option import add_range, range_of
from chordtui.cli.sheet_option import add_sheet, sheet_for
from chordtui.errors import ChordtuiError
from chordtui.practice.history.past_sessions import find_log
from chordtui.reports.show import print_file


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", type=Path, help=f"{LOG_HELP}; or a sheet, audio or MIDI")
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="?", help="the take, for its voice leading")
    parser.add_argument("--voices", action="store_true", help="list the voice leading of every change")
    add_range(parser)
    add_shared(parser, "--song", "--part")
    add_sheet(parser)
    add_shared(parser, "--transpose", "--capo", "--easy", "--instrument", "--tuning", "--json", *ENGINE_OPTIONS)


def run(options: Namespace) -> None:
    if options.json and (options.easy or options.capo is not None):
        raise ChordtuiError("JSON holds the chords that sound, and no shapes: leave out --capo and --easy")
    settings = settings_for_file(options)
    log = find_log(options.log, settings.log_folder)
    print_file(
        log,
        settings,
        complain,
        audio=options.audio,
        song=options.song,
        part=options.part,
        time_range=range_of(options),
        sheet=sheet_for(log, options),
        easy=options.easy,
        transpose=options.transpose or 0,
        capo=options.capo,
        as_json=options.json,
        every_change=options.voices,
    )
