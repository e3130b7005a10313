"""a song with its words, or a log's chart, with keys and Roman numerals"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from chordtui.audio.files.kinds import is_audio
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
from chordtui.cli.sheet_option import add_sheet, sheet_for
from chordtui.offline.export import document_for
from chordtui.offline.opening import chords_and_notes, damage_in, titles_in
from chordtui.offline.recording import read_recording
from chordtui.offline.transcription import note_events
from chordtui.practice.history.past_sessions import find_log
from chordtui.reports.console import console
from chordtui.reports.song import print_document, print_titles
from chordtui.theory.shapes.easing import eased
from chordtui.theory.songs.bars import as_song


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", type=Path, help=f"{LOG_HELP}; or a sheet, audio or MIDI")
    parser.add_argument("audio", metavar="AUDIO", type=Path, nargs="?", help="the take, for its voice leading")
    add_song_choice(parser)
    add_sheet(parser)
    add_transpose(parser)
    add_setting(parser, "--capo", "FRET", "show the shapes for a capo here")
    add_easy(parser)
    add_instrument(parser)
    add_engine_options(parser)


def run(options: Namespace) -> None:
    settings = settings_for_file(options)
    log = find_log(options.log, settings.log_folder)
    sheet = sheet_for(log, options)
    transpose = options.transpose or 0
    remarks = []
    if is_audio(log):
        found = read_recording(log, settings, sheet)
        capo = found.capo(settings.instrument) if options.capo is None else options.capo
        document = document_for(found, "chordpro", transpose, capo, easy=options.easy)
        notes = None if found.pairing else note_events(options.audio or log, settings)
        remarks.append(found.sheet_remark(settings.instrument))
    else:
        document, notes = chords_and_notes(log, options.audio, settings, options.song)
        document = document.transposed(transpose)
    if damage := damage_in(document):
        complain(damage)
    if options.easy:
        song, changes = eased(as_song(document), options.capo, settings.instrument)
        print_document(song, None, capo=song.capo)
        remarks.append(changes)
    else:
        moved = None if notes is None else [replace(note, pitch=note.pitch + transpose) for note in notes]
        print_document(document, moved, capo=options.capo)
    for remark in filter(None, remarks):
        console().print(f"\n{remark[0].upper()}{remark[1:]}")
    if options.song is None and not is_audio(log):
        print_titles(titles_in(log, document))
