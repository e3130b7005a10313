"""a song with its words, or a log's chart, with keys and Roman numerals"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from chordtui.cli.messages import complain
from chordtui.cli.options import (
    LOG_HELP,
    add_easy,
    add_engine_options,
    add_instrument,
    add_setting,
    add_song_choice,
    add_transpose,
    settings_for_file,
)
from chordtui.offline.opening import chords_and_notes, damage_in, titles_in
from chordtui.practice.history.past_sessions import find_log
from chordtui.reports.console import console
from chordtui.reports.song import print_document, print_titles
from chordtui.theory.shapes.easing import eased
from chordtui.theory.songs.bars import as_song


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", type=Path, help=f"{LOG_HELP}; or a sheet, audio or MIDI")
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="?", help="the take, for its voice leading")
    add_song_choice(parser)
    add_transpose(parser)
    add_setting(parser, "--capo", "FRET", "show the shapes for a capo here")
    add_easy(parser)
    add_instrument(parser)
    add_engine_options(parser)


def run(options: Namespace) -> None:
    settings = settings_for_file(options)
    log = find_log(options.log, settings.log_folder)
    document, notes = chords_and_notes(log, options.audio, settings, options.song)
    if damage := damage_in(document):
        complain(damage)
    if options.easy:
        song, changes = eased(as_song(document).transposed(options.transpose or 0), options.capo, settings.instrument)
        print_document(song, None, transpose=0, capo=song.capo)
        console().print(f"\n{changes[0].upper()}{changes[1:]}")
    else:
        print_document(document, notes, transpose=options.transpose or 0, capo=options.capo)
    if options.song is None:
        print_titles(titles_in(log, document))
