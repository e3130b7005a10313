"""a log or a song in another format"""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from chordtui.audio.files.kinds import is_audio
from chordtui.band.notes import ALL_PARTS, parse_parts
from chordtui.cli.given_settings import settings_for_file
from chordtui.cli.messages import complain, tell_written
from chordtui.cli.options import LOG_HELP, add_setting, add_shared, checked
from chordtui.cli.range_option import add_range, range_of
from chordtui.cli.sheet_option import add_sheet, sheet_for
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import WRITERS
from chordtui.offline.export import TAB, default_name, export_file, ignored_options, save_export
from chordtui.player.ideas.library import sound_of_idea
from chordtui.practice.history.past_sessions import find_log


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", type=Path, help=f"{LOG_HELP}; or a sheet, audio or MIDI")
    parser.add_argument("-o", "--out", metavar="FILE", help="or a folder; default: standard output")
    parser.add_argument("--to", choices=sorted(WRITERS), required=True, type=str.lower, help="the format to write")
    parser.add_argument("--title", metavar="TEXT", help="default: the log's title, or its file name")
    parser.add_argument("--notes", action="store_true", help="write a recording's or a score's notes too")
    add_range(parser)
    add_shared(parser, "--song", "--part")
    add_sheet(parser)
    add_shared(parser, "--transpose", "--easy", "--instrument", "--tuning", "--band", "--strum")
    add_setting(parser, "--capo", "FRET", "write ChordPro, HTML or tab as the shapes for a capo here")
    add_setting(parser, "--bpm", "BPM", "the band's opening tempo (default: the song's)")
    add_setting(parser, "--count-in", "BARS", "bars of drums before the band's bar 1")
    add_shared(parser, "--repeat")
    left_out = f"leave some of {', '.join(ALL_PARTS)} out of the band"
    parser.add_argument("--without", metavar="PARTS", type=checked(parse_parts), action="extend", help=left_out)


def run(options: Namespace) -> None:
    settings = replace(
        settings_for_file(options),
        count_in=options.count_in,  # the config's is the metronome's
        repeat=options.repeat or 1,
        without=frozenset(options.without or ()),
    )
    log = find_log(options.log, settings.log_folder)
    idea = sound_of_idea(log) if options.notes or options.to == TAB else None
    content = export_file(
        idea or log,
        options.to,
        settings,
        complain,
        song=options.song,
        time_range=range_of(options),
        part=options.part,
        sheet=sheet_for(log, options),
        easy=options.easy,
        notes=options.notes,
        title=options.title,
        transpose=options.transpose or 0,
        capo=options.capo,
    )
    given = [name for name, value in vars(options).items() if value is not None and value is not False]
    if ignored := ignored_options(options.to, settings, given, is_recording=is_audio(log)):
        complain(f"{options.to} makes no use of {' or '.join(ignored)}, so it is written as if that were left out")
    if options.out and options.out != "-":
        tell_written(save_export(content, log, options.to, options.out, complain))
    elif isinstance(content, str):
        sys.stdout.buffer.write(content.encode())
    elif options.out or not sys.stdout.isatty():
        sys.stdout.buffer.write(content)
    else:
        raise ChordtuiError(f"{options.to} is not text: give -o {default_name(log, options.to)}")
