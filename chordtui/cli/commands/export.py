"""a log or a song in another format"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.messages import complain, tell_written
from chordtui.cli.options import LOG_HELP, add_setting, add_song_choice, add_transpose, settings_for_file
from chordtui.errors import ChordtuiError
from chordtui.formats.registry import WRITERS
from chordtui.offline.export import BARRED_FORMATS, convert, default_name, save_export
from chordtui.offline.opening import damage_in, open_chords, with_found_beats
from chordtui.practice.history.past_sessions import find_log
from chordtui.theory.songs.song import Song


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", type=Path, help=f"{LOG_HELP}; or a sheet, audio or MIDI")
    parser.add_argument("-o", "--out", metavar="FILE", help="or a folder; default: standard output")
    parser.add_argument("--to", choices=sorted(WRITERS), required=True, type=str.lower, help="the format to write")
    parser.add_argument("--title", metavar="TEXT", help="default: the log's title, or its file name")
    add_song_choice(parser)
    add_transpose(parser)
    add_setting(parser, "--capo", "FRET", "write ChordPro as the shapes for a capo here")


def run(options: Namespace) -> None:
    settings = settings_for_file(options)
    log = find_log(options.log, settings.log_folder)
    document = open_chords(log, settings, options.song)
    why_no_beat = ""
    if options.to in BARRED_FORMATS:
        document, why_no_beat = with_found_beats(document, log, settings)
    content = convert(document, options.to, title=options.title, transpose=options.transpose or 0, capo=options.capo)
    if isinstance(document, Song) and document.notice:
        complain(f"{log}: {document.notice}")
    if not isinstance(document, Song) and not any(span.chord for span in document.spans):
        complain(f"{log} has no chords, so there are none to write")
    elif why_no_beat:
        complain(f"{log}: the bars are invented, one for each chord, as {why_no_beat}")
    if damage := damage_in(document):
        complain(damage)
    if options.out and options.out != "-":
        tell_written(save_export(content, log, options.to, options.out))
    elif isinstance(content, str):
        sys.stdout.buffer.write(content.encode())
    elif options.out or not sys.stdout.isatty():
        sys.stdout.buffer.write(content)
    else:
        raise ChordtuiError(f"{options.to} is not text: give -o {default_name(log, options.to)}")
